"""A fitted key as a file of its own, and as a PROJ pipeline."""

import json
import os
from dataclasses import asdict
from typing import Any

import numpy as np

from geocore.base.arguments import expect
from geocore.base.arrays import finite_points, finite_scalar
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.base.points import ids_where
from geocore.datums.helmert import Helmert
from geocore.datums.plane_key import PlaneKey
from geocore.datums.systems import find_system
from geocore.formats.content import Content, as_content
from geocore.formats.stored.key_records import dump_record, load_record
from geocore.formats.stored.versioned import (
    check_document,
    damaged,
    dump_document,
    jsonable,
    members_of,
    parse_document,
)
from geocore.geometry.ellipsoid import BESSEL
from geocore.keys.corrections import METHODS, Correction
from geocore.keys.gnss_points import projection_of
from geocore.keys.height_ties import HeightTie
from geocore.keys.key_records import record_afresh
from geocore.keys.local_key import LocalKey
from geocore.keys.screening import MOST_CONTROL_POINTS, check_collinear

KEY_FORMAT, KEY_VERSION = "geocore-key", 3
TINSHIFT_NAME = "geocore-tinshift.json"
# PROJ continues the nearest triangle's plane outwards, and a thin one's runs wild. An apron of
# triangles around the control, this many metres wide, holds it to geocore's rule instead.
_APRON_WIDTH = 100e3


def dump_key(key: LocalKey) -> str:
    """The key with its corrections and its verdict, as JSON that every later release reads."""
    correction = expect(key, LocalKey, "key")._correction
    rows = zip(key.control_ids, correction.nodes, correction.residuals, strict=True)
    body = {
        "source": key.source,
        "target": key.target,
        "grid": key.grid,
        "heights": key.heights,
        "helmert": asdict(key.helmert),
        "correction": members_of(correction, "method", "smoothing", "triangle", "gradient"),
        "control": [
            {"id": name, "Y": y, "X": x, "dY": dy, "dX": dx} for name, (y, x), (dy, dx) in rows
        ],
        "height_tie": asdict(key.height_tie) if key.height_tie else None,
        "area": correction.nodes[correction.rim],
        **dump_record(key._record),
    }
    return dump_document(KEY_FORMAT, KEY_VERSION, jsonable(body))


def load_key(content: Content) -> LocalKey:
    """From what `dump_key` wrote: its text or bytes, a `Path` or an open file."""
    title = _("geocore key")
    document = parse_document(as_content(content, "content"), title)
    check_document(document, KEY_FORMAT, KEY_VERSION, title)
    try:
        control, stored = document["control"], document["correction"]
        ids = tuple(str(point["id"]) for point in control)
        table = finite_points(
            [[point[name] for name in ("Y", "X", "dY", "dX")] for point in control], columns=4
        )
        triangle = tuple(range(len(ids))[corner] for corner in stored["triangle"] or ()) or None
        gradient = (
            None
            if stored["gradient"] is None
            else finite_points(stored["gradient"], columns=2).reshape(2, 2)
        )
        if not 3 <= len(ids) <= MOST_CONTROL_POINTS or len(triangle or "abc") != 3:
            raise damaged(title)
        if (gradient is None) == (stored["method"] in ("affine", "similarity")):
            raise damaged(title)
        check_collinear(ids, table[list(triangle or range(len(ids))), :2], "key")
        heights = document["heights"]
        if heights not in ("key", "none") and not find_system(heights).country:
            raise damaged(title)
        projection_of(find_system(document["target"]))
        correction = Correction(
            stored["method"], table[:, :2], table[:, 2:], stored["smoothing"], triangle, gradient
        )
        helmert, target = Helmert(**document["helmert"]), find_system(document["target"])
        if helmert.model == "sedlak":
            raise damaged(title)
        tie = _load_tie(document["height_tie"]) if document["version"] > 1 else None
        grid = document["grid"] if document["version"] > 2 else ""
        if grid != "" and find_system(grid).kind != "local":
            raise damaged(title)
        record = (
            load_record(document, target, heights, helmert if grid else None)
            if document["version"] > 1
            else record_afresh(helmert, target, heights, ids, correction)
        )
        if ids_where(record.model.control.ids, record.model.control.placed) != ids:
            raise damaged(title)
        source = find_system(document["source"]).name
        return LocalKey(
            helmert, source, document["target"], heights, ids, correction, tie, record, grid
        )
    except (KeyError, TypeError, ValueError, IndexError, OverflowError):
        raise damaged(title) from None


def _load_tie(stored: Any) -> HeightTie | None:
    if stored is None:
        return None
    (y, x), (by_y, by_x) = finite_points([stored["centre"], stored["slopes"]], columns=2).tolist()
    return HeightTie(finite_scalar(stored["offset"], "offset"), (y, x), (by_y, by_x))


def plane_pipeline(key: PlaneKey) -> str:
    """In the axes that the key has. Heights pass unchanged."""
    first, second = key.pivot + key.translation - key.matrix @ key.pivot
    names = ("xoff", "yoff", "s11", "s12", "s21", "s22")
    numbers = zip(names, (first, second, *key.matrix.ravel()), strict=True)
    return (
        " ".join(["+proj=affine", *(f"+{name}={float(each)!r}" for name, each in numbers)]) + "\n"
    )


def proj_pipeline(key: LocalKey, tinshift_file: str | os.PathLike[str] = TINSHIFT_NAME) -> str:
    """From longitude, latitude and h, or X, Y, Z, to east, north (−Y, −X, as EPSG:5514) and H.

    PROJ can apply `tin` from the file that `proj_tinshift` writes, but no other correction.
    That file needs PROJ 8.2, and the Modified Krovak of S-JTSK/05 needs PROJ 9.4.
    """
    expect(key, LocalKey, "key")
    if isinstance(tinshift_file, os.PathLike):
        tinshift_file = os.fsdecode(tinshift_file)
    expect(tinshift_file, str, "tinshift_file")
    if key.correction not in ("none", "tin"):
        raise GeocoreError(
            _(
                "PROJ has no correction “{method}”, so its result would differ. For this export, "
                "choose triangles (tin) or no correction (none).",
                method=_(METHODS[key.correction]),
            ),
            "correction",
        )
    helmert, source = key.helmert.about((0, 0, 0)), find_system(key.source)
    if source.moves or source.surface:
        raise GeocoreError(
            _(
                "The pipeline has no step for the epoch or the heights of {system}. Convert the "
                "GNSS points to etrs89, and fit again.",
                system=source.name,
            ),
            "source",
        )
    values = zip(
        ("x", "y", "z", "rx", "ry", "rz", "s"),
        (*helmert.translation, *helmert.rotation, helmert.scale_ppm),
        strict=True,
    )
    steps = []
    if source.kind == "geographic":
        shape = f"+a={source.ellipsoid.a!r} +rf={source.ellipsoid.inverse_flattening:.9f}"
        steps += ["+proj=unitconvert +xy_in=deg +xy_out=rad", f"+proj=cart {shape}"]
    projection = projection_of(find_system(key.target))
    own = (
        "+ellps=bessel"
        if projection.ellipsoid == BESSEL
        else f"+a={projection.ellipsoid.a!r} +f={projection.ellipsoid.f!r}"
    )
    steps += [
        "+proj=helmert "
        f"{'+exact ' * (helmert.model == 'exact')}"
        f"+convention={helmert.convention.replace('-', '_')} "
        + " ".join(f"+{name}={value:.9f}" for name, value in values),
        f"+inv +proj=cart {own}",
        f"{projection._for_proj()} {own}",
    ]
    if key.correction == "tin":
        steps.append(
            f'+proj=tinshift +file="{tinshift_file}"'
            if " " in tinshift_file
            else f"+proj=tinshift +file={tinshift_file}"
        )
    return " +step ".join(["+proj=pipeline", *steps])


def proj_tinshift(key: LocalKey) -> str:
    """The triangles of `tin`, in the triangulation format 1.1 of PROJ 8.2 and later.

    Outside the control, PROJ gives the same as geocore: the correction of the nearest point on
    the rim. Unlike geocore, it does not say that such a point is extrapolated.
    """
    correction = expect(key, LocalKey, "key")._correction
    if correction.method != "tin":
        raise GeocoreError(
            _("Only the correction tin has triangles to export. Choose it first."), "correction"
        )
    nodes, residuals, triangles = correction.with_apron(_APRON_WIDTH)
    return json.dumps(
        {
            "file_type": "triangulation_file",
            "format_version": "1.1",
            # Without it, rounding can put a point on an edge into neither of its triangles.
            "fallback_strategy": "nearest_side",
            "transformed_components": ["horizontal"],
            "vertices_columns": ["source_x", "source_y", "target_x", "target_y"],
            "triangles_columns": ["idx_vertex1", "idx_vertex2", "idx_vertex3"],
            "vertices": (
                projection_of(find_system(key.target))._sense
                * np.hstack([nodes, nodes + residuals])
            ).tolist(),
            "triangles": triangles.tolist(),
        }
    )
