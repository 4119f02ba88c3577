"""A levelling from its measurements to heights: the network's adjustment, and a class's limits."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geocore.base.arguments import as_id, as_ids
from geocore.base.errors import GeocoreError, listing
from geocore.base.findings import USUAL_TOLERANCE, Finding, Judged, Tolerances, finding, naming
from geocore.base.i18n import _
from geocore.base.points import PointList, as_point_list, without_positions
from geocore.datums.systems import find_system
from geocore.survey.cadastre.criteria import Tested
from geocore.survey.levelling.classes import TECHNICAL, Check, LevellingClass, class_of
from geocore.survey.levelling.closures import Closure, lines_between, loops_of
from geocore.survey.levelling.judging import (
    about_the_book,
    about_unused,
    limit_findings,
    with_limits,
)
from geocore.survey.levelling.legs import Leg, legs_of
from geocore.survey.levelling.lines import LevelLine, Stand
from geocore.survey.levelling.sections import Section, Sections, sections_of
from geocore.survey.measurements import Instrument, Measurements, Observation
from geocore.survey.networks.network import AdjustedNetwork, adjust_network
from geocore.survey.settling import as_measurements
from geocore.survey.sites import checked_points, heights_of

_LOCAL = "local"
# With fewer degrees of freedom, a levelling may close far better than it is.
_TELLING_FREEDOM = 5


@dataclass(frozen=True, eq=False)
class Levelling(Judged):
    """`points` are the new ones, each with a height and its σ. `heights` are those of all ids, the
    `benchmarks` that were held among them.

    `tested` holds the `sections`, the `loops` and the `lines` between benchmarks against the limits
    of the class, by `section`, `loop` and `benchmarks`. `network` is the adjustment, if there was
    anything to adjust. It has the `observations`, and not the `single` intermediate sights.
    """

    points: PointList
    heights: Mapping[str, float]
    benchmarks: PointList
    sections: Sequence[Section]
    loops: Sequence[Closure]
    lines: Sequence[Closure]
    tested: Mapping[Check, Tested]
    findings: tuple[Finding, ...]
    network: AdjustedNetwork | None
    observations: Sequence[Observation]
    single: Sequence[Leg]
    book: Sequence[LevelLine]
    accuracy: LevellingClass
    instrument: Instrument
    tolerances: Tolerances

    @cached_property
    def stand_heights(self) -> dict[Stand, float]:
        """Of each standing of the staff. Between two points, corrections go by the length."""
        found = {}
        for leg in (leg for line in self.book for leg in legs_of(line)):
            height, last = (self.heights.get(e.point, math.nan) for e in (leg.start, leg.end))
            found[leg.start], per_metre = height, (last - height - leg.rise) / leg.length
            for setup, sight in leg.steps:
                height += setup.rise_to(sight) + per_metre * setup.length_to(sight)
                found[sight.stand] = height
        return found


def _levelled(measurements: object) -> Measurements:
    measured = as_measurements(measurements)
    every = measured.observations
    if measured.setups or not every or any(each.kind != "rise" for each in every):
        message = _(
            "This is not a level's book, nor a table of height differences alone. Adjust it in "
            "the task “Network”."
        )
        raise GeocoreError(message, "measurements")
    if any(math.isnan(each.value) or not each.length for each in every):
        message = _("A section has no height difference, or a length of 0. Complete it.")
        raise GeocoreError(message, "measurements")
    return measured


def _own_start(measured: Measurements) -> tuple[PointList, list[Finding]]:
    if not measured.level_lines:
        raise GeocoreError(_("Give the height of at least one benchmark."), "benchmarks")
    start = measured.level_lines[0].stands[0]
    height = start.own if math.isfinite(start.own) else 0.0
    told = finding("own-start", [start.point], "good", "height", {"metres": height}, judged=True)
    return PointList([start.point], [[math.nan, math.nan, height]], system=_LOCAL), [told]


def _held(
    given: PointList, ids: Sequence[str], left_out: Sequence[str], tolerances: Tolerances
) -> tuple[PointList, list[Finding]]:
    """A job's whole list may be given, so only those that were levelled count."""
    is_used = np.isin(given.ids, ids) & np.isfinite(given.coordinates[:, 2])
    used = given.take(is_used & ~np.isin(given.ids, left_out))
    if not len(used):
        message = _(
            "No benchmark with a height is among the levelled points: {points}. Check the ids.",
            points=listing(ids),
        )
        raise GeocoreError(message, "benchmarks")
    bare = replace(without_positions(used), system=_LOCAL)
    held, findings = checked_points(bare, find_system(_LOCAL), "benchmarks", tolerances)
    return held, findings + naming("unknown-id.benchmark", (e for e in left_out if e not in ids))


def _tied(observations: Sequence[Observation], known: Iterable[str]) -> set[str]:
    neighbours: dict[str, list[str]] = {}
    for each in observations:
        neighbours.setdefault(each.station, []).append(each.target)
        neighbours.setdefault(each.target, []).append(each.station)
    tied = set(known)
    waiting = list(tied)
    while waiting:
        reached = set(neighbours.get(waiting.pop(), ())) - tied
        tied |= reached
        waiting += reached
    return tied


def _heights(
    network: AdjustedNetwork | None, held: PointList, single: Sequence[Leg], instrument: Instrument
) -> tuple[dict[str, float], dict[str, float]]:
    """Of all points, and the σ of the new ones. A single sight is carried from its backsight."""
    heights, sigmas, unit = heights_of(held), dict[str, float](), 1.0
    if network and (solution := network.adjusted.solution):
        is_telling = solution.freedom >= _TELLING_FREEDOM and network.m0 > 1e-6
        unit = network.m0 if is_telling or network.m0 > 1 else 1.0
        new = heights_of(network.points)
        spreads = zip(network.ids, solution.cofactors[:, 2, 2].tolist(), strict=True)
        sigmas = {name: unit * math.sqrt(own) for name, own in spreads if name in new}
        heights |= new
    for leg in (each for each in single if each.start.point in heights):
        start, end = leg.start.point, leg.end.point
        heights[end] = heights[start] + leg.rise
        own = unit * instrument.sigma_of(leg.observation())
        sigmas[end] = math.hypot(sigmas.get(start, 0), own)
    return heights, sigmas


def _moved(
    names: Iterable[str], held: PointList, adjust: Callable[[PointList], AdjustedNetwork | None]
) -> Iterator[Finding]:
    """By how much, as the levelling from the other benchmarks shows."""
    suspects = [name for name in names if name in held.ids]
    if suspects and (network := adjust(held.take(~np.isin(held.ids, suspects)))):
        given, found = heights_of(held), heights_of(network.points)
        for name in (each for each in suspects if each in found):
            numbers = {"shift": found[name] - given[name]}
            yield finding("moved-benchmark", [name], "bad", "height", numbers, judged=True)


def _tests(
    accuracy: LevellingClass, parts: Sections, loops: list[Closure], lines: list[Closure]
) -> dict[Check, Tested]:
    found: dict[Check, list[tuple[float, float]]] = {
        "section": [(each.difference, each.length) for each in parts.sections],
        "loop": [(each.misclosure, each.length) for each in loops],
        "benchmarks": [(each.misclosure, each.length) for each in lines],
    }
    return {
        check: accuracy.test(check, [each[0] for each in own], [each[1] for each in own])
        for check, own in found.items()
    }


def _points(
    ids: Sequence[str], heights: Mapping[str, float], sigmas: Mapping[str, float], like: PointList
) -> PointList:
    places, spreads = np.full((len(ids), 3), np.nan), np.full((len(ids), 2), np.nan)
    places[:, 2] = [heights[name] for name in ids]
    spreads[:, 1] = [sigmas[name] for name in ids]
    system = like.system or _LOCAL
    return PointList(ids, places, spreads, height_kind=like.height_kind, system=system)


def levelling(
    measurements: Measurements | Sequence[Observation],
    benchmarks: PointList | None = None,
    *,
    order: str | int = TECHNICAL,
    limit: float | None = None,
    sigma: float | None = None,
    exclude: Iterable[str] = (),
    tolerance: float = USUAL_TOLERANCE,
) -> Levelling:
    """Test a levelling's sections and loops against the limits of its class, and adjust it.

    The `benchmarks` keep their heights, but for those whose ids are in `exclude`. With none, a
    book's first point keeps the height that it has there. `order` is `technical`, or 1 to 4; a
    `limit` of your own is in metres, for 1 km. `sigma` is that of 1 km one way, and by default the
    class's. `tolerance` is how far an error that the tests would miss may move a height.

    >>> import geocore
    >>> book = "point;back;fore\\nA;1.500;\\nP;0.750;1.000\\nB;;2.002"
    >>> benchmarks = geocore.read_benchmarks("A 300.000\\nB 299.250").points
    >>> result = geocore.levelling(geocore.read_measurements(book).measurements, benchmarks)
    >>> round(result.heights["P"], 4), round(result.lines[0].misclosure, 4), result.verdict()
    (300.501, -0.002, 'good')
    """
    measured, accuracy = _levelled(measurements), class_of(as_id(order, "order"), limit)
    tolerances, left_out = Tolerances.of(tolerance, None), as_ids(exclude, "exclude")
    try:
        instrument = Instrument(rise=accuracy.sigma if sigma is None else sigma)
    except GeocoreError as error:
        raise GeocoreError(str(error).replace("“rise”", "“sigma”"), "sigma") from None
    ids = list(dict.fromkeys(end for each in measured.observations for end in each.ends))
    if benchmarks is None:
        held, findings = _own_start(measured)
    else:
        benchmarks = as_point_list(benchmarks, "benchmarks")
        held, findings = _held(benchmarks, ids, left_out, tolerances)
    known = heights_of(held)
    parts, tied = sections_of(measured, known), _tied(measured.observations, known)
    observations = [each for each in parts.observations if each.station in tied]

    def adjust(fixed: PointList) -> AdjustedNetwork | None:
        if not len(fixed) or {end for each in observations for end in each.ends} <= {*fixed.ids}:
            return None
        return adjust_network(
            observations,
            fixed,
            instrument=instrument,
            sigma_known=accuracy.known_sigma,
            tolerance=tolerances.height,
        )

    network = adjust(held)
    loops, lines = loops_of(parts.sections, known), lines_between(parts.sections, known)
    tested = _tests(accuracy, parts, loops, lines)
    findings += with_limits(
        network.findings if network else (),
        limit_findings(tested, parts.sections, loops, lines),
        lambda names: list(_moved(names, held, adjust)),
    )
    if benchmarks is None:
        # The start's height is a convention then, and cannot be wrong.
        findings = [each for each in findings if each.case != "benchmark"]
    if not any(np.isfinite(each.found).any() for each in tested.values()):
        findings.insert(0, finding("not-closed", part="height", judged=True))
    heights, sigmas = _heights(network, held, parts.single, instrument)
    stands = (stand for line in measured.level_lines for stand in line.stands)
    unnamed = {each.point for each in stands if each.point != each.name}
    findings += naming("untied", (e for e in ids if e not in tied and e not in unnamed))
    findings += about_the_book(measured, parts, tested["section"], tied)
    new = [name for name in ids if name in sigmas and name not in unnamed]
    if benchmarks is not None:
        unused = heights_of(benchmarks.take(~np.isin(benchmarks.ids, [*ids, *left_out])))
        findings += about_unused(unused, {name: heights[name] for name in new}, tolerances.height)
    return Levelling(
        _points(new, heights, sigmas, benchmarks or held),
        heights,
        held,
        parts.sections,
        loops,
        lines,
        tested,
        tuple(findings),
        network,
        observations,
        parts.single,
        measured.level_lines,
        accuracy,
        instrument,
        tolerances,
    )
