"""A network as gama-local's input. One on the ellipsoid is first reduced to its projection."""

from collections.abc import Iterator
from dataclasses import replace
from html import escape
from itertools import groupby

import numpy as np

from geocore.base.angles import DEGREES_PER_GON
from geocore.base.arrays import Array, Mask
from geocore.base.numerals import fixed
from geocore.formats.networks.gama import CC, MILLIMETRE
from geocore.formats.networks.gkf import KINDS
from geocore.formats.writers.columns import NOT_IN_XML
from geocore.geometry.plane_axes import to_east_north
from geocore.survey.networks.equations import difference, linearised
from geocore.survey.networks.frames import Frame
from geocore.survey.networks.model import (
    ANGLES,
    COMPONENTS,
    TURNS,
    Kind,
    Network,
    Role,
)

_NAMES = {kind: name for name, kind in KINDS.items()}


def in_the_plane(network: Network, places: Array, axes: str) -> Network:
    """Its observations miss the same coordinates by as much. `axes` are where x and y point."""
    every = network.observations

    def flat(curved: Array) -> Array:
        return to_east_north(network.coordinates_of(curved), network.frame.axes)[:, [1, 0, 2]]

    every = replace(every, kinds=np.where(every.are(Kind.BEARING), Kind.AZIMUTH, every.kinds))
    plane = replace(
        network,
        frame=Frame.flat(axes),
        given=flat(network.given),
        observations=every,
        refraction=0.0,
    )
    change = difference(every, linearised(plane, flat(places))[0], linearised(network, places)[0])
    return replace(
        plane, observations=replace(every, values=every.values + change * (every.targets >= 0))
    )


def _tag(name: str, end: str = "/>", **attributes: str) -> str:
    texts = {key.rstrip("_"): escape(NOT_IN_XML.sub("", text)) for key, text in attributes.items()}
    pairs = (f' {key}="{text}"' for key, text in texts.items() if text)
    return f"<{name}{''.join(pairs)}{end}"


def _number(value: float, decimals: int = 6) -> str:
    return "" if np.isnan(value) else fixed(value, decimals)


def _points(network: Network, used: Mask) -> Iterator[str]:
    observed, coordinates = network.observed(used), network.coordinates_of(network.given)
    for name, place, roles, is_seen in zip(
        network.ids,
        coordinates.tolist(),
        network.roles[:, ::2].tolist(),
        observed.tolist(),
        strict=True,
    ):
        parts = list(zip(("xy", "z"), roles, is_seen, strict=True))
        fix = "".join(part for part, role, _is_seen in parts if role == Role.FIXED)
        adj = "".join(
            part.upper() if role == Role.DATUM else part
            for part, role, seen in parts
            if role < Role.FIXED and seen
        )
        yield _tag(
            "point",
            id=name,
            x=_number(place[0]),
            y=_number(place[1]),
            z=_number(place[2]),
            fix=fix,
            adj=adj,
        )


class _Groups:
    def __init__(self, network: Network, used: Mask) -> None:
        self._network, self._every = network, network.observations
        self._sigmas = self._every.sigmas / np.where(self._every.are(*ANGLES), CC, MILLIMETRE)
        self._blocks = np.full(len(used), -1)
        for number, block in enumerate(network.correlated):
            self._blocks[block.first : block.first + len(block.correlations)] = number
        self._rows = np.flatnonzero(used).tolist()

    def _key(self, row: int) -> tuple[str, int, int]:
        """The element that a row stands in, its block of correlations, and its set."""
        kind, block = self._every.kinds[row], int(self._blocks[row])
        element = (
            "vectors"
            if kind in COMPONENTS
            else "coordinates"
            if kind >= Kind.X
            else "height-differences"
            if kind == Kind.RISE and block < 0
            else "obs"
        )
        return element, block, int(self._every.sets[row]) if block < 0 else -1

    def _sight(self, row: int) -> str:
        every, ids, kind = self._every, self._network.ids, Kind(self._every.kinds[row])
        station, target, back = every.ends[row].tolist()
        value = every.values[row] % 360 if kind in TURNS else every.values[row]
        ends = {"bs": ids[back], "fs": ids[target]} if kind == Kind.ANGLE else {"to": ids[target]}
        raised = (
            {"from_dh": every.instrument_heights[row], "to_dh": every.target_heights[row]}
            if kind in (Kind.ZENITH, Kind.DISTANCE)
            else {}
        )
        return _tag(
            _NAMES[kind],
            "/>",
            from_=ids[station] * (kind != Kind.DIRECTION),
            **ends,
            val=_number(value / DEGREES_PER_GON, 8) if kind in ANGLES else _number(value),
            stdev=f"{self._sigmas[row]:.8g}",
            **{name: _number(height) for name, height in raised.items() if height},
        )

    def _triples(self, rows: list[int]) -> Iterator[str]:
        """Rows of one vector or point follow each other, in the order of their axes."""
        every, network, done = self._every, self._network, list[dict[str, str]]()
        given, last = network.coordinates_of(network.given), (-1, -1, -1)
        for row in rows:
            station, target, _back = every.ends[row].tolist()
            axis = (every.kinds[row] - Kind.DX) % 3
            if last[:2] != (station, target) or axis <= last[2]:
                done.append(
                    {"id": network.ids[station]}
                    if target < 0
                    else {"from_": network.ids[station], "to": network.ids[target]}
                )
            value = (
                given[station, axis]
                if every.kinds[row] in (Kind.NORTH, Kind.EAST)
                else every.values[row]
            )
            done[-1]["d" * (target >= 0) + "xyz"[axis]] = _number(value)
            last = station, target, axis
        yield from (_tag("point" if "id" in each else "vec", "/>", **each) for each in done)

    def _matrix(self, rows: list[int], block: int) -> Iterator[str]:
        sigmas = self._sigmas[rows]
        yield _tag("cov-mat", ">", dim=str(len(rows)), band=str(len(rows) - 1 if block >= 0 else 0))
        if block < 0:
            yield from (f"{sigma**2:.12g}" for sigma in sigmas)
        else:
            first, correlations = self._network.correlated[block]
            own = np.subtract(rows, first)
            for place, line in enumerate(correlations[np.ix_(own, own)] * np.outer(sigmas, sigmas)):
                yield " ".join(f"{each:.12g}" for each in line[place:])
        yield "</cov-mat>"

    def lines(self) -> Iterator[str]:
        every = self._every
        for (element, block, _set), members in groupby(
            sorted(self._rows, key=self._key), self._key
        ):
            rows = list(members)
            station = next(
                (self._network.ids[every.stations[row]] for row in rows if every.sets[row] >= 0), ""
            )
            yield _tag(element, ">", from_=station)
            is_triple = element in ("vectors", "coordinates")
            yield from self._triples(rows) if is_triple else map(self._sight, rows)
            if is_triple or block >= 0:
                yield from self._matrix(rows, block)
            yield f"</{element}>"


def write_gkf(network: Network, used: Mask, axes: str, a_priori: bool) -> str:
    """Of a flat network. The observations that are not `used` are counted in its description."""
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<gama-local xmlns="http://www.gnu.org/software/gama/gama-local">',
        f'<network axes-xy="{axes}" angles="left-handed">',
        f"<description>Written by geocore. Observations left out: {(~used).sum()}.</description>",
        f'<parameters sigma-apr="1" sigma-act="{"apriori" if a_priori else "aposteriori"}"/>',
        "<points-observations>",
        *_points(network, used),
        *_Groups(network, used).lines(),
        "</points-observations>",
        "</network>",
        "</gama-local>",
    ]
    return "\n".join(lines) + "\n"
