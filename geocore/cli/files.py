"""The files that a command reads and writes. Writing loses nothing that was there."""

import os
import sys
from collections.abc import Iterable, Sequence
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


def _check_outputs(paths: Iterable[Path]) -> None:
    """Before any is written. A device, such as /dev/null, holds nothing to lose."""
    taken = set()
    for path in paths:
        if path.exists() and not path.is_file():
            continue
        if path.exists() and any(map(path.samefile, _files_read())):
            raise GeocoreError(
                f"{path} is an input, and would be overwritten. Choose another name for the output."
            )
        if path.resolve() in taken:
            raise GeocoreError(f"{path} is named for two outputs. Give each a name of its own.")
        taken.add(path.resolve())


def write_files(files: Sequence[tuple[Path, bytes]]) -> None:
    """Each is written beside its place, and all are renamed only once all are whole."""
    _check_outputs(path for path, _content in files)
    drafts: dict[Path, Path] = {}
    try:
        for path, content in files:
            try:
                _write_draft(path, content, drafts)
            except OSError as error:
                raise OSError(error.errno, error.strerror, path) from None
        for draft, place in drafts.items():
            draft.replace(place)
    finally:
        for draft in drafts:
            draft.unlink(missing_ok=True)


def _write_draft(path: Path, content: bytes, drafts: dict[Path, Path]) -> None:
    if path.exists() and not path.is_file():
        path.write_bytes(content)
        return
    place = path.resolve()
    draft = place.with_name(f".geocore-{os.getpid()}-{len(drafts)}.part")
    drafts[draft] = place
    with draft.open("wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    if place.exists():
        # A rename would pass over a file that its owner has protected.
        place.open("ab").close()
        draft.chmod(place.stat().st_mode)
