"""The named systems, built from their declarations in systems.toml."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import N_, _
from geocore.datums import operations
from geocore.datums.frame_shifts import FrameShift
from geocore.datums.helmert import Helmert
from geocore.datums.operations import Operation
from geocore.geometry.ellipsoid import ELLIPSOIDS, GRS80, Ellipsoid
from geocore.geometry.plane_axes import AXES
from geocore.projections.conformal import Projection
from geocore.projections.krovak import Krovak, ModifiedKrovak
from geocore.projections.transverse_mercator import TransverseMercator

DECLARATIONS = Path(__file__).with_name("systems.toml")

Declaration = dict[str, Any]
# An operation, and whether it runs forwards.
Step = tuple[Operation, bool]
Extent = tuple[tuple[float, float], tuple[float, float]]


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
    projection: Projection | None
    height: str
    country: str
    epsg: tuple[int, ...]
    extent: Extent | None
    parent: "System | None"
    steps: tuple[Step, ...]
    accuracy: float
    caveat: str
    realisations: tuple[str, ...]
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
    return System(
        name="local" if is_usual else f"local-{axes}",
        title=N_("Local: east, north, height") if is_usual else f"{first}, {second}, H",
        kind="local",
        columns=(first, second, "H"),
        ellipsoid=GRS80,
        projection=None,
        height=N_("Above a local zero, with no tie to the ellipsoid"),
        country="",
        epsg=(),
        extent=None,
        parent=None if is_usual else local_system("en"),
        steps=() if is_usual else ((operations.Axes(axes), True),),
        accuracy=0.0,
        caveat="",
        realisations=(),
    )


def _projection(declaration: Declaration) -> Projection:
    options = {key: value for key, value in declaration.items() if key not in ("method", "title")}
    if declaration["method"] == "transverse-mercator":
        return TransverseMercator(ELLIPSOIDS[options.pop("ellipsoid")], **options)
    return {"krovak": Krovak, "modified-krovak": ModifiedKrovak}[declaration["method"]]()


def _datum_shift(step: Declaration, declarations: Declaration) -> Operation:
    key = declarations["keys"][step["key"]]
    there, back = (
        Helmert(
            values[:3], values[3:6], values[6], convention=key["convention"], model=key["model"]
        )
        for values in (key["forward"], key["back"])
    )
    source, target = (ELLIPSOIDS[name] for name in key["ellipsoids"])
    grid = step.get("quasigeoid")
    quasigeoid = operations.Quasigeoid(grid, **declarations["quasigeoids"][grid]) if grid else None
    return operations.DatumShift(
        key["title"], source, target, there, back, key["zero_height"], quasigeoid, bool(grid)
    )


def _operation(step: Declaration, declarations: Declaration) -> Operation:
    options = {key: value for key, value in step.items() if key not in ("operation", "inverse")}
    match step["operation"]:
        case "identity":
            return operations.Identity(**options)
        case "geocentric":
            return operations.Geocentric(ELLIPSOIDS[step["ellipsoid"]])
        case "project":
            declaration = declarations["projections"][step["projection"]]
            return operations.Project(_projection(declaration), declaration["title"])
        case "datum":
            return _datum_shift(step, declarations)
        case "frame":
            key = declarations["frames"][step["frame"]]
            return FrameShift(
                step["frame"], key["title"], key["epoch"], tuple(key["values"]), tuple(key["rates"])
            )
        case "shift":
            return operations.GridShift(**options)
    raise KeyError(step["operation"])


def build_systems(declarations: Declaration) -> dict[str, System]:
    """A parent must be declared before its children."""
    built: dict[str, System] = {}
    for name, entry in declarations["systems"].items():
        declared = declarations["projections"].get(entry.get("projection"))
        projection = _projection(declared) if declared else None
        steps: list[Step] = (
            [(operations.AreaCheck(tuple(entry["area"])), True)] if "area" in entry else []
        )
        steps += [
            (_operation(step, declarations), not step.get("inverse"))
            for step in entry.get("steps", ())
        ]
        extent = entry.get("extent")
        built[name] = System(
            name=name,
            title=entry["title"],
            kind=entry["kind"],
            columns=tuple(entry["columns"]),
            ellipsoid=projection.ellipsoid if projection else ELLIPSOIDS[entry["ellipsoid"]],
            projection=projection,
            height=entry.get("height", ""),
            country=entry.get("country", ""),
            epsg=tuple(entry.get("epsg", ())),
            extent=(tuple(extent[0]), tuple(extent[1])) if extent else None,
            parent=built[entry["parent"]] if "parent" in entry else None,
            steps=tuple(steps),
            accuracy=entry.get("accuracy", 0.0),
            caveat=entry.get("caveat", ""),
            realisations=tuple(entry.get("realisations", ())),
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


def find_system(name: str | int, field: str | None = None, beside: System | None = None) -> System:
    """A declared system or a derived one. One that names no datum takes that `beside` it."""
    if system := all_systems().get(str(name)):
        return system
    from geocore.datums.derived import derived_system

    try:
        system = derived_system(str(name), beside)
    except GeocoreError as error:
        error.field = field
        raise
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
