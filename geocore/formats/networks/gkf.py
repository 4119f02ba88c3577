"""The input of gama-local."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geocore.base.errors import GeocoreError, not_a_choice
from geocore.base.i18n import _
from geocore.formats.document import Document
from geocore.formats.layouts import Layout
from geocore.formats.networks.gama import (
    MILLIMETRE,
    Gathering,
    angle_and_unit,
    coordinate,
    covariance_of,
    lacks,
    not_known,
)
from geocore.formats.readers.fields import number
from geocore.formats.readers.safe_xml import Element, elements
from geocore.geometry.plane_axes import AXES
from geocore.survey.faces import is_second_face
from geocore.survey.networks.frames import Frame
from geocore.survey.networks.model import ANGLES, COMPONENTS, COORDINATES, TURNS, Kind, Role

KINDS = {
    "direction": Kind.DIRECTION,
    "angle": Kind.ANGLE,
    "azimuth": Kind.AZIMUTH,
    "z-angle": Kind.ZENITH,
    "s-distance": Kind.DISTANCE,
    "distance": Kind.LEVEL,
    "dh": Kind.RISE,
}
_GROUPS = ("obs", "height-differences", "vectors", "coordinates")
_DEFAULTS = {"z-angle": "zenith-angle-stdev", "s-distance": "distance-stdev"}


class _Row(NamedTuple):
    """`unit` takes its σ to degrees or metres, and is negative if the value changed its sign."""

    kind: Kind
    ends: list[str]
    value: float
    unit: float = MILLIMETRE
    heights: tuple[float, float] = (0, 0)


def _text(element: Element, *names: str) -> str:
    """Of the first of these attributes that it has."""
    for name in names:
        if text := element.attributes.get(name, "").strip():
            return text
    return ""


def _needed(element: Element, *names: str) -> str:
    if text := _text(element, *names):
        return " ".join(text.split())
    raise lacks(element, names[0])


def _chosen(element: Element | None, name: str, choices: tuple[str, ...]) -> str:
    """The first choice is the default."""
    text = (element and _text(element, name)) or choices[0]
    if text not in choices:
        raise not_a_choice(text, choices)
    return text


class _Reader(Gathering):
    def __init__(self, network: Element) -> None:
        super().__init__()
        parameters = network.child("parameters")
        self.axes = _chosen(network, "axes-xy", AXES)
        self.a_priori = _chosen(parameters, "sigma-act", ("aposteriori", "apriori")) == "apriori"
        self.has_latitude = bool(parameters and _text(parameters, "latitude"))
        self._sense = (
            1
            if _chosen(network, "angles", ("left-handed", "right-handed")) == "left-handed"
            else -1
        )
        self._unit_sigma = number((parameters and _text(parameters, "sigma-apr")) or "10")
        self._defaults = network

    def read(self, listed: Element) -> None:
        self._defaults = listed
        for element in listed.children:
            with self.line(element.line):
                if element.name == "point":
                    self._point(element)
                elif element.name in _GROUPS:
                    self._group(element)
                else:
                    raise not_known(element)

    def _point(self, element: Element, overwrites: bool = True) -> None:
        values = [coordinate(text) if (text := _text(element, axis)) else np.nan for axis in "xyz"]
        fixed, adjusted = _text(element, "fix").lower(), _text(element, "adj")
        for text in (fixed, adjusted):
            if text.lower() not in ("", "xy", "z", "xyz"):
                raise not_a_choice(text, ("xy", "z", "xyz"))
        if np.isnan(values[0]) != np.isnan(values[1]):
            raise lacks(element, "x" if np.isnan(values[0]) else "y")
        point = self.builder.point(_needed(element, "id"), Role.UNUSED)
        place, roles = self.builder.coordinates[point], self.builder.roles[point]
        for axis, (letter, value) in enumerate(zip("xyz", values, strict=True)):
            if value == value and (overwrites or place[axis] != place[axis]):
                place[axis] = value
            if letter in fixed:
                roles[axis] = Role.FIXED
            elif letter in adjusted.lower():
                roles[axis] = Role.FREE if letter in adjusted else Role.DATUM

    def _rows(self, element: Element, group: Element) -> Iterator[_Row]:
        if element.name == "point" and group.name == "coordinates":
            self._point(element, overwrites=False)
            for kind, axis in zip(COORDINATES, "xyz", strict=True):
                if text := _text(element, axis):
                    yield _Row(kind, [_needed(element, "id")], number(text))
            return
        if element.name not in (*KINDS, "vec"):
            raise not_known(element)
        station = _needed(element if _text(element, "from") else group, "from")
        heights = (
            number(_text(element, "from_dh") or _text(group, "from_dh") or "0"),
            number(_text(element, "to_dh") or "0"),
        )
        if element.name == "angle":
            ends = [station, _needed(element, "fs", "rs"), _needed(element, "bs", "to")]
        else:
            ends = [station, _needed(element, "to")]
        if element.name == "vec":
            for kind in COMPONENTS:
                yield _Row(kind, ends, number(_needed(element, kind.key)), heights=heights)
        elif (kind := KINDS[element.name]) in ANGLES:
            value, unit = angle_and_unit(_needed(element, "val"))
            sign = self._sense if kind in TURNS else 1
            # Gama's directions are in face I, whatever the zenith angle's is.
            is_second = kind == Kind.ZENITH and is_second_face(value)
            yield _Row(
                kind,
                ends,
                360 - value if is_second else sign * value,
                unit * (-1 if is_second else sign),
                heights,
            )
        else:
            yield _Row(kind, ends, number(_needed(element, "val")), heights=heights)

    def _sigma(self, element: Element, row: _Row) -> float:
        """In the file's unit."""
        if own := _text(element, "stdev"):
            return number(own)
        if element.name == "dh" and (length := _text(element, "dist")):
            return self._unit_sigma * abs(number(length)) ** 0.5
        usual = _text(self._defaults, _DEFAULTS.get(element.name, f"{element.name}-stdev")).split()
        if not usual:
            raise lacks(element, "stdev" if element.name in KINDS else "cov-mat")
        a, b, c = *map(number, usual[:3]), *(0.0, 1.0)[len(usual) - 1 :]
        return a + b * abs(row.value / 1000) ** min(max(c, 0), 3)

    def _observe(self, row: _Row, sigma: float, group: int, line: int) -> None:
        for name in row.ends:
            self.builder.point(name, Role.UNUSED)
        self.builder.observe(
            row.kind, row.ends, row.value, sigma * abs(row.unit), row.heights, group, line
        )

    def _group(self, group: Element) -> None:
        matrix, units, sets = group.child("cov-mat"), [], {}
        for element in (each for each in group.children if each is not matrix):
            # A matrix fits only its whole group, so there one refusal leaves out all.
            with nullcontext() if matrix else self.line(element.line):
                for row in self._rows(element, group):
                    if row.kind == Kind.DIRECTION and row.ends[0] not in sets:
                        sets[row.ends[0]] = self.builder.new_set()
                    self._observe(
                        row,
                        1 if matrix else self._sigma(element, row),
                        sets.get(row.ends[0], -1),
                        element.line,
                    )
                    units.append(row.unit)
        if matrix:
            self.builder.correlate(
                covariance_of(
                    _needed(matrix, "dim"), _needed(matrix, "band"), matrix.text.split(), units
                )
            )


def read(text: str, layout: Layout) -> Document:
    networks = list(elements(text, ["network"]))
    if len(networks) != 1:
        raise GeocoreError(
            _("This Gama file holds {count} networks. Give one.", count=len(networks))
        )
    reader = _Reader(networks[0])
    for element in networks[0].children:
        with reader.line(element.line):
            if element.name not in ("description", "parameters", "points-observations"):
                raise not_known(element)
    for listed in networks[0].descendants("points-observations"):
        reader.read(listed)
    network = reader.builder.network(Frame.flat(reader.axes))
    if reader.has_latitude and network.observations.are(Kind.ZENITH).any():
        reader.document.note(
            _(
                "The file's latitude is not used: its frame is taken as flat, with parallel "
                "verticals."
            )
        )
    reader.document.network = replace(network, a_priori=reader.a_priori, between_marks=True)
    return reader.document
