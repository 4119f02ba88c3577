"""Writes known points in the many layouts that people and programs use."""

import random
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geocore.base.arrays import Array

NAMES = {
    "en": {
        "id": "id|ID|Name|Point|Point name|Point ID|Pt|PtID|Point No.|Station|point_id|Number",
        "lat": "lat|Latitude|GPS Latitude|Lat.|WGS84 Latitude|latitude_wgs84|φ|Global Latitude",
        "lon": "lon|Longitude|GPS Longitude|Long.|WGS84 Longitude|longitude_wgs84|λ|Global "
        "Longitude",
        "Y": "Y|Y JTSK|Y (S-JTSK)|coord_y|Y coordinate|Grid Y",
        "X": "X|X JTSK|X (S-JTSK)|coord_x|X coordinate|Grid X",
        "E": "E|Easting|East|Grid Easting|UTM East|easting_utm",
        "N": "N|Northing|North|Grid Northing|UTM North|northing_utm",
        "gX": "X|X ECEF|ECEF_X|x-ecef|Geocentric X",
        "gY": "Y|Y ECEF|ECEF_Y|y-ecef|Geocentric Y",
        "gZ": "Z|Z ECEF|ECEF_Z|z-ecef|Geocentric Z",
        "h": "Ellipsoidal height|Ell. height|Ellip. Hgt.|HAE|h_ell|EllHeight|Height above "
        "ellipsoid",
        "H": "Elevation|Orthometric height|H Bpv|Elev.|MSL height|Height above sea level|ortho_h",
        "any": "Height|height|Z|Point height|GNSS height",
        "antenna": "Antenna height|Ant. Hgt|Pole height|Rod height|Target height|Prism height|HR",
        "geoid": "Geoid height|Undulation|Geoid separation",
        "time": "Time|UTC time|Start time",
        "date": "Date|Survey date",
        "stamp": "Timestamp|Date and time|Averaging start",
        "quality": "Quality|Q|Quality code|Class",
        "fix": "Solution status|Fix type|Solution",
        "sats": "Satellites|Sats|Number of satellites|Epochs",
        "pdop": "PDOP|HDOP|Max PDOP",
        "sp": "HRMS|Horizontal precision|σP|Lateral RMS|Hz Prec|sd_xy",
        "sh": "VRMS|Vertical precision|σH|Height RMS|Elevation RMS|sd_h|Height error",
        "code": "Code|Feature code|Description|Note",
        "range": "Baseline|Distance to base|Chainage",
    },
    "sk": {
        "id": "Bod|Číslo bodu|ČB|Č. bodu|Názov bodu|Označenie|cislo_bodu|Číslo",
        "lat": "B|Šírka|Zem. šírka|Zemepisná šírka|φ ETRS89|Severná šírka|fi|Geodetická šírka",
        "lon": "L|Dĺžka|Zem. dĺžka|Zemepisná dĺžka|λ ETRS89|Východná dĺžka|la|Geodetická dĺžka",
        "Y": "Y|Súradnica Y|Y S-JTSK|y_jtsk|Súr. Y",
        "X": "X|Súradnica X|X S-JTSK|x_jtsk|Súr. X",
        "E": "E|Východ|E UTM",
        "N": "N|Sever|N UTM",
        "gX": "X|X ETRS89|Súradnica X",
        "gY": "Y|Y ETRS89|Súradnica Y",
        "gZ": "Z|Z ETRS89|Súradnica Z",
        "h": "Elipsoidická výška|h el.|Výška nad elipsoidom|h ETRS89|Elips. výška|hel",
        "H": "Nadmorská výška|Výška Bpv|H (Bpv)|Normálna výška|Nadm. výška|Kóta|Hbpv",
        "any": "Výška|Výška bodu|Z|vyska",
        "antenna": "Výška antény|Výška zrkadla|Výška cieľa|Výška výtyčky|Anténa|v. ant.",
        "geoid": "Kvázigeoid|Výška geoidu|Undulácia",
        "time": "Čas|Čas merania",
        "date": "Dátum|Dátum merania",
        "stamp": "Dátum a čas|Začiatok merania",
        "quality": "Kód kvality|Trieda presnosti|KK|Kvalita",
        "fix": "Riešenie|Typ riešenia|Stav",
        "sats": "Počet družíc|Satelity|Počet epoch",
        "pdop": "PDOP|GDOP",
        "sp": "mp|mxy|Polohová presnosť|Stredná chyba polohy",
        "sh": "mh|mH|Výšková presnosť|Stredná chyba výšky|Presnosť výšky",
        "code": "Kód|Popis|Poznámka|Druh bodu",
        "range": "Vzdialenosť|Staničenie|Dĺžka vektora",
    },
    "cs": {
        "id": "Bod|Číslo bodu|ČB|Název bodu|Označení|Úplné číslo|Jméno",
        "lat": "B|Šířka|Zeměpisná šířka|Zem. šířka|B ETRS89",
        "lon": "L|Délka|Zeměpisná délka|Zem. délka|L ETRS89",
        "Y": "Y|Souřadnice Y|SOURADNICE_Y|Y-JTSK",
        "X": "X|Souřadnice X|SOURADNICE_X|X-JTSK",
        "E": "E|Východ",
        "N": "N|Sever",
        "gX": "X|Souřadnice X",
        "gY": "Y|Souřadnice Y",
        "gZ": "Z|Souřadnice Z",
        "h": "Elipsoidická výška|H(el)|Výška elipsoidická|Hel|Elipsoidální výška",
        "H": "Nadmořská výška|Výška (Bpv)|H Bpv|Z Bpv|Normální výška",
        "any": "Výška|Z|Výška bodu",
        "antenna": "Výška antény|Výška hranolu|Výška cíle|Výška přístroje",
        "geoid": "Převýšení kvazigeoidu|Geoid",
        "time": "Čas|Čas měření",
        "date": "Datum|Datum měření",
        "stamp": "Datum a čas|Počátek měření",
        "quality": "Kód kvality|Třída přesnosti|Kv",
        "fix": "Řešení|Typ řešení",
        "sats": "Počet satelitů|Družice",
        "pdop": "PDOP|GDOP",
        "sp": "mp|Přesnost polohy|Střední souřadnicová chyba",
        "sh": "mz|Přesnost výšky|Směrodatná odchylka výšky",
        "code": "Kód|Popis|Poznámka",
        "range": "Vzdálenost|Staničení",
    },
}
FOREIGN = "Hoch|Rechts|Pont|Magasság|Koord1|Wert|Spalte|F3|Col|Szélesség|Nord|Est|Wysokość|Feld"
# The middle of a site, its radius, the position's names, and the kind of its heights.
SYSTEMS = {
    "etrs89": (((48, 50.5), (13, 22)), 0.02, ("lat", "lon"), "h"),
    "sk-jtsk": (((2e5, 5.5e5), (1.15e6, 1.3e6)), 1500, ("Y", "X"), "H"),
    "cz-jtsk": (((4.5e5, 8.5e5), (9.6e5, 1.2e6)), 1500, ("Y", "X"), "H"),
    "utm34": (((2.5e5, 6e5), (5.3e6, 5.5e6)), 1500, ("E", "N"), "h"),
    "etrs89-xyz": (((3.95e6, 3.96e6), (1.38e6, 1.39e6)), 1500, ("gX", "gY"), ""),
}
ANGLE_FORMS = ("deg", "deg", "deg", "letter", "symbols", "colons", "spaced", "cells", "minutes")
UNITS = {"m": 1, "mm": 1e-3, "cm": 1e-2, "ft": 0.3048}
HEADER_STYLES: tuple[Callable[[str], str], ...] = (
    str,
    str,
    str,
    str.upper,
    str.lower,
    lambda name: name.replace(" ", "_"),
)


@dataclass
class Case:
    """`header` is `known`, `foreign` or `none`."""

    text: str
    system: str
    header: str
    ids: list[str]
    coordinates: Array


@dataclass
class Column:
    """Several `names` and as many cells in a row, where an angle is spread over cells."""

    names: list[str]
    cells: list[list[str]]


def sexagesimal(degrees: float) -> tuple[str, str, str]:
    ticks = round(degrees * 3600e5)
    minutes, seconds = divmod(ticks, 60 * 10**5)
    return str(minutes // 60), f"{minutes % 60:02d}", f"{seconds / 1e5:08.5f}"


def angle_cells(value: float, form: str, letter: str) -> list[str]:
    d, m, s = sexagesimal(value)
    return {
        "deg": [f"{value:.9f}"],
        "letter": [f"{value:.9f}{letter}"],
        "symbols": [f"{d}°{m}'{s}\"{letter}"],
        "colons": [f"{d}:{m}:{s}"],
        "spaced": [f"{d}° {m}′ {s}″"],
        "cells": [d, m, s],
        "minutes": [f"{letter} {int(value)}° {value % 1 * 60:010.7f}"],
        "hemisphere": [f"{value:.9f}", letter],
        "gon": [f"{value / 0.9:.9f}"],
        "rad": [f"{np.radians(value):.11f}"],
        "packed": [f"{d}.{m}{s.replace('.', '')}"],
    }[form]


def decoy_cells(kind: str, rng: random.Random, heights: Array) -> list[list[str]]:
    pole, day = rng.choice([1.3, 1.5, 1.8, 2.0, 2.134]), rng.randint(1, 28)
    date = rng.choice([f"2025-04-{day:02d}", f"{day}.4.2025", f"04/{day:02d}/2025"])

    def time() -> str:
        return f"{rng.randint(7, 17):02d}:{rng.randint(0, 59):02d}:{rng.randint(0, 59):02d}"

    makers: dict[str, Callable[[float], str]] = {
        "antenna": lambda _h: f"{pole if rng.random() < 0.8 else 1.65:.3f}",
        "geoid": lambda _h: f"{43.4 + rng.random() / 20:.3f}",
        "time": lambda _h: time(),
        "date": lambda _h: date,
        "stamp": lambda _h: f"{date} {time()}",
        "quality": lambda _h: str(rng.choice([1, 3, 3, 4, 8])),
        "fix": lambda _h: rng.choice(["FIX", "FIX", "FLOAT"]),
        "sats": lambda _h: str(rng.randint(7, 28)),
        "pdop": lambda _h: f"{rng.uniform(1, 3):.2f}",
        "sp": lambda _h: f"{rng.uniform(0.005, 0.03):.3f}",
        "sh": lambda _h: f"{rng.uniform(0.01, 0.05):.3f}",
        "code": lambda _h: rng.choice(["roh", "plot", "KM", "roh budovy", "fence", "P12"]),
        "range": lambda _h: f"{rng.uniform(900, 9000):.2f}",
        "h": lambda h: f"{h + 43.412:.3f}",
        "H": lambda h: f"{h - 43.412:.3f}",
    }
    return [[makers[kind](height)] for height in heights]


def ids_of(rng: random.Random, count: int) -> list[str]:
    first = rng.choice([1, 101, 5001])
    form = rng.choice(["{}", "{}", "P{}", "{:09d}", "Bod {}", "12-{}", "7.{}", "120{:04d}"])
    return [form.format(first + row) for row in range(count)]


def site(rng: random.Random, system: str, count: int) -> Array:
    ranges, radius, _names, kind = SYSTEMS[system]
    middle, ground = [rng.uniform(*span) for span in ranges], rng.uniform(120, 1900)
    rows = [[each + rng.uniform(-1, 1) * radius for each in middle] for _row in range(count)]
    heights = [ground + rng.uniform(-15, 15) for _row in rows]
    if not kind:
        heights = [(6.366e6**2 - x**2 - y**2) ** 0.5 for x, y in rows]
    return np.column_stack([np.round(rows, 9 if system == "etrs89" else 3), np.round(heights, 3)])


def position_columns(
    rng: random.Random, system: str, coordinates: Array, words: dict[str, str], named: bool
) -> list[Column]:
    keys = SYSTEMS[system][2]
    choice = rng.randrange(100)
    names = [(each := words[key].split("|"))[choice % len(each)] for key in keys]
    if system != "etrs89":
        unit = rng.choice(["", "", " [m]", " (m)"])
        pairs = zip(names, coordinates.T, strict=False)
        return [Column([name + unit], [[f"{v:.3f}"] for v in values]) for name, values in pairs]
    form = rng.choice([*ANGLE_FORMS, "hemisphere", *["gon", "rad", "packed"] * named])
    unit = {"gon": " [gon]", "rad": " [rad]", "packed": " (DD.MMSS)"}.get(form, "")
    unit = rng.choice(["", " [°]", " (deg)"]) if form == "deg" else unit
    columns, style = [], rng.randrange(3)
    for name, values, letter in zip(names, coordinates.T, "NE", strict=False):
        spread = {
            "cells": [
                [name, "min", "sec"],
                [f"{name} deg", f"{name} min", f"{name} sec"],
                [name, "", ""],
            ][style],
            "hemisphere": [name, "N/S" if letter == "N" else "E/W"],
        }
        cells = [angle_cells(value, form, letter) for value in values]
        columns.append(Column(spread.get(form, [name + unit]), cells))
    return columns


def generate(seed: int) -> Case:
    rng = random.Random(seed)
    system, words = rng.choice([*SYSTEMS, "etrs89", "sk-jtsk"]), NAMES[rng.choice(list(NAMES))]
    header = rng.choice(["known"] * 7 + ["none"] * 2 + ["foreign"])
    separator = rng.choice([";", ";", ",", ",", "\t", "\t", "|", " ", "aligned", "aligned"])
    count, kind, named = rng.choice([1, 2, 3, 5, 8, 20]), SYSTEMS[system][3], header == "known"
    ids, coordinates = ids_of(rng, count), site(rng, system, count)

    def name(key: str) -> str:
        return rng.choice(words[key].split("|"))

    position = position_columns(rng, system, coordinates, words, named)
    decoys = [key for key in words if key not in "id lat lon Y X E N gX gY gZ h H any"]
    decoys = rng.sample(decoys, rng.choice([0, 0, 1, 1, 2, 3, 6]))
    if not kind:
        position.append(Column([name("gZ")], [[f"{z:.3f}"] for z in coordinates[:, 2]]))
    elif named or rng.random() < 0.3:
        position = position if rng.random() < 0.7 else position[::-1]
    others = [Column([name(key)], decoy_cells(key, rng, coordinates[:, 2])) for key in decoys]
    # With no header and no height, a distance can be just like a height.
    if kind and rng.random() < 0.15 and (named or "range" not in decoys):
        coordinates[:, 2] = np.nan
    elif kind:
        unit = rng.choice(["", "", "", "m", "m", "mm", "cm", "ft"]) if named else ""
        both = rng.random() < 0.2
        label = name(kind if both or rng.random() < 0.6 else "any") + f" [{unit}]" * bool(unit)
        if both:
            other = kind.swapcase()
            others.append(Column([name(other)], decoy_cells(other, rng, coordinates[:, 2])))
        gap = rng.choice(["", "-", "n/a"] if separator != " " else ["-", "-", ""])
        coordinates[[row for row in range(1, count) if rng.random() < 0.1], 2] = np.nan
        heights = coordinates[:, 2] / UNITS.get(unit, 1)
        position.append(Column([label], [[gap if np.isnan(h) else f"{h:.3f}"] for h in heights]))
    columns = [Column([name("id")], [[each] for each in ids]), *position]
    for column in others:
        anywhere = rng.random() < (0.6 if named else 0.3)
        places = range(not named, len(columns) + 1) if anywhere else [len(columns)]
        columns.insert(rng.choice(places), column)
    if named and rng.random() < 0.15:
        rng.shuffle(columns)
    return Case(written(rng, columns, header, separator), system, header, ids, coordinates)


def written(rng: random.Random, columns: list[Column], header: str, separator: str) -> str:
    rows = [
        [cell for each in columns for cell in each.cells[row]]
        for row in range(len(columns[0].cells))
    ]
    if separator != "," and rng.random() < 0.3:
        rows = [
            [
                cell if cell.count(".") != 1 or cell.startswith("7.") else cell.replace(".", ",")
                for cell in row
            ]
            for row in rows
        ]
    names = [name for each in columns for name in each.names]
    if header == "foreign":
        names = [f"{rng.choice(FOREIGN.split('|'))}" for _name in names]
    style = rng.choice(HEADER_STYLES)
    rows = [[style(name) if len(name) > 1 else name for name in names]] * (header != "none") + rows
    if separator == "aligned":
        widths, pad = (
            [max(map(len, column)) for column in zip(*rows, strict=True)],
            rng.choice([str.ljust, str.rjust]),
        )
        lines = ["  ".join(map(pad, row, widths)).rstrip() for row in rows]
    else:
        quoted = separator == "," and rng.random() < 0.3
        lines = [
            separator.join('"' + cell.replace('"', '""') + '"' if quoted else cell for cell in row)
            for row in rows
        ]
    titles = rng.choice(
        [[], [], [], ["Zoznam súradníc, 20.12.2026", ""], ["# exported by a program"]]
    )
    return "\n".join([*titles, *lines]) + "\n"
