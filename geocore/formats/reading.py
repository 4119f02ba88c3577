"""The one way in for point lists: open the file, recognise its format, read it, check it."""

from dataclasses import dataclass, replace

from geocore.base.arguments import as_switch, expect
from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import _
from geocore.base.points import PointList, Problem, height_kind_doubts, with_covariances
from geocore.datums.height_kinds import contradictions
from geocore.datums.systems import find_system
from geocore.formats import limits
from geocore.formats.content import Content, as_content
from geocore.formats.decoding import ENCODINGS
from geocore.formats.found import Found
from geocore.formats.layouts import Layout
from geocore.formats.options import ReadOptions
from geocore.formats.preview import Preview, RefusedTable, preview_of_points
from geocore.formats.readers import Format, recognise
from geocore.formats.readers.containers import open_file
from geocore.formats.readers.placing import place
from geocore.formats.tables import splitting
from geocore.formats.tables.axis_checks import put_in_order
from geocore.formats.tables.outline import split_text
from geocore.formats.tables.point_table import read_table
from geocore.formats.tables.sheet_choice import choose_sheet, sheet_as_text, source_of


@dataclass(frozen=True, eq=False)
class Reading:
    """The points, the rows that did not read, what the user should know, and how it was read."""

    points: PointList
    problems: tuple[Problem, ...]
    warnings: tuple[str, ...]
    description: str
    _preview: Preview


def read_points(
    content: Content, system: str, options: ReadOptions | None = None, *, control: bool = False
) -> Reading:
    """Read a file of any known format, or its text, into a system's columns.

    With `control`, a row may give a height alone.
    """
    layout = Layout.of(find_system(system, "system"), as_switch(control, "control"))
    options = ReadOptions() if options is None else expect(options, ReadOptions, "options")
    return read_list(as_content(content, "content"), layout, options)


def read_list(content: bytes | str, layout: Layout, options: ReadOptions) -> Reading:
    found = (
        _read_file(content, layout, options)
        if isinstance(content, bytes)
        else _read_text(content, layout, options)
    )
    points, problems, notes = found.points, sorted(found.problems), list(found.notes)
    if not len(points):
        raise RefusedTable(_why_nothing(found, layout), found.preview)
    if layout.extent:
        points = put_in_order(points, layout, layout.extent, notes)
        if found.covariances_are_settled:
            points = with_covariances(points, found.points.covariances)
    notes += _height_doubts(found, layout)
    description = " · ".join(found.description)
    return Reading(points, tuple(problems), tuple(dict.fromkeys(notes)), description, found.preview)


def _height_doubts(found: Found, layout: Layout) -> list[str]:
    doubts = (
        contradictions(found.points, find_system(layout.system))
        if layout.system
        else height_kind_doubts(found.points, layout.height_kind)
    )
    lead = _("The column “{name}”:", name=found.height_column) + " " if found.height_column else ""
    return [lead + doubt for doubt in doubts]


@dataclass(frozen=True)
class FileText:
    """A file as the text that reads the same. A workbook gives one of its `sheets`."""

    text: str
    encoding: str
    notes: tuple[str, ...]
    sheet: str = ""
    sheets: tuple[str, ...] = ()


def file_as_text(content: bytes, encoding: str = "", sheet: str = "") -> FileText:
    opened = open_file(content, encoding)
    if not isinstance(opened, tuple):
        return FileText(opened.text, opened.encoding, opened.notes)
    kind, sheets = opened
    chosen, notes = choose_sheet(sheets, sheet, None)
    names = tuple(each.name for each in sheets)
    return FileText(sheet_as_text(chosen), kind, tuple(notes), chosen.name, names)


def _read_file(content: bytes, layout: Layout, options: ReadOptions) -> Found:
    opened = open_file(content, options.encoding)
    if isinstance(opened, tuple):
        sheet, notes = choose_sheet(opened[1], options.sheet, layout)
        found = read_table(source_of(sheet), layout, options)
        about = [opened[0].upper(), _("Sheet {name}", name=excerpt(sheet.name))]
    else:
        found, notes = _read_text(opened.text, layout, options), list(opened.notes)
        about = [ENCODINGS.get(opened.encoding, opened.encoding.upper())]
    return replace(found, notes=notes + found.notes, description=about + found.description)


def _read_text(text: str, layout: Layout, options: ReadOptions) -> Found:
    limits.check_size(len(text))
    text = text.lstrip("\ufeff")
    if not text.strip():
        raise GeocoreError(
            _(
                "The list is empty. Give one point to a line: id, {columns}.",
                columns=", ".join(layout.columns),
            )
        )
    if known := recognise(text):
        return _read_format(known, text, layout)
    source = split_text(
        text,
        options.separator,
        lambda lines: splitting.detect_separator(lines, layout),
        lambda lines, separator: splitting.split_rows(lines, separator, layout),
    )
    return read_table(source, layout, options)


def _read_format(known: Format, text: str, layout: Layout) -> Found:
    records = known.read(text, layout)
    points, problems = place(records, layout, known.title)
    problems += records.problems
    if not len(points):
        lead = _("No point could be read from this {format} file.", format=known.title)
        raise GeocoreError(" ".join([lead, *(_first_cause(problems) or records.notes[:1])]))
    description = [known.title, *records.remarks]
    return Found(points, problems, records.notes, description, preview_of_points(points, layout))


def _first_cause(problems: list[Problem]) -> list[str]:
    return [
        _("Line {line}: {message}", line=line, message=message) if line else message
        for line, message in sorted(problems)[:1]
    ]


def _why_nothing(found: Found, layout: Layout) -> str:
    lead = _(
        "No point could be read; each line should hold id, {columns}.",
        columns=", ".join(layout.columns),
    )
    return " ".join([lead, *_first_cause(found.problems)])
