"""Computes measurements in the reading that fits their site."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, Protocol, TypeVar

from geocore.base import working
from geocore.base.errors import GeocoreError, wrong_argument
from geocore.base.findings import Finding, finding, naming, worst_level
from geocore.base.i18n import N_, _
from geocore.base.points import respelt_ids
from geocore.base.questions import Question
from geocore.statistics.distributions import chi2_tail
from geocore.statistics.least_squares import SIGNIFICANCE, Totals
from geocore.survey.levelling.lines import LEVELS_BOOK
from geocore.survey.measurements import Measurements, Observation
from geocore.survey.networks.building import network_of
from geocore.survey.networks.model import Network
from geocore.survey.orientations import with_suffixes
from geocore.survey.readings import fits_only_mirrored, in_the_right_unit, rightly_read
from geocore.survey.sites import Site, entered_points

_LENGTHS = ("distance", "level")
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
    """A list of observations will do. Its angles are as they were read, in either face."""
    if isinstance(given, Measurements):
        return given
    if isinstance(given, list | tuple) and given and all(isinstance(e, Observation) for e in given):
        return Measurements(observations=given, read_as="second-face")
    message = N_(
        "{value} is no measurements. Give those of read_measurements, or a list of Observation."
    )
    raise wrong_argument(message, given, "measurements")


def refuse_levels_book(measurements: Measurements) -> None:
    if measurements.level_lines:
        raise GeocoreError(_(LEVELS_BOOK), "measurements")


def _refuse_mirrored(network: Network, site: Site) -> None:
    if fits_only_mirrored(network):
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


def with_its_scale(scale: float, result: Result, unscaled: Callable[[], Result]) -> Result:
    """The `result` has the file's scale. It stays, unless the known points fit only without."""
    if _is_troubled(result) and (other := _is_of_another_scale(result.totals, unscaled)):
        result, told = other, finding("reading.unscaled", (), "good", remark=True)
    else:
        told = finding("reading.scaled", (), "good", None, {"scale": scale}, remark=True)
    return replace(result, findings=(told, *result.findings))


def _has_slopes(measurements: Measurements) -> bool:
    pointings = (each for setup in measurements.setups for each in setup.pointings)
    kinds = {each.kind for each in measurements.observations}
    return "distance" in kinds or any(each.slope > 0 for each in pointings)


def _ids(measurements: Measurements) -> set[str]:
    ids = {end for each in measurements.observations for end in each.ends}
    for setup in measurements.setups:
        ids.update([setup.station], (each.target for each in setup.pointings))
    return ids


def _longest(measurements: Measurements) -> float:
    pointings = (each for setup in measurements.setups for each in setup.pointings)
    lengths = [length for each in pointings for length in (each.slope, each.level)]
    lengths += [each.value for each in measurements.observations if each.kind in _LENGTHS]
    return max(filter(math.isfinite, lengths), default=0)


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
        site = replace(site, known=entered_points(measurements, site.system))
    is_local = site.system.kind == "local"

    def site_for(reading: Measurements) -> Site:
        return replace(site, scale=reading.scale) if is_local else site

    def as_network(reading: Measurements) -> Network:
        return network_of(with_suffixes(reading, site, suffixes)[0], site_for(reading)).network

    def computed(reading: Measurements, own: Site) -> Result:
        return compute(with_suffixes(reading, own, True)[0] if suffixes else reading, own)

    told = [*site.findings, *site.about_its_height(_longest(measurements))]
    merged, of_suffixes = with_suffixes(measurements, site, suffixes)
    told += of_suffixes or naming("unpaired.respelt", respelt_ids(_ids(merged), site.known.ids))
    with working.muted():
        in_unit, of_unit = measurements, list[Finding]()
        if not measurements.is_sure:
            in_unit, of_unit = in_the_right_unit(measurements, as_network)
        reading, of_reading = rightly_read(in_unit, as_network, site.tolerances, is_local)
        result = computed(reading, site_for(reading))
        if measurements.is_sure and measurements.rivals and _is_troubled(result):
            in_unit, of_unit = in_the_right_unit(measurements, as_network)
            if of_unit:
                reading, of_reading = rightly_read(in_unit, as_network, site.tolerances, is_local)
                result = computed(reading, site_for(reading))
        told += [*of_unit, *of_reading]
        unscaled = partial(computed, reading, replace(site, reduced=True))
        if is_local and reading.scale != 1:
            result = with_its_scale(reading.scale, result, unscaled)
        elif site.projection and _is_troubled(result):
            other = _is_of_another_scale(result.totals, unscaled)
            if other and _has_slopes(reading):
                told.append(finding("reading.maybe-reduced", question=if_reduced))
            elif other:
                result = other
                told.append(finding("reading.reduced", (), "good", remark=True))
        if _is_troubled(result):
            _refuse_mirrored(as_network(reading), site)
    return replace(result, findings=(*told, *result.findings))
