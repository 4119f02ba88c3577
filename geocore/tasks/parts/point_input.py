"""One point as a form takes it: by its id in the job, or by coordinates in any system."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.findings import as_findings
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.datums.conversion import convert_points
from geocore.datums.systems import System, all_systems, find_system
from geocore.formats.layouts import GEOCENTRIC, GEODETIC, Layout
from geocore.formats.tables.axis_checks import put_in_order
from geocore.forms.form import Condition, Field, Values, always, both, when
from geocore.forms.inputs import Inputs
from geocore.geometry.geocentric import (
    DEEPEST_PLAUSIBLE,
    ellipsoidal_height,
    geodetic_of,
    geodetic_to_geocentric,
    too_deep_message,
)
from geocore.tasks.parts import frames

_PLANE_KEYS = ("first", "second", "third")
_NO_EXAMPLE = (None,) * 3
_BARE = {"geodetic": "φ, λ, h", "normal": N_("φ, λ, H with ζ"), "xyz": "X, Y, Z"}
_PROJECTED = {name: each.title for name, each in all_systems().items() if each.kind == "projected"}


def _height_label(values: Values) -> str:
    is_own = (
        values.get("source_heights", "own") == "own" and "/" not in values.get("source", "")[:200]
    )
    return _("Ellipsoidal height h") if is_own else _("Height above the sea H")


def geodetic_fields(suffix: str, example: Sequence[str | None], shown: Condition) -> list[Field]:
    return [
        Field(f"lat{suffix}", N_("Latitude φ"), "angle", example[0], span=3, shown=shown),
        Field(f"lon{suffix}", N_("Longitude λ"), "angle", example[1], span=3, shown=shown),
        Field(
            f"h{suffix}",
            _height_label,
            "number",
            example[2],
            unit="m",
            span=3,
            shown=shown,
        ),
    ]


def geodetic_point(inputs: Inputs, suffix: str = "") -> Array:
    return np.array(
        [
            inputs.latitude(f"lat{suffix}"),
            inputs.longitude(f"lon{suffix}"),
            inputs.number(f"h{suffix}"),
        ]
    )


def xyz_fields(suffix: str, example: Sequence[str | None], shown: Condition) -> list[Field]:
    return [
        Field(axis.lower() + suffix, axis, "number", value, unit="m", span=3, shown=shown)
        for axis, value in zip("XYZ", example, strict=True)
    ]


def xyz_point(inputs: Inputs, suffix: str = "") -> Array:
    return np.array(inputs.numbers(*(axis + suffix for axis in "xyz")))


def plane_fields(
    suffix: str, system_key: str, shown: Condition, example: Sequence[str | None] = _NO_EXAMPLE
) -> list[Field]:
    def label(position: int) -> Callable[[Values], str]:
        def name(values: Values) -> str:
            system = all_systems().get(values[system_key])
            if values.get(f"{system_key}_heights", "own") != "own" and position == 2:
                return "H"
            if system and system.kind == "projected":
                return system.columns[position]
            return (
                "ENh"
                if re.search("zone|own|utm|proj|epsg:32", values[system_key].lower())
                else "YXH"
            )[position]

        return name

    return [
        Field(key + suffix, label(position), "number", value, unit="m", span=3, shown=shown)
        for position, (key, value) in enumerate(zip(_PLANE_KEYS, example, strict=True))
    ]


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
    return point


class NamedPointInput:
    """The choice of system, and the fields for the job and for projections.

    `bare` are the choices that lie on the task's own ellipsoid, whose fields are the task's.
    """

    def __init__(self, suffix: str, shown: Condition, bare: Mapping[str, str], usual: str) -> None:
        self._suffix, self._key = suffix, f"system{suffix}"
        self._shown = shown
        self.is_bare, self.is_named = self._when(*bare), self._when("job", *_PROJECTED)
        choices = {**bare, "job": N_("A point of the job"), **_PROJECTED}
        self.named_fields = [
            Field(
                self._key,
                N_("Given as"),
                "choice",
                default=usual,
                choices=choices,
                span=3,
                shown=shown,
                beside_title=True,
            ),
            Field(f"point{suffix}", N_("Point"), "job_point", span=3, shown=self._when("job")),
            *plane_fields(suffix, self._key, self._when(*_PROJECTED)),
        ]

    def _when(self, *choices: str) -> Condition:
        return both(self._shown, when(self._key, *choices))

    def label(self, inputs: Inputs, otherwise: str) -> str:
        """For a plot. A point of the job keeps its id, since the job may have another "1"."""
        is_from_job = inputs.choice(self._key) == "job"
        return inputs.required(f"point{self._suffix}") if is_from_job else otherwise

    def named_point(self, inputs: Inputs, geocentric: bool) -> PointList:
        """In the task's own frame."""
        if inputs.choice(self._key) == "job":
            key = f"point{self._suffix}"
            with inputs.at(key):
                geodetic = frames.frame_for(inputs, inputs.job_system(key))
                point = inputs.job_points(key, GEODETIC, geodetic)
                return (
                    inputs.job_points(key, GEOCENTRIC, f"{geodetic}-xyz") if geocentric else point
                )
        system = find_system(inputs.choice(self._key))
        with inputs.at(self._key):
            frame = frames.frame_for(inputs, system, geocentric)
        conversion = convert_points(
            plane_point(inputs, self._suffix, system, True), system.name, frame
        )
        if conversion.problems:
            raise GeocoreError(conversion.problems[0].message, _PLANE_KEYS[0] + self._suffix)
        inputs.job.came_in(system)
        inputs.job.note(conversion.findings)
        return conversion.points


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
        lat, lon, height = geodetic_fields(
            suffix, _NO_EXAMPLE if is_xyz else example, self._when("geodetic", "normal")
        )
        normal = self._when("normal")
        self.fields = [
            *self.named_fields,
            lat,
            lon,
            replace(height, shown=self._when("geodetic")),
            Field(
                f"normal_height{suffix}",
                N_("Normal height H"),
                "number",
                unit="m",
                span=3,
                shown=normal,
            ),
            Field(
                f"zeta{suffix}", N_("Quasigeoid height ζ"), "number", unit="m", span=3, shown=normal
            ),
            *xyz_fields(suffix, example if is_xyz else _NO_EXAMPLE, self._when("xyz")),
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
        form, suffix = inputs.choice(self._key), self._suffix
        if form == "geodetic":
            return geodetic_point(inputs, suffix)
        if form == "normal":
            position = inputs.latitude(f"lat{suffix}"), inputs.longitude(f"lon{suffix}")
            normal, zeta = inputs.numbers(f"normal_height{suffix}", f"zeta{suffix}")
            return np.array([*position, ellipsoidal_height(normal, zeta, "given")])
        if form != "xyz":
            return self.named_point(inputs, geocentric=False).coordinates[0]
        geodetic = geodetic_of(xyz_point(inputs, suffix), frames.chosen_ellipsoid(inputs))
        if geodetic[2] < DEEPEST_PLAUSIBLE:
            raise GeocoreError(too_deep_message(_("this point")), f"x{suffix}")
        return geodetic

    def geocentric(self, inputs: Inputs) -> Array:
        if inputs.choice(self._key) == "xyz":
            return xyz_point(inputs, self._suffix)
        return geodetic_to_geocentric(self.geodetic(inputs), frames.chosen_ellipsoid(inputs))
