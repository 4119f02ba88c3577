"""Fields and report parts that several tasks share."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from geocore.base.arrays import Array, Mask
from geocore.base.errors import GeocoreError, excerpt, left_empty
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, Problem
from geocore.base.working import record_working
from geocore.forms.form import ANGLES, MOST_OFFERED, Field, Group, Values, when
from geocore.forms.inputs import Inputs
from geocore.geometry.refraction import USUAL_COEFFICIENT
from geocore.reports import model
from geocore.reports.model import Column, Fact, Facts, Paragraph, Section, Unit, Working, facts_of
from geocore.statistics.ellipses import Uncertainty

Result = TypeVar("Result")
Label = str | Callable[[Values], str]


def number_field(
    key: str, label: Label, default: float | None = None, unit: str = "m", **more: Any
) -> Field:
    """Half as wide as the form. The `default` is the library's own, where that has one."""
    text = "" if default is None else f"{default:g}"
    return Field(key, label, "number", default=text, unit=unit, span=3, **more)


def angle_field(key: str, label: Label, example: str | None = None, **more: Any) -> Field:
    """Half as wide as the form."""
    return Field(key, label, "angle", example, span=3, **more)


def choice_field(
    key: str, label: str, choices: Mapping[str, str], default: str = "", **more: Any
) -> Field:
    """The first choice is the default, unless another is named."""
    default = default or next(iter(choices))
    return Field(key, label, "choice", default=default, choices=choices, **more)


ENTRY = choice_field(
    "entry",
    N_("Input"),
    {"point": N_("One point"), "list": N_("A list")},
    span=3,
    flag=None,
    with_a_list="list",
)
ONE_POINT, A_LIST = when("entry", "point"), when("entry", "list")
ASTRONOMICAL_FIELDS = (
    angle_field(
        "astro_lat",
        N_("Astronomical latitude Φ"),
        "48°44′04.2″",
        longitude="astro_lon",
    ),
    angle_field("astro_lon", N_("Astronomical longitude Λ"), "21°15′06.8″"),
)
FOLLOW = Group(
    "", [Field("follow", N_("Point that the working follows"), "offered")], in_result=True
)
_ABOUT_DIGITS = N_(
    "Each line can be checked from the digits that are printed; its last digit may differ by two "
    "or three. Numbers in brackets are the papers' equations."
)
REFRACTION_STEP = N_(
    "The straight line's zenith angle is the observed one plus k·d/2R, with the horizontal "
    "distance d and R = 6380 km."
)


# The examples follow the textbook, whose sights are straight.
REFRACTION = Field(
    "refraction",
    N_("Refraction coefficient"),
    "number",
    "0",
    str(USUAL_COEFFICIENT),
    hint=N_("Usually 0.13. With 0, sights are straight"),
    span=3,
)


def no_readable_row(problems: Sequence[Problem], label: str, key: str) -> GeocoreError:
    """The first row's fault, if the list has a row at all."""
    return GeocoreError(problems[0].message, key) if problems else left_empty(label, key)


def refuse_bare_angles(inputs: Inputs, key: str) -> None:
    """A list does not follow the angle unit, or changing that would change its angles."""
    names_a_unit = re.search(r"(?i)[°'′]|gon|\dg\b|rad|deg", inputs.lines(key))
    if inputs.values[ANGLES] not in ("deg", "dms") and not names_a_unit:
        message = _("The list's angles have no mark, so their unit is needed.")
        raise GeocoreError(f"{message} " + _("Write 50g for gon, and 45° for degrees."), key)


def position_facts(geodetic: Array, geocentric: Array) -> list[Fact]:
    return [
        Fact("lat", _("Latitude φ"), geodetic[0], model.COORDINATE_ANGLE),
        Fact("lon", _("Longitude λ"), geodetic[1], model.COORDINATE_ANGLE),
        Fact("h", _("Ellipsoidal height h"), geodetic[2], model.FINE_METRES),
        *facts_of("XYZ", geocentric, model.FINE_METRES),
    ]


def uncertainty_facts(uncertainty: Uncertainty) -> Facts:
    north, east, up = uncertainty.sigmas
    major, minor, bearing = map(float, (uncertainty.major, uncertainty.minor, uncertainty.bearing))
    facts = [
        Fact("sigma_north", _("σ north"), north, model.MILLIMETRES),
        Fact("sigma_east", _("σ east"), east, model.MILLIMETRES),
        Fact("sigma_up", _("σ up"), up, model.MILLIMETRES),
        Fact("ellipse_major", _("95 % ellipse, major semi-axis"), major, model.MILLIMETRES),
        Fact("ellipse_minor", _("95 % ellipse, minor semi-axis"), minor, model.MILLIMETRES),
        Fact("ellipse_bearing", _("Azimuth of the major axis"), bearing, model.ROUGH_ANGLE),
    ]
    return Facts(facts, _("Precision"))


def adjustment_facts(m0: float, freedom: int, chance: float, *counts: Fact) -> list[Fact]:
    test = _("p-value of the global test (passes from 5 %)")
    return [
        Fact("m0", _("Standard deviation of unit weight m0"), m0, model.RATIO),
        *counts,
        Fact("freedom", _("Degrees of freedom"), freedom),
        Fact("global_probability", test, chance, model.PERCENT),
    ]


def correction_columns(residuals: Array, is_angle: Mask, angle_unit: Unit) -> list[Column]:
    """Of the angles, and of the lengths."""
    angles, lengths = np.where([is_angle, ~is_angle], residuals, np.nan)
    return [
        Column("angle_residual", _("Correction v"), angles, angle_unit.negated),
        Column("distance_residual", _("Correction v"), lengths, model.MILLIMETRES.negated),
    ]


def for_good_rows(
    inputs: Inputs, key: str, points: PointList, compute: Callable[[Array], Result]
) -> tuple[PointList, Result]:
    """Compute on the whole list. A row that is refused is named, and the others go on."""
    with suppress(GeocoreError):
        return points, compute(points.coordinates)

    def refusals(rows: range) -> dict[int, GeocoreError]:
        try:
            compute(points.coordinates[rows.start : rows.stop])
        except GeocoreError as error:
            half = len(rows) // 2
            return refusals(rows[:half]) | refusals(rows[half:]) if half else {rows[0]: error}
        return {}

    refused = refusals(range(len(points)))
    points = without_refused(inputs, key, points, refused)
    return points, compute(points.coordinates)


def without_refused(
    inputs: Inputs, key: str, points: PointList, causes: Mapping[int, GeocoreError]
) -> PointList:
    """`causes` are by row, and do not name their points."""
    faults = {
        row: _("Point {point}: {cause}", point=excerpt(points.ids[row]), cause=cause)
        for row, cause in causes.items()
    }
    return inputs.without_faulty(key, points, faults)


def working_section(
    inputs: Inputs,
    show: Callable[[int], object],
    ids: Sequence[str] = ("",),
    usual: int = 0,
    whose: str = N_("The numbers are those of the point {point}."),
) -> Section:
    """`show` records the working for one of `ids`, by its row, once the section is opened."""

    def make() -> list[model.Block]:
        wanted = inputs.text("follow") if len(ids) > 1 else ""
        row = ids.index(wanted) if wanted in ids else usual
        with record_working() as steps:
            show(row)
        if not steps:
            return [
                Paragraph(_("The coordinates stay as they are, so there is nothing to compute."))
            ]
        blocks: list[model.Block] = [Paragraph(_(_ABOUT_DIGITS)), Working(steps)]
        if len(ids) == 1:
            return blocks
        if len(ids) <= MOST_OFFERED:
            inputs.offers["follow"] = {
                name * (name != ids[usual] or name == wanted): name for name in ids
            }
        lead = [
            _(whose, point=excerpt(ids[row])),
            _(_ABOUT_DIGITS),
        ]
        if wanted and wanted not in ids:
            lead.insert(0, _("The point {point} has no working here.", point=excerpt(wanted)))
        return [model.Settings(("follow",)), Paragraph(" ".join(lead)), blocks[1]]

    return Section("working", _("Show the working"), make, folded=True, printed=False)


def procedure_section(*lines: str) -> Section:
    return Section("procedure", _("Procedure"), lambda: [model.Procedure(lines)], folded=True)
