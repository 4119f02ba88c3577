"""Conversion between named systems, of bare arrays and of point lists."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from geocore.base import working
from geocore.base.arrays import Array, Mask, as_points
from geocore.base.errors import GeocoreError, excerpt, listing, warn
from geocore.base.findings import Checked, Finding, finding, naming, remark
from geocore.base.i18n import _
from geocore.base.points import (
    PointList,
    Problem,
    ids_where,
    numbered_if_bare,
    repeated_ids,
    without_heights,
)
from geocore.datums.borders import abroad
from geocore.datums.chains import Chain
from geocore.datums.epochs import EARLIEST, as_epochs
from geocore.datums.height_kinds import (
    height_question,
    kind_after,
    lost_heights,
    passing_findings,
    surface_findings,
    with_geoid,
)
from geocore.datums.sources import Origin, check_tie, in_source, with_origin
from geocore.datums.surfaces import Geoid
from geocore.datums.systems import System, find_pair, find_system
from geocore.datums.timing import Epoch, dated_chain, plate_findings, timing
from geocore.datums.velocities import restated
from geocore.geometry.geocentric import DEEPEST_PLAUSIBLE, too_deep_message
from geocore.projections.conformal import Factors

# Rows past this many are reported without the search for a likely slip.
_MOST_DIAGNOSED = 50


def _why_not(chain: Chain, point: Array, diagnose: bool = True, epoch: float = EARLIEST) -> str:
    """The cause of a row that came out as NaN."""
    if np.isnan(epoch):
        return _(
            "its time is missing, or is no date. Write it as 2026-11-25, or give one epoch for "
            "the list."
        )
    if np.isinf(point).any() or np.isnan(point[:2]).any():
        return _("its coordinates are not finite numbers.")
    if np.isnan(point[2]) and "geocentric" in (chain.source.kind, chain.target.kind):
        return _("X, Y, Z need a height. Give one, or 0 for a point on the ellipsoid.")
    if chain.source.kind == "geographic" and abs(point[0]) > 90:
        return _(
            "the latitude {value}° is past 90°. Check the columns and the unit.",
            value=f"{point[0]:.10g}",
        )
    # The way to a system's own φ, λ is also how its points are checked, with no second system.
    source, target = chain.source, chain.target
    is_within = source.kind == "projected" and target.name == source.geographic.name
    cause = _(
        "{first}, {second} is outside the area or the grid of {system}.",
        first=f"{point[0]:.10g}",
        second=f"{point[1]:.10g}",
        system=source.name if is_within else f"{source.name} → {target.name}",
    )
    is_southern = chain.source.kind == "geographic" and point[0] < 0
    if is_southern and re.search(r"utm\d+$", chain.target.base):
        return cause + " " + _("South of the equator, a zone is named as in utm56s.")
    if diagnose and chain.source.kind != "geocentric":
        a, b, c = point
        with working.muted():
            slips = chain.apply(np.array([[b, a, c], [-a, -b, c], [-b, -a, c]]), np.full(3, epoch))
        if np.isfinite(slips[:, 0]).any():
            columns = ", ".join(chain.source.columns[:2])
            advice = _("It looks swapped or negated: give positive {columns}.", columns=columns)
            return f"{cause} {advice}"
    advice = _("Check the numbers and their system.") if is_within else _("Check the two systems.")
    return f"{cause} {advice}"


def _too_deep(chain: Chain, result: Array) -> Mask:
    if chain.source.kind != "geocentric" or chain.target.kind == "geocentric":
        return np.zeros(len(result), dtype=bool)
    return result[:, 2] < DEEPEST_PLAUSIBLE


def _systems(
    source: str | int, target: str | int, geoid: Geoid | None, origin: Origin | None
) -> tuple[System, System]:
    pair = find_pair(with_origin(source, origin), target)
    check_tie(*pair, origin)
    return with_geoid(*pair, geoid)


def convert(
    points: ArrayLike,
    source: str | int,
    target: str | int,
    *,
    epoch: Epoch | None = None,
    geoid: Geoid | None = None,
    origin: Origin | None = None,
) -> Array:
    """An `(n, 3)` array in the source system's columns to the target's.

    A missing height is NaN and stays so. A row that cannot be converted is NaN, with a
    `GeocoreWarning`; `convert_points` also tells the chain, its accuracy and each row's cause.
    An ITRF needs the `epoch`: a date or a decimal year, or one for each row. WGS 84 on its way to
    ETRS89 needs its `origin`.

    >>> convert([[50, 14, 0]], "bessel", "sjtsk").round(3).tolist()
    [[774126.553, 1048524.83, 0.0]]
    """
    systems = _systems(source, target, geoid, origin)
    given = as_points(points, degrees="lat-lon" if systems[0].kind == "geographic" else "none")
    rows = given.reshape(-1, 3)
    chain, epochs = dated_chain(*systems, None if epoch is None else as_epochs(epoch, len(rows)))
    result = chain.apply(rows, epochs)
    # One pass over the result clears the usual case, in which nothing is NaN or far below ground.
    if result.min(initial=0) > (
        DEEPEST_PLAUSIBLE if chain.source.kind == "geocentric" != chain.target.kind else -np.inf
    ):
        return result.reshape(given.shape)
    failed, deep = np.flatnonzero(np.isnan(result[:, 0])), np.flatnonzero(_too_deep(chain, result))
    if failed.size:
        message = _(
            "{count} of {total} points became NaN. The first is row {row}: {cause}",
            count=failed.size,
            total=len(rows),
            row=failed[0],
            cause=_why_not(chain, rows[failed[0]]),
        )
        warn(message)
    if (lost := np.flatnonzero(lost_heights(rows, result))).size:
        warn(finding("outside-geoid", [_("row {row}", row=lost[0])]).message)
    if deep.size:
        warn(too_deep_message(_("row {row}", row=deep[0])))
    return result.reshape(given.shape)


@dataclass(frozen=True, eq=False)
class Conversion(Checked):
    """The points that converted, the rows that did not, and how far the result holds."""

    points: PointList
    problems: tuple[Problem, ...]
    findings: tuple[Finding, ...]
    _chain: Chain
    _given: Array
    _epochs: Array | None = None

    def _whole(self, field: str | None = None) -> PointList:
        """The points, for where no row may be lost."""
        if self.problems:
            raise GeocoreError(self.problems[0].message, field)
        return self.points

    @property
    def chain(self) -> list[str]:
        """The steps, in words."""
        return self._chain.describe()

    @property
    def accuracy(self) -> float:
        """Stated accuracy of the position in metres; 0 where the chain is a definition."""
        return self._chain.accuracy

    @property
    def height_moves_position(self) -> bool:
        """Whether a missing or wrong height shifts the other two coordinates."""
        return self._chain.height_moves_position

    @property
    def height(self) -> str:
        """The kind of height in the result, in words."""
        if height_question(self.points, self._chain.target):
            return _("As the list has them, which may not be the system's own")
        return _(self._chain.target.height)

    @cached_property
    def geographic(self) -> Array:
        """Latitude, longitude and height in the geographic system that the source is tied to."""
        return to_geographic(self._given, self._chain.source)

    @cached_property
    def factors(self) -> Factors | None:
        """Scale and meridian convergence at each point, where the target is projected."""
        projection = self._chain.target.projection
        if projection is None:
            return None
        with working.muted():
            return projection.factors(projection.inverse(self.points.coordinates[:, :2]))


def to_geographic(coordinates: Array, system: System) -> Array:
    with working.muted():
        return Chain.between(system, system.geographic).apply(coordinates)


def convert_points(
    points: PointList | ArrayLike,
    source: str | int | None,
    target: str | int,
    *,
    epoch: Epoch | None = None,
    target_epoch: Epoch | None = None,
    geoid: Geoid | None = None,
    origin: Origin | None = None,
) -> Conversion:
    """Convert a list. A point outside a grid or an area is reported by id, and the others go on.

    With no `epoch`, an ITRF takes each row's own time. The list's velocities carry its points to
    `target_epoch`, which for a national system is that system's own. With None for the `source`,
    it is the list's own. Heights whose kind is in doubt come out as NaN, with a question.
    """
    points, source = in_source(numbered_if_bare(points, "points"), source)
    systems = _systems(source, target, geoid, origin)
    doubt = None if systems[0] is systems[1] else height_question(points, systems[0])
    if doubt and systems[1].kind == "geocentric":
        raise doubt.as_refusal("source")
    timed = timing(points, *systems, epoch, target_epoch)
    chain, epochs = timed.chain, timed.epochs
    result = chain.apply(timed.coordinates, epochs)
    failed = np.isnan(result[:, 0])
    problems = []
    for count, row in enumerate(np.flatnonzero(failed)):
        year = EARLIEST if epochs is None else epochs[row]
        cause = _why_not(chain, points.coordinates[row], count < _MOST_DIAGNOSED, year)
        message = _("Point {point}: {cause}", point=excerpt(points.ids[row]), cause=cause)
        problems.append(Problem(points.lines[row], message))
    given = points.take(np.flatnonzero(~failed)) if problems else points
    if doubt:
        # They served for the position, which 40 m more or less move by a millimetre.
        result[:, 2] = np.nan
    is_only_read = systems[0] is systems[1]
    kind = None if is_only_read else kind_after(given, chain.source, chain.target)
    converted = restated(
        given.with_coordinates(result[~failed], kind, chain.target.name),
        chain.source,
        chain.target,
        target_epoch is not None or systems[0].epoch != systems[1].epoch,
    )
    findings = (
        *passing_findings(given, *systems),
        *timed.findings,
        *filter(None, [doubt]),
        *_doubts(chain, without_heights(given) if doubt else given, converted),
        *([] if doubt else _missing_heights(chain, given)),
    )
    return Conversion(
        converted,
        tuple(problems),
        findings,
        chain,
        given.coordinates,
        None if epochs is None else epochs[~failed],
    )


def convert_aside(points: PointList, target: str) -> Conversion:
    """Outside the working, for points whose origin was asked for, or chosen, when they came."""
    with working.muted():
        return convert_points(points, None, target, origin="rough")


def _missing_heights(chain: Chain, given: PointList) -> list[Finding]:
    """A list with none at all is as clean as any."""
    if not (flat := ids_where(given.ids, np.isnan(given.coordinates[:, 2]))):
        return []
    message = _("No height is given for {points}, so the result has none.", points=listing(flat))
    if chain.height_moves_position:
        message += " " + _(
            "The position assumes a height of 0 m; each 100 m moves it by up to 3 mm."
        )
    if len(flat) == len(given):
        return [remark("no-height", message, flat)]
    return [Finding("no-height", message, ids=flat)]


def on_earth(points: PointList) -> Array:
    """φ, λ, h for a map. Heights of a doubtful kind are left out."""
    system = find_system(points.system)
    places = to_geographic(points.coordinates, system)
    return places * [1, 1, np.nan] if height_question(points, system) else places


def _doubts(chain: Chain, given: PointList, converted: PointList) -> list[Finding]:
    findings = [
        Finding("rough-chain", caveat, numbers={"accuracy": chain.accuracy})
        for caveat in chain.caveats
    ]
    findings += naming("duplicate-ids", repeated_ids(given.ids))
    findings += naming("too-deep", ids_where(given.ids, _too_deep(chain, converted.coordinates)))
    if chain.frames or chain.source.surface or chain.target.surface:
        places = to_geographic(given.coordinates, chain.source)
        findings += [
            *plate_findings(chain, given.ids, places),
            *surface_findings(chain, given, converted, places),
        ]
    countries = {system.country: system for system in chain.up + chain.down if system.country}
    for country, system in countries.items():
        places = to_geographic(given.coordinates, chain.source)
        beyond = ids_where(given.ids, abroad(country, places))
        findings += naming("beyond-border", beyond, words={"system": system.name})
    return findings
