"""The direct and the inverse problem for one target, with the geodesic beside the straight line."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from geocore.base.arrays import Array, stack
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.forms.inputs import Inputs
from geocore.geometry.ellipsoid import Ellipsoid
from geocore.geometry.geocentric import geodetic_of, geodetic_to_geocentric
from geocore.geometry.local_frames import half_circle, vertical_sight
from geocore.geometry.spatial import NewPoint, Sight, geodesic, raised, solve_inverse
from geocore.reports import model
from geocore.reports.charts import Chart, Lines, Marks
from geocore.reports.model import Block, Fact, Facts, Paragraph, Report, Section, Table, Unit
from geocore.reports.point_tables import first_row_facts
from geocore.statistics.ellipses import Uncertainty, uncertainty_of
from geocore.statistics.least_squares import ellipse_factor
from geocore.tasks.direct_inverse.sights import BACKSIGHT, STATION, TARGET, Setup
from geocore.tasks.parts import bearings, common, frames
from geocore.tasks.parts.sight_charts import in_horizon, sight_plan


@dataclass(frozen=True, eq=False)
class _Line:
    """The two marks as φ, λ, h, with what stands on them."""

    ellipsoid: Ellipsoid
    station: Array
    target: Array
    instrument_height: float
    target_height: float
    labels: tuple[str, str]

    def sight(self, refraction: float = 0.0) -> Sight:
        return solve_inverse(
            self.station,
            self.target,
            self.ellipsoid,
            instrument_height=self.instrument_height,
            target_height=self.target_height,
            refraction=refraction,
        )

    @property
    def ends(self) -> Array:
        return np.array(
            [
                raised(self.station, self.instrument_height, self.ellipsoid),
                raised(self.target, self.target_height, self.ellipsoid),
            ]
        )


def _azimuths(sight: Sight) -> tuple[float, float]:
    """Forward and back. A vertical sight has neither."""
    return (np.nan, np.nan) if sight.is_vertical else (sight.azimuth, sight.back_azimuth)


def _sight_facts(sight: Sight, refracted: bool = False) -> Facts:
    azimuth, back_azimuth = _azimuths(sight)
    facts = [
        Fact("distance", _("Slope distance S"), sight.distance, model.FINE_METRES),
        Fact("azimuth", _("Azimuth A"), azimuth, model.AZIMUTH),
        Fact("zenith", _("Zenith angle z"), sight.zenith, model.ANGLE),
        *(
            [
                Fact(
                    "chord_zenith",
                    _("Zenith angle of the straight line"),
                    sight.chord_zenith,
                    model.ANGLE,
                )
            ]
            if refracted
            else []
        ),
        Fact("back_azimuth", _("Back azimuth"), back_azimuth, model.AZIMUTH),
        Fact("back_zenith", _("Back zenith angle"), sight.back_zenith, model.ANGLE),
        *(
            Fact(name, f"{_('Direction cosine')} {name}", value, Unit("", 10))
            for name, value in zip("lmn", sight.cosines, strict=True)
        ),
    ]
    if refracted:
        return Facts(facts, _("The straight line, with refraction in the zenith angles"))
    return Facts(facts, _("The straight line"))


def _geodesic_facts(
    station: Array, target: Array, ellipsoid: Ellipsoid, sight: Sight, prefix: str, caption: str
) -> Facts:
    line = geodesic(station, target, ellipsoid)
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


def _profile(line: _Line) -> Chart:
    start, end = line.ends
    shares = np.linspace(0, 1, 41)
    length = float(np.linalg.norm(end - start))
    heights = geodetic_of(start + shares[:, None] * (end - start), line.ellipsoid)[:, 2]
    marks = np.array([[0, line.station[2]], [length, line.target[2]]])
    layers: list[Lines | Marks] = [
        Lines(_("Sight"), [stack(shares * length, heights)], "accent"),
        Lines(
            _("Instrument and target"),
            [np.array([marks[0], [0, heights[0]]]), np.array([marks[1], [length, heights[-1]]])],
        ),
        Marks("", marks, line.labels, "ink", "triangle"),
    ]
    return Chart(
        _("Profile"),
        _("Along the sight [m]"),
        _("Above the ellipsoid [m]"),
        layers,
        aspect=None,
        caption=_("The straight line sags here, because the ellipsoid is drawn flat."),
    )


def _plan(
    inputs: Inputs, line: _Line, backsight: Array | None, uncertainty: Uncertainty | None
) -> Chart:
    marks = [line.station] if backsight is None else [line.station, backsight]
    known, ends = (
        in_horizon(points, line.station, line.ellipsoid)
        for points in (geodetic_to_geocentric(marks, line.ellipsoid), line.ends)
    )
    more = (
        [] if backsight is None else [Lines(_("Backsight"), [known[:, :2]], "muted", dashed=True)]
    )
    station, target = line.labels
    ids = [station] if backsight is None else [station, BACKSIGHT.label(inputs, "B")]
    return sight_plan(
        known, ids, ends[1], target, [ends], uncertainty, more, new_title=N_("Target")
    )


def _geodesics(line: _Line, sight: Sight, backsight: Array | None) -> list[Facts]:
    station, ellipsoid = line.station, line.ellipsoid
    facts = [_geodesic_facts(station, line.target, ellipsoid, sight, "geodesic", _("The geodesic"))]
    if backsight is not None:
        back, caption = (
            solve_inverse(station, backsight, ellipsoid),
            _("The geodesic to the backsight"),
        )
        facts.append(
            _geodesic_facts(station, backsight, ellipsoid, back, "backsight_geodesic", caption)
        )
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
    ellipsoid, station, backsight = setup.ellipsoid, setup.station, setup.backsight
    new, show = (None, setup.show_inverse) if problem == "inverse" else _solve_direct(inputs, setup)
    target = new.geodetic if new else TARGET.geodetic(inputs)
    instrument_height, target_height = inputs.numbers("instrument_height", "target_height")
    labels = STATION.label(inputs, "1"), "2" if new else TARGET.label(inputs, "2")
    line = _Line(ellipsoid, station, target, instrument_height, target_height, labels)
    refraction = inputs.number("refraction")
    # The direct problem was given the observed zenith angle, so it shows the straight line's.
    sight = line.sight(0.0 if new else refraction)
    uncertainty = (
        uncertainty_of(new.covariance, ellipse_factor(np.inf), north=0)
        if new and new.covariance.any()
        else None
    )

    def beside() -> list[Block]:
        straight = [_sight_facts(sight)] if new else []
        return [*straight, _profile(line), *_geodesics(line, sight, backsight)]

    answer = (
        Facts(common.position_facts(new.geodetic, new.geocentric))
        if new
        else _sight_facts(sight, bool(refraction))
    )
    in_grid = [] if new else bearings.in_grid(inputs, station, target[None])
    plane = [Facts(first_row_facts(Table("", "", in_grid)), _("In the grid"))] if in_grid else []
    sections = [
        Section(
            "answer",
            _("New point") if new else _("Result"),
            lambda: [answer, *plane, _plan(inputs, line, backsight, uncertainty)],
        ),
        Section("line", _("The line and the geodesic"), beside),
        *([_precision_section(uncertainty)] if uncertainty else []),
        procedure,
        common.working_section(inputs, lambda _row: show()),
    ]
    if not new:
        return Report(sections, sight.findings)
    findings = [*new.findings, *([vertical_sight()] if sight.is_vertical else [])]
    point = frames.on_ellipsoid(PointList(["2"], target), ellipsoid)
    for_job = frames.for_job(point, unnamed=True, follows_inputs=True)
    return Report(sections, findings, points=point, for_job=for_job)
