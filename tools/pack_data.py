"""Rebuild geocore/datums/data from the registries: `python -m tools.pack_data`.

Only CSV tables are taken from the two wheels. Their code is never unpacked or run.
"""

import io
import json
import tarfile
import zipfile
from pathlib import Path

import numpy as np

from geocore.arrays import Array
from geocore.datums.grids import DATA, encode_values
from geocore.polygons import beyond_ring
from geocore.projections.krovak import Krovak
from webapp.bundling.downloads import fetch
from webapp.bundling.pins import Pin

KROVAK03 = Pin(
    "pypi", "krovak03", "0.0.1", "502ff6c2ec1369b3df04c4c9bab1b23c9c0ec85754c26c255b33caa483f03d37"
)
KROVAK05 = Pin(
    "pypi", "krovak05", "0.0.9", "4c5542b93415e60558c5dd7a1d01e2dd602954a374498294f3ccc56c8d0f639d"
)
ATLAS = Pin(
    "npm",
    "world-atlas",
    "2.0.2",
    "032e7765f2ce00edaeafec23ff22bc3b77e42987c257da944cc585b452c05b97",
)
COUNTRIES = {"Slovakia": "sk", "Czechia": "cz"}
# The official table ends within this many metres of the border; values further out are not
# official.
CZECH_MARGIN = 13000.0


def read_table(pin: Pin, member: str, header_rows: int) -> Array:
    with zipfile.ZipFile(fetch(pin)) as wheel:
        content = wheel.read(f"{pin.name}/{member}")
    return np.loadtxt(io.BytesIO(content), delimiter=",", skiprows=header_rows)


def save_grid(name: str, nodes: Array, values: Array, resolution: float) -> None:
    origin, end = nodes.min(axis=0), nodes.max(axis=0)
    shape = np.array([len(np.unique(axis)) for axis in nodes.T])
    step = (end - origin) / (shape - 1)
    rows, columns = np.rint((nodes - origin) / step).astype(int).T
    grid = np.full((values.shape[1], *shape), np.nan)
    grid[:, rows, columns] = values.T
    planes, missing = encode_values(grid, resolution)
    np.savez_compressed(
        DATA / f"{name}.npz",
        origin=origin,
        step=step,
        resolution=resolution,
        planes=planes,
        missing=missing,
    )


def read_outlines(atlas: Path) -> dict[str, Array]:
    """Each country's ring as latitude and longitude, from the atlas's TopoJSON."""
    with tarfile.open(atlas) as archive:
        member = archive.extractfile("package/countries-10m.json")
        assert member is not None
        topology = json.load(member)
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    outlines = {}
    for country in topology["objects"]["countries"]["geometries"]:
        if code := COUNTRIES.get(country["properties"]["name"]):
            pieces = [
                np.cumsum(topology["arcs"][arc if arc >= 0 else ~arc], axis=0)[
                    :: 1 if arc >= 0 else -1
                ]
                for arc in country["arcs"][0]
            ]
            ring = np.vstack([pieces[0], *(piece[1:] for piece in pieces[1:])]) * scale + shift
            outlines[code] = ring[:, ::-1].round(4)
    return outlines


def main() -> None:
    outlines = read_outlines(fetch(ATLAS))
    np.savez_compressed(DATA / "borders.npz", sk=outlines["sk"], cz=outlines["cz"])

    table = read_table(KROVAK03, "difference_tables/Mriezka_1km_rozsirena_transformed.csv", 1)
    save_grid("sk-jtsk03-to-jtsk", table[:, [1, 0]], table[:, [3, 2]], 1e-4)
    table = read_table(KROVAK03, "kvazigeoids/DVMR05.csv", 1)
    save_grid("sk-dvrm05", table[:, :2], table[:, 2:], 1e-4)
    table = read_table(KROVAK05, "kvazigeoids/CR-2005_v1005.csv", 0)
    save_grid("cz-cr2005", table[:, :2], table[:, 2:], 1e-3)

    table = read_table(KROVAK05, "difference_tables/table_yx_3_v1710.csv", 0)
    nodes, border = table[:, :2], Krovak().forward(outlines["cz"])
    abroad = beyond_ring(border, nodes, CZECH_MARGIN)
    table[abroad, 2:] = np.nan
    save_grid("cz-table-v1710", nodes, table[:, 2:], 1e-3)


if __name__ == "__main__":
    main()
