"""Angles and distances around one new point, and the network that they make."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from geocore.base.arguments import as_id
from geocore.base.arrays import Array, finite, finite_points, latitudes, one_point
from geocore.base.errors import GeocoreError, listing, wrong_argument
from geocore.base.findings import Finding
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.survey.averaging import doubts_of, sights_of
from geocore.survey.correcting import refuse_single_left_out
from geocore.survey.measurements import KIND_NAMES, Instrument, Measurements, Observation
from geocore.survey.networks.frames import Frame
from geocore.survey.networks.model import Builder, Network, Role, too_many
from geocore.survey.observing import single_observations, values_of

MOST_OBSERVATIONS = 500
_KINDS = ("azimuth", "direction", "zenith", "distance", "level")
_TURNS = {"own": "direction", "true": "azimuth", "grid": "bearing"}


def observations_of(
    measurements: Measurements, known: PointList, instrument: Instrument
) -> tuple[list[Observation], list[Finding]]:
    """In face I, each with its σ. Sights with neither height are between the marks."""
    refuse_single_left_out(measurements)
    observations = single_observations(measurements.observations, known.ids)
    sights = []
    for number, setup in enumerate(measurements.setups):
        heights = [setup.instrument_height, *(each.target_height for each in setup.pointings)]
        if np.isnan(heights).all():
            pointings = [replace(each, target_height=0.0) for each in setup.pointings]
            setup = replace(setup, instrument_height=0.0, pointings=pointings)
        turning, label = _TURNS[setup.north], f"#{number}"
        for sight in sights_of(setup):
            sights.append((setup.station, sight))
            ends = setup.station, sight.target
            observations += (
                Observation(*ends, kind, value, sigma, *own, setup=label, line=sight.line)
                for kind, value, sigma, own in values_of(sight, setup, turning, instrument)
            )
    for each in observations:
        if each.kind in _KINDS and not math.isnan(each.value):
            continue
        message = _(
            "One point is adjusted from measured azimuths, directions, zenith angles and "
            "distances. For {sight} ({kind}), adjust it as a network.",
            sight=f"{each.station} → {each.target}",
            kind=_(KIND_NAMES[each.kind]),
        )
        raise GeocoreError(message, "observations")
    findings = doubts_of(sights, known.ids)
    return [replace(each, sigma=instrument.sigma_of(each)) for each in observations], findings


def checked_deflections(deflections: Any) -> dict[str, Array]:
    if deflections is None or (isinstance(deflections, list | tuple) and not deflections):
        return {}
    if not callable(getattr(deflections, "items", None)):
        message = N_("deflections must map ids to ξ and η, not {value}.")
        raise wrong_argument(message, deflections, "deflections")
    return {
        as_id(name, "deflections"): one_point(pair, "deflections", 2)
        for name, pair in deflections.items()
    }


def point_network(
    known: PointList,
    observations: Sequence[Observation],
    frame: Frame,
    deflections: Mapping[str, Array],
    refraction: float,
) -> Network:
    """The new point comes last."""
    name, builder = _new_point(known, observations), Builder()
    _refuse_vertical_azimuths(observations)
    named = {end for each in observations for end in each.ends}
    known = known.take([row for row, end in enumerate(known.ids) if end in named])
    coordinates = finite_points(known.coordinates, "stations")
    if frame.ellipsoid:
        latitudes(coordinates[:, 0])
    for end, place in zip(known.ids, coordinates.tolist(), strict=True):
        builder.place(end, place, Role.FIXED)
    builder.point(name)
    builder.add(observations, Instrument())
    network = builder.network(frame)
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
            message = _(
                "The sight {sight} is vertical, so it has no azimuth or direction. Remove "
                "that observation.",
                sight=f"{each.station} → {each.target}",
            )
            raise GeocoreError(message, "observations")


def _new_point(known: PointList, observations: Sequence[Observation]) -> str:
    if len(observations) > MOST_OBSERVATIONS:
        raise GeocoreError(too_many(len(observations), MOST_OBSERVATIONS), "observations")
    named = dict.fromkeys(name for each in observations for name in (each.station, each.target))
    unknown = [name for name in named if name not in known.ids]
    if len(unknown) != 1:
        message = _(
            "Exactly one id in the observations must be missing from the known points: that "
            "is the new point. Missing now: {points}.",
            points=listing(unknown) or "–",
        )
        raise GeocoreError(message, "observations")
    return unknown[0]
