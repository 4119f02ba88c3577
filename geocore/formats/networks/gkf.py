"""The input of gama-local."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from geocore.base.errors import GeocoreError, not_a_choice
from geocore.base.i18n import _
from geocore.formats.document import Document
from geocore.formats.layouts import Layout
from geocore.formats.networks.gama import (
    Gathering,
    coordinate,
    covariance_of,
    lacks,
    not_known,
    value_and_unit,
)
from geocore.formats.readers.fields import number
from geocore.formats.readers.safe_xml import Element, elements
from geocore.geometry.plane_axes import AXES
from geocore.survey.networks.frames import Frame
from geocore.survey.networks.model import COMPONENTS, COORDINATES, Kind, Role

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
        hand = _chosen(network, "angles", ("left-handed", "right-handed"))
        self._sense = 1 if hand == "left-handed" else -1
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

    def _observed(
        self, element: Element, group: Element
    ) -> tuple[list[str], dict[Kind, str], tuple[float, float]]:
        """Its ends, the attribute that holds each kind of value, and its two heights."""
        if element.name == "point" and group.name == "coordinates":
            self._point(element, overwrites=False)
            given = {kind: kind.key for kind in COORDINATES if _text(element, kind.key)}
            return [_needed(element, "id")], given, (0, 0)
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
            return ends, {kind: kind.key for kind in COMPONENTS}, heights
        return ends, {KINDS[element.name]: "val"}, heights

    def _sigma(self, element: Element, value: float) -> float:
        """In the file's unit."""
        if own := _text(element, "stdev"):
            return number(own)
        if element.name == "dh" and (length := _text(element, "dist")):
            return self._unit_sigma * abs(number(length)) ** 0.5
        usual = _text(self._defaults, _DEFAULTS.get(element.name, f"{element.name}-stdev")).split()
        if not usual:
            raise lacks(element, "stdev" if element.name in KINDS else "cov-mat")
        a, b, c = *map(number, usual[:3]), *(0.0, 1.0)[len(usual) - 1 :]
        return a + b * abs(value / 1000) ** min(max(c, 0), 3)

    def _group(self, group: Element) -> None:
        matrix, units, sets = group.child("cov-mat"), [], {}
        for element in (each for each in group.children if each is not matrix):
            # A matrix fits only its whole group, so there one refusal leaves out all.
            with nullcontext() if matrix else self.line(element.line):
                ends, attributes, heights = self._observed(element, group)
                for kind, attribute in attributes.items():
                    value, unit = value_and_unit(kind, _needed(element, attribute), self._sense)
                    if kind == Kind.DIRECTION and ends[0] not in sets:
                        sets[ends[0]] = self.builder.new_set()
                    sigma = abs(unit) * (1 if matrix else self._sigma(element, value))
                    for name in ends:
                        self.builder.point(name, Role.UNUSED)
                    own_set = sets.get(ends[0], -1)
                    self.builder.observe(kind, ends, value, sigma, heights, own_set, element.line)
                    units.append(unit)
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
