"""GNU Gama's test cases and their results, from ../shared/reference."""

import csv
import gzip
from xml.etree import ElementTree

import numpy as np

from support import REFERENCE

FOLDER = REFERENCE / "networks/gama"
# The index says that Gama dropped observations of these.
INCOMPLETE = {
    "local/ctu/2021-talapkova.gkf",
    "deformation/data-1.gkf",
    "traverse/kokes-traverse-01.gkf",
}


def cases(ending):
    if not FOLDER.is_dir():
        return {"no reference data": ""}
    rows = csv.DictReader((FOLDER / "INDEX.tsv").read_text().splitlines(), delimiter="\t")
    return {row["case"]: row["expected file"] for row in rows if ending in row["case"]}


def content(name):
    data = (FOLDER / name).read_bytes()
    return gzip.decompress(data) if name.endswith(".gz") else data


def tree(name):
    root = ElementTree.fromstring(content(name))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def local_result(name):
    """m0 as a ratio, and by id and axis each coordinate with its σ."""
    root = tree(name)
    apriori, aposteriori = (
        float(root.findtext(f".//standard-deviation/{tag}")) for tag in ("apriori", "aposteriori")
    )
    matrix = root.find("coordinates/cov-mat")
    size, band = int(matrix.findtext("dim")), int(matrix.findtext("band"))
    starts = np.cumsum([0, *(min(band + 1, size - row) for row in range(size - 1))])
    sigmas = iter(
        np.sqrt(np.abs(np.array([each.text for each in matrix.iter("flt")], float)[starts])) / 1000
    )
    coordinates = {
        (point.findtext("id").strip(), axis.tag.lower()): (float(axis.text), next(sigmas))
        for point in root.findall("coordinates/adjusted/point")
        for axis in point
        if axis.tag != "id"
    }
    return aposteriori / apriori, coordinates


def geocentric_result(name):
    """X, Y, Z by id, and the ends of the vectors that Gama rejected."""
    if name.endswith(".tsv"):
        rows = [line.split() for line in content(name).decode().splitlines()]
        points = {row[0]: np.array(row[1:], float) for row in rows if row[0] not in ("#", "id")}
        return points, [row[2:] for row in rows if row[1] == "rejected"]
    points = {
        point.findtext("id").strip(): np.array(
            [point.findtext(f"{axis}-adjusted") for axis in "xyz"], float
        )
        for point in tree(name).iter("point")
        if point.find("x-adjusted") is not None
    }
    return points, []


def labels_of(case, rejected):
    """Gama names a vector by its ends and by ΔX to six digits, which two vectors may share.

    It then meant the one that is farther off, or the first where they agree to a centimetre.
    """
    if not rejected:
        return []
    root, (points, _rejected), vectors, labels = (
        tree(case),
        geocentric_result(cases("g3/")[case]),
        {},
        [],
    )
    for point in (each for each in root.iter("point") if each.find("x") is not None):
        points.setdefault(
            point.findtext("id"), np.array([point.findtext(axis) for axis in "xyz"], float)
        )
    for vector in root.iter("vector"):
        measured = np.array([vector.findtext(f"d{axis}") for axis in "xyz"], float)
        vectors.setdefault((vector.findtext("from"), vector.findtext("to")), []).append(measured)
    for start, end, dx in rejected:
        misses = {
            f"{start}>{end} vector" + f" {number}" * (number > 1): np.linalg.norm(
                points[end] - points[start] - each
            )
            for number, each in enumerate(vectors[start, end], 1)
            if f"{each[0]:g}" == dx
        }
        left = {label: miss for label, miss in misses.items() if label not in labels}
        labels.append(
            next(label for label, miss in left.items() if miss > max(left.values()) - 0.01)
        )
    return labels
