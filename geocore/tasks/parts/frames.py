"""The ellipsoid that a task computes on, and how points of named systems get there and back."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError, excerpt
from geocore.base.findings import Finding
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.base.working import muted
from geocore.datums.conversion import Conversion, convert_points
from geocore.datums.national import lies_in_sjtsk
from geocore.datums.sources import is_on_wgs84
from geocore.datums.systems import System, are_tied, find_system, local_system
from geocore.formats.layouts import FLAT, GEOCENTRIC, GEODETIC, Layout
from geocore.forms.form import Condition, Field, Group, always, both, typed, when
from geocore.forms.inputs import Inputs
from geocore.geometry.ellipsoid import BESSEL, ELLIPSOIDS, GRS80, WGS84, Ellipsoid
from geocore.geometry.geocentric import (
    DEEPEST_PLAUSIBLE,
    geodetic_of,
    too_deep_message,
)
from geocore.geometry.level_ellipsoid import LEVEL_CONSTANTS, LevelConstants, level_ellipsoid
from geocore.geometry.plane_axes import to_east_north
from geocore.geometry.workings.ellipsoid import show_own_ellipsoid
from geocore.keys.level_frames import is_geocentric
from geocore.reports.model import ForJob
from geocore.tasks.parts.common import choice_field
from geocore.tasks.parts.system_choice import any_system_fields, named_system

_SHAPES = {"inverse_flattening": "1/f", "f": "f", "b": "b", "e2": "e²"}
# Bare φ, λ, h on these are taken for that system's.
_FRAMES = {GRS80: "etrs89", WGS84: "wgs84", BESSEL: "bessel"}


def _named_frames(inputs: Inputs) -> Iterator[Ellipsoid]:
    """The ellipsoid of each system that points are given in."""
    for _group, field in inputs.form.shown_fields(inputs.values):
        if field.kind == "job_point" or inputs.selects(field.key):
            yield inputs.job_system(field.key).lineage[-1].ellipsoid
        elif "other" in field.choices and (system := named_system(inputs, field.key)):
            yield WGS84 if is_on_wgs84(system) else system.lineage[-1].ellipsoid


def list_system_fields(key: str, shown: Condition) -> list[Field]:
    """For the list `key`, while it is typed."""
    bare = {"own": N_("The task's own coordinates")}
    return any_system_fields(
        f"{key}_system", N_("They are in"), bare, "own", both(shown, typed(key))
    )


def is_bare_list(key: str) -> Condition:
    return both(typed(key), when(f"{key}_system", "own"))


def list_system(inputs: Inputs, key: str) -> System | None:
    """The one that its points are said to be in, or that the job has them in."""
    if inputs.selects(key):
        return inputs.job_system(key)
    is_asked = f"{key}_system" in inputs.form.fields
    return named_system(inputs, f"{key}_system") if is_asked else None


def ellipsoid_group(
    default: str = "grs80", shown: Condition = always, by_gravity: bool = False
) -> Group:
    own = when("ellipsoid", "custom")
    names = {key: ellipsoid.name for key, ellipsoid in ELLIPSOIDS.items()} | {
        "custom": N_("Your own")
    }
    fields = [
        choice_field("ellipsoid", N_("Ellipsoid"), names, default=default),
        Field("a", N_("Semi-major axis a"), "number", "6378160", unit="m", shown=own),
        choice_field(
            "shape",
            N_("Second parameter"),
            _SHAPES | ({"j2": "J₂"} if by_gravity else {}),
            span=3,
            shown=own,
        ),
        Field("shape_value", N_("Its value"), "number", "298.25", span=3, shown=own),
    ]
    level = both(own, when("shape", "j2"))
    gravity = [
        Field("gm", "GM", "number", "398600.5", unit="km³/s²", span=3, shown=level),
        Field("omega", "ω", "number", "7.292115e-5", unit="rad/s", span=3, shown=level),
    ]
    return Group("", fields + gravity * by_gravity, shown)


def level_constants(inputs: Inputs, ellipsoid: Ellipsoid | None = None) -> LevelConstants | None:
    """The user's own, or else those that define the ellipsoid."""
    if inputs.is_shown("gm"):
        return LevelConstants(1e9 * inputs.positive("gm"), *inputs.numbers("shape_value", "omega"))
    return LEVEL_CONSTANTS.get(ellipsoid) if ellipsoid else None


def show_ellipsoid(inputs: Inputs) -> None:
    """One of the user's own starts the working."""
    if inputs.is_shown("shape"):
        shape = inputs.choice("shape"), inputs.number("shape_value")
        show_own_ellipsoid(chosen_ellipsoid(inputs), *shape, level_constants(inputs))


def chosen_ellipsoid(inputs: Inputs) -> Ellipsoid:
    """Where every point comes in a named system there is no choice: their datum decides."""
    if "ellipsoid" not in inputs.form.fields:
        return WGS84 if WGS84 in _named_frames(inputs) else GRS80
    if not inputs.is_shown("ellipsoid"):
        return next(_named_frames(inputs), GRS80)
    if (name := inputs.choice("ellipsoid")) != "custom":
        return ELLIPSOIDS[name]
    shape: dict[str, Any] = {inputs.choice("shape"): inputs.number("shape_value")}
    level = level_constants(inputs)
    try:
        if level:
            return level_ellipsoid(inputs.number("a"), level)
        return Ellipsoid.from_parameters(inputs.number("a"), **shape)
    except GeocoreError as error:
        error.field = "a" if error.field == "a" else "shape_value"
        raise


def frame_for(inputs: Inputs, system: System, geocentric: bool = False) -> str:
    """The system of the task's own coordinates, which points of `system` must be tied to."""
    ellipsoid, own = chosen_ellipsoid(inputs), system.lineage[-1].ellipsoid
    frame = _FRAMES.get(ellipsoid)
    if frame and are_tied(system, find_system(frame)):
        return f"{frame}-xyz" if geocentric else frame
    message = (
        _(
            "Points of {system} lie on {own}, and the others here on {other}. Choose that "
            "ellipsoid if they all do, or give them all in one system.",
            system=system.name,
            own=own.name,
            other=ellipsoid.name,
        )
        if inputs.is_shown("ellipsoid")
        else _(
            "{system} has no tie to {frame}, which this is computed in. Use points of one system, "
            "or name the realisation of S-JTSK, such as sk-jtsk.",
            system=system.name,
            frame=frame,
        )
    )
    raise GeocoreError(message)


def on_ellipsoid(points: PointList, ellipsoid: Ellipsoid, geocentric: bool = False) -> PointList:
    """A task's own coordinates, in the system that they count as, if there is one."""
    if frame := _FRAMES.get(ellipsoid):
        return replace(points, system=f"{frame}-xyz" if geocentric else frame)
    return replace(points, system=(GEOCENTRIC if geocentric else GEODETIC).system)


def _in_a_system(points: PointList, sample: PointList) -> PointList | None:
    """Coordinates that only say what their axes are lie in a local grid, or in S-JTSK.

    The `sample`, in the same axes, tells which.
    """
    layout = Layout.named(points.system)
    if layout.known:
        return points
    placed = sample.coordinates[np.isfinite(sample.coordinates[:, 0])]
    if not layout.axes or (len(placed) and is_geocentric(placed)):
        return None
    if len(placed) and lies_in_sjtsk(-np.median(to_east_north(placed, layout.axes), axis=0)[:2]):
        west_south = to_east_north(points.coordinates, layout.axes) * [-1, -1, 1]
        return points.with_coordinates(west_south, system="sjtsk")
    return replace(points, system=local_system(layout.axes).name)


def for_job(
    points: PointList,
    unnamed: bool = False,
    follows_inputs: bool = False,
    known: PointList | None = None,
) -> ForJob | None:
    """None for points that are in no system."""
    if (named := _in_a_system(points, points)) is None:
        return None
    given = _in_a_system(known, points) if known else None
    return ForJob(named, unnamed, follows_inputs, known=given)


def check_for_job(known: PointList, points: PointList | None = None) -> ForJob | None:
    """For a calculation that the job keeps for its verdict, with or without new `points`."""
    result = for_job(known.take([]) if points is None else points, known=known)
    return result and replace(result, is_check=True, is_flat=True)


def in_own_frame(inputs: Inputs, points: PointList, geocentric: bool) -> Conversion:
    """Typed points of a named system. A new point is then given in that."""
    system = find_system(points.system)
    frame = frame_for(inputs, system, geocentric)
    if is_on_wgs84(system) and frame.startswith("etrs89"):
        message = _(
            "Receivers write “WGS 84” for frames that are a metre apart, and the other points "
            "here count as ETRS89. Choose ETRS89 for points from a national network, name a frame "
            "with its epoch, such as itrf2020@2026.9, or give all points in WGS 84."
        )
        raise GeocoreError(message)
    conversion = convert_points(points, None, frame)
    inputs.job.came_in(system)
    if system.kind != "projected" and (system.epoch or (system.surface and not system.moves)):
        inputs.job.other = system
    return conversion


def show_delivery(inputs: Inputs, geocentric: Array) -> None:
    """The last steps, where a result is given in the system that its known points came in."""
    ellipsoid = chosen_ellipsoid(inputs)
    if inputs.job.home and ellipsoid in _FRAMES:
        with muted():
            geodetic = geodetic_of(geocentric, ellipsoid)
        convert_points(
            PointList(["P"], geodetic), _FRAMES[ellipsoid], inputs.job.home.name, origin="rough"
        )


def points_on_ellipsoid(inputs: Inputs, key: str, layout: Layout) -> PointList:
    """A list in any system, or a selection of the job, in the task's own coordinates."""
    is_geocentric = layout.kind == "geocentric"
    if inputs.selects(key):
        with inputs.at(key):
            if layout.kind not in ("geographic", "geocentric"):
                raise GeocoreError(
                    _("This list cannot come from the job. Type it, or open a file.")
                )
            frame = frame_for(inputs, inputs.job_system(key), is_geocentric)
        return inputs.job_points(key, replace(layout, system=frame))
    if system := list_system(inputs, key):
        points = inputs.points(key, replace(Layout.of(system), needs_third=True))
        with inputs.at(key), muted():
            conversion = in_own_frame(inputs, points, is_geocentric)
        inputs.job.note(conversion.findings)
        inputs.report_on(key, (), conversion.problems)
        if not len(conversion.points):
            raise GeocoreError(conversion.problems[0].message, key)
        return conversion.points
    # As a system's, heights above a named surface can be converted.
    frame = _FRAMES.get(chosen_ellipsoid(inputs), "") if layout is GEODETIC else ""
    return inputs.points(key, replace(layout, system=frame) if frame else layout)


def without_too_deep(inputs: Inputs, key: str, geocentric: PointList) -> PointList:
    """Such as plane coordinates, or φ, λ, h, that were given for X, Y, Z."""
    with muted():
        heights = geodetic_of(geocentric.coordinates, GRS80)[:, 2]
    deep = np.flatnonzero(heights < DEEPEST_PLAUSIBLE).tolist()
    if deep and len(deep) == len(geocentric):
        raise GeocoreError(too_deep_message(*geocentric.ids), key)
    faults = {row: too_deep_message(excerpt(geocentric.ids[row])) for row in deep}
    return inputs.without_faulty(key, geocentric, faults)


def flat_points(inputs: Inputs, key: str) -> tuple[PointList, Layout]:
    """As east, north and up; with the layout that they came in."""
    if (system := list_system(inputs, key)) is None:
        return inputs.points(key, FLAT), FLAT
    if not system.axes:
        message = _(
            "{system} is not a projected system. Choose the frame on the ellipsoid.",
            system=system.name,
        )
        raise GeocoreError(message, key)
    message = _(
        "The plane of {system} was taken as flat, so distances are not reduced for its scale or "
        "for height, and azimuths are from its north. The frame on the ellipsoid allows for both.",
        system=system.name,
    )
    inputs.job.note([Finding("flat-projection", message)] if system.projection else [])
    layout = replace(Layout.of(system), needs_third=True)
    points = inputs.points(key, layout)
    return points.with_coordinates(to_east_north(points.coordinates, system.axes)), layout
