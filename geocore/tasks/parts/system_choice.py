"""Choosing a system: a declared one, a UTM zone or the user's own; its epoch and its heights."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import cast

from geocore.base.errors import GeocoreError, wrong_text
from geocore.base.findings import Finding
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.datums.height_kinds import STATED_HEIGHTS
from geocore.datums.proj_strings import ELLIPSOIDS
from geocore.datums.sources import ORIGINS, Origin, is_on_wgs84, with_origin
from geocore.datums.systems import System, all_systems, find_system, still_systems
from geocore.formats.layouts import Layout
from geocore.forms.form import ANY_SYSTEM, Condition, Field, Flag, Group, Values, both, when
from geocore.forms.inputs import Inputs
from geocore.tasks.parts.common import angle_field, choice_field, number_field

PLANES = {name: each.title for name, each in all_systems().items() if each.kind == "projected"}
MORE_SYSTEMS = {"zone": N_("Any UTM zone"), "own": N_("Your own system")}
HEIGHTS = {
    "own": N_("The system's own"),
    **STATED_HEIGHTS,
    "local": N_("Above the sea, with no geoid"),
    "grid": N_("By your own grid"),
}
_ORIGINS = {"unknown": N_("Not said yet"), **ORIGINS}
_ANGLES = {
    "own_lon": "lon_0",
    "own_lat": "lat_0",
    "own_first_parallel": "lat_1",
    "own_second_parallel": "lat_2",
}
_NUMBERS = {"own_scale": "k_0", "own_east": "x_0", "own_north": "y_0"}
_IDLE_EPOCH = "--epoch has no effect with no ITRF. Drop it, or name one, as in --from itrf2020."


def zone_field(key: str, shown: Condition) -> Field:
    return Field(
        f"{key}_zone",
        N_("Zone"),
        "text",
        hint=N_("As 32, 56s in the south, or EPSG:32756"),
        shown=both(shown, when(key, "zone")),
        flag=None,
    )


def own_system_group(shown: Condition) -> Group:
    methods = {
        "tmerc": N_("Transverse Mercator"),
        "lcc": N_("Lambert's conformal conic"),
        "proj": N_("A PROJ string"),
    }
    typed, cone = when("own_method", "tmerc", "lcc"), when("own_method", "lcc")
    fields = [
        choice_field("own_method", N_("Projection"), methods),
        Field(
            "own_proj",
            N_("A PROJ string"),
            "text",
            hint="+proj=tmerc, lcc, utm",
            shown=when("own_method", "proj"),
        ),
        choice_field(
            "own_ellipsoid",
            N_("Ellipsoid"),
            {name: each.name for name, each in ELLIPSOIDS.items()},
            span=3,
            shown=typed,
        ),
        number_field("own_scale", N_("Scale"), 1, "", shown=typed),
        angle_field("own_lon", N_("Central meridian"), shown=typed),
        angle_field(
            "own_lat",
            N_("Latitude of origin"),
            default="0",
            shown=typed,
            longitude="own_lon",
        ),
        angle_field("own_first_parallel", N_("First parallel"), shown=cone),
        angle_field("own_second_parallel", N_("Second parallel"), shown=cone),
        number_field("own_east", N_("False easting"), 0, shown=typed),
        number_field("own_north", N_("False northing"), 0, shown=typed),
        Field(
            "own_key",
            N_("Datum key to WGS 84"),
            "text",
            hint=N_("If any: Tx Ty Tz [m], Rx Ry Rz [″, position vector], scale [ppm]"),
            shown=typed,
        ),
    ]
    # A command names its own system outright.
    return Group(N_("Your own system"), [replace(each, flag=None) for each in fields], shown)


def _own_definition(inputs: Inputs) -> str:
    if (method := inputs.choice("own_method")) == "proj":
        with inputs.at("own_proj"):
            find_system(inputs.required("own_proj"))
        return inputs.text("own_proj")
    angles = {
        name: inputs.longitude(key) if name == "lon_0" else inputs.latitude(key)
        for key, name in _ANGLES.items()
        if inputs.is_shown(key)
    }
    numbers = angles | {name: inputs.number(key) for key, name in _NUMBERS.items()}
    words = [
        f"+proj={method}",
        *(f"+{name}={value:.15g}" for name, value in numbers.items()),
        f"+ellps={inputs.choice('own_ellipsoid')}",
    ]
    if key := inputs.text("own_key"):
        # With spaces or semicolons between them, a comma inside a number is its decimal mark.
        parts = re.split(r",?[\s;]+" if re.search(r"[\s;]", key) else ",", key)
        words.append(
            "+towgs84=" + ",".join(each.replace(",", ".").replace("−", "-") for each in parts)
        )
    return " ".join(words)


def _zone_name(text: str) -> str:
    return f"utm{text}" if re.fullmatch(r"\d\d? ?[nsNS]?", text) else text


def name_of(inputs: Inputs, key: str) -> str:
    """It may still leave the datum open."""
    name = inputs.required(key)
    if name == "own":
        return _own_definition(inputs)
    if name == "zone":
        text = inputs.required(f"{key}_zone")
        if not ((system := _peek(_zone_name(text))) and "utm" in system.base):
            message = N_(
                "“{text}” is no UTM zone. Give a number from 1 to 60, with s in the south, or an "
                "EPSG code."
            )
            raise wrong_text(message, text, f"{key}_zone")
        return _zone_name(text)
    return name


def _is_wgs84(values: Values, key: str) -> bool:
    typed = {"zone": _zone_name(values.get(f"{key}_zone", "")), "own": values.get("own_proj", "")}
    return bool((system := _peek(typed.get(values[key], values[key]))) and is_on_wgs84(system))


def origin_of(values: Values) -> Origin | None:
    return cast(Origin, values["origin"]) if values.get("origin") in ORIGINS else None


def source_name(name: str, values: Values) -> str:
    """What “WGS 84” stands for, where the user has said how the points were measured."""
    return str(with_origin(name, origin_of(values))) if _peek(name) else name


def origin_field(key: str, shown: Condition) -> Field:
    return choice_field(
        "origin",
        N_("Where did they come from?"),
        _ORIGINS,
        shown=both(shown, lambda values: _is_wgs84(values, key)),
    )


def _peek(name: str) -> System | None:
    try:
        return find_system(name)
    except GeocoreError:
        return None


def kind_named(name: str) -> str:
    """A name that is refused counts as projected, so that the form still shows."""
    return system.kind if (system := _peek(name)) and system.kind != "local" else "projected"


def needs_epoch(name: str) -> bool:
    return bool((system := _peek(name)) and system.moves and system.epoch is None)


def source_moves(values: Values) -> bool:
    return needs_epoch(source_name(values["source"], values))


def epoch_field(shown: Condition) -> Field:
    return Field(
        "epoch",
        N_("Epoch of the measurement"),
        "text",
        hint=N_("A date or a decimal year. If empty, each row's own time"),
        shown=shown,
        flag=Flag(if_idle=_IDLE_EPOCH),
    )


def epoch_of(inputs: Inputs, key: str = "epoch") -> str | None:
    return inputs.text(key) or None if inputs.is_shown(key) else None


def heights_field(key: str, label: str, shown: Condition, *without: str) -> Field:
    choices = {name: title for name, title in HEIGHTS.items() if name not in without}
    return choice_field(f"{key}_heights", label, choices, span=3, shown=shown)


def geoid_field(shown: Condition) -> Field:
    return Field(
        "geoid", N_("Geoid grid"), "grid", hint=N_("GeoTIFF from PROJ, or GTX"), shown=shown
    )


def with_heights(inputs: Inputs, key: str, system: System) -> System:
    key = f"{key}_heights"
    if not inputs.is_shown(key) or (heights := inputs.choice(key)) == "own":
        return system
    if heights == "grid":
        inputs.required("geoid")
        heights = inputs.geoid("geoid").name
    with inputs.at(key):
        return system.above(heights)


def any_system_fields(
    key: str, label: str, bare: Mapping[str, str], usual: str, shown: Condition
) -> list[Field]:
    """`bare` are the choices that name no system."""
    named = {name: each.title for name, each in still_systems().items()}
    choices = {**bare, **named, "other": N_("Another, by its name")}
    return [
        choice_field(
            key,
            label,
            choices,
            default=usual,
            span=3,
            shown=shown,
            flag=ANY_SYSTEM,
        ),
        Field(
            f"{key}_name",
            N_("Its name"),
            "text",
            hint=N_("Such as utm32, etrs89/bpv, itrf2020@2026.9, or a PROJ string"),
            span=3,
            shown=both(shown, when(key, "other")),
            flag=None,
        ),
    ]


def name_in(values: Values, key: str) -> str:
    """What `any_system_fields` hold."""
    return values[f"{key}_name"] if values[key] == "other" else values[key]


def named_system(inputs: Inputs, key: str) -> System | None:
    """None for a choice that names none."""
    value = inputs.text(key)
    if value == "other":
        return find_system(inputs.required(f"{key}_name"), f"{key}_name")
    is_bare = value in inputs.form.fields[key].choices and value not in all_systems()
    return None if is_bare else find_system(value, key)


def source_points(inputs: Inputs, key: str, source: System) -> PointList:
    """As read. A system's name may not show that its heights were said to be ellipsoidal."""
    is_said = inputs.is_shown("source_heights") and inputs.text("source_heights") == "ellipsoidal"
    if is_said and not inputs.values.get(f"{key}.heights"):
        return inputs.as_read(key, Layout.of(source), heights="ellipsoidal")
    return inputs.as_read(key, Layout.of(source))


def titles_of(
    systems: Mapping[str, System], wanted: Callable[[System], bool] = lambda _system: True
) -> dict[str, str]:
    return {name: each.title for name, each in systems.items() if wanted(each)} | MORE_SYSTEMS


def alias_findings(text: str, system: System) -> list[Finding]:
    """An EPSG code may have other axes than the system that it names."""
    if (
        system.kind != "projected"
        or not re.fullmatch(r"(?i)(epsg[: ]*)?\d+", text)
        or "utm" in system.base[1:]
    ):
        return []
    message = _(
        "{code} was taken as {system}, whose columns are {columns}, all positive.",
        code=text,
        system=system.name,
        columns=", ".join(system.columns),
    )
    return [Finding("system-alias", message)]
