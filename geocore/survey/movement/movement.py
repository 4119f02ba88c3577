"""Epochs of one network to what has moved."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import pairwise

import numpy as np

from geocore.base.arguments import as_column, check_choice, chosen_ids, expect
from geocore.base.arrays import Array, finite_scalar
from geocore.base.errors import GeocoreError, listing, not_above_zero
from geocore.base.findings import Finding, Judged, finding, naming
from geocore.base.i18n import _
from geocore.base.points import PointList, ids_where, respelt_ids
from geocore.base.times import as_moment, decimal_year
from geocore.datums.repeated_ids import one_of_each
from geocore.datums.systems import find_system
from geocore.survey.levelling.adjustment import Levelling
from geocore.survey.measurements import VECTOR_KINDS, Instrument, Measurements, Observation
from geocore.survey.movement.adjusting import adjusted_epoch, gama_epoch, without_turning_points
from geocore.survey.movement.comparison import Comparison, Series
from geocore.survey.movement.datum import DATUMS, choose_datum
from geocore.survey.movement.epochs import TURN, Epoch, column_turns, listed_epoch
from geocore.survey.movement.pairs import Pair
from geocore.survey.movement.placing import (
    are_mirrored,
    in_true_scale,
    is_arbitrary,
    on_its_known_points,
)
from geocore.survey.networks.adjustment import without_collections
from geocore.survey.networks.model import Kind
from geocore.survey.networks.network import AdjustedNetwork, adjust_network
from geocore.survey.settling import as_measurements
from geocore.survey.sites import placed_points

Given = Measurements | Sequence[Observation] | AdjustedNetwork | Levelling | PointList
# Metres. As millimetres, it is the σ of a fine levelling.
_LARGE_SIGMA = 0.1


@dataclass(frozen=True, eq=False)
class Movement(Judged):
    """Arrays go by `ids`, and are in metres along the columns of the `system`; for φ, λ, h they
    are north, east and up. What is not known is NaN.

    `history` has the shifts since the first epoch, for each later one. `shifts` and their `sigmas`
    are those of the last epoch that has the point, and so are the `smallest` shifts that would be
    noticed, in position and in height. `rates` are by the year, and need the epochs' `years`.

    `moved` are the points whose test failed in any epoch, and `stable` those that carried the datum
    in all. Of those `in_doubt` it cannot be told. `comparisons` and `series` are for reports.
    """

    ids: tuple[str, ...]
    system: str
    years: tuple[float, ...]
    findings: tuple[Finding, ...]
    comparisons: Sequence[Comparison]

    @cached_property
    def series(self) -> Series:
        return Series(self.ids, self.comparisons)

    @cached_property
    def first(self) -> Epoch:
        return self.comparisons[0].choice.pair.first

    @cached_property
    def _turns(self) -> Array:
        turns = column_turns(self.system, self.first.places[self.first.rows_of(self.ids)])
        return np.where(np.isnan(turns), np.eye(3), turns).round(12)

    def _in_columns(self, steps: Array) -> Array:
        """From north, east and up."""
        turned = (self._turns @ np.nan_to_num(steps)[..., None])[..., 0]
        lacks = (np.abs(self._turns) @ np.isnan(steps)[..., None])[..., 0] > 0
        return np.where(lacks, np.nan, turned)

    @cached_property
    def history(self) -> Array:
        return self._in_columns(self.series.by_epoch(each.shifts for each in self.comparisons))

    @cached_property
    def shifts(self) -> Array:
        return self._in_columns(self.series.latest(each.shifts for each in self.comparisons))

    @cached_property
    def covariances(self) -> Array:
        """Of the latest shifts, by north, east and up."""
        return self.series.latest(each.covariances for each in self.comparisons)

    def _sigmas_of(self, covariances: Array) -> Array:
        turned = self._turns @ np.nan_to_num(covariances) @ self._turns.mT
        return np.sqrt(np.abs(np.diagonal(turned, axis1=-2, axis2=-1)))

    @cached_property
    def sigmas(self) -> Array:
        return np.where(np.isnan(self.shifts), np.nan, self._sigmas_of(self.covariances))

    @cached_property
    def history_sigmas(self) -> Array:
        sigmas = self._sigmas_of(
            self.series.by_epoch(each.covariances for each in self.comparisons)
        )
        return np.where(np.isnan(self.history), np.nan, sigmas)

    @cached_property
    def smallest(self) -> Array:
        return self.series.latest(each.smallest for each in self.comparisons)

    @cached_property
    def moved(self) -> tuple[str, ...]:
        moved = self.series.by_epoch(each.moved for each in self.comparisons) == 1
        return ids_where(self.ids, moved.any(axis=0))

    @cached_property
    def in_doubt(self) -> tuple[str, ...]:
        doubted = self.series.by_epoch(each.in_doubt for each in self.comparisons) == 1
        return ids_where(self.ids, doubted.any(axis=0) & ~np.isin(self.ids, self.moved))

    @cached_property
    def stable(self) -> tuple[str, ...]:
        members = self.series.by_epoch(each.choice.members for each in self.comparisons)
        return ids_where(self.ids, (members != 0).all(axis=0))

    @cached_property
    def _trend(self) -> tuple[Array, Array]:
        """A weighted line through the epochs. The first one's error is in every shift alike, so it
        counts once, as that of a shift of zero.
        """
        if not self.years:
            return np.full(self.shifts.shape, np.nan), np.full(self.shifts.shape, np.nan)
        choices = (each.choice for each in self.comparisons)
        shares = self.series.by_epoch(each.pair.first_shares(each.members) for each in choices)[
            ..., None
        ]
        is_there, variances = np.isfinite(self.history), np.maximum(self.history_sigmas, 1e-9) ** 2
        counts = is_there.sum(axis=0)
        of_first = np.nansum(shares * variances, axis=0) / np.maximum(counts, 1)
        weights = np.nan_to_num(
            1 / np.array([np.where(counts, of_first, 1), *(1 - shares) * variances])
        )
        values = np.nan_to_num([0 * self.history[0], *self.history])
        years = np.subtract(self.years, self.years[0])[:, None, None]
        arms = years - (weights * years).sum(axis=0) / weights.sum(axis=0)
        moments = np.where(counts, (weights * arms**2).sum(axis=0), np.nan)
        return (weights * arms * values).sum(axis=0) / moments, moments**-0.5

    @property
    def rates(self) -> Array:
        return self._trend[0]

    @property
    def rate_sigmas(self) -> Array:
        return self._trend[1]


def _in_epoch(number: int, message: str) -> str:
    return _("Epoch {number}: {message}", number=number, message=message)


def _of_epoch(number: int, findings: Iterable[Finding]) -> Iterator[Finding]:
    return (replace(each, text=_in_epoch(number, each.message)) for each in findings)


@contextmanager
def _naming_the_epoch(number: int) -> Iterator[None]:
    try:
        yield
    except GeocoreError as error:
        if error.field in ("known", "system", "instrument", "reference") and not error.question:
            raise
        raise GeocoreError(_in_epoch(number, str(error)), "epochs", error.question) from None


def _years(dates: object, count: int) -> tuple[float, ...]:
    moments = (
        [] if dates is None else [as_moment(each, "dates") for each in as_column(dates, "dates")]
    )
    if moments and len(moments) != count:
        message = _(
            "There are {dates} dates for {epochs} epochs. Give one each.",
            dates=len(moments),
            epochs=count,
        )
        raise GeocoreError(message, "dates")
    for number, (earlier, later) in enumerate(pairwise(moments), 2):
        if later <= earlier:
            message = _("Its date is not after that of the one before. Put the earliest first.")
            raise GeocoreError(_in_epoch(number, message), "dates")
    return tuple(map(decimal_year, moments))


def _sigma(value: float | None, field: str) -> float:
    if value is not None and finite_scalar(value, field) <= 0:
        raise not_above_zero(field, f"{finite_scalar(value, field):g}", field)
    return np.nan if value is None else finite_scalar(value, field)


def _of_list(points: PointList, system: str, usual: Sequence[float]) -> Epoch:
    doubts: list[Finding] = []
    if not points.system.startswith("gama"):
        own = find_system(points.system or system, "system")
        placed, doubts = placed_points(replace(points, system=own.name), own, "epochs")
        points, repeats = one_of_each(placed, own, "epochs")
        doubts += repeats
    epoch = listed_epoch(points, usual)
    if not epoch.has.any():
        message = _(
            "The list has no column that was read as a standard deviation, so no shift can be "
            "tested. Name that column σ or σ [mm], or give the σ of a listed point or height. If "
            "these are the known points, give them as those."
        )
        raise GeocoreError(message)
    return replace(epoch, findings=(*doubts, *epoch.findings))


def _with_some_height(known: PointList, measurements: Measurements) -> PointList:
    """A change of height needs no true one, but the adjustment needs one to start from."""
    sighted = [
        name
        for setup in measurements.setups
        for each in setup.pointings
        if each.zenith >= 0 or np.isfinite(each.rise)
        for name in (each.target, setup.station)
    ]
    kinds = {each.kind for each in measurements.observations}
    for each in measurements.observations:
        sighted += [each.target, each.station] * (each.kind in ("rise", "zenith"))
    ids = set(known.ids)
    start = next((name for name in sighted if name in ids), None)
    if start is None or kinds.intersection(VECTOR_KINDS):
        return known
    coordinates = known.coordinates.copy()
    coordinates[known.ids.index(start), 2] = 0
    return replace(known, coordinates=coordinates)


def _of_measurements(
    measurements: Measurements, known: PointList | None, system: str, instrument: Instrument
) -> Epoch:
    if measurements.network:
        return gama_epoch(measurements.network)
    site_height = None
    if isinstance(known, PointList) and np.isnan(known.coordinates[:, 2]).all():
        # All epochs are reduced alike, so sea level serves as well as the true height.
        known, site_height = _with_some_height(known, measurements), 0.0
    result = adjust_network(
        measurements, known, system, datum="free", instrument=instrument, site_height=site_height
    )
    placed = result.judged.network.given[result.judged.network.observed()[:, 0], 0]
    if np.isfinite(placed).sum() == 1 and result.adjusted.lacking.sum() > len(placed) / 2:
        # One known point cannot stop the turn, and with none the datum is free.
        return _of_measurements(measurements, None, "local", instrument)
    epoch = without_turning_points(adjusted_epoch(result, instrument), measurements.level_lines)
    # An instrument is never oriented twice alike.
    has_bearings = result.judged.network.observations.are(Kind.BEARING).any()
    return epoch.free_to(TURN) if has_bearings and measurements.setups else epoch


def _of_levelling(levelling: Levelling) -> Epoch:
    """With its intermediate sights, which its own adjustment leaves aside."""
    observations = [*levelling.observations, *(each.observation() for each in levelling.single)]
    measurements = Measurements(observations=observations, level_lines=levelling.book)
    return _of_measurements(measurements, levelling.benchmarks, "local", levelling.instrument)


def _check_alike(pair: Pair, named: Sequence[str]) -> None:
    first, other = pair.first, pair.second
    is_named = not (first.system.startswith("gama") or other.system.startswith("gama"))
    is_alike = (
        first.system == other.system
        if is_named
        else bool(first.frame.axes) == bool(other.frame.axes)
    )
    if not is_alike and first.has[:, 0].any() and other.has[:, 0].any():
        message = _(
            "These points are in {own}, and not in {system}. Convert them first.",
            own=other.system,
            system=first.system,
        )
        raise GeocoreError(message)
    if not pair.ids:
        message = _(
            "It has no point in common with the first, or only a position where that has only a "
            "height. Give the same points the same ids."
        )
        raise GeocoreError(message)
    if named and set(named).isdisjoint(pair.ids) and set(named) <= set(first.ids):
        raise GeocoreError(_("It has none of the reference points. Name some that it has."))
    if are_mirrored(first, other):
        message = _(
            "Its points are a mirror image of the first epoch's. In one of the two, the "
            "coordinates are swapped or the angles count the other way. Correct that."
        )
        raise GeocoreError(message)


def _check_unit(pair: Pair) -> None:
    """Millimetres that pass for metres would hide every move."""
    if pair.first.network or pair.second.network:
        return
    differences = pair.differences
    has = differences.has
    sigmas = np.sqrt(np.einsum("pii->pi", differences.blocks)[has] / 2)
    is_close = np.abs(differences.values[has]) < sigmas / 50
    if np.median(sigmas) >= _LARGE_SIGMA and 2 * is_close.sum() > len(sigmas) > 2:
        message = _(
            "The σ are about {sigma} m, but the lists agree far better than that. If they are "
            "millimetres, write [mm] after the column's name, or give them in metres.",
            sigma=f"{np.median(sigmas):.1f}",
        )
        raise GeocoreError(message)


def _check_named(named: Sequence[str], epochs: Sequence[Epoch]) -> None:
    others = {name for each in epochs[1:] for name in ids_where(each.ids, each.has.any(axis=1))}
    shared = others.intersection(ids_where(epochs[0].ids, epochs[0].has.any(axis=1)))
    if strays := [name for name in named if name not in shared]:
        message = _(
            "{points} cannot be a reference point: it is not in the first epoch and a later one. "
            "Check the id.",
            points=listing(strays),
        )
        raise GeocoreError(message, "reference")


def _not_compared(epochs: Sequence[Epoch], ids: Sequence[str]) -> list[Finding]:
    every = (name for each in epochs for name in ids_where(each.ids, each.has.any(axis=1)))
    compared = set(ids)
    single = [name for name in dict.fromkeys(every) if name not in compared]
    firsts = [name for name in single if name in epochs[0].ids]
    respelt = respelt_ids(set(single) - set(firsts), firsts)
    return [
        *naming("unpaired.epochs", single, "good", remark=True),
        *naming("unpaired.respelt-epochs", respelt),
    ]


@without_collections()
def movement(
    epochs: Sequence[Given],
    known: PointList | None = None,
    system: str | None = None,
    *,
    reference: Iterable[str] = (),
    datum: str = "auto",
    dates: Sequence[date | str | float] | None = None,
    instrument: Instrument | None = None,
    sigma_listed: float | None = None,
    sigma_listed_height: float | None = None,
) -> Movement:
    """Find which points have moved since the first of two or more `epochs`, and by how much.

    An epoch is measurements, a file of GNU Gama as it was read, an adjusted network or
    levelling, or a list of points with their σ. `sigma_listed` and `sigma_listed_height` stand in
    where a list has none. Measurements are adjusted as a free network among any `known` points.

    The datum lies on the largest stable group of the `reference` points: those named, or else the
    known ones if they check each other, or else all. With the `datum` `held`, known points and
    lists are taken as they are; `free` never does so, and `scaled` lets the scale differ too.

    >>> import geocore
    >>> loop = "A B rise 1.0 0.1km\\nB C rise {} 0.1km\\nC D rise {} 0.1km\\nD A rise -3.0 0.1km"
    >>> texts = loop.format(1.0, 1.0), loop.format(0.988, 1.012)
    >>> result = geocore.movement([geocore.read_measurements(each).measurements for each in texts])
    >>> result.moved, result.stable, float(result.shifts[2, 2].round(4))
    (('C',), ('A', 'B', 'D'), -0.012)
    """
    check_choice(datum, DATUMS, "datum")
    if not isinstance(epochs, list | tuple) or len(epochs) < 2:
        raise GeocoreError(_("Give two epochs or more, the earliest first."), "epochs")
    years = _years(dates, len(epochs))
    listed = re.findall(r"[^,\s][^,]*", reference) if isinstance(reference, str) else reference
    named = [name.strip() for name in chosen_ids(listed, "reference")]
    usual = _sigma(sigma_listed, "sigma_listed"), _sigma(sigma_listed_height, "sigma_listed_height")
    instrument = (
        Instrument() if instrument is None else expect(instrument, Instrument, "instrument")
    )
    lists = [each for each in (known, *epochs) if isinstance(each, PointList) and each.system]
    own_system = find_system(system, "system").name if system is not None else ""
    own_system = own_system or (lists[0].system if lists else "local")
    if known is None and own_system != "local":
        # Measurements need points in the system to be reduced to it, and a list has them.
        known = next((each for each in epochs if isinstance(each, PointList)), None)
    read: list[Epoch] = []
    pairs: list[Pair] = []
    for number, given in enumerate(epochs, 1):
        with _naming_the_epoch(number):
            if isinstance(given, PointList):
                read.append(_of_list(given, own_system, usual))
            elif isinstance(given, AdjustedNetwork):
                read.append(adjusted_epoch(given, instrument))
            elif isinstance(given, Levelling):
                read.append(_of_levelling(given))
            else:
                read.append(_of_measurements(as_measurements(given), known, own_system, instrument))
            if number > 1:
                pairs.append(Pair.of(read[0], read[-1]))
                _check_alike(pairs[-1], named)
                _check_unit(pairs[-1])
    _check_named(named, read)
    first, comparisons = in_true_scale(on_its_known_points(read[0]), read[1:]), []
    findings = [
        each for number, own in enumerate(read, 1) for each in _of_epoch(number, own.findings)
    ]
    for number, pair in enumerate(pairs, 2):
        choice = choose_datum(replace(pair, first=first), named, datum, len(pairs))
        comparisons.append(Comparison(choice, number))
        own = comparisons[-1].findings
        findings += _of_epoch(number, own) if len(read) > 2 else own
    compared = {name for each in comparisons for name in each.ids}
    ids = tuple(name for name in first.ids if name in compared)
    result = Movement(ids, first.system, years, (), comparisons)
    findings += _not_compared(read, ids)
    if is_arbitrary(first, TURN):
        findings.append(finding("own-axes", (), "good", remark=True))
    moved = naming("moved", result.moved, numbers={"count": len(result.moved)}, judged=True)
    return replace(result, findings=(*moved, *findings))
