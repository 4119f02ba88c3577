"""Limits on what is read, far above real use. Past one, the input is refused at once."""

from geocore.base.errors import GeocoreError, TooManyError, refuse_past
from geocore.base.i18n import N_, _

MEGABYTE = 1_000_000
FILE_BYTES = 64 * MEGABYTE
# Of any archive: a workbook or a KMZ.
WORKBOOK_UNPACKED_BYTES = 200 * MEGABYTE
ARCHIVE_MEMBERS = 10_000
LINK_UNPACKED_BYTES = 2 * MEGABYTE
ROWS = 1_000_000
COLUMNS = 200
JOB_POINTS = 300_000
POINTINGS, SETUPS = 50_000, 1000
# Rows of a construction, and sides of one chain of right angles.
STEPS, SIDES = 50_000, 200
# Of a DXF that is held whole, with those in its blocks and tables.
DRAWING_OBJECTS = 200_000
# Of a background: its texts and its vertices, with those of curves' strokes and of placed blocks.
BACKGROUND_VERTICES = 500_000
# Of a DXF that is written. Past the first, its points get no symbols and no texts of heights.
DETAILED_POINTS, DRAWN_POINTS = 20_000, JOB_POINTS
# Of XML and JSON. The browser's stack is small.
NESTING = 100
# In one XML record, such as a placemark with its track, which is held whole.
ELEMENTS = 2_000_000
# Chat programs and mail clients cut longer addresses.
LINK_CHARACTERS = 8000


def check_size(size: int, most: int = FILE_BYTES) -> None:
    if size > most:
        raise GeocoreError(
            _(
                "This holds {size} MB, and the limit is {most} MB. Split the list into parts.",
                size=f"{size / MEGABYTE:.0f}",
                most=most // MEGABYTE,
            )
        )


def check_book(pointings: int, setups: int) -> None:
    if pointings > POINTINGS or setups > SETUPS:
        raise TooManyError(
            _(
                "A field book may hold {readings} readings and {setups} set-ups. Split this one.",
                readings=POINTINGS,
                setups=SETUPS,
            )
        )


def check_steps(rows: int, sides: int = 0) -> None:
    if rows > STEPS or sides > SIDES:
        raise TooManyError(
            _(
                "A construction may have {rows} rows, and a chain {sides} sides. Split this one.",
                rows=STEPS,
                sides=SIDES,
            )
        )


def check_rows(count: int) -> None:
    if count > ROWS:
        raise TooManyError(
            _(
                "This has more than {most} rows, which is the limit. Split the list into parts.",
                most=ROWS,
            )
        )


def check_drawing(objects: int) -> None:
    message = N_(
        "This drawing has {count} objects, and the limit is {most}. Export only the layers or the "
        "part that you need."
    )
    refuse_past(objects, DRAWING_OBJECTS, message)


def check_background(vertices: int) -> None:
    if vertices > BACKGROUND_VERTICES:
        raise TooManyError(
            _(
                "This drawing has more than {most} vertices, which is the limit of a background. "
                "Export only the layers or the part that you need.",
                most=BACKGROUND_VERTICES,
            )
        )


def check_drawing_size(size: int) -> None:
    if size > FILE_BYTES:
        raise TooManyError(
            _(
                "This drawing holds {size} MB, and the limit is {most} MB. Export only the layers "
                "or the part that you need.",
                size=f"{size / MEGABYTE:.0f}",
                most=FILE_BYTES // MEGABYTE,
            )
        )


def check_drawn_points(count: int) -> None:
    message = N_("A DXF may have {most} points, and these are {count}. Split the list into parts.")
    refuse_past(count, DRAWN_POINTS, message)


def check_nesting(depth: int) -> None:
    if depth > NESTING:
        raise GeocoreError(
            _(
                "This file is nested more than {most} levels deep, which is the limit. Export it "
                "again.",
                most=NESTING,
            )
        )


def check_elements(count: int) -> None:
    if count > ELEMENTS:
        raise GeocoreError(
            _(
                "One record of this file has more than {most} parts, which is the limit. Split "
                "the list into parts.",
                most=ELEMENTS,
            )
        )
