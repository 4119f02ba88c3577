"""The projections and operations that systems.toml declares."""

from functools import partial
from typing import Any

from geocore.datums import operations
from geocore.datums.frame_shifts import FrameShift
from geocore.datums.helmert import Helmert
from geocore.datums.operations import Operation, Surface
from geocore.datums.surfaces import by_grid
from geocore.geometry.ellipsoid import ELLIPSOIDS
from geocore.projections.conformal import Projection
from geocore.projections.krovak import Krovak, ModifiedKrovak
from geocore.projections.transverse_mercator import TransverseMercator

Declaration = dict[str, Any]


def declared_projection(declaration: Declaration) -> Projection:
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
    quasigeoid = None
    if grid := step.get("quasigeoid"):
        quasigeoid = Surface(**declarations["quasigeoids"][grid], height=partial(by_grid, grid))
    return operations.DatumShift(
        key["title"], source, target, there, back, key["zero_height"], quasigeoid, bool(grid)
    )


def declared_operation(step: Declaration, declarations: Declaration) -> Operation:
    options = {key: value for key, value in step.items() if key not in ("operation", "inverse")}
    match step["operation"]:
        case "identity":
            return operations.Identity(**options)
        case "geocentric":
            return operations.Geocentric(ELLIPSOIDS[step["ellipsoid"]])
        case "project":
            declaration = declarations["projections"][step["projection"]]
            return operations.Project(declared_projection(declaration), declaration["title"])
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
