"""The envelope that every stored JSON format shares: its name and version."""

import json
import math
from typing import Any

import numpy as np

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats import limits
from geocore.formats.decoding import without_mark

Document = dict[str, Any]


def jsonable(value: Any) -> Any:
    """With null for what is missing, since JSON has no NaN."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.ndarray | np.generic):
        return jsonable(value.tolist())
    if isinstance(value, dict):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return value


def members_of(source: object, *names: str) -> Document:
    """These attributes, under their own names."""
    return {name: getattr(source, name) for name in names}


def dump_document(kind: str, version: int, body: Document, indent: int | None = 1) -> str:
    separators = (",", ":") if indent is None else None
    return json.dumps(
        {"format": kind, "version": version, **body},
        ensure_ascii=False,
        indent=indent,
        separators=separators,
        allow_nan=False,
    )


def damaged(title: str) -> GeocoreError:
    return GeocoreError(
        _(
            "This is not a whole {kind}: it is empty, cut short, damaged or something else. Get "
            "a new copy.",
            kind=title,
        )
    )


def check_version(version: int, newest: int, title: str) -> None:
    if version > newest:
        raise GeocoreError(
            _(
                "This {kind} has format version {version}, newer than the {newest} that this "
                "program reads. Update geocore.",
                kind=title,
                version=version,
                newest=newest,
            )
        )


def parse_document(content: bytes | str, title: str) -> Document:
    limits.check_size(len(content))
    try:
        document = json.loads(without_mark(content) if isinstance(content, str) else content)
    except (ValueError, RecursionError):
        raise damaged(title) from None
    if not isinstance(document, dict):
        raise damaged(title)
    return document


def check_document(document: Document, kind: str, newest: int, title: str) -> None:
    version = document.get("version")
    if document.get("format") != kind or type(version) is not int or version < 1:
        raise damaged(title)
    check_version(version, newest, title)
