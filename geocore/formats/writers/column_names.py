"""Names for columns and attributes that a database can tell apart."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import count

# A GeoPackage keeps its row numbers and its geometry under these.
_DATABASE_NAMES = ("fid", "geom", "geometry")
_NOT_ALPHANUMERIC = re.compile(rb"[^a-z0-9]")

Comparison = Callable[[str], str]


def ignoring_case(name: str) -> str:
    return name.strip().casefold()


def as_gdal_reads_kml(name: str) -> str:
    """Only ASCII letters and digits survive, and of two names that then agree one is lost."""
    return _NOT_ALPHANUMERIC.sub(b"_", ignoring_case(name).encode(errors="replace")).decode()


def distinct_names(
    names: Sequence[str], reserved: Iterable[str] = (), compared: Comparison = ignoring_case
) -> list[str]:
    """The first of each name stays. A later or a reserved one gets `_2`, `_3` and so on."""
    wanted = [name if name.strip() else "column" for name in names]
    taken = set(map(compared, (*_DATABASE_NAMES, *reserved)))
    # A suffix must not take the name that a later column has by right.
    spoken_for = set(map(compared, wanted))
    distinct = []
    for name in wanted:
        if compared(name) in taken:
            numbered = (f"{name.strip()}_{number}" for number in count(2))
            unavailable = taken | spoken_for
            name = next(each for each in numbered if compared(each) not in unavailable)
        taken.add(compared(name))
        distinct.append(name)
    return distinct
