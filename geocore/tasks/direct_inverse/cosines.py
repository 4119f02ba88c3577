"""Direction cosines from two points (7.20), and a point from them (7.22)."""

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.base.points import PointList
from geocore.base.working import Matrix, about, begin
from geocore.formats.layouts import GEOCENTRIC
from geocore.forms.inputs import Inputs
from geocore.geometry.geocentric import geodetic_of
from geocore.geometry.local_frames import COINCIDENT, distances
from geocore.geometry.workings.spatial import SIGHT, show_chord
from geocore.reports import model
from geocore.reports.charts import Chart, Lines, Marks, arrows
from geocore.reports.model import Fact, Facts, Report, Section, facts_of
from geocore.tasks.direct_inverse import turned
from geocore.tasks.direct_inverse.sights import COSINE, STATION, TARGET
from geocore.tasks.parts import common, cosine_input, frames
from geocore.tasks.parts.point_input import PointInput

# X towards the reader, Y to the right and Z up.
_OBLIQUE = np.array([[-0.45, -0.35], [1, 0], [0, 1]])


def _figure(chord: Array, labels: list[str]) -> Chart:
    corners = np.vstack([np.zeros(3), np.cumsum(np.diag(chord), axis=0)]) @ _OBLIQUE
    size = float(np.linalg.norm(chord)) or 1.0
    axes = 0.5 * size * _OBLIQUE
    layers: list[Lines | Marks] = [
        Lines("", arrows(np.zeros((3, 2)), axes, 0.04 * size), "muted"),
        Lines("S·l, S·m, S·n", [corners], "ink", dashed=True),
        Lines("S", [corners[::3]], "accent"),
        Marks("", axes, ["X", "Y", "Z"], "muted", "none"),
        Marks("", corners[::3], labels),
    ]
    return Chart(_("The line and its components"), "[m]", "[m]", layers)


def _show_point(inputs: Inputs, point: PointInput, title: str, name: str) -> None:
    with about(title):
        place = point.geocentric(inputs)
        begin("X, Y, Z", SIGHT).take(**{name: Matrix(place)})


def between_points(inputs: Inputs) -> Report:
    chord = TARGET.geocentric(inputs) - STATION.geocentric(inputs)
    if (distance := float(np.linalg.norm(chord))) < COINCIDENT:
        message = _("The two points coincide, so there is no direction between them. Correct one.")
        raise GeocoreError(message, "x2" if inputs.is_shown("x2") else "lat2")
    cosines = chord / distance
    angles = np.degrees(np.arccos(np.clip(cosines, -1, 1)))
    facts = [
        Fact("distance", _("Slope distance S"), distance, model.FINE_METRES),
        *facts_of("lmn", cosines, COSINE, label=_("Direction cosine") + " "),
        *(
            Fact(key, f"{_('Angle with the axis')} {axis}", angle, model.ANGLE)
            for key, axis, angle in zip(("alpha", "beta", "gamma"), "XYZ", angles, strict=True)
        ),
    ]

    def show(_row: int) -> None:
        frames.show_ellipsoid(inputs)
        _show_point(inputs, STATION, _("Station"), "P_1")
        _show_point(inputs, TARGET, _("Target"), "P_2")
        show_chord(with_angles=True)

    labels = [STATION.label(inputs, "1"), TARGET.label(inputs, "2")]
    return Report(
        [
            Section("answer", _("Result"), lambda: [Facts(facts), _figure(chord, labels)]),
            common.procedure_section(
                _("Each cosine is a difference of X, Y or Z over the distance.")
            ),
            common.working_section(inputs, show),
        ],
        turned=turned.to_along(cosines, distance),
    )


def along_cosines(inputs: Inputs) -> Report:
    start, cosines = STATION.geocentric(inputs), cosine_input.read(inputs, "")
    distance = float(distances(inputs.number("distance")))
    cosine_input.check_digits(inputs, "", distance)
    point = PointList(["2"], start + distance * cosines, system=GEOCENTRIC.system)
    facts = facts_of("XYZ", point.coordinates[0], model.FINE_METRES)

    def show(_row: int) -> None:
        frames.show_ellipsoid(inputs)
        _show_point(inputs, STATION, _("Station"), "P_1")
        step = begin(_("The target"), SIGHT)
        step.take(S=distance, **dict(zip("lmn", cosines, strict=True)))
        step.show("P_2 = P_1 + S * [l, m, n]", at="7.22")
        if inputs.job.home:
            geodetic_of(point.coordinates[0], frames.chosen_ellipsoid(inputs))
            frames.show_delivery(inputs, point.coordinates[0])

    chord, labels = distance * cosines, [STATION.label(inputs, "1"), "2"]
    sections = [
        Section("answer", _("New point"), lambda: [Facts(facts), _figure(chord, labels)]),
        common.procedure_section("P₂ = P₁ + S·(l, m, n)"),
        common.working_section(inputs, show),
    ]
    # Bare X, Y, Z may be of any system, so they name none.
    if inputs.text("system1") != "xyz":
        point = frames.on_ellipsoid(point, frames.chosen_ellipsoid(inputs), geocentric=True)
    steps = turned.to_inverse(inputs, point)
    return Report(sections, points=point, for_job=frames.for_job(point, True, True), turned=steps)
