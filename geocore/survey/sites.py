"""Where measurements were made: the known points, their system, and what holds for all sights."""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from geocore.base.arguments import as_switch, expect
from geocore.base.arrays import Array, finite_scalar
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding, Tolerances, finding
from geocore.base.i18n import N_, _
from geocore.base.numerals import millimetres
from geocore.base.points import PointList, as_point_list, ids_where
from geocore.base.quality import quality_codes
from geocore.base.questions import Answer, Question
from geocore.datums.places import place_doubts
from geocore.datums.repeated_ids import USUAL, one_of_each
from geocore.datums.systems import System, find_system
from geocore.geometry.plane_axes import from_east_north, to_grid
from geocore.geometry.refraction import EARTH_RADIUS, as_coefficient
from geocore.projections.conformal import Projection
from geocore.survey.cadastre.criteria import Criteria
from geocore.survey.measurements import Instrument, Measurements

# Metres. How good a known point is taken to be, where its list does not say.
KNOWN_SIGMA = 0.01
# Metres. A point that is said to be better than this is held fixed.
_EXACT = 1e-6
_HEIGHTS, _SAME_SITE, HIGH_SITE = (-500.0, 9000.0), 300.0, 1000.0
_OTHER_LEVEL, _MOST_NAMED = 0.5, 5


def as_site_height(given: float | None) -> float:
    return math.nan if given is None else _within(given, _HEIGHTS, "site_height")


def ask_site_height(message: str) -> GeocoreError:
    answers = (Answer(str(height), f"{height} m") for height in range(0, 1200, 200))
    return GeocoreError(message, "site_height", Question("site_height", tuple(answers)))


def _within(value: float, limits: tuple[float, float], field: str) -> float:
    if not limits[0] <= (number := finite_scalar(value, field)) <= limits[1]:
        message = _(
            "{value} is not from {low} to {high}. Check the digits and the unit.",
            value=f"{number:g}",
            low=f"{limits[0]:g}",
            high=f"{limits[1]:g}",
        )
        raise GeocoreError(message, field)
    return number


def known_sigmas(known: PointList, ids: Sequence[str], usual: float) -> Array:
    """Of the position and the height of any points, as if they were known."""
    own = dict(zip(known.ids, known.sigmas.tolist(), strict=True))
    sigmas = np.array([own.get(name, (math.nan, math.nan)) for name in ids]).reshape(-1, 2)
    sigmas = np.where(np.isnan(sigmas), _within(usual, (0, 100), "sigma_known"), sigmas)
    return np.where(sigmas < _EXACT, 0, sigmas)


def needs_plane(system: System) -> None:
    if system.kind not in ("projected", "local"):
        message = _(
            "{system} is not a projected system. Choose a projected or a local one.",
            system=system.name,
        )
        raise GeocoreError(message, "system")


def placed_points(points: object, system: System, field: str) -> tuple[PointList, list[Finding]]:
    """All must lie where the system does."""
    listed = as_point_list(points, field)
    if listed.system and find_system(listed.system, field).axes != system.axes:
        message = _(
            "These points are in {own}, and not in {system}. Convert them first.",
            own=listed.system,
            system=system.name,
        )
        raise GeocoreError(message, field)
    doubts = [] if system.kind == "local" else place_doubts(listed, system)
    for doubt in (each for each in doubts if each.code == "outside-system"):
        raise _ask_for_the_country(listed, system, field) or doubt.as_refusal(field)
    return listed, doubts


def _ask_for_the_country(points: PointList, system: System, field: str) -> GeocoreError | None:
    """Where points of one country's S-JTSK were given as the other's."""
    plain = find_system("sjtsk")
    realisations = plain.lineage[-1].realisations
    if system.base not in realisations:
        return None
    unnamed = replace(points, system="")
    serving = [each for each in map(find_system, realisations) if not place_doubts(unnamed, each)]
    if not serving:
        return None
    message = _(
        "The points lie outside the area of “{system}”. Which system are they in?",
        system=_(system.title),
    )
    titles = {each.name: each.title for each in (*serving, plain)}
    return GeocoreError(message, field, Question.of("system", titles))


def checked_points(
    points: object,
    system: System,
    field: str,
    tolerances: Tolerances | None = USUAL,
    is_flat: bool = False,
) -> tuple[PointList, list[Finding]]:
    """There may be none. Each id is there once, as `one_of_each` makes it."""
    if points is None:
        return PointList([], np.empty((0, 3)), system=system.name), []
    listed, doubts = placed_points(points, system, field)
    unique, findings = one_of_each(listed, system, field, tolerances, is_flat)
    return unique, [*doubts, *findings]


def own_points(measurements: Measurements, system: System) -> tuple[PointList, float]:
    """The instrument's coordinates, unless they are of another system.

    With them come the degrees from the instrument's north to the system's.
    """
    rows, turn = np.array(list(measurements.stored.values())).reshape(-1, 3), 0.0
    if system.kind == "local":
        rows = from_east_north(rows, system.axes)
        turn = 180.0 if system.axes in ("sw", "ws") else 0.0
    elif system.is_krovak and len(rows) and (rows[:, :2] < 0).all():
        rows, turn = rows * [-1, -1, 1], 180.0
    points = PointList(list(measurements.stored), rows, system=system.name)
    is_foreign = system.kind != "local" and (
        system.kind != "projected"
        or any(each.code == "outside-system" for each in place_doubts(points, system))
    )
    return points.take([]) if is_foreign else points, turn


def entered_points(measurements: Measurements, system: System) -> PointList:
    """Those that the instrument was given, and not those that it computed."""
    stored = own_points(measurements, system)[0]
    return stored.take([name in measurements.entered for name in stored.ids])


@dataclass(frozen=True, eq=False)
class Site:
    """`height` stands in for a station that has none. Distances that are `reduced` stay as they
    are, and so do those of a local system, but for the file's `scale`. Where the limits of a
    `cadastre` hold, the `tolerances` are theirs.
    """

    known: PointList
    system: System
    refraction: float
    tolerances: Tolerances
    height: float
    instrument: Instrument
    known_sigma: float
    reduced: bool
    findings: Sequence[Finding]
    scale: float = 1.0
    cadastre: Criteria | None = None

    @classmethod
    def of(
        cls,
        known: PointList | None,
        system: str | None,
        refraction: float,
        tolerances: Tolerances,
        site_height: float | None,
        instrument: Instrument | None = None,
        sigma_known: float = KNOWN_SIGMA,
        reduced: bool = False,
    ) -> "Site":
        """From a public function's arguments."""
        if system is None and known is not None:
            system = as_point_list(known, "known").system or None
        if system is None:
            raise GeocoreError(_("Choose the system that these points are in."), "system")
        own = find_system(system, "system")
        points, findings = checked_points(known, own, "known", tolerances)
        height = as_site_height(site_height)
        return cls(
            points,
            own,
            as_coefficient(refraction),
            tolerances,
            height,
            Instrument() if instrument is None else expect(instrument, Instrument, "instrument"),
            sigma_known,
            as_switch(reduced, "reduced"),
            findings,
        )

    @property
    def criteria(self) -> Criteria:
        return self.cadastre or Criteria.within(self.tolerances)

    @property
    def projection(self) -> Projection | None:
        """None where distances are not reduced to one."""
        return None if self.reduced else self.system.projection

    def in_grid(self, points: PointList) -> dict[str, complex]:
        places = to_grid(points.coordinates, self.system.axes).tolist()
        return {
            name: at for name, at in zip(points.ids, places, strict=True) if math.isfinite(at.real)
        }

    @cached_property
    def places(self) -> dict[str, complex]:
        return self.in_grid(self.known) if self.system.axes else {}

    @cached_property
    def heights(self) -> dict[str, float]:
        return heights_of(self.known)

    def slips_of_ids(self, new: PointList) -> list[Finding]:
        """New points that lie on known ones."""
        return list(islice(self._slips(new), _MOST_NAMED)) if self.places else []

    def _slips(self, new: PointList) -> Iterator[Finding]:
        places, heights, reach = self.in_grid(new), heights_of(new), self.tolerances.position
        names = sorted(places.keys() - self.places.keys(), key=lambda name: places[name].real)
        along = [places[name].real for name in names]
        marks = (
            ids_where(self.known.ids, list(map(bool, quality_codes(self.known))))
            if self.cadastre
            else ()
        )
        for known, place in self.places.items():
            low, high = (bisect(along, place.real + side) for side in (-reach, reach))
            for name in names[low:high]:
                rise = heights.get(name, math.nan) - self.heights.get(known, math.nan)
                if (apart := abs(places[name] - place)) <= reach and not abs(rise) > _OTHER_LEVEL:
                    ids, numbers = (name, known), {"distance": apart}
                    # In a boundary survey an old mark is usually shot under a new number.
                    if known in marks:
                        yield finding("same-place.mark", ids, "good", None, numbers, remark=True)
                    else:
                        yield finding("same-place", ids, numbers=numbers)

    def about_its_height(self, reach: float) -> list[Finding]:
        """It asks, if the known points' heights would reduce a sight of this `reach` otherwise."""
        known = float(np.median(list(self.heights.values()))) if self.heights else math.nan
        if not (self.projection and (apart := abs(known - self.height)) > _SAME_SITE):
            return []
        far = finding("far-from-site-height", (), "good", "position", {"metres": known})
        if reach * apart / EARTH_RADIUS > self.tolerances.position:
            answers = {f"{known:.0f}": N_("The known points' heights are right")}
            raise GeocoreError(far.message, "site_height", Question.of("site_height", answers))
        return [replace(far, remark=True)]

    def without_a_height(self, reach: float) -> Finding:
        """It asks for one, if a sight of this `reach` would be too long on high ground."""
        if (error := reach * HIGH_SITE / EARTH_RADIUS) > self.tolerances.position:
            message = _(
                "No known point has a height, and at 1000 m the longest sight changes by {error}. "
                "About how high is the site?",
                error=millimetres(error),
            )
            raise ask_site_height(message)
        return finding("no-site-height", part="position")


def heights_of(points: PointList) -> dict[str, float]:
    rows = zip(points.ids, points.coordinates[:, 2].tolist(), strict=True)
    return {name: height for name, height in rows if math.isfinite(height)}
