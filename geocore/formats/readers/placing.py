"""A format's records as points in the columns of the system that the user chose."""

import numpy as np

from geocore.base.arrays import Array
from geocore.base.covariances import are_possible
from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import _
from geocore.base.points import PointList, Problem, without_faulty
from geocore.formats import limits
from geocore.formats.document import Document
from geocore.formats.layouts import Layout, held_instead

_FITS = {
    "geographic": ("geographic",),
    "geocentric": ("geocentric", "cartesian"),
    "plane": ("projected", "cartesian"),
}


def place(document: Document, layout: Layout, title: str) -> tuple[PointList, list[Problem]]:
    """The points, and the records that lack a coordinate."""
    if document.ids and layout.kind not in _FITS[document.axes]:
        source = _("This {format} file", format=title)
        raise GeocoreError(held_instead(document.axes, source, layout))
    coordinates = np.array(document.coordinates, dtype=np.float64).reshape(-1, 3)
    names = list(dict.fromkeys(name for texts in document.texts for name in texts))
    extras = {
        name: tuple(texts.get(name, "") for texts in document.texts)
        for name in names[: limits.COLUMNS]
    }
    points = PointList(
        _named(document.ids),
        coordinates,
        np.array(document.sigmas, dtype=np.float64).reshape(-1, 2),
        {name: texts for name, texts in extras.items() if any(texts)},
        document.lines,
        document.height_kind,
        _matrices(document),
        in_doubt=document.heights_in_doubt,
    )
    if document.axes == "plane":
        points = layout.from_east_and_north(points)
    faults = layout.faults(points.coordinates, lambda row: excerpt(points.ids[row]))
    return without_faulty(points, faults)


def _matrices(document: Document) -> Array | None:
    """Rounding can make a receiver's matrix indefinite. Its point then has only its σ."""
    if not any(document.covariances):
        return None
    elements = np.array([each or (np.nan,) * 6 for each in document.covariances])
    matrices = elements[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    possible = are_possible(matrices)
    return np.where(possible[:, None, None], matrices, np.nan) if possible.any() else None


def _named(ids: list[str]) -> list[str]:
    """A point with no id gets its place in the file, marked if another point is called so."""
    taken = set(ids)
    return [
        name or (f"{count}*" if str(count) in taken else str(count))
        for count, name in enumerate(ids, 1)
    ]
