"""A drawing's group codes into the entities of its model space."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, count
from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import _
from geocore.formats.readers.fields import number, optional_number
from geocore.formats.readers.reporting import CUT_SHORT

Place = tuple[float, float, float]

_CHUNK = 1 << 20
_IN_PAPER_SPACE = "67"


class Entity(NamedTuple):
    """`groups` has the first value of each code. The parts of a long text are joined under 3."""

    kind: str
    line: int
    groups: dict[str, str]

    @property
    def layer(self) -> str:
        return self.groups.get("8", "").strip()

    def place(self, code: int = 10) -> Place:
        """In the world's axes. Points and MTEXT are stored so; the rest in their own plane."""
        get = self.groups.get
        x, y = number(get(str(code), "")), number(get(str(code + 10), ""))
        z = optional_number(get(str(code + 20), ""))
        if "230" not in self.groups or self.kind in ("POINT", "MTEXT"):
            return x, y, z
        normal = number(get("210", "0")), number(get("220", "0")), number(get("230", "1"))
        if normal[:2] != (0, 0) or normal[2] < 0:
            x, y, z = np.dot((x, y, 0 if math.isnan(z) else z), _own_axes(normal)).tolist()
        return x, y, z


@lru_cache(maxsize=64)
def _own_axes(normal: Place) -> Array:
    """As rows, by the format's arbitrary axis algorithm."""
    up = np.divide(normal, math.hypot(*normal))
    right = np.cross((0, 1, 0) if np.abs(up[:2]).max() < 1 / 64 else (0, 0, 1), up)
    right = right / np.linalg.norm(right)
    return np.array([right, np.cross(up, right), up])


def _line_batches(text: str) -> Iterator[list[str]]:
    """In parts, since a drawing has some thirty lines to a point."""
    mark, start = "\n" if "\n" in text else "\r", 0
    while start < len(text):
        end = text.find(mark, start + _CHUNK)
        end = len(text) if end < 0 else end
        batch = text[start:end]
        yield (batch.replace("\r", "") if mark == "\n" else batch).split(mark)
        start = end + 1


def _records(text: str) -> Iterator[Entity]:
    """Everything that starts with code 0, in any section."""
    content = text.lstrip()
    first_line = text.count("\n", 0, len(text) - len(content)) + 1
    lines = chain.from_iterable(_line_batches(content))
    groups: dict[str, str] = {}
    kind, start = "", 0
    for line, code, value in zip(count(first_line, 2), map(str.strip, lines), lines):
        if code == "0":
            yield Entity(kind, start, groups)
            kind, start, groups = value.strip().upper(), line + 1, {}
            if kind == "ENDSEC":
                # Given at once: a file may end here.
                yield Entity(kind, start, groups)
                kind = ""
        elif code not in groups:
            if not code.removeprefix("-").isdigit():
                raise GeocoreError(
                    _(
                        "The drawing is damaged at line {line}: “{text}” is no group code. Export "
                        "it again.",
                        line=line,
                        text=excerpt(code),
                    )
                )
            groups[code] = value
        elif code == "3" and len(groups[code]) < 1000:
            groups[code] += value
        elif code in ("10", "20") and kind == "POINT":
            # Two points have run together, and neither can be trusted.
            groups[code] = f"{groups[code][:40]} {value}"


def model_space(text: str) -> Iterator[Entity]:
    """The definitions of blocks, and what lies on the sheets, are no places on the ground."""
    in_entities = False
    for entity in _records(text):
        if entity.kind == "SECTION":
            in_entities = entity.groups.get("2", "").strip() == "ENTITIES"
        elif in_entities and entity.kind == "ENDSEC":
            return
        elif in_entities and entity.groups.get(_IN_PAPER_SPACE, "").strip() != "1":
            yield entity
    raise GeocoreError(_(CUT_SHORT))


def declared_unit(text: str) -> int:
    match = re.search(r"\$INSUNITS\s++70\s++(\d{1,2})\s", text[:100_000])
    return int(match[1]) if match else 0
