"""A field book from its measurements to points and a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from geocore.base.arguments import as_switch, check_choice, expect
from geocore.base.errors import GeocoreError
from geocore.base.findings import USUAL_TOLERANCE, Finding, Judged, Tolerances
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, joined
from geocore.base.questions import Question
from geocore.geometry.plane_axes import from_grid
from geocore.geometry.refraction import USUAL_COEFFICIENT
from geocore.statistics.least_squares import Totals
from geocore.statistics.reliability import Reliability
from geocore.survey.books.checks import BookChecks, Limits
from geocore.survey.books.computation import Survey, compute_survey
from geocore.survey.books.judging import judged
from geocore.survey.books.marks import with_backsights
from geocore.survey.books.tape_lines import Taping, with_tape_lines
from geocore.survey.cadastre.criteria import AUTO, Criteria
from geocore.survey.correcting import refuse_single_left_out
from geocore.survey.measurements import Instrument, Measurements, Observation
from geocore.survey.networks.adjustment import without_collections
from geocore.survey.observing import as_setups, single_observations
from geocore.survey.orientations import believed
from geocore.survey.settling import as_measurements, refuse_levels_book, settled
from geocore.survey.sites import KNOWN_SIGMA, Site, needs_plane


@dataclass(frozen=True, eq=False)
class ComputedBook(Judged):
    """`points` are the new ones, in the book's order, and `methods` say how each was found.

    `survey`, `checks`, `totals` and `taping` are the computation's own, for reports.
    """

    points: PointList
    methods: tuple[str, ...]
    findings: tuple[Finding, ...]
    reliability: Reliability
    survey: Survey
    checks: BookChecks
    totals: Totals
    taping: Taping


def _points(survey: Survey) -> PointList:
    found, site = survey.points, survey.site
    codes = tuple(
        next((shot.sight.sight.code for shot in each.shots if shot.sight.sight.code), "")
        for each in found
    )
    plane = from_grid(np.array([each.place for each in found], dtype=complex), site.system.axes)
    return PointList(
        [each.name for each in found],
        np.column_stack([plane, [each.height for each in found]]),
        extras={"code": codes} if any(codes) else None,
        lines=[min((shot.sight.sight.line for shot in each.shots), default=0) for each in found],
        height_kind=site.known.height_kind,
        system=site.system.name,
    )


def _computed(measurements: Measurements, site: Site, limits: Limits) -> ComputedBook:
    if not len(site.known):
        message = _("The field book holds no coordinates in this system. Give the known points.")
        raise GeocoreError(message, "known")
    observations = single_observations(measurements.observations, site.known.ids)
    setups, unused = as_setups(observations)
    every = [*measurements.setups, *setups]

    def compute(own: Site) -> Survey:
        file = believed(replace(measurements, setups=with_backsights(every, own)), own)
        return compute_survey(file, own)

    survey, taping = with_tape_lines(measurements.tape_lines, site, compute)
    checks, file = BookChecks(survey, limits), survey.file
    points = _points(survey)
    if taping.points:
        points = joined([points, taping.points])
    findings = [*unused, *file.findings, *checks.findings(), *site.slips_of_ids(points)]
    totals, reliability, of_network = judged(survey, set(checks.marks.old.ids))
    # A sight that is past its limit is not excused by the tests.
    over = {name for each in findings if each.level == "bad" for name in each.ids}
    findings += [
        each for each in of_network if each.case != "harmless" or over.isdisjoint(each.ids)
    ]
    methods = (*(each.method for each in survey.points), *["tape"] * len(taping.points))
    told = tuple(taping.findings(findings, bool(every)))
    return ComputedBook(points, methods, told, reliability, survey, checks, totals, taping)


@without_collections()
def compute_book(
    measurements: Measurements | Sequence[Observation],
    known: PointList | None = None,
    system: str | None = None,
    *,
    instrument: Instrument | None = None,
    sigma_known: float = KNOWN_SIGMA,
    refraction: float = USUAL_COEFFICIENT,
    site_height: float | None = None,
    reduced: bool = False,
    suffixes: bool = False,
    limits: Limits | None = None,
    tolerance: float = USUAL_TOLERANCE,
    tolerance_height: float | None = None,
    cadastre: str | None = None,
    quality: str | int | None = None,
) -> ComputedBook:
    """Orient the set-ups, and compute free stations, traverses and polar points, step by step.

    The `known` points are in `system`, or in their own, which is projected or local. With none,
    those that the file holds are used. The verdict is that of the network which the sights form,
    with the known points good to their list's σ, or to `sigma_known`. Distances that are `reduced`
    are in the grid already. With `suffixes`, a shot to 4002.1 is one to the known point 4002.

    With a `cadastre`, `cz` or `sk`, its limits hold in place of the `tolerance`. `quality` is then
    the code of the new points, and of old marks whose list gives none.

    >>> import geocore
    >>> read = geocore.read_measurements("station;target;Hz [gon];HD\\nA;B;0;100\\nA;P;100;25")
    >>> known = geocore.read_points("A 1000 2000\\nB 1000 2100", "local").points
    >>> book = geocore.compute_book(read.measurements, known)
    >>> book.points.coordinates[:, :2].round(3).tolist(), book.verdict()
    ([[1025.0, 2000.0]], 'caution')
    """
    measured, tolerances = as_measurements(measurements), Tolerances.of(tolerance, tolerance_height)
    refuse_levels_book(measured)
    if measured.network:
        message = _("A file of GNU Gama is no field book. Adjust it as a network.")
        raise GeocoreError(message, "measurements")
    refuse_single_left_out(measured)
    site = Site.of(
        known, system, refraction, tolerances, site_height, instrument, sigma_known, reduced
    )
    needs_plane(site.system)
    if cadastre is not None:
        check_choice(cadastre, ("cz", "sk"), "cadastre")
    own_tolerance = None if cadastre and tolerances.position == USUAL_TOLERANCE else tolerance
    criteria = Criteria.of(site.system, cadastre or AUTO, quality, own_tolerance, tolerance_height)
    if cadastre:
        site = replace(site, tolerances=criteria.tolerances, cadastre=criteria)
    own = Limits() if limits is None else expect(limits, Limits, "limits")
    merged = as_switch(suffixes, "suffixes")
    if_reduced = Question.of("reduced", {"True": N_("They are reduced")})
    return settled(measured, site, partial(_computed, limits=own), merged, if_reduced)
