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
_ELLIPSOIDAL = (
    "ellipsoidalheight ellipsoidheight ellheight ellht hel hell helips elipsoidickavyska "
    "elipsvyska elvyska vyskaelipsoidicka"
)
_HEIGHT = "h height vyska z"
_ABOVE_SEA = (
    "hbpv bpv vyskabpv nadmorskavyska normalnavyska normalnivyska normalheight orthometricheight "
    "elevation elev altitude alt"
)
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
    "ddd.mmss": "packed",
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
        match = _UNIT.search(self.names[cell]) if cell < len(self.names) else None
        return (match[1] or match[2] or "").strip().lower() if match else ""

    def metres_per_unit(self, cell: int) -> float:
        return _LENGTH_UNITS.get(self._unit(cell), 1.0)

    def angle_unit(self, cell: int) -> str:
        return _ANGLE_UNITS.get(self._unit(cell), "")


def plain_name(name: str) -> str:
    """Without unit, accents, case, punctuation or the system's name."""
    letters = unicodedata.normalize("NFKD", _UNIT.sub("", name)).casefold()
    return _NOISE.sub("", "".join(filter(str.isalnum, letters)))


def _coordinate_names(layout: Layout) -> list[str]:
    if layout.kind == "geographic":
        third = (
            f"{_ELLIPSOIDAL} {_HEIGHT} {_ABOVE_SEA}"
            if 2 not in layout.angles
            else "a azimuth azimut"
        )
        return [f"{_LAT} y", f"{_LON} x", third]
    if layout.kind == "polar":
        return [
            "a azimuth azimut",
            "d s distance slopedistance dlzka delka vzdialenost vzdalenost",
            "z zenith zenithangle zenit zenitovyuhol zenitovyuhel",
        ]
    if layout.kind == "geocentric":
        return ["x", "y", "z"]
    if layout.kind == "cartesian":
        return [f"x {_EAST}", f"y {_NORTH}", f"z u up {_HEIGHT} {_ABOVE_SEA}"]
    if layout.columns[0] == "Y":
        return [f"y {_EAST}", f"x {_NORTH}", f"{_HEIGHT} {_ABOVE_SEA}"]
    return [f"{_EAST} x", f"{_NORTH} y", f"{_ELLIPSOIDAL} {_HEIGHT} {_ABOVE_SEA}"]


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
    return plain in " ".join([_ID, *_coordinate_names(layout)]).split() or bool(_sigma_kind(plain))


def match_header(names: Sequence[str], layout: Layout) -> Columns | None:
    """None unless the first two coordinates are both named."""
    plain = [plain_name(name) for name in names]
    taken: list[int] = []

    def find(exact: str, aliases: str) -> int | None:
        own = [cell for cell, name in enumerate(names) if _UNIT.sub("", name).strip() == exact]
        known = [
            cell for alias in aliases.split() for cell, name in enumerate(plain) if name == alias
        ]
        free = [cell for cell in own + known if cell not in taken]
        taken.extend(free[:1])
        return free[0] if free else None

    first, second, third = map(find, layout.columns, _coordinate_names(layout))
    if first is None or second is None:
        return None
    columns = Columns(list(names), find("id", _ID), (first, second, third))
    columns.sigmas = {
        cell: kind
        for cell, name in enumerate(plain)
        if cell not in taken and (kind := _sigma_kind(name))
    }
    if columns.id is None and 0 not in taken and 0 not in columns.sigmas:
        columns.id = 0
    if third is not None and layout.columns[2] == "h" and plain[third] in _ABOVE_SEA.split():
        columns.notes.append(
            _(
                "The column “{name}” was taken as the ellipsoidal height. Above sea level it is "
                "some 40 m less: check it.",
                name=names[third],
            )
        )
    return columns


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
