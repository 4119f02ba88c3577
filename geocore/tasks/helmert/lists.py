"""The Helmert task's lists as three axes, and what those axes mean in its result."""

from dataclasses import dataclass, replace

import numpy as np

from geocore.base.arrays import Array
from geocore.base.findings import Finding, asking, remark
from geocore.base.i18n import N_, _
from geocore.base.points import (
    HeightKind,
    PointList,
    has_heights,
    with_plane_changed,
    without_heights,
)
from geocore.base.questions import Question
from geocore.base.working import muted
from geocore.datums.conversion import convert_points
from geocore.datums.national import lies_in_sjtsk
from geocore.datums.systems import System, find_system
from geocore.formats.layouts import CARTESIAN, LEFT_HANDED, Layout
from geocore.formats.tables.meanings import meaning_of
from geocore.formats.tables.position import inside
from geocore.forms.form import Condition, Field
from geocore.forms.inputs import Inputs
from geocore.geometry.plane_axes import is_left_handed
from geocore.keys.cartesian_fit import HelmertFit, PlaneFit
from geocore.keys.level_frames import is_geocentric
from geocore.tasks.parts import frames
from geocore.tasks.parts.common import choice_field
from geocore.tasks.parts.system_choice import any_system_fields, named_system

# A northing of middle latitudes, and the most that an easting has beside it, as a share of it.
_NORTHINGS, _EASTING = (3.7e6, 9.4e6), 0.9
_BARE = {
    "own": N_("As the values show"),
    "plain": N_("X east, Y north"),
    "left": N_("X north, Y east"),
}

ORDER = choice_field(
    "source_order",
    N_("Columns with no names are"),
    {"xy": "X, Y", "yx": "Y, X"},
    span=3,
)


def system_fields(key: str, label: str, shown: Condition) -> list[Field]:
    return any_system_fields(f"{key}_system", label, _BARE, "own", shown)


@dataclass(frozen=True)
class Meaning:
    """Of three columns as the key has them: the system, and whether that lists the second first."""

    layout: Layout
    is_swapped: bool = False
    height_kind: HeightKind = "unknown"

    @property
    def columns(self) -> tuple[str, str, str]:
        first, second, third = self.layout.columns
        third = "h" if self.height_kind == "ellipsoidal" else third
        return (second, first, third) if self.is_swapped else (first, second, third)

    @property
    def axes(self) -> str:
        return self.layout.axes[::-1] if self.is_swapped else self.layout.axes

    def points(self, points: PointList) -> PointList:
        order = [1, 0, 2] if self.is_swapped else [0, 1, 2]
        return points.with_coordinates(
            points.coordinates[:, order], self.height_kind, self.layout.system
        )


def _said_system(inputs: Inputs, key: str) -> System | None:
    """A key joins X, Y, Z, so φ, λ, h stand for those of their frame."""
    is_listed = inputs.is_shown(key)
    system = frames.list_system(inputs, key) if is_listed else named_system(inputs, f"{key}_system")
    return system.geocentric if system and system.kind == "geographic" else system


def _names(inputs: Inputs, key: str) -> list[str]:
    """What the header or the user call the first two axes, in the file's order."""
    preview = inputs.previews.get(key)
    if not (preview and preview.layout and inputs.is_shown(key)):
        return []
    is_chosen = inputs.values.get(f"{key}.columns")
    return [
        each.role.lower() if is_chosen else meaning_of(each.name).role
        for each in preview.columns
        if each.role in ("X", "Y")
    ]


def has_y_first(inputs: Inputs, key: str) -> bool:
    """Whether reading it by its header changed the order of its columns."""
    preview = inputs.previews.get(key)
    roles = [each.role for each in preview.columns if each.role in ("X", "Y")] if preview else []
    return roles == ["Y", "X"] and not _said_system(inputs, key)


def read(inputs: Inputs, key: str, is_spatial: bool, partial: bool = False) -> PointList:
    """In a named system's own columns, or else as X, Y, Z."""
    shape = {"needs_third": is_spatial and not partial, "partial": partial}
    if (system := _said_system(inputs, key)) is None:
        points = inputs.points(key, replace(CARTESIAN, **shape))  # type: ignore[arg-type]
        if has_y_first(inputs, key):
            message = _("The list has Y before X. The key takes its axes by their names.")
            inputs.findings.append(inputs.about_list(key, remark("reading", message)))
        is_table = inputs.previews[key].layout is not None
        is_unnamed = is_table and not {*_names(inputs, key)} & {"x", "y", "east", "north"}
        if (
            key == "source"
            and is_unnamed
            and inputs.is_shown(ORDER.key)
            and inputs.text(ORDER.key) == "yx"
        ):
            return with_plane_changed(points, True)
        return points
    if system.kind == "projected":
        message = _(
            "The key joins {columns} as its X, Y, Z, in that order.",
            columns=", ".join(system.columns),
        )
        inputs.job.note([remark("job-columns", message)])
    listed = frames.list_system(inputs, key)
    if inputs.selects(key) or not listed or listed is system:
        return inputs.points(key, replace(Layout.of(system), **shape))  # type: ignore[arg-type]
    given = inputs.points(key, replace(Layout.of(listed), needs_third=True))
    with inputs.at(key), muted():
        return convert_points(given, None, system.name)._whole()


def _by_values(coordinates: Array, names: list[str]) -> Meaning | None:
    placed = coordinates[np.isfinite(coordinates[:, 0])]
    if not len(placed):
        return None
    if is_geocentric(placed):
        return Meaning(CARTESIAN)
    first, second = middle = np.median(placed[:, :2], axis=0)
    if "east" in names:
        return Meaning(CARTESIAN)
    for is_swapped, place in ((False, middle), (True, middle[::-1])):
        if lies_in_sjtsk(place):
            return Meaning(Layout.of(find_system("sjtsk")), is_swapped)
        if lies_in_sjtsk(-place):
            return Meaning(LEFT_HANDED if is_swapped else CARTESIAN)
    for layout, north, east in ((CARTESIAN, second, first), (LEFT_HANDED, first, second)):
        if _NORTHINGS[0] < north < _NORTHINGS[1] and 1e5 < east < _EASTING * north:
            return Meaning(layout)
    return None


def meaning_of_list(inputs: Inputs, key: str, points: PointList) -> Meaning | None:
    """None where nothing tells which way its axes point."""
    if system := _said_system(inputs, key):
        # A typed key may well have kept the order of the source's columns.
        middle = np.nanmedian(points.coordinates[:, :2], axis=0)
        is_swapped = inside(system.extent, *middle[::-1]) and not inside(system.extent, *middle)
        return Meaning(Layout.of(system), is_swapped)
    if layout := {"plain": CARTESIAN, "left": LEFT_HANDED}.get(inputs.text(f"{key}_system")):
        return Meaning(layout)
    names = _names(inputs, key)
    # Only a surveyor writes Y first, and means east by it.
    by_header = Meaning(LEFT_HANDED) if names == ["y", "x"] else None
    return _by_values(points.coordinates, names) or by_header


def _named_height(inputs: Inputs, key: str) -> HeightKind:
    """Only an ellipsoidal one needs telling from the system's own."""
    preview = inputs.previews.get(key)
    names = [each.name for each in preview.columns if each.role == "Z"] if preview else []
    is_ellipsoidal = any(meaning_of(each).height_kind == "ellipsoidal" for each in names)
    return "ellipsoidal" if is_ellipsoidal else "unknown"


def brings_own_heights(inputs: Inputs, source: PointList, result: Meaning) -> bool:
    """A site's own heights must not pass for those of the system that its positions go into."""
    own = meaning_of_list(inputs, "source", source)
    enters_a_system = result.layout.known and not (own and own.layout.known)
    is_answered = inputs.values.get("source.heights") == "own"
    return bool(enters_a_system and has_heights(source) and not is_answered)


def with_sure_heights(
    inputs: Inputs,
    fit: HelmertFit | PlaneFit,
    source: PointList,
    target: PointList,
    result: Meaning,
) -> HelmertFit | PlaneFit:
    """Only a plane key can be fitted to a target with no heights, and it passes the source's on."""
    if has_heights(target) or not brings_own_heights(inputs, source, result):
        return fit
    message = _("The target has no heights to tie the source's to. Say what becomes of them.")
    question = Question.of("source.heights", {"own": N_("Unchanged"), "none": N_("No heights")})
    doubt = asking("height-kind", message, question, "height")
    return replace(fit, points=without_heights(fit.points), findings=(doubt, *fit.findings))


def differ_in_handedness(inputs: Inputs, source: PointList, target: PointList) -> bool | None:
    """None unless the axes of both lists are known."""
    first = meaning_of_list(inputs, "source", source)
    second = meaning_of_list(inputs, "target", target)
    if first is None or second is None:
        return None
    return is_left_handed(first.axes) != is_left_handed(second.axes)


def meaning_of_result(
    inputs: Inputs, source: PointList, target: PointList, mirrors: bool
) -> tuple[Meaning, list[Finding]]:
    """By the target's own signs, or else by the source's and whether the key `mirrors` it."""
    if found := meaning_of_list(inputs, "target", target):
        if found.layout.system != "sjtsk" or _said_system(inputs, "target"):
            return found, []
        message = _("As the values show, the result is in S-JTSK, and has the columns Y, X, H.")
        question = Question.of("target_system", {"plain": N_("It is not S-JTSK")})
        kind = _named_height(inputs, "target" if inputs.is_shown("target") else "source")
        return replace(found, height_kind=kind), [remark("reading", message, question=question)]
    own = meaning_of_list(inputs, "source", source)
    is_left = own is not None and is_left_handed(own.axes) != mirrors
    return Meaning(LEFT_HANDED if is_left else CARTESIAN), []
