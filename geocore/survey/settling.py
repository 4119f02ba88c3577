"""Where measurements can be read in several ways, the known points choose, or the user is asked."""

import cmath
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

from geocore.base import working
from geocore.base.angles import ANGLE_UNITS
from geocore.base.errors import GeocoreError, excerpt, quoted
from geocore.base.findings import Finding, finding, worst_level
from geocore.base.i18n import N_, _
from geocore.base.numerals import millimetres
from geocore.base.questions import Question
from geocore.statistics.distributions import chi2_tail
from geocore.statistics.least_squares import SIGNIFICANCE, Totals
from geocore.survey.faces import turned
from geocore.survey.measurements import Measurements, Observation, in_plane
from geocore.survey.networks.approximation import approximate, misses_at
from geocore.survey.networks.building import network_of
from geocore.survey.networks.equations import geometry_at
from geocore.survey.networks.model import TURNS, Network
from geocore.survey.orientations import with_suffixes
from geocore.survey.sites import Site, own_points

# Metres, and metres to the metre, by which rough coordinates may miss a sound sight.
_SLACK, _SLACK_GROWTH = 0.05, 5e-4
# A misfit is about 4 for each observation that misses by seven times its slack.
_DECISIVE = 3.0
# A wrong scale leaves m0 under this, and the right one takes at least this off the squares.
_SCALED_M0, _BETTER = 50.0, 15.0


class Computed(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def findings(self) -> tuple[Finding, ...]: ...
    @property
    def totals(self) -> Totals: ...


Result = TypeVar("Result", bound=Computed)


def as_measurements(given: object) -> Measurements:
    """A list of observations will do."""
    if isinstance(given, Measurements):
        return given
    if isinstance(given, list | tuple) and given and all(isinstance(e, Observation) for e in given):
        return Measurements(observations=given)
    message = _(
        "{value} is no measurements. Give those of read_measurements, or a list of Observation.",
        value=quoted(given),
    )
    raise GeocoreError(message, "measurements")


def _misfit(network: Network) -> float:
    """Of rough coordinates. It grows slowly, so that one blunder does not outweigh all else."""
    every, used = network.observations, np.ones(len(network.observations), dtype=bool)
    start = approximate(network, used)
    ends = geometry_at(network, start.places).cartesian[every.ends[:, :2]]
    slack = _SLACK + _SLACK_GROWTH * np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    sizes = np.log1p((misses_at(network, start, used) / slack) ** 2)
    return float(np.nan_to_num(sizes, nan=_DECISIVE).sum())


def _own_misfit(measurements: Measurements) -> float:
    """Of the file's bearings, against the coordinates that it holds itself."""
    total = 0.0
    for setup in measurements.setups:
        for each in (each for each in setup.pointings if each.target in measurements.stored):
            chord = in_plane(measurements.stored[each.target]) - in_plane(setup.own)
            off = turned(2 * (math.degrees(cmath.phase(chord)) - each.direction - setup.turn)) / 2
            miss = math.radians(off) * abs(chord) / (_SLACK + _SLACK_GROWTH * abs(chord))
            total += math.log1p(miss**2) if math.isfinite(miss) else 0
    return total


def _survivors(misfits: dict[str, float]) -> list[str]:
    return [key for key, each in misfits.items() if each <= 1.5 * min(misfits.values()) + _DECISIVE]


def _in_the_right_unit(
    measurements: Measurements, site: Site
) -> tuple[Measurements, list[Finding]]:
    options = {measurements.unit: measurements}
    options |= {unit: read() for unit, read in measurements.rivals.items()}
    misfits = {
        unit: _misfit(network_of(each, site).network) + _own_misfit(each)
        for unit, each in options.items()
    }
    units = _survivors(misfits)
    if measurements.is_sure and (measurements.unit in units or len(units) > 1):
        return measurements, []
    if len(units) == 1:
        return options[units[0]], [
            finding("reading.unit", (), "good", remark=True, words={"unit": units[0]})
        ]
    message = _(
        "The angles could be in several units, and nothing that was measured tells which: {units}.",
        units="; ".join(_(ANGLE_UNITS[unit]).lower() for unit in units),
    )
    question = Question.of("angles", {unit: ANGLE_UNITS[unit] for unit in units})
    raise GeocoreError(message, "measurements", question)


def distances_taken(kind: str, column: str) -> Finding:
    words = {"name": f"“{excerpt(column)}”"}
    return finding(f"reading.{kind}", (), "good", remark=True, words=words)


def _with_the_right_distances(
    measurements: Measurements, site: Site
) -> tuple[Measurements, list[Finding]]:
    """`distance` is our own word for a slope one, and yields only to the known points."""
    name = measurements.vague_distances
    pointings = (each for setup in measurements.setups for each in setup.pointings)
    gaps = (each.slope - each.level_length for each in pointings)
    gap, kinds = max(filter(math.isfinite, gaps), default=0), ["slope"]
    if gap > site.tolerances.position:
        setups = [
            replace(at, pointings=[replace(e, slope=math.nan, level=e.slope) for e in at.pointings])
            for at in measurements.setups
        ]
        options = {"slope": measurements, "level": replace(measurements, setups=setups)}
        kinds = _survivors(
            {kind: _misfit(network_of(each, site).network) for kind, each in options.items()}
        )
        measurements = options[kinds[0]]
    if len(kinds) > 1 and name != "distance":
        message = _(
            "The column “{name}” may hold slope or horizontal distances, which differ by up to "
            "{gap}, and the known points do not tell which. Call it SD or HD.",
            name=excerpt(name),
            gap=millimetres(gap),
        )
        raise GeocoreError(message, "measurements")
    return measurements, [distances_taken(kinds[0], name)]


def _refuse_mirrored(network: Network, site: Site) -> None:
    every = network.observations
    values = np.where(every.are(*TURNS), -every.values, every.values)
    mirrored = replace(network, observations=replace(every, values=values))
    if (own := _misfit(network)) > _DECISIVE and _misfit(mirrored) < min(own / 4, own - _DECISIVE):
        message = _(
            "The sights fit the known points only as a mirror image. Either the list has its two "
            "coordinates swapped, or the angles count anticlockwise."
        )
        first, second, third = site.system.columns
        answers = {f"id,{second},{first},{third}": N_("The coordinates are swapped")}
        question = Question.of("columns", answers) if site.system.kind == "local" else None
        raise GeocoreError(message, "known", question)


def _is_of_another_scale(first: Totals, compute: Callable[[], Result]) -> Result | None:
    if first.weighted_squares > _SCALED_M0**2 * first.freedom:
        return None
    with suppress(GeocoreError):
        squares, freedom = (other := compute()).totals
        is_better = squares < first.weighted_squares - _BETTER
        if (
            freedom == first.freedom
            and is_better
            and chi2_tail(squares, freedom) > SIGNIFICANCE / 5
        ):
            return other
    return None


def _is_troubled(result: Computed) -> bool:
    squares, freedom = result.totals
    is_unlikely = freedom > 0 and chi2_tail(squares, freedom) < 1e-3
    return is_unlikely or worst_level(result.findings) == "bad"


def settled(
    measurements: Measurements,
    site: Site,
    compute: Callable[[Measurements, Site], Result],
    suffixes: bool,
    if_reduced: Question,
) -> Result:
    """The result of the reading that fits. What there is to say of that leads its findings.

    `if_reduced` is how the caller takes word that the distances are in the grid already.
    """
    if not len(site.known):
        stored = own_points(measurements, site.system)[0]
        is_entered = [name in measurements.entered for name in stored.ids]
        site = replace(site, known=stored.take(is_entered))
    if site.system.kind == "local":
        site = replace(site, scale=measurements.scale)

    def of_reading(reading: Measurements, own: Site = site) -> Result:
        return compute(with_suffixes(reading, own, suffixes)[0], own)

    told = [*site.findings, *with_suffixes(measurements, site, suffixes)[1]]
    with working.muted():
        result = of_reading(measurements) if measurements.is_sure else None
        if measurements.rivals and (result is None or _is_troubled(result)):
            chosen, of_unit = _in_the_right_unit(measurements, site)
            result, measurements = result if chosen is measurements else None, chosen
            told += of_unit
        if measurements.vague_distances:
            chosen, of_distances = _with_the_right_distances(measurements, site)
            result, measurements = result if chosen is measurements else None, chosen
            told += of_distances
        result = result or of_reading(measurements)
        is_scaled = site.scale != 1
        if _is_troubled(result):
            if is_scaled or site.projection:
                plain = replace(site, scale=1.0, reduced=True)
                other = _is_of_another_scale(result.totals, lambda: of_reading(measurements, plain))
                pointings = (each for setup in measurements.setups for each in setup.pointings)
                slopes = any(each.slope > 0 for each in pointings)
                slopes |= any(each.kind == "distance" for each in measurements.observations)
                if other and (is_scaled or not slopes):
                    key = "reading.unscaled" if is_scaled else "reading.reduced"
                    told.append(finding(key, (), "good", remark=True))
                    return replace(other, findings=(*told, *other.findings))
                if other:
                    told.append(finding("reading.maybe-reduced", question=if_reduced))
            _refuse_mirrored(network_of(measurements, site).network, site)
    if is_scaled:
        told.append(finding("reading.scaled", (), "good", None, {"scale": site.scale}, remark=True))
    return replace(result, findings=(*told, *result.findings))
