"""A report's facts and tables as the rows of a spreadsheet, with the digits that the page shows."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from geocore.base.numerals import try_number
from geocore.formats.writers.cells import Row
from geocore.formats.writers.columns import FAILED
from geocore.formats.writers.workbook import Numeral
from geocore.reports.model import COUNT, Facts, Report, Table, Unit
from geocore.reports.values import format_value, heading_of, unit_symbol


def _cell(value: Any, unit: Unit | None, angle_unit: str) -> str | Numeral:
    text = format_value(value, unit, angle_unit)
    if isinstance(value, str) and unit and unit != COUNT:
        # Digits as they were printed or typed, such as an exercise's.
        number = try_number(value.removesuffix(unit.symbol))
        return text if number is None else Numeral(np.format_float_positional(number, trim="-"))
    if unit is None or isinstance(value, str) or math.isinf(value):
        return text
    return "" if math.isnan(value) else Numeral(text)


def _block_rows(block: Facts | Table, angle_unit: str) -> Iterator[Row]:
    if block.caption:
        yield [block.caption]
    if isinstance(block, Facts):
        for fact in block.facts:
            value = _cell(fact.value, fact.unit, angle_unit)
            yield [fact.label, value, unit_symbol(fact.unit, angle_unit)]
        return
    yield [heading_of(each, angle_unit) for each in block.columns]
    for values in zip(*(each.take(range(len(block))) for each in block.columns), strict=True):
        yield [
            _cell(value, column.unit, angle_unit)
            for value, column in zip(values, block.columns, strict=True)
        ]


def report_rows(report: Report, angle_unit: str) -> Iterator[Row]:
    """Each section under its title, and an empty row after each block."""
    if report.is_red:
        yield [
            " ".join([FAILED[1], *(report.verdict.lines if report.verdict else report.warnings)])
        ]
    for section in (each for each in report.sections if each.printed):
        blocks = [block for block in section.blocks if isinstance(block, Facts | Table)]
        if blocks:
            yield [section.title]
        for block in blocks:
            yield from _block_rows(block, angle_unit)
            yield []
