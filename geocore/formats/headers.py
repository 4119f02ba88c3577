"""Column names in English, Slovak and Czech, and what each stands for."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from geocore.errors import GeocoreError
from geocore.formats.layouts import Layout
from geocore.i18n import _

# Earlier names win where a header has several that fit.
_ID = (
    "id pointid cislobodu cb pointname pointnumber pointno bod point name nazovbodu nazevbodu "
    "idbodu oznaceniebodu oznacenibodu oznacenie oznaceni nazov nazev cislo cbodu pt ptid ptno pnt "
    "station stanovisko number no nr meno jmeno label fid"
)
_LAT = "lat latitude fi phi φ sirka zemepisnasirka zemsirka zsirka geodetickasirka b"
_LON = (
    "lon longitude long lng la lambda λ dlzka delka zemepisnadlzka zemepisnadelka zemdlzka "
    "zemdelka zdlzka zdelka geodetickadlzka geodetickadelka l"
)
_HEIGHT = re.compile(
    r"^(?:h|z|u|up|bpv|kota|hb?pv|hell?|helips)$|height|hgt|ellht|vyska|^elev|^alt"
)
_WHOLE_HEIGHT_NAME = re.compile(
    r"(?:el+ip\w*|ell|ortho\w*|nadm\w*|normal\w*)(?:height|hgt|vyska)|(?:h|vyska)(?:bpv|el+ip\w*)"
)
_ELLIPSOIDAL = re.compile(r"el+ip|^hel|^ell?(?:h|vyska)")
_ABOVE_SEA = re.compile(r"bpv|msl|ortho|nadm|normal|elev|^alt|kota")
_OTHER_HEIGHT = re.compile(r"ant|ciel|cil|target|instr|pristroj|pole|rod|vytyc|geoid|undul|error")
_EAST, _NORTH = "e easting east vychod", "n northing north sever"
_SIGMA = r"(?:sigma|σ|sd|std|stdev|stddev|rms|prec|precision|accuracy|presnost|s|m)"
_SIGMA_OF = {
    "position": (
        "e n x y xy yx p east north easting northing lat lon latitude longitude position poloha "
        "polohy"
    ),
    "radial": "lateral horizontal horiz hz 2d",
    "height": "h z u v up height elevation vertical vert vyska vysky",
}
_UNIT = re.compile(r"[\[(]([^\])]*)[\])]|[ _](mm|cm|km|m|gon|deg|rad|dd|dms)$", re.IGNORECASE)
_NOISE = re.compile(
    r"etrs(?:89)?|wgs(?:84)?|s?jtsk(?:0[35])?|utm\d*|ecef|suradnica|souradnice|coordinate|coord|global"
)
_LENGTH_UNITS = {"mm": 1e-3, "cm": 1e-2, "km": 1e3, "ft": 0.3048}
_ANGLE_UNITS = {
    "gon": "gon",
    "g": "gon",
    "grad": "gon",
    "rad": "rad",
    "deg": "deg",
    "°": "deg",
    "dms": "dms",
    "packed": "packed",
}


@dataclass
class Columns:
    """Which cell holds what. `names` has one entry for each cell that was named."""

    names: list[str]
    id: int | None
    coordinates: tuple[int, int, int | None]
    sigmas: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def _unit(self, cell: int) -> str:
        found = _UNIT.findall(self.names[cell]) if cell < len(self.names) else []
        return "".join(found[-1]).strip().lower() if found else ""

    def metres_per_unit(self, cell: int) -> float:
        return _LENGTH_UNITS.get(self._unit(cell), 1.0)

    def angle_unit(self, cell: int) -> str:
        unit = self._unit(cell)
        return "packed" if re.fullmatch(r"d+[.,]m+s+", unit) else _ANGLE_UNITS.get(unit, "")


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def plain_name(name: str) -> str:
    """Without brackets, accents, case, punctuation or the system's name."""
    return _NOISE.sub("", _letters(_UNIT.sub("", name)))


def _coordinate_names(layout: Layout) -> list[str]:
    """For each column. The third's are empty where it is a height, which is found otherwise."""
    if layout.kind == "geographic":
        return [f"{_LAT} y", f"{_LON} x", ""]
    if layout.kind == "polar":
        return [
            "a azimuth azimut",
            "d s distance slopedistance dlzka delka vzdialenost vzdalenost",
            "z zenith zenithangle zenit zenitovyuhol zenitovyuhel",
        ]
    if layout.kind == "geocentric":
        return ["x", "y", "z"]
    if layout.columns[0] == "Y":
        return [f"y {_EAST}", f"x {_NORTH}", ""]
    if layout.north_first:
        return [f"x {_NORTH}", f"y {_EAST}", ""]
    return [f"{_EAST} x", f"{_NORTH} y", ""]


def _height_kind(name: str) -> str:
    """`h` for an ellipsoidal height, `H` for one above the sea, `any`, or none of a point."""
    letters, plain = _letters(name), plain_name(name)
    if not _HEIGHT.search(plain) or _sigma_kind(plain) or _OTHER_HEIGHT.search(letters):
        return ""
    return "h" if _ELLIPSOIDAL.search(letters) else "H" if _ABOVE_SEA.search(letters) else "any"


def _sigma_kind(name: str) -> str:
    if name in ("hrms", "vrms"):
        return "radial" if name == "hrms" else "height"
    if name in ("sigma", "σ", "sd", "stdev", "rms"):
        return "both"
    for kind, subjects in _SIGMA_OF.items():
        subject = f"(?:{subjects.replace(' ', '|')})"
        if re.fullmatch(f"{_SIGMA}{subject}|{subject}{_SIGMA}(?<![sm])|{subject}rms", name):
            return kind
    return ""


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units under the header."""
    return cell.strip("[]()- ").lower() in ("", "m", *_LENGTH_UNITS, *_ANGLE_UNITS)


def is_known_name(name: str, layout: Layout) -> bool:
    plain = plain_name(name)
    known = " ".join([_ID, *_coordinate_names(layout)]).split()
    return plain in known or bool(_sigma_kind(plain) or _WHOLE_HEIGHT_NAME.fullmatch(plain))


def _rank(name: str, position: int, layout: Layout) -> tuple[int, bool] | None:
    """How well a name fits a coordinate, lower being better; None if it does not."""
    own, aliases = layout.columns[position], _coordinate_names(layout)[position].split()
    if aliases:
        fit = aliases.index(plain_name(name)) if plain_name(name) in aliases else None
    elif kind := _height_kind(name):
        fit = 0 if kind == own else 1 if kind == "any" else 2
    else:
        fit = None
    if fit is None:
        return None
    is_own = _UNIT.sub("", name).strip() == own and fit < 2
    # A receiver's "local" latitude is on some other datum.
    return -1 if is_own else fit, layout.kind == "geographic" and "local" in _letters(name)


def match_header(names: Sequence[str], layout: Layout) -> Columns | None:
    """None unless the first two coordinates are both named."""
    cells: list[int | None] = []
    notes = []
    for position, own in enumerate(layout.columns):
        ranks = {
            cell: _rank(name, position, layout)
            for cell, name in enumerate(names)
            if cell not in cells
        }
        fitting = sorted((rank, cell) for cell, rank in ranks.items() if rank)
        cells.append(fitting[0][1] if fitting else None)
        if len(fitting) > 1 and fitting[0][0] == fitting[1][0]:
            notes.append(
                _(
                    "Both “{first}” and “{second}” could be {column}, and the first was taken. "
                    "If that is wrong, name the columns.",
                    first=names[fitting[0][1]],
                    second=names[fitting[1][1]],
                    column=own,
                )
            )
    first, second, third = cells
    if first is None or second is None:
        return None
    plain = {cell: plain_name(name) for cell, name in enumerate(names) if cell not in cells}
    sigmas = {cell: kind for cell, name in plain.items() if (kind := _sigma_kind(name))}
    ids = [cell for alias in _ID.split() for cell, name in plain.items() if name == alias]
    name_cell = ids[0] if ids else 0 if 0 in plain and 0 not in sigmas else None
    columns = Columns(list(names), name_cell, (first, second, third), sigmas, notes)
    _doubt_height(columns, layout)
    if layout.kind == "cartesian":
        _doubt_axes(columns, layout)
    return columns


def _doubt_height(columns: Columns, layout: Layout) -> None:
    third = columns.coordinates[2]
    name = "" if third is None else columns.names[third]
    if (layout.columns[2], _height_kind(name)) == ("h", "H"):
        columns.notes.append(
            _(
                "The column “{name}” was taken as the ellipsoidal height. Above sea level it is "
                "some 40 m less: check it.",
                name=name,
            )
        )
    if (layout.columns[2], _height_kind(name)) == ("H", "h"):
        columns.notes.append(
            _(
                "The column “{name}” was taken as the height above sea level. An ellipsoidal one "
                "is some 40 m more: check it.",
                name=name,
            )
        )


def _doubt_axes(columns: Columns, layout: Layout) -> None:
    """Surveyors write Y before X, and the order decides a local frame's handedness."""
    first, second, third = columns.coordinates
    if layout.columns[0] == "E" and plain_name(columns.names[first]) == "x":
        first, second = sorted((first, second))
        columns.coordinates = first, second, third
        columns.notes.append(
            _(
                "“{first}” was taken as east and “{second}” as north, in the file's order. The "
                "other way round mirrors the result: check it.",
                first=columns.names[first],
                second=columns.names[second],
            )
        )
    elif first > second:
        columns.notes.append(
            _(
                "The file has {second} before {first}. Results have them in the order {first}, "
                "{second}.",
                first=layout.columns[0],
                second=layout.columns[1],
            )
        )


def columns_from_option(option: str, layout: Layout) -> Columns:
    """From the user's own list of names, such as `id, X, Y, H, code`."""
    names = [
        name.strip()
        for name in re.split(r"[,;]" if re.search(r"[,;]", option) else r"\s+", option.strip())
    ]
    columns = match_header(names, layout)
    if columns is None:
        raise GeocoreError(
            _(
                "The columns “{text}” do not name {first} and {second}. Write them like: id, "
                "{example}.",
                text=option,
                first=layout.columns[0],
                second=layout.columns[1],
                example=", ".join(layout.columns),
            )
        )
    if columns.id == 0 and names[0] == "-":
        columns.id = None
    return columns
