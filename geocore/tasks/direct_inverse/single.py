"""The direct and the inverse problem for one target, with the geodesic beside the straight line."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from geocore.base.arrays import Array, stack
from geocore.base.findings import finding
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.forms.inputs import Inputs
from geocore.geometry.geocentric import geodetic_of, geodetic_to_geocentric
from geocore.geometry.local_frames import half_circle
from geocore.geometry.spatial import NewPoint, Sight, geodesic, solve_inverse
from geocore.reports import model
from geocore.reports.charts import Chart, Lines, Marks
from geocore.reports.model import Block, Fact, Facts, Paragraph, Report, Section, Table
from geocore.reports.point_tables import first_row_facts
from geocore.statistics.ellipses import Uncertainty, uncertainty_of
from geocore.tasks.direct_inverse import turned
from geocore.tasks.direct_inverse.sights import BACKSIGHT, STATION, TARGET, Setup, sight_columns
from geocore.tasks.parts import bearings, common, frames
from geocore.tasks.parts.sight_charts import in_horizon, sight_plan


def _sight_facts(sight: Sight, refracted: bool = False) -> Facts:
    facts = first_row_facts(Table("", "", sight_columns([sight], refracted)))
    if refracted:
        return Facts(facts, _("The straight line, with refraction in the zenith angles"))
    return Facts(facts, _("The straight line"))


def _geodesic_facts(setup: Setup, target: Array, sight: Sight, prefix: str, caption: str) -> Facts:
    line = geodesic(setup.station, target, setup.ellipsoid)
    if sight.is_vertical:
        line = line._replace(azimuth=np.nan, back_azimuth=np.nan)
    facts = [
        Fact(f"{prefix}_length", _("Length on the ellipsoid"), line.length, model.FINE_METRES),
        Fact(f"{prefix}_azimuth", _("Azimuth A"), line.azimuth, model.AZIMUTH),
        Fact(f"{prefix}_back_azimuth", _("Back azimuth"), line.back_azimuth, model.AZIMUTH),
        Fact(
            "",
            _("Its azimuth minus the straight line's"),
            float(half_circle(line.azimuth - sight.azimuth)),
            model.ARCSECONDS,
        ),
    ]
    return Facts(facts, caption)


def _profile(setup: Setup, target: Array, labels: Sequence[str]) -> Chart:
    start, end = setup.ends(target)
    shares = np.linspace(0, 1, 41)
    length = float(np.linalg.norm(end - start))
    heights = geodetic_of(start + shares[:, None] * (end - start), setup.ellipsoid)[:, 2]
    marks = np.array([[0, setup.station[2]], [length, target[2]]])
    layers: list[Lines | Marks] = [
        Lines(_("Sight"), [stack(shares * length, heights)], "accent"),
        Lines(
            _("Instrument and target"),
            [np.array([marks[0], [0, heights[0]]]), np.array([marks[1], [length, heights[-1]]])],
        ),
        Marks("", marks, labels, "ink", "triangle"),
    ]
    return Chart(
        _("Profile"),
        _("Along the sight [m]"),
        _("Above the ellipsoid [m]"),
        layers,
        aspect=None,
        caption=_("The straight line sags here, because the ellipsoid is drawn flat."),
    )


def _plan(setup: Setup, target: Array, labels: list[str], uncertainty: Uncertainty | None) -> Chart:
    station, backsight, ellipsoid = setup.station, setup.backsight, setup.ellipsoid
    marks = [station] if backsight is None else [station, backsight]
    known = in_horizon(geodetic_to_geocentric(marks, ellipsoid), station, ellipsoid)
    ends = in_horizon(setup.ends(target), station, ellipsoid)
    ids, more = labels[:1], []
    if backsight is not None:
        ids.append(BACKSIGHT.label(setup.inputs, "B"))
        more.append(Lines(_("Backsight"), [known[:, :2]], "muted", dashed=True))
    return sight_plan(
        known, ids, ends[1], labels[1], [ends], uncertainty, more, new_title=N_("Target")
    )


def _geodesics(setup: Setup, target: Array, sight: Sight) -> list[Facts]:
    facts = [_geodesic_facts(setup, target, sight, "geodesic", _("The geodesic"))]
    if setup.backsight is not None:
        back = solve_inverse(setup.station, setup.backsight, setup.ellipsoid)
        caption = _("The geodesic to the backsight")
        facts.append(_geodesic_facts(setup, setup.backsight, back, "backsight_geodesic", caption))
    return facts


def _precision_section(uncertainty: Uncertainty) -> Section:
    scope = Paragraph(
        _(
            "This is the effect of the three observations alone, and leaves out the errors "
            "of the station, the heights and refraction."
        )
    )
    return Section(
        "precision",
        _("Precision of the new point"),
        lambda: [common.uncertainty_facts(uncertainty), scope],
        folded=True,
    )


def _solve_direct(inputs: Inputs, setup: Setup) -> tuple[NewPoint, Callable[[], None]]:
    """With what shows its working."""
    turn = inputs.angle("azimuth" if setup.backsight is None else "angle")
    polar = turn, inputs.number("distance"), inputs.angle("zenith")
    sigmas = (
        inputs.angle("sigma_azimuth"),
        inputs.angle("sigma_zenith"),
        inputs.number("sigma_distance"),
    )
    return setup.direct(polar, sigmas), partial(setup.show_direct, polar, sigmas)


def run(inputs: Inputs, procedure: Section) -> Report:
    setup, problem = Setup(inputs), inputs.choice("problem")
    new, show = (None, setup.show_inverse) if problem == "inverse" else _solve_direct(inputs, setup)
    target = new.geodetic if new else TARGET.geodetic(inputs)
    labels = [STATION.label(inputs, "1"), "2" if new else TARGET.label(inputs, "2")]
    refraction = inputs.number("refraction")
    # The direct problem was given the observed zenith angle, so it shows the straight line's.
    sight = setup.inverse(target, refraction=0.0 if new else refraction)
    uncertainty = (
        uncertainty_of(new.covariance, np.inf, north=0) if new and new.covariance.any() else None
    )

    def beside() -> list[Block]:
        straight = [_sight_facts(sight)] if new else []
        return [*straight, _profile(setup, target, labels), *_geodesics(setup, target, sight)]

    answer = (
        Facts(common.position_facts(new.geodetic, new.geocentric))
        if new
        else _sight_facts(sight, bool(refraction))
    )
    in_grid = [] if new else bearings.in_grid(inputs, setup.station, target[None])
    plane = [Facts(first_row_facts(Table("", "", in_grid)), _("In the grid"))] if in_grid else []
    sections = [
        Section(
            "answer",
            _("New point") if new else _("Result"),
            lambda: [answer, *plane, _plan(setup, target, labels, uncertainty)],
        ),
        Section("line", _("The line and the geodesic"), beside),
        *([_precision_section(uncertainty)] if uncertainty else []),
        procedure,
        common.working_section(inputs, lambda _row: show()),
    ]
    if not new:
        return Report(
            sections, sight.findings, turned=turned.to_direct(inputs, labels[1:], [sight])
        )
    findings = [*new.findings, *([finding("vertical-sight")] if sight.is_vertical else [])]
    point = frames.on_ellipsoid(PointList(["2"], target), setup.ellipsoid)
    for_job = frames.for_job(point, unnamed=True, follows_inputs=True)
    steps = turned.to_inverse(inputs, point)
    return Report(sections, findings, points=point, for_job=for_job, turned=steps)
