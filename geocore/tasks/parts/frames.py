"""The ellipsoid that a task computes on, and how points of named systems get there and back."""

from collections.abc import Iterator
from typing import Any

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.base.working import muted
from geocore.datums.conversion import convert_points
from geocore.datums.systems import System, all_systems, are_tied, find_system
from geocore.formats.layouts import Layout
from geocore.forms.form import Condition, Field, Group, always, both, when
from geocore.forms.inputs import Inputs
from geocore.geometry.ellipsoid import BESSEL, ELLIPSOIDS, GRS80, WGS84, Ellipsoid
from geocore.geometry.geocentric import geodetic_of
from geocore.geometry.level_ellipsoid import LEVEL_CONSTANTS, LevelConstants, level_ellipsoid
from geocore.geometry.workings.ellipsoid import show_own_ellipsoid
from geocore.reports.model import Placed

_SHAPES = {"inverse_flattening": "1/f", "f": "f", "b": "b", "e2": "e²"}
# Bare φ, λ, h on these are taken for that system's.
_FRAMES = {GRS80: "etrs89", WGS84: "wgs84", BESSEL: "bessel"}


def _named_systems(inputs: Inputs) -> Iterator[System]:
    for _group, field in inputs.form.shown_fields(inputs.values):
        if field.kind == "job_point" or inputs.selects(field.key):
            yield inputs.job_system(field.key)
        elif field.kind == "choice" and inputs.choice(field.key) in all_systems():
            yield find_system(inputs.choice(field.key))


def ellipsoid_group(
    default: str = "grs80", shown: Condition = always, by_gravity: bool = False
) -> Group:
    own = when("ellipsoid", "custom")
    names = {key: ellipsoid.name for key, ellipsoid in ELLIPSOIDS.items()} | {
        "custom": N_("Your own")
    }
    fields = [
        Field("ellipsoid", N_("Ellipsoid"), "choice", default=default, choices=names),
        Field("a", N_("Semi-major axis a"), "number", "6378160", unit="m", shown=own),
        Field(
            "shape",
            N_("Second parameter"),
            "choice",
            default="inverse_flattening",
            choices=_SHAPES | ({"j2": "J₂"} if by_gravity else {}),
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
        return GRS80
    if not inputs.is_shown("ellipsoid"):
        return next((each.lineage[-1].ellipsoid for each in _named_systems(inputs)), GRS80)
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


def placed(
    points: PointList,
    ellipsoid: Ellipsoid,
    geocentric: bool = False,
    unnamed: bool = False,
    follows_inputs: bool = False,
) -> Placed | None:
    frame = _FRAMES.get(ellipsoid)
    return Placed(points, frame + "-xyz" * geocentric, unnamed, follows_inputs) if frame else None


def show_delivery(inputs: Inputs, geocentric: Array) -> None:
    """The last steps, where a result is given in the system that its known points came in."""
    ellipsoid = chosen_ellipsoid(inputs)
    if inputs.job.home and ellipsoid in _FRAMES:
        with muted():
            geodetic = geodetic_of(geocentric, ellipsoid)
        convert_points(PointList(["P"], geodetic), _FRAMES[ellipsoid], inputs.job.home.name)


def points_on_ellipsoid(inputs: Inputs, key: str, layout: Layout) -> PointList:
    if not inputs.selects(key):
        return inputs.points(key, layout)
    with inputs.at(key):
        if layout.kind not in ("geographic", "geocentric"):
            raise GeocoreError(_("This list cannot come from the job. Type it, or open a file."))
        frame = frame_for(inputs, inputs.job_system(key), layout.kind == "geocentric")
    return inputs.job_points(key, layout, frame)


def cartesian_points(inputs: Inputs, key: str, layout: Layout) -> PointList:
    """A job's points keep their own columns, and φ, λ, h become X, Y, Z."""
    if not inputs.selects(key):
        return inputs.points(key, layout)
    system = inputs.job_system(key)
    if system.kind == "projected":
        message = _(
            "The job's {columns} stand here as X, Y, Z, in that order.",
            columns=", ".join(system.columns),
        )
        inputs.job.note([Finding("job-columns", message, "good")])
    return inputs.job_points(
        key, layout, (system.geocentric if system.kind == "geographic" else system).name
    )


def _turned(points: PointList, system: System) -> PointList:
    """Between a projection's columns and east, north; either way."""
    sign = -1 if system.is_krovak else 1
    return points.with_coordinates(points.coordinates * [sign, sign, 1])


def flat_points(inputs: Inputs, key: str, layout: Layout) -> PointList:
    if not inputs.selects(key):
        return inputs.points(key, layout)
    system = inputs.job_system(key)
    if system.kind != "projected":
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
    inputs.job.note([Finding("flat-projection", message)])
    return _turned(inputs.job_points(key, layout, system.name), system)


def placed_from_flat(inputs: Inputs, key: str, points: PointList) -> Placed | None:
    if not inputs.selects(key):
        return None
    system = inputs.job_system(key)
    return Placed(_turned(points, system), system.name)
