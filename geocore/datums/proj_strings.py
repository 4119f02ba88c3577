"""A user's own system, as a PROJ string. A parameter is honoured or refused, never ignored."""

import re
from dataclasses import dataclass

from geocore.base.errors import GeocoreError, excerpt, refuse_past
from geocore.base.i18n import N_, _
from geocore.datums.helmert import Helmert
from geocore.geometry.ellipsoid import BESSEL, GRS80, HAYFORD, KRASOVSKY, WGS84, Ellipsoid
from geocore.projections.lambert import LambertConic
from geocore.projections.transverse_mercator import TransverseMercator

ELLIPSOIDS = {
    "GRS80": GRS80,
    "WGS84": WGS84,
    "bessel": BESSEL,
    "krass": KRASOVSKY,
    "intl": HAYFORD,
    "airy": Ellipsoid(6377563.396, 1 / 299.3249646, "Airy 1830"),
    "GRS67": Ellipsoid(6378160.0, 1 / 298.2471674270, "GRS 67"),
    "aust_SA": Ellipsoid(6378160.0, 1 / 298.25, "Australian National"),
    "WGS72": Ellipsoid(6378135.0, 1 / 298.26, "WGS 72"),
    "clrk66": Ellipsoid(6378206.4, 1 - 6356583.8 / 6378206.4, "Clarke 1866"),
    "clrk80": Ellipsoid(6378249.145, 1 / 293.4663, "Clarke 1880, modified"),
    "clrk80ign": Ellipsoid(6378249.2, 1 / 293.4660212936269, "Clarke 1880, IGN"),
    "helmert": Ellipsoid(6378200.0, 1 / 298.3, "Helmert 1906"),
}
_OF_A_PLANE = ("lat_0", "lon_0", "k_0", "x_0", "y_0")
_METHODS = {"tmerc": _OF_A_PLANE, "lcc": ("lat_1", "lat_2", *_OF_A_PLANE), "utm": ("zone", "south")}
_SHAPES = {"b": "b", "rf": "inverse_flattening", "f": "f", "es": "e2"}
_OF_A_DATUM = ("ellps", "a", *_SHAPES, "datum", "towgs84", "on")
# These say what holds anyway.
_IDLE = {
    "units=m",
    "to_meter=1",
    "vunits=m",
    "axis=enu",
    "pm=greenwich",
    "pm=0",
    "no_defs=",
    "wktext=",
    "type=crs",
}
_LIMITS = {"lat": 90.0, "lon": 360.0, "x_0": 1e8, "y_0": 1e8}
_LONGEST = 600


def _refusal(name: str, value: str, remedy: str) -> GeocoreError:
    parameter = excerpt(f"+{name}" + f"={value}" * bool(value))
    return GeocoreError(
        _("The PROJ parameter {parameter} cannot be honoured.", parameter=parameter) + " " + remedy
    )


def _number(name: str, text: str, low: float, high: float) -> float:
    if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", text) and low <= float(text) <= high:
        return float(text)
    remedy = _(
        "Give a decimal number from {low} to {high}.", low=f"{low:.10g}", high=f"{high:.10g}"
    )
    raise _refusal(name, text, remedy)


def _split(text: str) -> dict[str, str]:
    message = N_("A PROJ string may have {most} characters. Give one system, and no pipeline.")
    refuse_past(len(text), _LONGEST, message)
    found: dict[str, str] = {}
    for word in re.sub(r"\s*([=,])\s*", r"\1", text).split():
        name, _sign, value = word.removeprefix("+").partition("=")
        if (key := "k_0" if name == "k" else name) in found:
            raise _refusal(name, value, _("It is given twice; keep one."))
        if f"{name}={value}" not in _IDLE:
            found[key] = "tmerc" if value == "etmerc" else value
    return found


@dataclass(frozen=True, eq=False)
class ProjString:
    parameters: dict[str, str]

    @classmethod
    def of(cls, text: str) -> "ProjString":
        given = _split(text)
        if (method := given.get("proj", "")) not in _METHODS:
            raise _refusal(
                "proj", method, _("Choose from: {choices}.", choices=", ".join(_METHODS))
            )
        known = ("proj", *_METHODS[method], *_OF_A_DATUM)
        for name, value in given.items():
            if name not in known or (name == "south" and value):
                raise _refusal(
                    name,
                    value,
                    _(
                        "Axes are east and north in metres, and these may be given: {choices}.",
                        choices=", ".join(known[1:-1]),
                    ),
                )
        if "datum" in given and given["datum"] not in ("WGS84", "NAD83"):
            raise _refusal("datum", given["datum"], _("Give +ellps and +towgs84 instead."))
        return cls({name: given[name] for name in known if name in given})

    def text(self, on: str) -> str:
        """The one spelling of it, with the system whose datum it lies on."""
        return " ".join(
            f"+{name}" + f"={value}" * bool(value)
            for name, value in (self.parameters | {"on": on}).items()
        )

    def _value(self, name: str, usual: float = 0.0) -> float:
        limit = _LIMITS.get(name[:3])
        low, high = (-limit, limit) if limit else (0.9, 1.1)
        return _number(name, self.parameters[name], low, high) if name in self.parameters else usual

    def ellipsoid(self, usual: Ellipsoid) -> Ellipsoid:
        given = self.parameters
        of_datum = {"WGS84": WGS84, "NAD83": GRS80}.get(given.get("datum", ""))
        once = _("Give the ellipsoid once: by +ellps, or by +a with +rf or +b.")
        if shapes := [name for name in ("a", *_SHAPES) if name in given]:
            shape = shapes[-1]
            if len(shapes) != 2 or shapes[0] != "a" or of_datum or "ellps" in given:
                raise _refusal(shape, given[shape], once)
            a = _number("a", given["a"], 6.3e6, 6.4e6)
            bounds = {"b": (a * 0.995, a), "rf": (200, 1e9), "f": (0, 0.005), "es": (0, 0.01)}
            value = _number(shape, given[shape], *bounds[shape])
            return Ellipsoid.from_parameters(a, name="", **{_SHAPES[shape]: value})
        if "ellps" not in given:
            return of_datum or usual
        if (named := ELLIPSOIDS.get(given["ellps"])) is None or of_datum not in (None, named):
            choices = _("Choose from: {choices}.", choices=", ".join(ELLIPSOIDS))
            raise _refusal("ellps", given["ellps"], f"{once} {choices}")
        return named

    def projection(self, ellipsoid: Ellipsoid) -> TransverseMercator | LambertConic:
        given, value = self.parameters, self._value
        if given["proj"] == "utm":
            if not (zone := given.get("zone", "")).isdecimal() or not 1 <= int(zone) <= 60:
                raise _refusal("zone", zone, _("Give a zone from 1 to 60."))
            return utm_zone(int(zone), "south" in given, ellipsoid)
        plane = value("lon_0"), value("k_0", 1), value("x_0"), value("y_0")
        if given["proj"] == "tmerc":
            return TransverseMercator(ellipsoid, *plane, value("lat_0"))
        first = _number("lat_1", given.get("lat_1", ""), -89.9, 89.9)
        if not given.keys() & {"lat_0", "lat_2"}:
            # PROJ's own ways of reading a string disagree on the origin then.
            raise _refusal("lat_1", given["lat_1"], _("Give +lat_0 with it."))
        return LambertConic(ellipsoid, (first, value("lat_2", first)), *plane, value("lat_0"))

    @property
    def keys(self) -> tuple[Helmert, Helmert] | None:
        """From WGS 84 and to it. The first is PROJ's: the transposed matrix, not its inverse."""
        if (text := self.parameters.get("towgs84")) is None:
            return None
        if len(parts := text.split(",")) not in (3, 7) or (
            "datum" in self.parameters and any(each.strip("0.") for each in parts)
        ):
            raise _refusal(
                "towgs84",
                text,
                _("Give three shifts, or those with three rotations and a scale; and no +datum."),
            )
        values = [_number("towgs84", each, -5000, 5000) for each in [*parts, *"0000"][:7]]
        back = Helmert(
            values[:3], values[3:6], values[6], convention="position-vector", model="small-angle"
        )
        factor = 1 / (1 + back.scale_ppm * 1e-6)
        shift = -factor * back.rotation_matrix.T @ back.translation
        return Helmert(
            shift,
            back.rotation,
            (factor - 1) * 1e6,
            convention="coordinate-frame",
            model="small-angle",
        ), back


def utm_zone(zone: int, is_south: bool, ellipsoid: Ellipsoid) -> TransverseMercator:
    return TransverseMercator(ellipsoid, 6 * zone - 183, 0.9996, 500e3, 10e6 * is_south)
