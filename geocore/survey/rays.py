"""The textbook's spatial forward intersection of two rays."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from geocore.base.arrays import Array, finite, finite_points
from geocore.base.errors import GeocoreError
from geocore.base.findings import USUAL_TOLERANCE, Finding, Judged, Level, Tolerances, finding
from geocore.base.i18n import _
from geocore.geometry.ellipsoid import Ellipsoid, as_ellipsoid
from geocore.geometry.geocentric import geodetic_of
from geocore.geometry.local_frames import COINCIDENT, zenith_angles
from geocore.geometry.refraction import (
    USUAL_COEFFICIENT,
    as_coefficient,
    bend,
    omission,
    straightened,
)
from geocore.geometry.spatial import direction_cosines, raised
from geocore.statistics.assessment import Assessment
from geocore.statistics.least_squares import adjust
from geocore.statistics.outliers import GIVEN, Tests
from geocore.statistics.reliability import Reliability, Targets, reliability_of
from geocore.survey.measurements import Instrument

WEAK_ANGLE = 15.0
_PARALLEL = 1e-7
# Metres from the origin.
_GEOCENTRIC = 6e6
# Rays that miss by more than this share of their length (about 1′) have a wrong angle in them.
# A third of that is enough, once the miss is past the usual tolerance.
_WIDE_MISS = 3e-4


@dataclass(frozen=True, eq=False)
class RayIntersection(Judged):
    """`points` holds the nearest point on each ray, `point` their mean. `angle` is in degrees."""

    point: Array
    points: Array
    lengths: Array
    miss: float
    angle: float
    findings: tuple[Finding, ...]
    reliability: Reliability


def intersect_rays(origins: ArrayLike, directions: ArrayLike) -> RayIntersection:
    """Where two rays pass nearest, in any Cartesian frame. Each argument has two rows."""
    starts, aims = finite_points(origins, "origins"), finite_points(directions, "directions")
    if starts.shape != (2, 3) or aims.shape != (2, 3) or not aims.any(axis=1).all():
        raise GeocoreError(_("Give two origins and two directions that are not zero."))
    aims = aims / np.linalg.norm(aims, axis=1, keepdims=True)
    base = starts[1] - starts[0]
    if np.linalg.norm(base) < COINCIDENT:
        raise GeocoreError(
            _("The two stations are coincident, so there is no base line. Correct one."), "origins"
        )
    sine = float(np.linalg.norm(np.cross(*aims)))
    if sine < _PARALLEL:
        raise GeocoreError(
            _("The rays are parallel, so they do not meet. Check both azimuths."), "directions"
        )
    adjustment = adjust(
        np.column_stack([aims[0], -aims[1]])[:, None], base[:, None], np.ones((3, 1))
    )
    lengths = adjustment.solution
    if (lengths <= 0).any():
        raise GeocoreError(
            _(
                "The rays meet behind a station: their lengths come out as {first} m and "
                "{second} m. "
                "An azimuth may be reversed, or the stations swapped.",
                first=f"{lengths[0]:.3f}",
                second=f"{lengths[1]:.3f}",
            ),
            "directions",
        )
    points = starts + lengths[:, None] * aims
    miss = float(np.linalg.norm(points[1] - points[0]))
    angle = float(np.degrees(np.arctan2(sine, aims[0] @ aims[1])))
    reliability = _reliability(points, aims, lengths)
    judged = Assessment(reliability, Tolerances(), (), lambda _row, _part: {"cure": "ray"})
    findings = *_doubts(angle, miss, float(lengths.mean())), *judged.findings()
    return RayIntersection(points.mean(axis=0), points, lengths, miss, angle, findings, reliability)


def _reliability(points: Array, aims: Array, lengths: Array) -> Reliability:
    """Each ray holds the point sideways and upright, as well as an ordinary instrument's angles do.

    Up is away from the Earth's centre, or near the origin the third axis.
    """
    centre = points.mean(axis=0)
    up = centre / radius if (radius := np.linalg.norm(centre)) > _GEOCENTRIC else np.eye(3)[2]
    # The first of each is the vector itself, and the others are square to it.
    level, *across = (np.linalg.svd(each[None])[2] for each in (up, *aims))
    for axes, aim in zip(across, aims, strict=True):
        if (size := np.linalg.norm(sideways := np.cross(up, aim))) > _PARALLEL:
            axes[1:] = sideways / size, np.cross(aim, sideways) / size
    design = np.degrees(np.vstack([each[1:] for each in across]) / np.repeat(lengths, 2)[:, None])
    misclosures = (design * np.repeat(points - centre, 2, axis=0)).sum(axis=1)
    adjustment = adjust(design[:, None], misclosures[:, None], np.full((4, 1), Instrument().angle))
    tests = Tests.of(adjustment, GIVEN)
    moves = (level[[1, 2, 0]] @ adjustment.back @ tests.faults.absorbed)[None]
    ids, targets = ("1 → 3", "1 → 3", "2 → 3", "2 → 3"), Targets(["3"], np.ones((1, 2), dtype=bool))
    return reliability_of(tests, ids, ("azimuth", "zenith") * 2, lambda _block: moves, targets)


def _doubts(angle: float, miss: float, length: float) -> list[Finding]:
    findings = []
    if not WEAK_ANGLE <= angle <= 180 - WEAK_ANGLE:
        factor = float(1 / np.sin(np.radians(angle)))
        findings.append(finding("weak-angle", numbers={"angle": angle, "factor": factor}))
    wide = _WIDE_MISS * length
    if miss > (limit := max(min(wide, USUAL_TOLERANCE), wide / 3, 0.01)):
        # The point lies halfway between them.
        level: Level = "bad" if miss / 2 > USUAL_TOLERANCE else "caution"
        findings.append(finding("rays-miss", (), level, numbers={"miss": miss, "limit": limit}))
    return findings


def intersect_sights(
    stations: ArrayLike,
    azimuths: ArrayLike,
    zeniths: ArrayLike,
    ellipsoid: Ellipsoid | str,
    instrument_heights: ArrayLike = (0.0, 0.0),
    *,
    refraction: float = USUAL_COEFFICIENT,
) -> RayIntersection:
    """From two stations (φ, λ, h) with geodetic azimuths and zenith angles, to X, Y, Z.

    `refraction` is the coefficient k; with 0 the sights are straight.
    """
    marks = finite_points(stations, "stations", degrees="lat-lon")
    ellipsoid, refraction = as_ellipsoid(ellipsoid), as_coefficient(refraction)
    named = {"azimuths": azimuths, "zeniths": zeniths, "instrument_heights": instrument_heights}
    columns = [finite(values, name) for name, values in named.items()]
    if marks.shape != (2, 3) or any(column.shape != (2,) for column in columns):
        raise GeocoreError(_("Give two stations, each with an azimuth and a zenith angle."))
    bearings, observed, heights = columns[0], zenith_angles(columns[1]), columns[2]
    origins = np.array([raised(*each, ellipsoid) for each in zip(marks, heights, strict=True)])

    def aims(angles: Array) -> Array:
        sights = zip(marks[:, 0], marks[:, 1], bearings, angles, strict=True)
        return np.array([direction_cosines(*sight) for sight in sights])

    straight = straightened(
        observed, refraction, lambda angles: intersect_rays(origins, aims(angles)).lengths
    )
    rays = intersect_rays(origins, aims(straight))
    if refraction:
        return rays
    bent = np.clip(observed + bend(USUAL_COEFFICIENT, rays.lengths, observed), 0, 180)
    places = np.array([rays.point, _midpoint(origins, aims(bent))])
    before, after = geodetic_of(places, ellipsoid)[:, 2]
    omitted = omission("height", float(after - before))
    return replace(rays, findings=(*rays.findings, *omitted))


def _midpoint(origins: Array, aims: Array) -> Array:
    """With no refusals, so that asking what refraction would do cannot cost the result."""
    design = np.column_stack([aims[0], -aims[1]])
    lengths = np.linalg.lstsq(design, origins[1] - origins[0], rcond=None)[0]
    return np.asarray((origins + lengths[:, None] * aims).mean(axis=0))
