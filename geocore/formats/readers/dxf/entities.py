"""A drawing's group codes into the entities of its model space."""

import math
import re
from collections.abc import Iterator
from itertools import chain, count
from typing import NamedTuple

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
        return _to_world((x, y, z), normal)


def _unit(vector: Place) -> Place:
    length = math.hypot(*vector) or 1
    return vector[0] / length, vector[1] / length, vector[2] / length


def _cross(a: Place, b: Place) -> Place:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def _to_world(place: Place, normal: Place) -> Place:
    """By the format's arbitrary axis algorithm."""
    if normal[:2] == (0, 0) and normal[2] >= 0:
        return place
    up = _unit(normal)
    is_near_pole = abs(up[0]) < 1 / 64 and abs(up[1]) < 1 / 64
    right = _unit(_cross((0, 1, 0) if is_near_pole else (0, 0, 1), up))
    ahead = _cross(up, right)
    height = 0 if math.isnan(place[2]) else place[2]
    x, y, z = (
        place[0] * a + place[1] * b + height * c for a, b, c in zip(right, ahead, up, strict=True)
    )
    return x, y, z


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
