"""What a grid's reader gives, its limits and its refusals."""

from typing import NamedTuple

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats.limits import MEGABYTE

MOST_BYTES, MOST_NODES = 20 * MEGABYTE, 10_000_000


class Raster(NamedTuple):
    """Rows run north from the south-western node; NaN is no value."""

    origin: tuple[float, float]
    step: tuple[float, float]
    values: Array
    title: str = ""
    credit: str = ""


def damaged() -> GeocoreError:
    return GeocoreError(_("This grid is damaged or cut short. Download it again."))


def too_large() -> GeocoreError:
    return GeocoreError(
        _(
            "A grid may have {size} MB and {nodes} million nodes. Cut out your region, as "
            "gdal_translate -projwin does.",
            size=MOST_BYTES // MEGABYTE,
            nodes=MOST_NODES // 10**6,
        )
    )


def wrong_kind(cause: str) -> GeocoreError:
    return GeocoreError(
        _(
            "This is no geoid grid that can be used: {cause}. Open a geoid or a quasigeoid, as "
            "GeoTIFF from PROJ or as GTX.",
            cause=cause,
        )
    )


def check_shape(rows: int, columns: int) -> None:
    if min(rows, columns) < 2:
        raise damaged()
    if rows * columns > MOST_NODES:
        raise too_large()
