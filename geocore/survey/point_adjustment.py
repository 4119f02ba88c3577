"""Rigorous adjustment of one new point: intersection, trilateration or a free station."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from geocore.base import working
from geocore.base.arguments import as_column, expect
from geocore.base.arrays import Array, one_point
from geocore.base.errors import GeocoreError
from geocore.base.findings import (
    USUAL_TOLERANCE,
    Finding,
    Judged,
    Level,
    Tolerances,
    finding,
    naming,
)
from geocore.base.i18n import _
from geocore.base.points import PointList, as_point_list, height_doubt
from geocore.base.questions import Answer, Question
from geocore.datums.repeated_ids import one_of_each
from geocore.geometry.ellipsoid import BESSEL, Ellipsoid, as_ellipsoid
from geocore.geometry.local_frames import half_circle
from geocore.geometry.refraction import USUAL_COEFFICIENT, as_coefficient
from geocore.statistics.ellipses import Uncertainty, uncertainty_of
from geocore.statistics.least_squares import Totals
from geocore.statistics.reliability import Reliability
from geocore.survey.measurements import Instrument, Measurements, Observation
from geocore.survey.networks.adjustment import adjust
from geocore.survey.networks.approximation import Approximation
from geocore.survey.networks.equations import geometry_at
from geocore.survey.networks.frames import Frame
from geocore.survey.networks.judging import checks_of
from geocore.survey.networks.model import Network, Role
from geocore.survey.networks.search import Search
from geocore.survey.networks.solver import DivergenceError, Solution, Solver
from geocore.survey.one_point import checked_deflections, observations_of, point_network
from geocore.survey.readings import in_the_right_unit, rightly_read
from geocore.survey.settling import with_its_scale
from geocore.survey.sites import KNOWN_SIGMA, known_sigmas

# A second minimum within this many weighted squares of the best explains the data as well.
_AS_GOOD = 10.0


@dataclass(frozen=True, eq=False)
class AdjustedPoint(Judged):
    """`coordinates` are in the known points' columns; `cartesian` is X, Y, Z, or the same if flat.

    `uncertainty` is in north, east and up. `residuals` are observed minus adjusted, in degrees
    and metres. `suspects` are positions in the list of observations, worst first; each of
    `suspect_groups` holds one wrong observation that the tests cannot tell from the others in it.
    `observations` are those that were adjusted, in face I.
    `alternative` is a second position that fits as well, where there is one.
    """

    name: str
    observations: tuple[Observation, ...]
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
    totals: Totals
    _solved: tuple[Solver, Solution]


def _solved(network: Network, start: Array) -> tuple[Solver, Solution]:
    used = np.ones(len(network.observations), dtype=bool)
    solver = Solver(network, np.vstack([network.given[:-1], start]), used)
    if solver.defects.held.any() or (solver.unknowns.of_points[-1] < 0).any():
        raise _undetermined(network)
    solution = solver.solve()
    if solution.normals.factor.held.any():
        raise _undetermined(network)
    return solver, solution


def _minima(network: Network, search: Search) -> list[Array]:
    """The distinct places that fit about as well as the best."""
    found: list[Solution] = []
    failures = []
    for start in search.candidates(100, 1e-4):
        try:
            solution = _solved(network, start)[1]
            if search.is_lost(solution.places[-1]):
                raise DivergenceError(np.array([len(network.ids) - 1]))
        except GeocoreError as failure:
            failures.append(failure)
            continue
        if all(search.apart(solution.places[-1], other.places[-1])[0] > 1e-3 for other in found):
            found.append(solution)
    if not found:
        raise failures[0]
    best = min(found, key=lambda each: each.weighted_squares)
    limit = best.weighted_squares + _AS_GOOD * max(best.m0**2, 1)
    return [each.places[-1] for each in found if each.weighted_squares <= limit]


def _weak_geometry(solution: Solution) -> list[Finding]:
    spread = np.sqrt(np.abs(np.linalg.eigvalsh(solution.cofactors[-1])))
    if spread[-1] <= max(30 * spread[0], 0.05):
        return []
    return [finding("weak-geometry", numbers={"sigma": float(spread[-1])})]


def _mirror_solution(distance: float, both: Array, tolerances: Tolerances) -> Finding:
    titles = _("The one shown is right"), _("The mirror solution is right")
    answers = (
        Answer(" ".join(f"{value:.9f}" for value in row), title)
        for row, title in zip(both, titles, strict=True)
    )
    level: Level = "bad" if distance > min(tolerances.position, tolerances.height) else "caution"
    question, numbers = Question("near", tuple(answers)), {"distance": distance}
    return finding("mirror-solution.point", (), level, numbers=numbers, question=question)


def _undetermined(network: Network) -> GeocoreError:
    return GeocoreError(
        _(
            "The observations do not fix {point} in all three coordinates. Its height needs a "
            "zenith angle or steep distances; its position needs lines that cross.",
            point=network.ids[-1],
        ),
        "observations",
    )


def adjust_point(
    known: PointList,
    observations: Sequence[Observation] | Measurements,
    ellipsoid: Ellipsoid | str | None = None,
    *,
    deflections: Mapping[str, tuple[float, float]] | None = None,
    refraction: float | None = None,
    near: ArrayLike | None = None,
    instrument: Instrument | None = None,
    sigma_known: float = KNOWN_SIGMA,
    tolerance: float = USUAL_TOLERANCE,
    tolerance_height: float | None = None,
) -> AdjustedPoint:
    """Adjust the one id that is observed but not `known`.

    Known points are φ, λ, h on `ellipsoid`, or east, north, up in a flat frame where it is None.
    `deflections` gives ξ, η in arcseconds by id. Of two solutions that fit equally, the one
    nearer to `near` is taken, or else the higher; the other is reported, and the verdict is red.
    `refraction` is 0.13 unless given, and 0 in a flat frame, which has no curvature either.
    A file's scale factor holds only in a flat frame.
    The `instrument` gives each σ that is lacking. The known points stay fixed, and are tested with
    their list's σ, or `sigma_known`.
    """
    usual = 0.0 if ellipsoid is None else USUAL_COEFFICIENT
    known = as_point_list(known, "known")
    refraction = as_coefficient(usual if refraction is None else refraction)
    ellipsoid = None if ellipsoid is None else as_ellipsoid(ellipsoid)
    # S-JTSK lays the sea's level on Bessel's ellipsoid.
    if ellipsoid not in (None, BESSEL) and (doubt := height_doubt(known, "ellipsoidal")):
        raise GeocoreError(f"{doubt} " + _("Convert them to ellipsoidal heights first."), "known")
    tolerances = Tolerances.of(tolerance, tolerance_height)
    known, of_known = one_of_each(
        known, "geographic" if ellipsoid else "local", "known", tolerances
    )
    if not isinstance(observations, Measurements):
        listed = as_column(observations, "observations")
        checked = [expect(each, Observation, "observations") for each in listed]
        observations = Measurements(observations=checked, read_as="second-face")
    own = Instrument() if instrument is None else expect(instrument, Instrument, "instrument")
    leaning = checked_deflections(deflections)

    def as_network(reading: Measurements) -> Network:
        frame = Frame(ellipsoid) if ellipsoid else Frame.flat("en", scale=reading.scale)
        rows = observations_of(reading, known, own)[0]
        return point_network(known, rows, frame, leaning, refraction)

    def adjusted(reading: Measurements) -> AdjustedPoint:
        rows, findings = observations_of(reading, known, own)
        network = as_network(reading)
        sigmas = known_sigmas(known, network.ids, sigma_known)
        point = _adjusted(network, rows, sigmas, near, tolerances)
        strays = naming("unknown-id.deflection", sorted(leaning.keys() - {*network.ids}))
        return replace(point, findings=(*point.findings, *findings, *strays))

    of_unit: list[Finding] = []
    with working.muted():
        if not observations.is_sure:
            observations, of_unit = in_the_right_unit(observations, as_network)
        reading, of_reading = rightly_read(observations, as_network, tolerances, not ellipsoid)
    point = adjusted(reading)
    if not ellipsoid and reading.scale != 1:
        point = with_its_scale(reading.scale, point, lambda: adjusted(replace(reading, scale=1.0)))
    return replace(point, findings=(*of_known, *of_unit, *of_reading, *point.findings))


def _adjusted(
    network: Network,
    rows: list[Observation],
    sigmas: Array,
    near: ArrayLike | None,
    tolerances: Tolerances,
) -> AdjustedPoint:
    """`sigmas` are those of the known points."""
    frame, name, every = network.frame, network.ids[-1], network.observations
    if len(every) < 3 + every.set_count:
        raise _undetermined(network)
    search = Search(network, network.given, len(network.ids) - 1, np.arange(len(every)))
    minima = _minima(network, search)
    if near is None:
        minima.sort(key=lambda place: -round(float(place[2]), 3))
    else:
        hint = frame.places_of(one_point(near, "near")[None])
        minima.sort(key=lambda place: float(search.apart(place, hint)[0]))
    solver, solution = _solved(network, minima[0])
    delivered = np.repeat(network.roles[:, :1] == Role.FREE, 2, axis=1)
    loose = network.loosened(sigmas)
    start = Approximation(solution.places, np.ones(delivered.shape, dtype=bool))
    judged = adjust(loose, np.zeros(len(loose.observations), dtype=bool), start)
    if judged.solution is None or not judged.delivered[-1].all():
        raise DivergenceError(np.array([len(network.ids) - 1]))
    checks = checks_of(judged, solution.places, delivered, tolerances)
    coordinates = frame.coordinates_of(np.array([solution.places[-1], *minima[1:2]]))
    cartesian = coordinates[0]
    if frame.ellipsoid:
        cartesian = geometry_at(network, solution.places).cartesian[-1]
        coordinates[:, 1] = half_circle(coordinates[:, 1])
    findings = [*checks.findings(), *_weak_geometry(solution)]
    groups = [tuple(row for row in group if row < len(every)) for group in checks.suspect_groups]
    if len(minima) > 1 and near is None:
        distance = float(search.apart(*minima[:2])[0])
        findings.insert(0, _mirror_solution(distance, coordinates, tolerances))
    covariance, stations = solution.m0**2 * solution.cofactors[-1], solution.unknowns.points[3:]
    turns = sorted(zip(stations.tolist(), solution.orientations.tolist(), strict=True))
    return AdjustedPoint(
        name=name,
        observations=tuple(rows),
        coordinates=coordinates[0],
        cartesian=cartesian,
        uncertainty=uncertainty_of(covariance, solution.freedom, north=0),
        orientations={network.ids[point]: turn for point, turn in turns},
        residuals=solution.residuals,
        redundancy=solution.redundancy,
        outlier_probabilities=checks.tests.chances[: len(every)],
        suspects=tuple(dict.fromkeys(row for group in groups for row in group)),
        m0=solution.m0 if solution.freedom else np.nan,
        freedom=solution.freedom,
        global_probability=solution.global_probability,
        alternative=coordinates[1] if len(minima) > 1 else None,
        suspect_groups=tuple(filter(None, groups)),
        reliability=checks.reliability,
        findings=tuple(findings),
        totals=judged.totals,
        _solved=(solver, solution),
    )
