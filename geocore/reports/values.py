"""Values as text, in the reader's angle unit."""

import math
from typing import Any

from geocore.base.angles import DEGREES_PER_GON, coarser_decimals, format_angle
from geocore.base.numerals import fixed
from geocore.reports.model import Column, Unit

MISSING = "–"
_ANGLE_SYMBOLS = {"deg": "°", "dms": "", "gon": "gon", "rad": "rad", "packed": "D.MMSS"}


_MILLIGON = Unit("mgon", 2, 1000 / DEGREES_PER_GON)


def _for_reader(unit: Unit, angle_unit: str) -> Unit:
    if unit.small_angle and angle_unit == "gon":
        return _MILLIGON if unit.factor > 0 else _MILLIGON.negated
    return unit


def unit_symbol(unit: Unit | None, angle_unit: str) -> str:
    if unit is None:
        return ""
    return _ANGLE_SYMBOLS[angle_unit] if unit.angle else _for_reader(unit, angle_unit).symbol


def heading_of(column: Column, angle_unit: str) -> str:
    symbol = unit_symbol(column.unit, angle_unit)
    return f"{column.label} [{symbol}]" if symbol else column.label


def format_value(value: Any, unit: Unit | None, angle_unit: str) -> str:
    if unit is None or isinstance(value, str):
        return str(value)
    if math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞"
    if unit.angle:
        return format_angle(
            value,
            angle_unit,
            coarser_decimals(angle_unit, unit.decimals),
            wrap=unit.wrap,
            mark=False,
        )
    unit = _for_reader(unit, angle_unit)
    return fixed(value * unit.factor, unit.decimals)


def format_column(column: Column, rows: range, angle_unit: str) -> list[str]:
    return [format_value(value, column.unit, angle_unit) for value in column.take(rows)]
