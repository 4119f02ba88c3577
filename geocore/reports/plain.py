"""Reports for a terminal, and as JSON."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from geocore.base.errors import printable
from geocore.base.questions import Question
from geocore.formats.stored.versioned import jsonable, members_of
from geocore.reports.model import (
    Block,
    Column,
    Facts,
    Heading,
    Paragraph,
    Procedure,
    Report,
    Section,
    Table,
    Working,
    unread_rows,
)
from geocore.reports.values import format_column, format_value, heading_of, unit_symbol


def _aligned(columns: list[list[str]], numeric: Sequence[bool]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in columns]
    template = "  ".join(
        f"{{:{'>' if right else '<'}{width or 1}}}"
        for width, right in zip(widths, numeric, strict=True)
    )
    return ("  " + template.format(*row).rstrip() for row in zip(*columns, strict=True))


def _lines(block: Block, angle_unit: str) -> Iterator[str]:
    if isinstance(block, Facts | Table) and block.caption:
        yield f"  {block.caption}"
    if isinstance(block, Table):
        columns = [
            [heading_of(each, angle_unit), *format_column(each, range(len(block)), angle_unit)]
            for each in block.columns
        ]
        yield from _aligned(columns, [column.unit is not None for column in block.columns])
    elif isinstance(block, Facts):
        width = max(len(fact.label) for fact in block.facts)
        texts = [format_value(fact.value, fact.unit, angle_unit) for fact in block.facts]
        wholes = [
            0 if isinstance(fact.value, str) else len(text.partition(".")[0])
            for fact, text in zip(block.facts, texts, strict=True)
        ]
        for fact, text, whole in zip(block.facts, texts, wholes, strict=True):
            padding = " " * (max(wholes) - whole) if whole else ""
            symbol = unit_symbol(fact.unit, angle_unit)
            yield f"  {fact.label:<{width}}  {padding}{text} {symbol}".rstrip()
    elif isinstance(block, Paragraph | Heading):
        for line in block.text.split("\n"):
            yield textwrap.fill(line, 98, initial_indent="  ", subsequent_indent="  ")
    elif isinstance(block, Procedure):
        yield from (f"  {count}. {line}" for count, line in enumerate(block.lines, 1))
    elif isinstance(block, Working):
        # It is slow to import, and few results show their working.
        from geocore.reports.workings.text import text_lines

        yield from text_lines(block.steps, angle_unit)


def report_text(report: Report, sections: Sequence[Section], angle_unit: str) -> str:
    parts = ["\n".join(report.verdict.lines)] if report.verdict else []
    for section in sections:
        blocks = ["\n".join(_lines(block, angle_unit)) for block in section.blocks]
        if any(blocks):
            parts.append(section.title + "\n" + "\n\n".join(filter(None, blocks)))
    return printable("\n\n".join(parts))


def table_rows(table: Table, *more: Column) -> list[dict[str, Any]]:
    keyed = [replace(column, titles=None) for column in (*table.columns, *more) if column.key]
    rows = zip(*(column.take(range(len(table))) for column in keyed), strict=True)
    return [dict(zip((column.key for column in keyed), row, strict=True)) for row in rows]


def question_data(question: Question) -> dict[str, Any]:
    return {"argument": question.argument, "answers": [each._asdict() for each in question.answers]}


def report_data(report: Report) -> dict[str, Any]:
    """Unrounded, in metres and degrees."""
    data: dict[str, Any] = report.data() if report.data else {}
    for section in () if report.data else report.sections:
        for block in section.blocks if section.printed else ():
            if isinstance(block, Facts):
                data.update({fact.key: fact.value for fact in block.facts if fact.key})
            elif isinstance(block, Table) and block.key:
                data[block.key] = table_rows(block)
    data |= report.more_data()
    if verdict := report.verdict:
        data["verdict"] = {
            "level": verdict.level,
            "routine": verdict.is_routine,
            "message": " ".join(verdict.lines),
        } | {
            each.part: {"level": each.level, "tolerance": each.tolerance, "effect": each.effect}
            for each in verdict.parts
        }
    data["findings"] = [
        members_of(each, "code", "level", "ids", "message", "part")
        | {"numbers": dict(each.numbers)}
        | ({"question": question_data(each.question), "waits": each.waits} if each.question else {})
        for each in (*report.findings, *unread_rows(report.problems))
    ]
    data["warnings"] = list(report.warnings)
    data["problems"] = [problem._asdict() for problem in report.problems]
    return jsonable(data)
