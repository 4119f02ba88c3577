"""What the field book, the network and the stake-out share: the system, and a book's fields."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geocore.base.angles import ANGLE_UNITS
from geocore.base.errors import GeocoreError, listing, not_a_choice
from geocore.base.findings import Finding
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, ids_where, refuse_repeated_ids
from geocore.datums.systems import System, all_systems, find_system
from geocore.formats.layouts import Layout
from geocore.formats.writers.export import Export
from geocore.forms.form import Condition, Field, always, both, typed, when
from geocore.forms.inputs import Inputs
from geocore.geometry.refraction import as_coefficient
from geocore.tasks.parts import system_choice
from geocore.tasks.parts.places import place_doubts

LOCAL = "local"
LOCAL_LAYOUT = Layout("projected", ("E", "N", "H"), partial=True)
PLANES = {name: each.title for name, each in all_systems().items() if each.kind == "projected"}
# Metres.
_HEIGHTS, _NEAR_THE_SEA, _SAME_SITE = (-500.0, 9000.0), 50.0, 300.0


def system_fields(systems: Mapping[str, str] = PLANES, shown: Condition = always) -> list[Field]:
    """Points from the job bring their own."""
    choices = {**systems, **system_choice.MORE_SYSTEMS, LOCAL: N_("Local: east, north, height")}
    shown = both(shown, typed("points"))
    own = system_choice.own_system_group(always).fields
    return [
        Field(
            "system",
            N_("System"),
            "choice",
            "sjtsk",
            choices=choices,
            shown=shown,
            shows_names=True,
        ),
        system_choice.zone_field("system", shown),
        *(
            replace(each, shown=both(both(shown, when("system", "own")), each.shown))
            for each in own
        ),
    ]


def unit_field(shown: Condition) -> Field:
    choices = {"auto": N_("As the table shows"), **ANGLE_UNITS}
    return Field(
        "observed_in",
        N_("Unit of their angles"),
        "choice",
        default="auto",
        choices=choices,
        span=3,
        shown=shown,
    )


def refraction_field(shown: Condition = always) -> Field:
    return Field(
        "refraction", N_("Refraction coefficient"), "number", default="0.13", span=3, shown=shown
    )


def height_field(shown: Condition = always) -> Field:
    return Field(
        "site_height",
        N_("Height of the site"),
        "number",
        unit="m",
        hint=N_("For stations that have none"),
        span=3,
        shown=shown,
    )


def refraction(inputs: Inputs) -> float:
    with inputs.at("refraction"):
        return as_coefficient(inputs.number("refraction"))


def site_height(inputs: Inputs) -> float:
    if not inputs.has("site_height"):
        return math.nan
    if not _HEIGHTS[0] <= (height := inputs.number("site_height")) <= _HEIGHTS[1]:
        raise GeocoreError(
            _(
                "{text} is far too large. Check the digits and the unit.",
                text=inputs.text("site_height"),
            ),
            "site_height",
        )
    return height


def chosen_system(inputs: Inputs, needs_plane: bool = True) -> System | None:
    """None is a local one."""
    if not inputs.selects("points"):
        if not inputs.has("system"):
            raise GeocoreError(_("Choose the system that these points are in."), "system")
        if (name := system_choice.name_of(inputs, "system")).lower() == LOCAL:
            return None
        system = find_system(name, "system")
        if (needs_plane and system.kind != "projected") or system_choice.needs_epoch(name):
            raise not_a_choice(name, inputs.form.fields["system"].choices, "system")
        return system
    own = inputs.job_system("points")
    assert inputs.job.whole
    for system in (own, find_system(inputs.job.whole.system)):
        if system.kind == "projected":
            return system
    if needs_plane:
        raise GeocoreError(
            _(
                "{system} is not a projected system. Choose a projected one for the job.",
                system=own.name,
            ),
            "points",
        )
    return own


def layout_of(system: System | None, partial: bool = True) -> Layout:
    return (
        Layout.of(system, partial and system.kind == "projected")
        if system
        else replace(LOCAL_LAYOUT, partial=partial)
    )


def _with_true_heights(
    inputs: Inputs, points: PointList, system: System, beside: PointList | None
) -> PointList:
    """Lists write 0 for no height, and distances would then be reduced as at the sea."""
    heights, stated = points.coordinates[:, 2], site_height(inputs)
    others = np.concatenate([heights, beside.coordinates[:, 2] if beside else []])
    others = others[np.abs(others) > 0]
    usual = float(np.median(others)) if len(others) else stated
    if beside is None and abs(usual - stated) > _SAME_SITE:
        message = _(
            "The known points lie at about {height} m, far from the height of the site, which "
            "serves only where there is none. If "
            "their heights are not above sea level, leave them out.",
            height=f"{usual:.0f}",
        )
        inputs.findings.append(Finding("far-from-site-height", message, part="position"))
    is_blank = (heights == 0) & np.isfinite(points.coordinates[:, 0])
    if not (is_blank.any() and (system.is_krovak or abs(usual) > _NEAR_THE_SEA)):
        return points
    ids = ids_where(points.ids, is_blank)
    message = _("The height 0 of {points} was taken for no height.", points=listing(ids))
    inputs.findings.append(Finding("zero-height", message, ids=ids, part="height"))
    return points.with_coordinates(
        np.column_stack([points.coordinates[:, :2], np.where(is_blank, np.nan, heights)])
    )


def listed_points(
    inputs: Inputs,
    key: str,
    system: System | None,
    partial: bool = True,
    beside: PointList | None = None,
) -> PointList:
    """The list may be empty. All must lie where the system does, and as high as those `beside`."""
    if not inputs.has(key):
        return PointList([], np.empty((0, 3)))
    if system is None and inputs.selects(key):
        raise GeocoreError(
            _("A local system has no tie to the job's points. Choose their system."), key
        )
    points = inputs.points(key, layout_of(system, partial))
    refuse_repeated_ids(points, key)
    for doubt in place_doubts(points, system) if system else ():
        if doubt.code == "outside-system":
            raise GeocoreError(doubt.message, key)
        inputs.job.note([doubt])
    is_projected = system and system.kind == "projected"
    return _with_true_heights(inputs, points, system, beside) if system and is_projected else points


def export_of(points: PointList, system: System | None) -> Export | None:
    if not len(points):
        return None
    return Export.of(points, system) if system else Export(points, LOCAL_LAYOUT)


def plan_axes(system: System | None) -> tuple[str, str, bool]:
    """The labels of a plan, and whether it is reversed."""
    first, second = (f"{axis} [m]" for axis in layout_of(system).columns[:2])
    return first, second, bool(system and system.is_krovak)
