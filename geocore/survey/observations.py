"""Angles and distances around one new point, and the network that they make."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from geocore.base.arguments import as_id, check_choice
from geocore.base.arrays import Array, finite, finite_points, finite_scalar, latitudes
from geocore.base.errors import GeocoreError, listing
from geocore.base.i18n import _
from geocore.base.points import PointList, refuse_repeated_ids
from geocore.geometry.ellipsoid import Ellipsoid
from geocore.geometry.local_frames import distances, zenith_angles
from geocore.survey.networks import model
from geocore.survey.networks.frames import Frame
from geocore.survey.networks.model import Builder, Network, Role

Kind = Literal["azimuth", "direction", "zenith", "distance"]

MOST_OBSERVATIONS = 500


@dataclass(frozen=True)
class Observation:
    """One measurement from `station` to `target`, with its standard deviation.

    Angles are in degrees, clockwise, and refer to the plumb line; the slope distance and the
    heights are in metres. Directions from one station share an unknown orientation.
    """

    station: str
    target: str
    kind: Kind
    value: float
    sigma: float
    instrument_height: float = 0.0
    target_height: float = 0.0

    def __post_init__(self) -> None:
        check_choice(self.kind, get_args(Kind), "kind")
        for field in ("station", "target"):
            object.__setattr__(self, field, as_id(getattr(self, field), field))
        for field in ("value", "sigma", "instrument_height", "target_height"):
            object.__setattr__(self, field, finite_scalar(getattr(self, field), field))
        if self.station == self.target:
            raise GeocoreError(
                _("{point} is both station and target. Correct one of the ids.", point=self.station)
            )
        if not 1e-10 <= self.sigma <= 1e7:
            raise GeocoreError(
                _(
                    "The standard deviation of {points} is 0 or impossible. Give a real one.",
                    points=f"{self.station}–{self.target}",
                )
            )
        if self.kind == "zenith":
            zenith_angles(self.value)
        if self.kind == "distance":
            distances(self.value)


def point_network(
    known: PointList,
    observations: Sequence[Observation],
    ellipsoid: Ellipsoid | None,
    deflections: Mapping[str, Array],
    refraction: float,
) -> Network:
    """The new point comes last. Directions from one station are one set."""
    name = _new_point(known, observations)
    _refuse_vertical_azimuths(observations)
    named = {end for each in observations for end in (each.station, each.target)}
    known, builder = (
        known.take([row for row, end in enumerate(known.ids) if end in named]),
        Builder(),
    )
    coordinates = finite_points(known.coordinates, "stations")
    if ellipsoid:
        latitudes(coordinates[:, 0])
    for end, place in zip(known.ids, coordinates.tolist(), strict=True):
        builder.coordinates[builder.point(end, Role.FIXED)] = place
    builder.point(name)
    sets: dict[str, int] = defaultdict(builder.new_set)
    for each in observations:
        builder.observe(
            model.Kind[each.kind.upper()],
            (each.station, each.target),
            each.value,
            each.sigma,
            (each.instrument_height, each.target_height),
            sets[each.station] if each.kind == "direction" else -1,
        )
    network = builder.network(Frame(ellipsoid) if ellipsoid else Frame.flat("en"))
    leaning = finite([deflections.get(end, np.zeros(2)) for end in network.ids], "deflections")
    return replace(network, deflections=leaning, refraction=refraction)


def _refuse_vertical_azimuths(observations: Sequence[Observation]) -> None:
    vertical = {
        (each.station, each.target)
        for each in observations
        if each.kind == "zenith" and min(each.value, 180 - each.value) <= 3 * each.sigma
    }
    for each in observations:
        if each.kind in ("azimuth", "direction") and (each.station, each.target) in vertical:
            raise GeocoreError(
                _(
                    "The sight {sight} is vertical, so it has no azimuth or direction. Remove "
                    "that observation.",
                    sight=f"{each.station} → {each.target}",
                ),
                "observations",
            )


def _new_point(known: PointList, observations: Sequence[Observation]) -> str:
    refuse_repeated_ids(known, "stations")
    if len(observations) > MOST_OBSERVATIONS:
        raise GeocoreError(
            _(
                "There are {count} observations; the limit is {most}. Keep fewer.",
                count=len(observations),
                most=MOST_OBSERVATIONS,
            ),
            "observations",
        )
    named = dict.fromkeys(name for each in observations for name in (each.station, each.target))
    unknown = [name for name in named if name not in known.ids]
    if len(unknown) != 1:
        raise GeocoreError(
            _(
                "Exactly one id in the observations must be missing from the known points: that "
                "is the new point. Missing now: {points}.",
                points=listing(unknown) or "–",
            ),
            "observations",
        )
    return unknown[0]
