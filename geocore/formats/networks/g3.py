"""The input of gama-g3: a geocentric network."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geocore.base.angles import parse_angle
from geocore.base.arrays import latitudes
from geocore.base.errors import GeocoreError, not_a_choice
from geocore.base.points import ids_where
from geocore.base.working import muted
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
from geocore.geometry.ellipsoid import ELLIPSOIDS, WGS84, Ellipsoid
from geocore.geometry.geocentric import DEEPEST_PLAUSIBLE, geodetic_to_geocentric, too_deep_message
from geocore.survey.networks.frames import Frame
from geocore.survey.networks.model import COMPONENTS, COORDINATES, Kind, Role

_ROLES = {"fixed": Role.FIXED, "free": Role.FREE, "constr": Role.DATUM, "unused": Role.UNUSED}
_ELLIPSOIDS = {**ELLIPSOIDS, "krassovski": ELLIPSOIDS["krasovsky"], "intl": ELLIPSOIDS["hayford"]}
# The kinds that each observation has, with the tags of their values; and the tags of its ends.
_SIGHT = ("from", "to")
_OBSERVATIONS = {
    "vector": ({kind: kind.key for kind in COMPONENTS}, _SIGHT),
    "xyz": ({kind: kind.key for kind in COORDINATES}, ("id",)),
    "distance": ({Kind.DISTANCE: "val"}, _SIGHT),
    "zenith": ({Kind.ZENITH: "val"}, _SIGHT),
    "azimuth": ({Kind.AZIMUTH: "val"}, _SIGHT),
    "angle": ({Kind.ANGLE: "val"}, ("from", "right", "left")),
    "hdiff": ({Kind.RISE: "val"}, _SIGHT),
    "height": ({Kind.HEIGHT: "val"}, ("id",)),
}


def _needed(element: Element, name: str) -> str:
    if text := element.value(name):
        return text
    raise lacks(element, name)


def _with_roles(roles: list[int], element: Element) -> list[int]:
    return [
        _ROLES[element.name] if element.child(axis) else role
        for axis, role in zip("neu", roles, strict=True)
    ]


def _ellipsoid(element: Element) -> Ellipsoid:
    if name := element.value("id"):
        if name not in _ELLIPSOIDS:
            raise not_a_choice(name, _ELLIPSOIDS)
        return _ELLIPSOIDS[name]
    a = number(_needed(element, "a"))
    if element.value("b"):
        return Ellipsoid.from_parameters(a, b=number(element.value("b")))
    return Ellipsoid.from_parameters(a, inverse_flattening=number(_needed(element, "inv-f")))


class _Reader(Gathering):
    def __init__(self) -> None:
        super().__init__()
        self.ellipsoid, self.a_priori = WGS84, False
        self.roles: list[int] = [Role.UNUSED] * 3
        # By point: the geoid's height, then ξ and η.
        self.gravity: dict[int, list[float]] = {}

    def constants(self, element: Element) -> None:
        self.a_priori = element.child("reference-variance-apriori") is not None
        if ellipsoid := element.child("ellipsoid"):
            self.ellipsoid = _ellipsoid(ellipsoid)

    def _coordinates(self, element: Element) -> list[float] | None:
        if any(map(element.value, "xyz")):
            return [coordinate(_needed(element, axis)) for axis in "xyz"]
        if any(map(element.value, "blh")):
            lat, lon = (parse_angle(_needed(element, axis)) for axis in "bl")
            with muted():
                return geodetic_to_geocentric(
                    [float(latitudes(lat)), lon, coordinate(_needed(element, "h"))], self.ellipsoid
                ).tolist()
        return (
            [np.nan, np.nan, coordinate(element.value("height"))]
            if element.value("height")
            else None
        )

    def point(self, element: Element) -> None:
        coordinates, roles = self._coordinates(element), self.roles
        gravity = [coordinate(element.value(name) or "0") for name in ("geoid", "db", "dl")]
        for child in element.children:
            roles = _with_roles(roles, child) if child.name in _ROLES else roles
        point = self.builder.point(_needed(element, "id"))
        self.builder.roles[point], self.gravity[point] = list(roles), gravity
        self.builder.coordinates[point] = coordinates or self.builder.coordinates[point]

    def _observe(self, element: Element, has_matrix: bool) -> Iterator[float]:
        """It gives the unit of each σ."""
        if element.name not in _OBSERVATIONS:
            raise not_known(element)
        kinds, tags = _OBSERVATIONS[element.name]
        ends = [_needed(element, tag) for tag in tags]
        heights = number(element.value("from-dh") or "0"), number(element.value("to-dh") or "0")
        for name in ends:
            self.builder.point(name, Role.UNUSED)
        for kind, tag in kinds.items():
            value, unit = value_and_unit(kind, _needed(element, tag))
            if variance := element.value("variance"):
                sigma = abs(number(variance)) ** 0.5
            else:
                sigma = 1 if has_matrix else number(_needed(element, "stdev"))
            self.builder.observe(kind, ends, value, sigma * abs(unit), heights, line=element.line)
            yield unit

    def observations(self, group: Element) -> None:
        """A matrix belongs to the observations before it that have no σ of their own."""
        units: list[float] = []
        has_matrix = group.child("cov-mat") is not None
        for element in group.children:
            if element.name == "cov-mat":
                cells = [each.text for each in element.children if each.name == "flt"]
                self.builder.correlate(
                    covariance_of(_needed(element, "dim"), _needed(element, "band"), cells, units)
                )
                units = []
            elif has_matrix and (
                units or not (element.child("stdev") or element.child("variance"))
            ):
                units += self._observe(element, True)
            else:
                list(self._observe(element, False))
        if units:
            raise lacks(group, "cov-mat")


def read(text: str, layout: Layout) -> Document:
    reader = _Reader()
    for element in elements(text, ["constants", "point", "obs", *_ROLES, *_OBSERVATIONS]):
        if element.name == "constants":
            reader.constants(element)
        elif element.name in _ROLES:
            reader.roles = _with_roles(reader.roles, element)
        else:
            with reader.line(element.line):
                if element.name in _OBSERVATIONS:
                    raise not_known(element)
                (reader.point if element.name == "point" else reader.observations)(element)
    network = reader.builder.network(Frame.geocentric(reader.ellipsoid))
    gravity = np.array(
        [reader.gravity.get(point, [0, 0, 0]) for point in range(len(network.ids))], dtype=float
    ).reshape(-1, 3)
    if deep := ids_where(network.ids, network.given[:, 2] < DEEPEST_PLAUSIBLE):
        raise GeocoreError(too_deep_message(*deep))
    reader.document.network = replace(
        network.with_undulations(gravity[:, 0]),
        deflections=gravity[:, 1:],
        a_priori=reader.a_priori,
    )
    return reader.document
