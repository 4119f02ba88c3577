"""What the field book, the network and the stake-out share: the system, and a book's fields."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from geocore.base.angles import ANGLE_UNITS
from geocore.base.errors import GeocoreError, not_a_choice
from geocore.base.findings import Finding
from geocore.base.i18n import N_, _
from geocore.base.numerals import millimetres
from geocore.base.points import PointList, has_heights, refuse_repeated_ids
from geocore.base.questions import Answer, Question
from geocore.datums.height_kinds import kind_of
from geocore.datums.systems import System, all_systems, find_system, local_system
from geocore.formats.layouts import Layout
from geocore.forms.form import Condition, Field, always, both, typed, when
from geocore.forms.inputs import Inputs
from geocore.geometry.refraction import EARTH_RADIUS, as_coefficient
from geocore.tasks.parts import system_choice
from geocore.tasks.parts.places import place_doubts

LOCAL = "local"
PLANES = {name: each.title for name, each in all_systems().items() if each.kind == "projected"}
# Metres.
_HEIGHTS, _SAME_SITE, _HIGH_SITE = (-500.0, 9000.0), 300.0, 1000.0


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


def ask_site_height(findings: Sequence[Finding], reach: float, tolerance: float) -> None:
    """Where none is known, and a sight of this `reach` would then be too long on high ground."""
    if any(each.code == "no-site-height" for each in findings) and (
        (error := reach * _HIGH_SITE / EARTH_RADIUS) > tolerance
    ):
        message = _(
            "No known point has a height, and at 1000 m the longest sight changes by {error}. "
            "About how high is the site?",
            error=millimetres(error),
        )
        answers = (Answer(str(height), f"{height} m") for height in (0, 200, 400, 600, 800, 1000))
        raise GeocoreError(message, "site_height", Question("site_height", tuple(answers)))


def _with_the_lists_heights(inputs: Inputs, system: System) -> System:
    """Heights are carried from the known points, so theirs above the sea stay above the sea."""
    if system.kind != "projected" or kind_of(system) != "ellipsoidal" or not inputs.has("points"):
        return system
    with suppress(GeocoreError):
        points = inputs.read("points", layout_of(system)).points
        if points.height_kind == "sea-level" and has_heights(points):
            return system.above(find_system(points.system).surface or "local")
    return system


def chosen_system(inputs: Inputs, needs_plane: bool = True) -> System | None:
    """None is a local one."""
    if not inputs.selects("points"):
        if not inputs.has("system"):
            raise GeocoreError(_("Choose the system that these points are in."), "system")
        if (name := system_choice.name_of(inputs, "system")).lower() == LOCAL:
            return None
        system = find_system(name, "system")
        if (
            system.kind == "local"
            or (needs_plane and system.kind != "projected")
            or system_choice.needs_epoch(name)
        ):
            raise not_a_choice(name, inputs.form.fields["system"].choices, "system")
        return _with_the_lists_heights(inputs, system)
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


def layout_of(system: System | None, partial: bool = True, axes: str = "en") -> Layout:
    """`axes` are those of a local system."""
    if system is None:
        return Layout.of(local_system(axes), partial)
    return Layout.of(system, partial and system.kind == "projected")


def _doubt_site_height(inputs: Inputs, points: PointList) -> None:
    heights = points.coordinates[np.isfinite(points.coordinates[:, 2]), 2]
    if (
        len(heights)
        and abs((usual := float(np.median(heights))) - site_height(inputs)) > _SAME_SITE
    ):
        message = _(
            "The known points lie at about {height} m, far from the height of the site, which "
            "serves only where there is none. If "
            "their heights are not above sea level, leave them out.",
            height=f"{usual:.0f}",
        )
        inputs.findings.append(Finding("far-from-site-height", message, part="position"))


def _own_heights(inputs: Inputs, key: str, system: System | None) -> dict[str, str]:
    """A surface that came with the known points says nothing of a list that names its own."""
    if (
        not (system and "/" in system.name)
        or inputs.selects(key)
        or inputs.values.get(f"{key}.heights")
    ):
        return {}
    points = inputs.read(key, layout_of(find_system(system.name.partition("/")[0]))).points
    named = (
        "ellipsoidal" if points.height_kind == "ellipsoidal" else find_system(points.system).surface
    )
    return {"heights": named} if named and named != system.surface else {}


def listed_points(
    inputs: Inputs,
    key: str,
    system: System | None,
    partial: bool = True,
    axes: str = "en",
) -> PointList:
    """The list may be empty. All must lie where the system does."""
    if not inputs.has(key):
        return PointList([], np.empty((0, 3)))
    if system is None and inputs.selects(key):
        raise GeocoreError(
            _("A local system has no tie to the job's points. Choose their system."), key
        )
    points = inputs.points(
        key, layout_of(system, partial, axes), **_own_heights(inputs, key, system)
    )
    refuse_repeated_ids(points, key)
    for doubt in place_doubts(points, system) if system else ():
        if doubt.code == "outside-system":
            raise GeocoreError(doubt.message, key)
        inputs.job.note([doubt])
    if key == "points" and system and system.kind == "projected":
        _doubt_site_height(inputs, points)
    return points


def plan_axes(system: System | None) -> tuple[str, str, bool]:
    """The labels of a plan, and whether it is reversed."""
    first, second = (f"{axis} [m]" for axis in layout_of(system).columns[:2])
    return first, second, bool(system and system.is_krovak)
