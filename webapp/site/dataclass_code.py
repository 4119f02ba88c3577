"""Spares a start the compiling of each dataclass's methods, which no bytecode file holds."""

import dataclasses
import marshal
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Any

# The build writes it. The key is the whole source, so code cannot serve the wrong class.
COMPILED = Path(__file__).with_name("dataclass-code.bin")

_compiled: dict[str, CodeType] = {}


def _run(source: str, *namespaces: dict[str, Any]) -> None:
    if source not in _compiled:
        _compiled[source] = compile(source, "<string>", "exec", dont_inherit=True)
    exec(_compiled[source], *namespaces)


@cache
def reuse() -> None:
    if COMPILED.exists():
        _compiled.update(marshal.loads(COMPILED.read_bytes()))
    module = vars(dataclasses)
    process = module["_process_class"]

    def process_described(cls: type, *options: object) -> object:
        # The build strips docstrings, and a missing one would be made from the signature.
        cls.__doc__ = cls.__doc__ or cls.__name__
        return process(cls, *options)

    module.update(exec=_run, _process_class=process_described)


def dump() -> bytes:
    """All that has been compiled so far."""
    return marshal.dumps(_compiled)
