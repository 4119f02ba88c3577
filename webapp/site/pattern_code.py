"""Spares a start the compiling of regular expressions, which no bytecode file holds."""

import marshal
import re
from functools import cache
from pathlib import Path
from typing import Any

# The build writes it: for a pattern and its flags, what Python's own compiler gave its matcher.
COMPILED = Path(__file__).with_name("pattern-code.bin")

_compiled: dict[tuple[str | bytes, int], tuple[object, ...]] = {}
_compiler: Any = vars(re)["_compiler"]
_matcher: Any = _compiler._sre


@cache
def reuse() -> None:
    if not COMPILED.exists():
        return
    _compiled.update(marshal.loads(COMPILED.read_bytes()))
    compile_anew = _compiler.compile

    def compile_pattern(pattern: Any, flags: int = 0) -> object:
        known = _compiled.get((pattern, flags))
        return _matcher.compile(*known) if known else compile_anew(pattern, flags)

    _compiler.compile = compile_pattern


def record() -> None:
    """For the build: notes each pattern that is compiled from now on."""
    compile_anew, make_matcher = _compiler.compile, _matcher.compile
    given: list[tuple[object, ...]] = []

    def note(pattern: object, flags: int, code: list[int], *groups: object) -> object:
        given.append((pattern, flags, [*map(int, code)], *groups))
        return make_matcher(*given[-1])

    def compile_pattern(pattern: Any, flags: int = 0) -> object:
        made = compile_anew(pattern, flags)
        # For no flags, re.sub gives a subclass of int, which marshal refuses.
        _compiled[pattern, int(flags)] = given.pop()
        return made

    _compiler.compile, _matcher.compile = compile_pattern, note


def dump() -> bytes:
    return marshal.dumps(_compiled)
