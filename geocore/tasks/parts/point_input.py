"""One point as a form takes it: by its id in the job, or by coordinates in any system."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.findings import as_findings, naming
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, without_heights
from geocore.datums.systems import System, find_system
from geocore.formats.layouts import GEOCENTRIC, GEODETIC, Layout
from geocore.formats.tables.axis_checks import put_in_order
from geocore.forms.form import Condition, Field, Values, always, both, either, when
from geocore.forms.inputs import Inputs
from geocore.geometry.geocentric import (
    DEEPEST_PLAUSIBLE,
    ellipsoidal_height,
    geodetic_of,
    geodetic_to_geocentric,
    too_deep_message,
)
from geocore.tasks.parts import frames
from geocore.tasks.parts.common import angle_field, number_field
from geocore.tasks.parts.system_choice import any_system_fields, kind_named, name_in, named_system

_PLANE_KEYS = ("first", "second", "third")
POINT_KEYS = {
    "geographic": ("lat", "lon", "h"),
    "geocentric": ("x", "y", "z"),
    "projected": _PLANE_KEYS,
    "local": _PLANE_KEYS,
}
_NO_EXAMPLE = (None,) * 3
_BARE = {"geodetic": "φ, λ, h", "normal": N_("φ, λ, H with ζ"), "xyz": "X, Y, Z"}


def height_label(suffix: str, values: Values) -> str:
    key = "source" if "source_heights" in values else f"system{suffix}"
    surface = name_in(values, key).partition("/")[2] if key in values else ""
    is_own = {surface or "own", values.get("source_heights", "own")} <= {"own", "ellipsoidal"}
    return _("Ellipsoidal height h") if is_own else _("Height above the sea H")


def geodetic_fields(suffix: str, example: Sequence[str | None], shown: Condition) -> list[Field]:
    return [
        angle_field(
            f"lat{suffix}",
            N_("Latitude φ"),
            example[0],
            shown=shown,
            longitude=f"lon{suffix}",
            rest=(f"h{suffix}",),
        ),
        angle_field(f"lon{suffix}", N_("Longitude λ"), example[1], shown=shown),
        number_field(
            f"h{suffix}",
            partial(height_label, suffix),
            example=example[2],
            shown=shown,
        ),
    ]


def _position(inputs: Inputs, suffix: str) -> tuple[float, float]:
    return inputs.latitude(f"lat{suffix}"), inputs.longitude(f"lon{suffix}")


def geodetic_point(inputs: Inputs, suffix: str = "") -> Array:
    return np.array([*_position(inputs, suffix), inputs.number(f"h{suffix}")])


def _as_one_point(first: Field, *rest: Field) -> list[Field]:
    return [replace(first, rest=tuple(each.key for each in rest)), *rest]


def xyz_fields(suffix: str, example: Sequence[str | None], shown: Condition) -> list[Field]:
    fields = (
        number_field(axis.lower() + suffix, axis, example=value, shown=shown)
        for axis, value in zip("XYZ", example, strict=True)
    )
    return _as_one_point(*fields)


def xyz_point(inputs: Inputs, suffix: str = "") -> Array:
    return np.array(inputs.numbers(*(axis + suffix for axis in "xyz")))


def plane_fields(
    suffix: str, system_key: str, shown: Condition, example: Sequence[str | None] = _NO_EXAMPLE
) -> list[Field]:
    def label(position: int) -> Callable[[Values], str]:
        def name(values: Values) -> str:
            heights = values.get(f"{system_key}_heights", "own")
            if heights != "own" and position == 2:
                return "h" if heights == "ellipsoidal" else "H"
            with suppress(GeocoreError):
                if (system := find_system(name_in(values, system_key))).axes:
                    return system.columns[position]
            return (
                "ENh"
                if re.search("zone|own|utm|proj|epsg:32", values[system_key].lower())
                else "YXH"
            )[position]

        return name

    fields = (
        number_field(key + suffix, label(position), example=value, shown=shown)
        for position, (key, value) in enumerate(zip(_PLANE_KEYS, example, strict=True))
    )
    return _as_one_point(*fields)


def plane_point(
    inputs: Inputs, suffix: str, system: System, needs_height: bool = False
) -> PointList:
    first, second, third = (key + suffix for key in _PLANE_KEYS)
    position = inputs.numbers(first, second)
    point = PointList(
        ["P"], [*position, inputs.number(third) if needs_height or inputs.has(third) else np.nan]
    )
    notes: list[str] = []
    if system.extent:
        with inputs.at(first):
            point = put_in_order(point, Layout.of(system), system.extent, notes)
    inputs.findings += as_findings("reading", notes)
    if system.country and point.coordinates[0, 2] == 0:
        if needs_height:
            raise GeocoreError(_("A height of 0 stands for none here. Give the real one."), third)
        inputs.findings += naming("zero-height", point.ids, "good", remark=True)
        point = without_heights(point)
    return replace(point, system=system.name)


def typed_point(inputs: Inputs, suffix: str, system: System, needs_height: bool) -> PointList:
    """From the fields of its system's kind."""
    if system.kind == "geocentric":
        return PointList(["P"], xyz_point(inputs, suffix), system=system.name)
    if system.kind != "geographic":
        return plane_point(inputs, suffix, system, needs_height)
    position, key = _position(inputs, suffix), f"h{suffix}"
    height = inputs.number(key) if needs_height or inputs.has(key) else np.nan
    return PointList(["P"], [*position, height], system=system.name)


class NamedPointInput:
    """The choice of system, and the fields for the job and for projections.

    `bare` are the choices that lie on the task's own ellipsoid, whose fields are the task's.
    """

    def __init__(self, suffix: str, shown: Condition, bare: Mapping[str, str], usual: str) -> None:
        self._suffix, self._key = suffix, f"system{suffix}"
        self._shown = shown
        self.is_bare = self._when(*bare)
        self.is_named = both(shown, lambda values: values[self._key] not in bare)
        choice, name = any_system_fields(
            self._key, N_("Given as"), {**bare, "job": N_("A point of the job")}, usual, shown
        )
        self.named_fields = [
            replace(choice, beside_title=True),
            name,
            Field(f"point{suffix}", N_("Point"), "job_point", span=3, shown=self._when("job")),
            *plane_fields(suffix, self._key, self.is_in("projected")),
        ]

    def _when(self, *choices: str) -> Condition:
        return both(self._shown, when(self._key, *choices))

    def is_in(self, kind: str) -> Condition:
        """Whether it is typed in a named system of this kind."""
        return both(
            self.is_named,
            lambda values: (
                values[self._key] != "job" and kind_named(name_in(values, self._key)) == kind
            ),
        )

    def label(self, inputs: Inputs, otherwise: str) -> str:
        """For a plot. A point of the job keeps its id, since the job may have another "1"."""
        is_from_job = inputs.text(self._key) == "job"
        return inputs.required(f"point{self._suffix}") if is_from_job else otherwise

    def named_point(self, inputs: Inputs, geocentric: bool) -> PointList:
        """In the task's own frame."""
        if inputs.text(self._key) == "job":
            key = f"point{self._suffix}"
            with inputs.at(key):
                geodetic = frames.frame_for(inputs, inputs.job_system(key))
                point = inputs.job_points(key, replace(GEODETIC, system=geodetic))
                if geocentric:
                    return inputs.job_points(key, replace(GEOCENTRIC, system=f"{geodetic}-xyz"))
                return point
        system = named_system(inputs, self._key)
        assert system
        point = typed_point(inputs, self._suffix, system, needs_height=True)
        with inputs.at(self._key):
            conversion = frames.in_own_frame(inputs, point, geocentric)
        inputs.job.note(conversion.findings)
        return conversion._whole(POINT_KEYS[system.kind][0] + self._suffix)


class PointInput(NamedPointInput):
    """`example` is in the `usual` form, which is also the default."""

    def __init__(
        self,
        suffix: str,
        example: Sequence[str],
        shown: Condition = always,
        usual: str = "geodetic",
    ) -> None:
        super().__init__(suffix, shown, _BARE, usual)
        is_xyz = usual == "xyz"
        normal = self._when("normal")
        geodetic = either(self._when("geodetic"), self.is_in("geographic"))
        lat, lon, height = geodetic_fields(
            suffix, _NO_EXAMPLE if is_xyz else example, either(geodetic, normal)
        )
        self.fields = [
            *self.named_fields,
            replace(lat, rest=(*lat.rest, f"normal_height{suffix}")),
            lon,
            replace(height, shown=geodetic),
            number_field(
                f"normal_height{suffix}",
                N_("Normal height H"),
                shown=normal,
            ),
            number_field(f"zeta{suffix}", N_("Quasigeoid height ζ"), shown=normal),
            *xyz_fields(
                suffix,
                example if is_xyz else _NO_EXAMPLE,
                either(self._when("xyz"), self.is_in("geocentric")),
            ),
        ]

    def is_given(self, inputs: Inputs) -> bool:
        """For a point that may be left empty. A height alone is checked, but does not count."""
        filled = {
            each.key
            for each in self.fields[1:]
            if each.shown(inputs.values) and inputs.has(each.key)
        }
        if (height := f"h{self._suffix}") in filled:
            inputs.number(height)
        return bool(filled - {height})

    def geodetic(self, inputs: Inputs) -> Array:
        form, suffix = inputs.text(self._key), self._suffix
        if form == "geodetic":
            return geodetic_point(inputs, suffix)
        if form == "normal":
            position = _position(inputs, suffix)
            normal, zeta = inputs.numbers(f"normal_height{suffix}", f"zeta{suffix}")
            return np.array([*position, ellipsoidal_height(normal, zeta, "given")])
        if form != "xyz":
            return self.named_point(inputs, geocentric=False).coordinates[0]
        geodetic = geodetic_of(xyz_point(inputs, suffix), frames.chosen_ellipsoid(inputs))
        if geodetic[2] < DEEPEST_PLAUSIBLE:
            raise GeocoreError(too_deep_message(_("this point")), f"x{suffix}")
        return geodetic

    def geocentric(self, inputs: Inputs) -> Array:
        if inputs.text(self._key) == "xyz":
            return xyz_point(inputs, self._suffix)
        return geodetic_to_geocentric(self.geodetic(inputs), frames.chosen_ellipsoid(inputs))
