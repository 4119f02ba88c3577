"""Writes stations in each format, in the layout and with the digits of real files.

A writer takes the stations, the unit of angles and that of lengths, and yields lines.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from seeded_survey import TRUTH

from simulated_books import as_mapa2

METRES = {"m": 1, "ft": 0.3048, "usft": 1200 / 3937, "mm": 1e-3, "cm": 1e-2}
_PER_GON = {"gon": 1, "deg": 0.9, "mil": 16, "rad": math.pi / 200}


def angle_text(gon, unit, decimals=4):
    """Four decimals of a packed angle are its minutes and seconds."""
    if unit not in ("packed", "dms"):
        return f"{gon * _PER_GON[unit]:.{decimals + {'deg': 1, 'rad': 3}.get(unit, 0)}f}"
    per_second = 10 ** (decimals - 4)
    minutes, seconds = divmod(round(abs(gon) * 3240 * per_second), 60 * per_second)
    whole = f"{'-' if gon < 0 else ''}{minutes // 60}"
    if unit == "dms":
        return f"{whole}°{minutes % 60:02}′{seconds / per_second:02g}″"
    return f"{whole}.{minutes % 60:02}{seconds:0{decimals - 2}}"


def length_text(metres, unit, decimals=3):
    return f"{metres / METRES[unit]:.{decimals}f}"


_GSI_ANGLES = {"gon": ("2", 5), "deg": ("3", 4), "packed": ("4", 5), "mil": ("5", 4)}
_GSI_LENGTHS = {
    "m": ("0", "m", 3),
    "ft": ("1", "ft", 3),
    "0.1mm": ("6", "m", 4),
    "0.0001ft": ("7", "ft", 4),
    "0.01mm": ("8", "m", 5),
}


def gsi(stations, angles, lengths, width, has_blocks=False):
    (angle_flag, angle_decimals), (flag, *length_form) = _GSI_ANGLES[angles], _GSI_LENGTHS[lengths]

    def line(*words):
        cells = (f"{head}+{data.replace('.', ''):0>{width}} " for head, data in words)
        return ("*" if width == 16 else "") + "".join(cells)

    def length(index, metres):
        return f"{index}..0{flag}", length_text(metres, *length_form)

    def angle(index, gon):
        return f"{index}.32{angle_flag}", angle_text(gon, angles, angle_decimals)

    for station in stations:
        if has_blocks:
            yield line(("410001", "21"), ("42....", station.name), ("43....", f"{station.hi:.3f}"))
        else:
            yield line(("110001", station.name), length(88, station.hi))
        for each in station.sights:
            yield line(
                ("110002", each.target),
                angle(21, each.direction),
                angle(22, each.zenith),
                length(31, each.slope),
                length(87, each.ht),
            )


def sdr(stations, angles, lengths, version):
    width = 16 if version == "33" else 10

    def record(kind, ids, *numbers):
        names = (name.rjust(16) if version == "33" else name.zfill(4) for name in ids)
        return kind + "".join(names) + "".join(each.ljust(width) for each in numbers)

    angle, length = partial(angle_text, unit=angles), partial(length_text, unit=lengths)
    flags = {"deg": "1", "gon": "2", "mil": "4"}[angles] + {"m": "1", "ft": "2", "usft": "3"}[
        lengths
    ]
    yield f"00NMSDR{version} V04-04.02     01-Jan-26 08:00 {flags}1111"
    for station in stations:
        yield record("02TP", [station.name], "", "", "", length(station.hi))
        yield record("07TP", [station.name, station.backsight], angle(0), angle(station.circle))
        for each in station.sights:
            yield record("03NM", [], length(each.ht))
            readings = length(each.slope), angle(each.zenith), angle(each.direction)
            yield record(f"09F{each.face}", [station.name, each.target], *readings)


def nikon(stations, angles, lengths, zero="Zenith"):
    angle, length = partial(angle_text, unit=angles), partial(length_text, unit=lengths)
    yield "CO,Nikon RAW data format V2.00"
    yield "CO,Dist Units: " + {"m": "Metres", "ft": "Feet Int", "usft": "Feet US"}[lengths]
    names = {"packed": "DDDMMSS", "gon": "Gons", "deg": "Dec.Degrees", "mil": "Mils"}
    yield f"CO,Angle Units: {names[angles]}"
    yield f"CO,Zero VA: {zero}"
    yield "CO,HA Raw data: Azimuth"
    for station in stations:
        circle = angle(station.circle)
        yield f"ST,{station.name},,{station.backsight},,{length(station.hi)},{circle},{circle}"
        for each in station.sights:
            kind, direction = "SS", each.direction
            if each.target == station.backsight:
                # It is sighted before the circle is set.
                kind, direction = f"F{each.face}", 200 * (each.face - 1)
            vertical = each.zenith if zero == "Zenith" else (100 - each.zenith) % 400
            readings = length(each.ht), length(each.slope), angle(direction), angle(vertical)
            yield ",".join([kind, each.target, *readings, "10:20:45,"])


def rw5(stations, angles, lengths):
    angle, length = partial(angle_text, unit=angles), partial(length_text, unit=lengths)
    yield "JB,NMSITE,DT07-22-2004,TM13:13:51"
    unit = ("ft", "m", "usft").index(lengths)
    yield f"MO,AD0,UN{unit},SF1.00000000,EC1,EO0.0,AU{int(angles == 'gon')}"
    for station in stations:
        yield f"OC,OP{station.name}"
        yield f"BK,OP{station.name},BP{station.backsight},BS,BC{angle(station.circle)}"
        for each in station.sights:
            yield f"LS,HI{length(station.hi)},HR{length(each.ht)}"
            kind = (("BD", "BR") if each.is_backsight else ("SS", "FR"))[each.face - 1]
            yield (
                f"{kind},OP{station.name},FP{each.target},AR{angle(each.direction)},"
                f"ZE{angle(each.zenith)},SD{length(each.slope)},--PEG"
            )


def m5(stations, angles, lengths):
    """A station is named only by its coordinates, here those of the instrument's own system."""

    def record(label, *blocks):
        return f"For M5|Adr 00001|{label:31}|" + "".join(
            f"{each:22}|" for each in (*blocks, "", "", "")[:3]
        )

    def point(code, name, *blocks):
        return record(f"PI1 {code:>11}{name:>16}", *blocks)

    def angle(key, gon):
        return f"{key:2} {angle_text(gon % 400, angles):>14} {angles.replace('packed', 'DMS'):4}"

    def length(key, metres):
        return f"{key:2} {length_text(metres, lengths):>14} {lengths:4}"

    def sights(chosen, code, turn):
        for each in chosen:
            yield record("TI  INPUT", length("th", each.ht))
            direction = angle("Hz", each.direction + turn)
            yield point(
                code, each.target, length("SD", each.slope), direction, angle("V1", each.zenith)
            )

    for station in stations:
        chord = TRUTH[station.backsight] - TRUTH[station.name]
        turn = math.atan2(*chord[:2]) * 200 / math.pi - station.circle
        yield record("TI  KN STAT")
        yield from sights([each for each in station.sights if each.is_backsight], "A", 0)
        yield record("TI", "", angle("Om", turn))
        yield point("S", station.name, *map(length, "YXZ", TRUTH[station.name] - TRUTH["501"]))
        yield record("TI  POLAR")
        yield record("TI  INPUT", "", length("ih", station.hi))
        yield from sights([each for each in station.sights if not each.is_backsight], "", turn)


def element(tag, key="", **children):
    inner = "".join(f"<{name}>{value}</{name}>" for name, value in children.items())
    return f'<{tag} ID="{key}">{inner}</{tag}>' if key else inner


def jobxml(stations, _angles, _lengths):
    """Its distances lack the prism's constant and the correction for the air."""
    ppm = 45
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<JOBFile version="5.6">\n<FieldBook>'
    yield element("AtmosphereRecord", "air", PPM=ppm, ApplyPPMToRawDistances="true")
    for station in stations:
        name, back = station.name, f"back{station.name}"
        yield element(
            "StationRecord", name, StationName=name, TheodoliteHeight=station.hi, AtmosphereID="air"
        )
        yield element(
            "BackBearingRecord",
            back,
            BackSight=station.backsight,
            Face1HorizontalCircle=station.circle * 0.9,
        )
        for number, each in enumerate(station.sights):
            key, constant = f"{name}-{number}", -0.035 if each.is_backsight else 0.002
            yield element("TargetRecord", f"t{key}", PrismConstant=constant, TargetHeight=each.ht)
            yield element(
                "PointRecord",
                key,
                Name=each.target,
                Method="DirectReading",
                Classification="BackSight" if each.is_backsight else "Normal",
                Deleted="false",
                Circle=element(
                    "Circle",
                    HorizontalCircle=each.direction * 0.9,
                    VerticalCircle=each.zenith * 0.9,
                    EDMDistance=(each.slope - constant) / (1 + ppm / 1e6),
                    Face=f"Face{each.face}",
                ),
                StationID=name,
                BackBearingID=back,
                TargetID=f"t{key}",
            )
    yield "</FieldBook>\n</JOBFile>"


def gts7(stations, angles, lengths):
    angle = partial(angle_text, unit=angles, decimals=5)
    length = partial(length_text, unit=lengths, decimals=4)
    yield "GTS-700 v3.0"
    yield f"UNITS   {lengths[0].upper()},{'G' if angles == 'gon' else 'D'}"
    for station in stations:
        yield f"STN     {station.name},{length(station.hi)},"
        yield f"BKB     {station.backsight},{angle(0)},{angle(station.circle)}"
        for each in station.sights:
            yield f"{'BS' if each.is_backsight else 'SS'}      {each.target},{length(each.ht)},PEG"
            yield f"SD      {angle(each.direction)},{angle(each.zenith)},{length(each.slope)}"


def gts_cable(stations, angles, lengths):
    """Blocks of 128 characters, which end anywhere in a record. Their checksums are not real."""
    angle, length = partial(angle_text, unit=angles), partial(length_text, unit=lengths)

    def digits(text, count):
        return text.replace(".", "").zfill(count)

    stream = "_"
    for station in stations:
        stream += f"'{station.name}_(PEG_){length(station.hi)}_"
        for each in station.sights:
            level = each.slope * abs(math.sin(each.zenith * math.pi / 200))
            stream += (
                f"+{each.target}_ ?+{digits(length(each.slope), 8)}{lengths[0]}"
                f"{digits(angle(each.zenith), 7)}+{digits(angle(each.direction), 7)}"
                f"{'g' if angles == 'gon' else 'd'}+{digits(length(level), 8)}t60+00+00103"
                f"_*PEG_,{length(each.ht)}_"
            )
    for start in range(0, len(stream), 128):
        yield f"\x02{stream[start : start + 128]:128}0048\x03"


def mapa2(stations, _angles, _lengths):
    yield from as_mapa2([each[:3] for each in stations], more=0).splitlines()


def sight_table(stations, angles, lengths):
    angle, length = partial(angle_text, unit=angles), partial(length_text, unit=lengths)
    yield (
        f"Stanovisko;Výška prístroja [{lengths}];Cieľ;Výška cieľa [{lengths}];"
        f"Šikmá dĺžka [{lengths}];Smer [{angles}];Zenit [{angles}]"
    )
    for station in stations:
        yield f"{station.name};{length(station.hi)};;;;;".replace(".", ",")
        for each in station.sights:
            cells = length(each.ht), length(each.slope), angle(each.direction), angle(each.zenith)
            yield ";".join(["", "", each.target, *cells]).replace(".", ",")


def observation_table(stations, angles, lengths):
    """The header names the unit of lengths, so that of angles must show in the angles."""
    angle, length = partial(angle_text, unit=angles), partial(length_text, unit=lengths)
    yield f"station,target,kind,value [{lengths}],hi [{lengths}],ht [{lengths}]"
    for station in stations:
        for each in station.sights:
            heights = f"{length(station.hi)},{length(each.ht)}"
            for kind, value in (
                ("direction", angle(each.direction)),
                ("zenith", angle(each.zenith)),
                ("distance", length(each.slope)),
            ):
                mark = "rad" if angles == "rad" and kind != "distance" else ""
                yield f"{station.name},{each.target},{kind},{value}{mark},{heights}"


class Format(NamedTuple):
    write: Callable
    angles: tuple[str, ...]
    lengths: tuple[str, ...]

    def text(self, stations, angles="", lengths=""):
        lines = self.write(stations, angles or self.angles[0], lengths or self.lengths[0])
        return "".join(f"{line}\r\n" for line in lines)


_GSI = tuple(_GSI_ANGLES), tuple(_GSI_LENGTHS)
_TABLE = ("gon", "deg", "packed", "dms", "rad"), tuple(METRES)
_FOUR_ANGLES, _BOTH_FEET = ("packed", "gon", "deg", "mil"), ("m", "ft", "usft")
FORMATS = {
    "gsi8": Format(partial(gsi, width=8), *_GSI),
    "gsi16": Format(partial(gsi, width=16), *_GSI),
    "gsi-blocks": Format(partial(gsi, width=16, has_blocks=True), ("gon",), ("m",)),
    "sdr2x": Format(partial(sdr, version="20"), ("deg", "gon", "mil"), _BOTH_FEET),
    "sdr33": Format(partial(sdr, version="33"), ("deg", "gon", "mil"), _BOTH_FEET),
    "nikon": Format(nikon, _FOUR_ANGLES, _BOTH_FEET),
    "nikon-horizon": Format(partial(nikon, zero="Horizontal"), ("packed",), ("m",)),
    "rw5": Format(rw5, ("packed", "gon"), _BOTH_FEET),
    "m5": Format(m5, _FOUR_ANGLES, ("m", "ft")),
    "jobxml": Format(jobxml, ("deg",), ("m",)),
    "gts7": Format(gts7, ("packed", "gon"), ("m", "ft")),
    "gts-cable": Format(gts_cable, ("packed", "gon"), ("m", "ft")),
    "mapa2": Format(mapa2, ("gon",), ("m",)),
    "sight-table": Format(sight_table, *_TABLE),
    "observation-table": Format(observation_table, *_TABLE),
}
