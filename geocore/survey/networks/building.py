"""The network that measurements and known points make."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding, naming
from geocore.base.i18n import _
from geocore.base.points import PointList
from geocore.base.questions import Question
from geocore.datums.height_kinds import STATED_HEIGHTS
from geocore.datums.operations import AboveSurface, DatumShift
from geocore.datums.systems import System
from geocore.survey.averaging import doubts_of, sights_of
from geocore.survey.measurements import Measurements, Observation, Setup
from geocore.survey.networks.frames import Frame, Quasigeoid
from geocore.survey.networks.model import COMPONENTS, Builder, Kind, Network, Role
from geocore.survey.observing import has_own_bearings, single_observations, values_of
from geocore.survey.orientations import believed
from geocore.survey.sites import Site


class Built(NamedTuple):
    """`telescopes` are stations whose height is the instrument's, since its own is not known."""

    network: Network
    telescopes: set[str]
    findings: list[Finding]


def _quasigeoid(system: System) -> Quasigeoid | None:
    shifts = (
        operation
        for each in system.lineage
        for operation, _forwards in each.steps
        if isinstance(operation, DatumShift | AboveSurface)
    )
    return next((each.quasigeoid.height for each in shifts if each.quasigeoid), None)


def _frame(site: Site, choice: str, has_vectors: bool, has_bearings: bool) -> Frame:
    system = site.system
    if has_bearings and system.kind in ("geocentric", "geographic"):
        message = _("A grid bearing needs a projected or a local system. Choose one.")
        raise GeocoreError(message, "system")
    if system.kind == "local":
        # Vectors are in the plane's own three axes, which are then Cartesian.
        return Frame.flat(system.axes, not has_vectors, site.scale)
    if system.kind == "geocentric":
        return Frame.geocentric(system.geographic.ellipsoid)
    if system.kind == "geographic":
        return Frame(system.ellipsoid)
    if site.reduced or choice == "auto":
        choice = "flat" if site.reduced else "ellipsoid" if has_vectors else "projection"
    is_tied = system.lineage[-1].name == "etrs89"
    if (choice == "ellipsoid" and not is_tied) or (has_vectors and choice != "ellipsoid"):
        raise GeocoreError(
            _(
                "GNSS vectors need the frame on the ellipsoid, and that needs a system tied to "
                "ETRS89, such as sk-jtsk. Choose both."
            ),
            "frame",
        )
    if choice == "ellipsoid" and system.surface == "local":
        message = _("The frame on the ellipsoid needs to know what the heights count from.")
        raise GeocoreError(message, "known", Question.of("heights", STATED_HEIGHTS))
    if choice == "flat":
        return Frame.flat(system.axes, is_level=True)
    if choice == "projection":
        return Frame.of_projection(system)
    return Frame.of_datum(system.lineage[-1], system, _quasigeoid(system))


def _points_north(measurements: Measurements, site: Site) -> bool:
    """Azimuths and bearings go through the system's official tie, as in the direct problem."""
    has_north = any(each.kind in ("azimuth", "bearing") for each in measurements.observations)
    is_tied = site.system.lineage[-1].name == "etrs89" and site.system.surface != "local"
    return is_tied and has_north and bool(np.isfinite(site.known.coordinates).all())


def _telescopes(setups: Iterable[Setup], others: Iterable[Observation], site: Site) -> set[str]:
    """Stations with no instrument's height, whose own height nothing else bears on."""
    uses = Counter(end for each in others for end in each.ends)
    for setup in setups:
        uses.update([setup.station, *{each.target for each in setup.pointings}])
    unmeasured = (each.station for each in setups if math.isnan(each.instrument_height))
    return {name for name in unmeasured if uses[name] == 1 and name not in site.heights}


def network_of(
    measurements: Measurements,
    site: Site,
    frame: str = "auto",
    is_free: bool = False,
    with_heights: bool = True,
    approximate: PointList | None = None,
    deflections: Mapping[str, Array] | None = None,
) -> Built:
    """Its known points are fixed, or with `is_free` its datum. Only those that are observed enter,
    since a job's whole list may be given.
    """
    known, builder, taken = set(site.known.ids), Builder(), believed(measurements, site)
    observations = single_observations(measurements.observations, known)
    with_heights &= bool(site.heights) or not known
    telescopes = _telescopes(taken.setups, observations, site) if with_heights else set()
    builder.add(observations, site.instrument, measurements.covariances)
    sights = []
    for setup in taken.setups:
        raised = 0.0 if setup.station in telescopes else setup.instrument_height
        setup = replace(setup, instrument_height=raised if with_heights else math.nan)
        turning = "bearing" if has_own_bearings(setup, known) else "direction"
        has_angles = any(math.isfinite(each.direction) for each in setup.pointings)
        group = builder.new_set() if has_angles and turning == "direction" else -1
        for sight in sights_of(setup):
            sights.append((setup.station, sight))
            ends = setup.station, sight.target
            for kind, value, sigma, heights in values_of(sight, setup, turning, site.instrument):
                builder.observe(Kind[kind.upper()], ends, value, sigma, heights, group, sight.line)
    if approximate:
        for name, at in zip(approximate.ids, approximate.coordinates.tolist(), strict=True):
            builder.place(name, at, Role.FREE)
    for name, at in zip(site.known.ids, site.known.coordinates.tolist(), strict=True):
        if name in builder.numbers:
            builder.place(name, at, Role.DATUM if is_free else Role.FIXED)
    if frame == "auto" and _points_north(measurements, site):
        frame = "ellipsoid"
    kinds = builder.kinds
    network = builder.network(
        _frame(site, frame, bool(kinds & {*COMPONENTS}), Kind.BEARING in kinds)
    )
    every = network.observations
    of_height = every.ends[every.are(Kind.ZENITH, Kind.RISE, Kind.DZ), :2].ravel().tolist()
    spatial = known | {network.ids[end] for end in of_height}
    aimed = (
        each for setup in taken.setups for each in setup.pointings if each.target not in spatial
    )
    flat = (each.target for each in aimed if each.has_length and math.isfinite(each.up))
    findings = doubts_of(sights, known)
    findings += naming("no-height", flat if with_heights else (), "good", "height")
    roles = network.roles.copy()
    if is_free:
        # All points stand in for the positions or the heights that none gives. But heights from an
        # arbitrary zero would pass for the system's own.
        is_open = ~(roles == Role.DATUM).any(axis=0)
        is_open[2] &= network.frame.ellipsoid is None or np.isfinite(network.given[:, 2]).any()
        roles[:, is_open] = Role.DATUM
    leaning = [(deflections or {}).get(name, (np.nan, np.nan)) for name in network.ids]
    network = replace(
        network,
        roles=roles,
        deflections=np.array(leaning),
        refraction=0.0 if network.frame.is_cartesian else site.refraction,
        site_height=site.height if network.frame.ellipsoid else math.nan,
    )
    return Built(network, telescopes, [*findings, *taken.findings])
