"""The systems: those declared in systems.toml, and those that their names define.

Such a name is `BASE@EPOCH/HEIGHTS`, where the base may also be a UTM zone or a PROJ string. A
system's own name says everything, so that a job can store just that.
"""

import math
import re
import tomllib
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Literal

from geocore.base.errors import GeocoreError, blaming, excerpt
from geocore.base.i18n import N_, _
from geocore.datums.declarations import Declaration, declared_operation, declared_projection
from geocore.datums.epochs import as_epoch
from geocore.datums.frame_shifts import FrameShift
from geocore.datums.operations import (
    AboveSurface,
    AreaCheck,
    Axes,
    DatumShift,
    Identity,
    Operation,
    Project,
)
from geocore.datums.proj_strings import ProjString, utm_zone
from geocore.datums.surfaces import HEIGHTS, OF_A_GRID, find_surface
from geocore.geometry.ellipsoid import ELLIPSOIDS, GRS80, WGS84, Ellipsoid
from geocore.geometry.plane_axes import AXES
from geocore.projections.conformal import Projection
from geocore.projections.krovak import Krovak
from geocore.projections.lambert import LambertConic
from geocore.projections.transverse_mercator import TransverseMercator

DECLARATIONS = Path(__file__).with_name("systems.toml")

# An operation, and whether it runs forwards.
Step = tuple[Operation, bool]
Extent = tuple[tuple[float, float], tuple[float, float]]

_NAME = re.compile(r"(.*?)(?:@([\w.,:-]+))?(?:/([\w-]+))?", re.DOTALL)
_ZONE = re.compile(
    r"(?:(etrs89|wgs84|itrf2020|itrf2014|itrf2008)-)?utm ?0?([1-9]|[1-5]\d|60) ?([ns]?)"
)
_AS_DECLARED = ("title", "kind", "height", "country", "accuracy", "caveat")
_EUROPEAN_ZONES = range(28, 39)
_NO_KEY = N_(
    "Your system has no datum key, so the datum of the other system was assumed for it. If it has "
    "one of its own, the result can be hundreds of metres off: give the key (+towgs84)."
)
_OWN_KEY = N_(
    "The result is only as good as your datum key, and most published ones are good to about 1 m."
)


@dataclass(frozen=True, eq=False)
class System:
    """An entry of systems.toml, whose head explains the fields; or one derived from its name.

    `surface` names what its heights count from, where that is not its own. One that `lacks_datum`
    lies on a foreign ellipsoid with no key, so only a fit can place it. A `local` one is a site's
    grid, which has no place on the earth at all.
    """

    name: str
    title: str
    kind: Literal["geographic", "geocentric", "projected", "local"]
    columns: tuple[str, str, str]
    ellipsoid: Ellipsoid
    projection: Projection | None = None
    height: str = ""
    country: str = ""
    epsg: tuple[int, ...] = ()
    extent: Extent | None = None
    parent: "System | None" = None
    steps: tuple[Step, ...] = ()
    accuracy: float = 0.0
    caveat: str = ""
    realisations: tuple[str, ...] = ()
    epoch: float | None = None
    surface: str = ""
    lacks_datum: bool = False

    @property
    def base(self) -> str:
        """Its name without the epoch and the heights."""
        return re.split("[@/]", self.name)[0]

    @property
    def moves(self) -> bool:
        """Whether a place's coordinates change with the years."""
        return any(
            isinstance(step, FrameShift) for each in self.lineage for step, _forward in each.steps
        )

    def at(self, epoch: float | None) -> "System":
        if not self.moves:
            return self
        return find_system(
            self.base + f"@{epoch}" * (epoch is not None) + f"/{self.surface}" * bool(self.surface)
        )

    def above(self, surface: str) -> "System":
        return find_system(f"{self.name.partition('/')[0]}/{surface}")

    @property
    def geocentric(self) -> "System":
        """The X, Y, Z of the frame that it is tied to."""
        return find_system(f"{self.geographic.base}-xyz").at(self.epoch)

    @property
    def lineage(self) -> list["System"]:
        """This system and its ancestors, up to the root."""
        return [self, *self.parent.lineage] if self.parent else [self]

    @property
    def geographic(self) -> "System":
        """The nearest system of φ, λ and ellipsoidal h that this one is tied to."""
        if self.kind == "local":
            raise no_place_on_earth()
        return next(
            system for system in self.lineage if system.kind == "geographic" and not system.surface
        )

    @property
    def is_krovak(self) -> bool:
        return isinstance(self.projection, Krovak)

    @property
    def axes(self) -> str:
        """Where a plane's first two columns point, such as `ws` for west and south."""
        if self.kind == "local":
            return "".join(self.columns[:2]).lower()
        return "ws" if self.is_krovak else "en" if self.projection else ""

    @property
    def is_on_earth(self) -> bool:
        """Whether a map can show its points."""
        return self.lineage[-1].name == "etrs89" and not self.lacks_datum


def no_place_on_earth() -> GeocoreError:
    return GeocoreError(
        _("A local grid has no place on the earth. Fit a key to points that are known in both.")
    )


@cache
def local_system(axes: str) -> System:
    """All are one grid, whose axes are listed and counted in several ways."""
    is_usual, first, second = axes == "en", axes[0].upper(), axes[1].upper()
    titles = {"en": N_("Local: east, north, height"), "ne": N_("Local: north, east, height")}
    return System(
        name="local" if is_usual else f"local-{axes}",
        title=titles.get(axes, f"{first}, {second}, H"),
        kind="local",
        columns=(first, second, "H"),
        ellipsoid=GRS80,
        height=N_("Above a local zero, with no tie to the ellipsoid"),
        parent=None if is_usual else local_system("en"),
        steps=() if is_usual else ((Axes(axes), True),),
    )


def build_systems(declarations: Declaration) -> dict[str, System]:
    """A parent must be declared before its children."""
    built: dict[str, System] = {}
    for name, entry in declarations["systems"].items():
        declared = declarations["projections"].get(entry.get("projection"))
        projection = declared_projection(declared) if declared else None
        steps: list[Step] = [(AreaCheck(tuple(entry["area"])), True)] if "area" in entry else []
        steps += [
            (declared_operation(step, declarations), not step.get("inverse"))
            for step in entry.get("steps", ())
        ]
        extent = entry.get("extent")
        built[name] = System(
            name=name,
            columns=tuple(entry["columns"]),
            ellipsoid=projection.ellipsoid if projection else ELLIPSOIDS[entry["ellipsoid"]],
            projection=projection,
            epsg=tuple(entry.get("epsg", ())),
            extent=(tuple(extent[0]), tuple(extent[1])) if extent else None,
            parent=built[entry["parent"]] if "parent" in entry else None,
            steps=tuple(steps),
            realisations=tuple(entry.get("realisations", ())),
            **{key: entry[key] for key in _AS_DECLARED if key in entry},
        )
    return built


@cache
def _declarations() -> Declaration:
    return tomllib.loads(DECLARATIONS.read_text(encoding="utf-8"))


@cache
def all_systems() -> dict[str, System]:
    return build_systems(_declarations())


def still_systems() -> dict[str, System]:
    """Those that need no epoch."""
    return {name: each for name, each in all_systems().items() if not each.moves}


def are_tied(first: System, second: System) -> bool:
    datums = (each.ellipsoid if each.lacks_datum else None for each in (first, second))
    return first.lineage[-1] is second.lineage[-1] and len(set(datums)) == 1


def listed_systems() -> dict[str, System]:
    """The declared ones, and a local grid of either handedness."""
    return all_systems() | {each.name: each for each in map(local_system, ("en", "ne"))}


def system_names() -> tuple[str, ...]:
    """The declared ones. `convert` and `fit_gnss` also take UTM zones and PROJ strings."""
    return tuple(listed_systems())


def declared_system(name: str) -> System | None:
    """By name or alias in any letter case, or by EPSG code where only one system has it."""
    wanted = name.strip().lower()
    family, _dash, axes = wanted.partition("-")
    if family == "local" and axes in ("", *AXES):
        return local_system(axes or "en")
    frame, form, rest = wanted.partition("-xyz")
    if system := all_systems().get(_declarations()["aliases"].get(frame, frame) + form + rest):
        return system
    code = wanted.removeprefix("epsg").lstrip(": ")
    matches = [system for system in all_systems().values() if code in map(str, system.epsg)]
    if len(matches) > 1:
        raise GeocoreError(
            _(
                "EPSG:{code} stands for several systems that differ by metres. Name one: "
                "{choices}.",
                code=code,
                choices=", ".join(system.name for system in matches),
            )
        )
    return matches[0] if matches else None


def _plane(
    name: str,
    title: str,
    parent: System,
    projection: TransverseMercator | LambertConic,
    reach: tuple[float, float, float],
    first: list[Step],
) -> System:
    """`reach` is the least and the greatest latitude, and the degrees to each side."""
    middle = projection.central_meridian
    area = AreaCheck((*reach[:2], middle - reach[2], middle + reach[2]))
    return System(
        name,
        title,
        "projected",
        ("E", "N", parent.columns[2]),
        projection.ellipsoid,
        projection,
        parent.height,
        parent=parent,
        steps=(*first, (area, True), (Project(projection, title), True)),
    )


@cache
def _zone(frame: str, zone: int, is_south: bool) -> System:
    parent, own = all_systems()[frame], f"utm{zone}" + "s" * is_south
    is_european = frame == "etrs89" and zone in _EUROPEAN_ZONES and not is_south
    if is_european and own in all_systems():
        return all_systems()[own]
    datum = parent.title.partition(" φ")[0]
    reach = (-80.5, 1.0, 10.0) if is_south else (-1.0, 84.5, 10.0)
    name = own if is_european else f"{frame}-{own}"
    title = f"UTM {zone}{'S' if is_south else 'N'}, {datum}"
    codes = (
        (25800 + zone,) if is_european else (32600 + 100 * is_south + zone,) * (frame == "wgs84")
    )
    extent = (-700e3, 1700e3), (1000e3, 10200e3) if is_south else (-200e3, 9500e3)
    made = _plane(name, title, parent, utm_zone(zone, is_south, parent.ellipsoid), reach, [])
    return replace(made, epsg=codes, extent=extent)


def _frame_of(beside: System | None, usual: str) -> str:
    """A frame on a GNSS ellipsoid."""
    return beside.geographic.base if beside and beside.lineage[-1].name == "etrs89" else usual


def _named_zone(name: str, beside: System | None) -> System | None:
    code = name.removeprefix("epsg").lstrip(": ")
    moving = _frame_of(beside, "") if beside and beside.moves else "wgs84"
    if re.fullmatch(r"32[67]\d\d", code) and 1 <= int(code[3:]) <= 60:
        return _zone(moving, int(code[3:]), code[2] == "7")
    if re.fullmatch(r"258\d\d", code) and int(code[3:]) in _EUROPEAN_ZONES:
        return _zone("etrs89", int(code[3:]), False)
    if not (found := _ZONE.fullmatch(name)):
        return None
    zone, is_south = int(found[2]), found[3] == "s"
    usual = "etrs89" if zone in _EUROPEAN_ZONES and not is_south else _frame_of(beside, "wgs84")
    return _zone(found[1] or usual, zone, is_south)


def _is_like(first: Ellipsoid, second: Ellipsoid) -> bool:
    """Within a millimetre, as GRS 80 and WGS 84 are."""
    return abs(first.a - second.a) < 1e-3 and abs(first.b - second.b) < 1e-3


@cache
def _own(text: str) -> System:
    given = ProjString.of(text)
    parent, keys = declared_system(given.parameters["on"]), given.keys
    if (
        parent is None
        or parent.kind in ("geocentric", "local")
        or (keys and parent.name not in ("etrs89", "wgs84"))
    ):
        raise GeocoreError(_("+on must name the system whose datum yours lies on, such as etrs89."))
    projection, first = given.projection(given.ellipsoid(parent.ellipsoid)), list[Step]()
    if parent.projection:
        first.append((Project(parent.projection, parent.name), False))
    caveat = "" if keys or given.parameters.get("datum") == "WGS84" else _NO_KEY
    is_foreign = not _is_like(projection.ellipsoid, parent.ellipsoid)
    is_shifted = keys and any((*keys[1].translation, *keys[1].rotation, keys[1].scale_ppm))
    if keys and (is_shifted or is_foreign):
        first.append(
            (DatumShift("+towgs84", WGS84, projection.ellipsoid, *keys, False, None), True)
        )
        caveat = _OWN_KEY if is_shifted else ""
    else:
        first.append((Identity(f"φ, λ = {parent.name}"), True))
    reach = (-90.0, 90.0, 35.0)
    if isinstance(projection, LambertConic):
        middle = sum(projection.parallels) / 2
        reach = max(middle - 60, -89), min(middle + 60, 90), 100
    made = _plane(text, text.rpartition(" +on=")[0], parent, projection, reach, first)
    return replace(
        made,
        caveat=caveat,
        accuracy=1.0 if is_shifted else 0.0,
        lacks_datum=is_foreign and not keys,
    )


def _own_beside(text: str, beside: System | None) -> System:
    given = ProjString.of(text)
    if given.keys:
        usual = "wgs84" if _frame_of(beside, "") == "wgs84" else "etrs89"
    elif given.parameters.get("datum") == "WGS84":
        usual = _frame_of(beside, "") if beside and beside.moves else "wgs84"
    elif beside and beside.lineage[-1].name == "bessel":
        usual = "bessel"
    else:
        usual = _frame_of(beside, "etrs89")
    return _own(given.text(given.parameters.get("on", usual)))


@cache
def _dated(system: System, epoch: float) -> System:
    if not (system.moves and system.parent):
        return system
    steps = tuple(
        (replace(step, epoch=epoch) if isinstance(step, FrameShift) else step, forward)
        for step, forward in system.steps
    )
    text = f"{epoch:.5f}".rstrip("0").removesuffix(".")
    return replace(
        system,
        name=f"{system.name}@{text}",
        title=f"{system.title}, {epoch:.3f}",
        parent=_dated(system.parent, epoch),
        steps=steps,
        epoch=epoch,
    )


@cache
def _levelled(system: System, heights: str) -> System:
    """The way from its latitudes and longitudes, with another surface under the heights."""
    if heights in ("own", {"H": "local", "h": "ellipsoidal"}.get(system.columns[2])):
        return system
    surface, top = find_surface(heights), system.geographic
    if system.kind == "geocentric" or top.name == "bessel" or (heights == "bpv" and system.moves):
        raise GeocoreError(
            _(
                "{system} cannot have the heights {heights}. Choose a system on ETRS89 that has "
                "heights.",
                system=system.name,
                heights=surface.title,
            )
        )
    way = system.lineage[: system.lineage.index(top)][::-1]
    steps = [step for each in way for step in each.steps]
    if any(isinstance(step, DatumShift) for step, _forward in steps):
        steps = [
            (replace(step, quasigeoid=surface) if isinstance(step, DatumShift) else step, forward)
            for step, forward in steps
        ]
    else:
        steps.insert(0, (AboveSurface(surface), True))
    # A declared title is translated only as a whole.
    plain = system.name if system.country else system.title.replace("λ, h", "λ")
    return replace(
        system,
        name=f"{system.name}/{heights}",
        title=f"{plain} + {surface.title}",
        columns=(*system.columns[:2], "h" if heights == "ellipsoidal" else "H"),
        height=HEIGHTS.get(heights, OF_A_GRID),
        parent=top,
        steps=tuple(steps),
        accuracy=math.hypot(*(each.accuracy for each in way)),
        caveat=next((each.caveat for each in way if each.caveat), ""),
        surface=heights,
    )


def _derived(name: str, beside: System | None) -> System | None:
    """One that names no datum takes that of the system `beside` it."""
    parts = _NAME.fullmatch(name.strip())
    assert parts
    base, epoch, heights = parts[1].strip(), parts[2], (parts[3] or "").lower()
    if "proj=" in base:
        system: System | None = _own_beside(base, beside)
    else:
        system = declared_system(base) or _named_zone(base.lower(), beside)
    if system and epoch:
        if not system.moves:
            raise GeocoreError(
                _(
                    "{system} has no epoch, since its coordinates do not change with time. Leave "
                    "it out.",
                    system=system.name,
                )
            )
        system = _dated(system, round(as_epoch(epoch, None), 5))
    return _levelled(system, heights) if system and heights else system


def find_system(name: str | int, field: str | None = None, beside: System | None = None) -> System:
    """A declared system or a derived one. One that names no datum takes that `beside` it."""
    if system := all_systems().get(str(name)):
        return system
    with blaming(field):
        system = _derived(str(name), beside)
    if system is None:
        raise GeocoreError(
            _(
                "There is no system “{name}”. Choose from: {choices}; or give a UTM zone, as "
                "utm32 or utm56s, or a PROJ string.",
                name=excerpt(str(name)),
                choices=", ".join(listed_systems()),
            ),
            field,
        )
    return system


def find_pair(source: str | int, target: str | int) -> tuple[System, System]:
    """Each fills in what the other's name leaves open: the datum, or the epoch."""
    find_system(source, "source")
    first = find_system(source, "source", find_system(target, "target"))
    second = find_system(target, "target", first)
    return first.at(first.epoch or second.epoch), second.at(second.epoch or first.epoch)
