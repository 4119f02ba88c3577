"""What a caller may hand over as a file."""

import os
from pathlib import Path
from typing import IO

from geocore.base.errors import GeocoreError, wrong_argument
from geocore.base.i18n import N_, _
from geocore.formats import limits

Content = bytes | bytearray | memoryview | str | os.PathLike[str] | IO[bytes] | IO[str]


def as_content(value: object, field: str) -> bytes | str:
    """From bytes, text, a path or an open file. A `str` is the content, never a file's name."""
    if isinstance(value, bytes | str):
        return value
    if isinstance(value, bytearray | memoryview):
        return bytes(value)
    try:
        if isinstance(value, os.PathLike):
            with Path(os.fsdecode(value)).open("rb") as file:
                limits.check_size(os.fstat(file.fileno()).st_size)
                return _read_within_limit(file)
        if callable(getattr(value, "read", None)):
            return _read_within_limit(value)  # type: ignore[arg-type]
    except GeocoreError:
        raise
    except (OSError, TypeError, ValueError) as cause:
        name = os.fsdecode(value) if isinstance(value, os.PathLike) else getattr(value, "name", "")
        raise GeocoreError(
            _(
                "The file “{name}” cannot be read: {cause}. Check the path, or open the file in "
                "binary mode.",
                name=name,
                cause=getattr(cause, "strerror", None) or str(cause).rstrip("."),
            ),
            field,
        ) from None
    message = N_("{name} must be text, bytes, a Path or an open file, not {value}.")
    raise wrong_argument(message, value, field)


def _read_within_limit(file: IO[bytes] | IO[str]) -> bytes | str:
    # A stream tells no size, and may have no end. One read of it may also return only a part.
    content = file.read(0)
    while part := file.read(limits.FILE_BYTES + 1 - len(content)):
        content += part  # type: ignore[operator]
        if len(content) > limits.FILE_BYTES:
            raise GeocoreError(
                _(
                    "This holds more than {most} MB, which is the limit. Split the list into "
                    "parts.",
                    most=limits.FILE_BYTES // limits.MEGABYTE,
                )
            )
    return content
