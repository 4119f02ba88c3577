"""The files that a command reads, and the check that it writes over none of them."""

import sys
from collections.abc import Iterable
from pathlib import Path

import click

from geocore.base.errors import GeocoreError
from geocore.formats import limits


def _files_read() -> list[Path]:
    return click.get_current_context().meta.setdefault(__name__, [])


def read_file(path: str) -> bytes:
    if path == "-":
        return sys.stdin.buffer.read(limits.FILE_BYTES + 1)
    limits.check_size(Path(path).stat().st_size)
    _files_read().append(Path(path))
    with Path(path).open("rb") as stream:
        return stream.read(limits.FILE_BYTES + 1)


def check_outputs(paths: Iterable[str | Path]) -> None:
    """Before any is written. A device, such as /dev/null, holds nothing to lose."""
    taken = set()
    for path in map(Path, paths):
        if path.exists() and not path.is_file():
            continue
        if path.exists() and any(map(path.samefile, _files_read())):
            raise GeocoreError(
                f"{path} is an input, and would be overwritten. Choose another name for the output."
            )
        if path.resolve() in taken:
            raise GeocoreError(f"{path} is named for two outputs. Give each a name of its own.")
        taken.add(path.resolve())
