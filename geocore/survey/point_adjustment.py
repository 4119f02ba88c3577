"""Rigorous adjustment of one new point: intersection, trilateration or a free station."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geocore.base import working
from geocore.base.arguments import as_column, as_id, expect
from geocore.base.arrays import Array, one_point, stack
from geocore.base.errors import GeocoreError, quoted
from geocore.base.findings import USUAL_TOLERANCE, Finding, Judged, Tolerances
from geocore.base.i18n import _
from geocore.base.points import PointList, as_point_list
from geocore.geometry.ellipsoid import Ellipsoid, as_ellipsoid
from geocore.geometry.geocentric import geodetic_of, geodetic_to_geocentric
from geocore.geometry.local_frames import full_circle
from geocore.geometry.refraction import as_coefficient
from geocore.statistics.ellipses import Uncertainty, uncertainty_of
from geocore.statistics.least_squares import (
    Adjustment,
    UndeterminedError,
    adjust,
    ellipse_factor,
    show_adjustment,
)
from geocore.statistics.outliers import Noise, Tests, find_outliers
from geocore.statistics.reliability import Reliability
from geocore.survey.observations import Network, Observation
from geocore.survey.point_checks import PointChecks

# A second minimum within this many weighted squares of the best explains the data as well.
_AS_GOOD = 10.0
_FARTHEST = 1000


@dataclass(frozen=True, eq=False)
class AdjustedPoint(Judged):
    """`coordinates` are in the known points' columns; `cartesian` is X, Y, Z, or the same if flat.

    `uncertainty` is in north, east and up. `residuals` are observed minus adjusted, in degrees
    and metres. `suspects` are positions in the list of observations, worst first; each of
    `suspect_groups` holds one wrong observation that the tests cannot tell from the others in it.
    `alternative` is a second position that fits as well, where there is one.
    """

    name: str
    coordinates: Array
    cartesian: Array
    uncertainty: Uncertainty
    orientations: dict[str, float]
    residuals: Array
    redundancy: Array
    outlier_probabilities: Array
    suspects: tuple[int, ...]
    m0: float
    freedom: int
    global_probability: float
    alternative: Array | None
    suspect_groups: tuple[tuple[int, ...], ...]
    reliability: Reliability
    findings: tuple[Finding, ...]


def _size(network: Network) -> float:
    measured = network.values[network.kinds == "distance"]
    return float(max(np.linalg.norm(network.marks, axis=1).max(), measured.max(initial=0), 1.0))


def _starting_values(network: Network) -> Array:
    """Two rings around the known points and one inside them, above and below in turn."""
    turn = np.arange(24) * np.radians(137.5)
    radius = np.repeat([0.3, 1.1, 4.0], 8)
    local = stack(
        radius * np.cos(turn), radius * np.sin(turn), radius * np.resize([0.4, -0.4, 0.02], 24)
    )
    return _size(network) * local @ network.axes[0].T


def _descend(network: Network, positions: Array) -> tuple[Array, Array]:
    """Levenberg-Marquardt from every position at once; the ends and their weighted squares.

    Angles and distances count alike here, or a precise kind would pin each trial to its surface.
    """
    size = _size(network)
    sigmas = np.where(network.kinds == "distance", size, np.degrees(1.0))

    def cost(trials: Array) -> Array:
        return ((network.reduced(network.misclosures(trials), sigmas) / sigmas) ** 2).sum(axis=1)

    costs, damping = cost(positions), np.full(len(positions), 0.1)
    share = network.sets / np.maximum(network.sets.sum(axis=0), 1)
    moving = np.arange(len(positions))
    for _round in range(60):
        misclosures, design, axes = network.linearised(positions[moving], 1e-5 * size)
        design = (design - share @ (network.sets.T @ design)) / sigmas[:, None]
        normal = design.transpose(0, 2, 1) @ design
        scale = np.trace(normal, axis1=1, axis2=2) + 1e-30
        normal += (damping[moving] * scale)[:, None, None] * np.eye(3)
        right = (
            design.transpose(0, 2, 1) @ (network.reduced(misclosures, sigmas) / sigmas)[..., None]
        )
        steps = (axes @ np.linalg.solve(normal, right))[..., 0]
        trial_costs = cost(positions[moving] + steps)
        better = trial_costs < costs[moving]
        positions[moving[better]] += steps[better]
        costs[moving[better]] = trial_costs[better]
        damping[moving] = np.maximum(damping[moving] * np.where(better, 0.1, 8), 1e-12)
        settled = np.linalg.norm(steps, axis=1) < 1e-5 * size
        lost = np.linalg.norm(positions[moving], axis=1) > _FARTHEST * size
        moving = moving[~(settled | lost)]
        if not moving.size:
            break
    return positions, costs


def _refine(network: Network, position: Array, sigmas: Array) -> tuple[Array, Adjustment]:
    """Gauss-Newton with the real weights."""
    for count in range(1, 31):
        misclosures, design, axes = network.linearised(position[None], 1e-5 * _size(network))
        unknowns = np.hstack([design[0], network.sets])
        adjustment = adjust(
            unknowns[:, None], network.reduced(misclosures, sigmas).T, sigmas[:, None]
        )
        if count <= 3 and working.recording():
            show_adjustment(
                _("Adjustment of north, east, up and orientations, round {count}", count=count),
                adjustment,
            )
        position = position + axes[0] @ adjustment.solution[:3]
        if np.linalg.norm(position) > _FARTHEST * _size(network):
            break
        if np.abs(adjustment.solution[:3]).max() < 1e-6:
            return position, adjustment
    raise GeocoreError(
        _(
            "The adjustment does not converge: the observations contradict each other, or barely "
            "fix the point. Check their units and ids, or add one from another side."
        ),
        "observations",
    )


def _minima(network: Network) -> list[tuple[Array, Adjustment]]:
    """The distinct solutions that fit about as well as the best."""
    positions, costs = _descend(network, _starting_values(network))
    tried: list[Array] = []
    found: list[tuple[Array, Adjustment]] = []
    failures = []
    for row in np.argsort(costs):
        if len(tried) == 4 or costs[row] > 100 * costs.min() + 1e-4:
            break
        if all(np.linalg.norm(positions[row] - other) > 1e-3 * _size(network) for other in tried):
            tried.append(positions[row])
            try:
                position, adjustment = _refine(network, positions[row], network.sigmas)
            except GeocoreError as failure:
                failures.append(failure)
                continue
            if all(np.linalg.norm(position - other) > 1e-3 for other, _fit in found):
                found.append((position, adjustment))
    if not found:
        if isinstance(failures[0], UndeterminedError):
            raise _undetermined(network)
        raise failures[0]
    best = min((fit for _position, fit in found), key=lambda fit: fit.weighted_squares)
    limit = best.weighted_squares + _AS_GOOD * max(best.m0**2, 1)
    return [(position, fit) for position, fit in found if fit.weighted_squares <= limit]


def _undetermined(network: Network) -> GeocoreError:
    return GeocoreError(
        _(
            "The observations do not fix {point} in all three coordinates. Its height needs a "
            "zenith angle or steep distances; its position needs lines that cross.",
            point=network.name,
        ),
        "observations",
    )


def _checked_deflections(deflections: Any) -> dict[str, Array]:
    if deflections is None or (isinstance(deflections, list | tuple) and not deflections):
        return {}
    if not callable(getattr(deflections, "items", None)):
        raise GeocoreError(
            _("deflections must map ids to ξ and η, not {value}.", value=quoted(deflections)),
            "deflections",
        )
    return {
        as_id(name, "deflections"): one_point(pair, "deflections", 2)
        for name, pair in deflections.items()
    }


def adjust_point(
    known: PointList,
    observations: Sequence[Observation],
    ellipsoid: Ellipsoid | str | None = None,
    *,
    deflections: Mapping[str, tuple[float, float]] | None = None,
    refraction: float = 0.0,
    near: ArrayLike | None = None,
    tolerance: float = USUAL_TOLERANCE,
    tolerance_height: float | None = None,
) -> AdjustedPoint:
    """Adjust the one id that is observed but not `known`.

    Known points are φ, λ, h on `ellipsoid`, or east, north, up in a flat frame where it is None.
    `deflections` gives ξ, η in arcseconds by id. Of two solutions that fit equally, the one
    nearer to `near` is taken, or else the higher; the other is reported.
    """
    known, refraction = as_point_list(known, "known"), as_coefficient(refraction)
    ellipsoid = None if ellipsoid is None else as_ellipsoid(ellipsoid)
    tolerances = Tolerances.of(tolerance, tolerance_height)
    observations = [
        expect(each, Observation, "observations")
        for each in as_column(observations, "observations")
    ]
    network = Network(known, observations, ellipsoid, _checked_deflections(deflections), refraction)
    if len(observations) < 3 + len(network.oriented):
        raise _undetermined(network)

    def in_given_columns(position: Array) -> Array:
        cartesian = position + network.origin
        return geodetic_of(cartesian, ellipsoid) if ellipsoid else cartesian

    with working.muted():
        minima = [position for position, _fit in _minima(network)]
        if near is None:
            minima.sort(key=lambda position: -round(float(in_given_columns(position)[2]), 3))
        else:
            hint = one_point(near, "near")
            wanted = (
                geodetic_to_geocentric(hint, ellipsoid) if ellipsoid else hint
            ) - network.origin
            minima.sort(key=lambda position: float(np.linalg.norm(position - wanted)))
        alternative = in_given_columns(minima[1]) if len(minima) > 1 else None
    # Start a little way off, so that the working shows the rounds converge.
    position, adjustment = _refine(network, minima[0].round(2), network.sigmas)

    def without(rows: list[int]) -> Adjustment:
        sigmas = network.sigmas.copy()
        sigmas[rows] = np.inf
        return _refine(network, position, sigmas)[1]

    tests = Tests.of(adjustment, Noise(given=True, floor=0))
    groups = tuple(each.groups for each in find_outliers(adjustment, without, tests.noise))
    turns = network.orientations(network.misclosures(position[None]), network.sigmas)[0]
    uncertainty = uncertainty_of(
        adjustment.covariance[:3, :3], ellipse_factor(adjustment.freedom), north=0
    )
    with working.muted():
        checks = PointChecks(network, observations, position, tests, tolerances)
        findings = checks.findings(groups)
    if alternative is not None and near is None:
        distance = float(np.linalg.norm(minima[1] - position))
        message = _(
            "A mirror solution fits equally well, {distance} m away. The higher one is shown; "
            "give an approximate position, or add an observation, to decide.",
            distance=f"{distance:.3f}",
        )
        findings.insert(0, Finding("mirror-solution", message, numbers={"distance": distance}))
    return AdjustedPoint(
        name=network.name,
        coordinates=in_given_columns(position),
        cartesian=position + network.origin,
        uncertainty=uncertainty,
        orientations=dict(zip(network.oriented, full_circle(-turns).tolist(), strict=True)),
        residuals=adjustment.residuals[:, 0],
        redundancy=adjustment.redundancy[:, 0],
        outlier_probabilities=tests.chances,
        suspects=tuple(dict.fromkeys(row for group in groups for row in group)),
        m0=adjustment.m0 if adjustment.freedom else np.nan,
        freedom=adjustment.freedom,
        global_probability=adjustment.global_probability,
        alternative=alternative,
        suspect_groups=groups,
        reliability=checks.reliability,
        findings=tuple(findings),
    )
