"""Reports as HTML, through Jinja, which escapes every value."""

import datetime
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import jinja2

from geocore.base.errors import excerpt
from geocore.base.i18n import _, current_language
from geocore.reports import values
from geocore.reports.charts import Chart
from geocore.reports.model import Report, Section
from geocore.reports.svg import Canvas
from geocore.reports.workings.path import written
from geocore.version import __version__

TEMPLATES = Path(__file__).parent / "templates"
# The site ships its templates compiled into this folder.
COMPILED = TEMPLATES / "compiled"
MOST_PROTOCOL_ROWS = 5000


def _split_at_point(text: str) -> tuple[str, str]:
    whole, point, decimals = text.partition(".")
    return whole, point + decimals


def _in_css(text: str) -> str:
    """For a string of a style sheet, where HTML's escapes mean nothing."""
    return "".join(f"\\{ord(letter):x} " for letter in text)


@cache
def environment(*more_templates: Path) -> jinja2.Environment:
    made = jinja2.Environment(
        loader=jinja2.FileSystemLoader([TEMPLATES, *more_templates]),
        bytecode_cache=jinja2.FileSystemBytecodeCache(str(COMPILED)) if COMPILED.is_dir() else None,
        autoescape=True,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    made.globals.update(
        _=_,
        kind=lambda block: "Chart" if isinstance(block, Chart) else type(block).__name__,
        canvas_of=Canvas.of,
        format_column=values.format_column,
        format_value=values.format_value,
        unit_symbol=values.unit_symbol,
        written=written,
        split_at_point=_split_at_point,
        zip=zip,
        rows_between=range,
    )
    return made


def protocol(
    title: str,
    report: Report,
    inputs: Section,
    angle_unit: str,
    heading: Sequence[tuple[str, str]],
    with_working: bool,
) -> str:
    """One self-contained file that prints on A4. `heading` holds labels with their texts."""
    sections = [
        section
        for section in report.sections
        if section.printed or (with_working and section.key == "working")
    ]
    # A job's calculations are listed first, and go by their own numbers.
    sections.sort(key=lambda section: section.key != "calculations")
    place = excerpt(heading[0][1], 80) if heading else ""
    return (
        environment()
        .get_template("protocol.html")
        .render(
            title=title,
            report=report,
            sections=[inputs, *sections],
            is_numbered=all(section.key != "calculations" for section in sections),
            footer=_in_css(" · ".join(filter(None, [title, place]))),
            angle_unit=angle_unit,
            heading=[
                *heading,
                (_("Date"), datetime.date.today().isoformat()),
                (_("Program"), f"geocore {__version__}"),
            ],
            language=current_language(),
            most_rows=MOST_PROTOCOL_ROWS,
        )
    )
