"""What can be taken away from any task: exports, its own files, and the protocol."""

import re
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from geocore.base.angles import ANGLE_UNITS
from geocore.base.errors import GeocoreError, listing
from geocore.base.i18n import _
from geocore.base.numerals import fixed
from geocore.base.points import PointList, joined, only_heights, with_column
from geocore.drawings.drawing import Drawing
from geocore.drawings.gaps import broken_at
from geocore.formats.layouts import Layout
from geocore.formats.readers.signatures import LINE_END
from geocore.formats.writers.cadastre import Survey, remeasured
from geocore.formats.writers.cells import CELL_FORMATS, delimited_cells, write_rows
from geocore.formats.writers.choices import FORMATS, PLACED, formats_for, write_list
from geocore.formats.writers.columns import FAILED, LENGTH_DECIMALS
from geocore.formats.writers.sigmas import with_sigma_columns
from geocore.formats.writers.tables import delimited
from geocore.forms.delivery import chosen_quality
from geocore.forms.form import ANGLES, PROTOCOL_GROUP, SURVEY_FIELDS
from geocore.forms.inputs import Inputs, split_ids
from geocore.reports.cells import report_rows
from geocore.reports.model import (
    COUNT,
    Block,
    Column,
    Fact,
    Facts,
    ForJob,
    Paragraph,
    Report,
    Section,
    Table,
)
from geocore.reports.point_tables import point_table
from geocore.survey.cadastre.limits import CZECH

# The workbook of all of a result's tables, where `xlsx` gives only its points.
ALL_TABLES = "tables"
# A menu that leaves the matter to geocore says nothing of the calculation.
_UNCHOSEN = ("auto", "usual")
_MOST_NAMED = 24
_BESIDE = ("H", "X", "Y", "Z")


@dataclass(frozen=True)
class File:
    name: str
    content: bytes


def _quoted(label: str, text: str) -> Table:
    """With the numbers by which messages and corrections name its lines."""
    lines = re.split(LINE_END, text.rstrip())
    numbers = Column("", _("Line"), range(1, len(lines) + 1), COUNT)
    return Table("", label, [numbers, Column("", "", lines)], is_verbatim=True)


def _is_among(points: PointList, printed: PointList | None) -> bool:
    if printed is None or printed.system != points.system:
        return False
    rows = {name: row for row, name in enumerate(printed.ids)}
    if not rows.keys() >= set(points.ids):
        return False
    theirs = printed.coordinates[[rows[name] for name in points.ids]]
    return np.array_equal(points.coordinates, theirs, equal_nan=True)


def inputs_section(inputs: Inputs, printed: PointList | None = None) -> Section:
    """Points of the job that the protocol has `printed` already are only named."""
    facts, named, tables = [], [], []
    # What the job has chosen is printed, and not the fields that it has put out of use.
    inputs = inputs.with_values(inputs.job.choices)
    for group, field in inputs.form.shown_fields(inputs.values):
        label, text = field.title(inputs.values), inputs.text(field.key)
        if (
            group is PROTOCOL_GROUP
            or group.in_result
            or field.kind in ("slider", "locate")
            or not inputs.has(field.key)
            or (field.kind == "choice" and text in _UNCHOSEN)
        ):
            continue
        file = "" if inputs.selects(field.key) else inputs.values.get(f"{field.key}.file", "")
        if file and field.kind != "grid":
            facts.append(Fact("", _("{list}: file", list=label), file))
        listed = inputs.lists.get(field.key)
        if listed and inputs.selects(field.key) and _is_among(listed.points, printed):
            ids = listing(listed.points.ids, _MOST_NAMED)
            named.append(Paragraph(_("{list}, from the job: {points}.", list=label, points=ids)))
        elif listed:
            tables.append(point_table(listed.points, caption=label, key=""))
        elif field.kind == "lines":
            tables.append(_quoted(label, inputs.lines(field.key)))
        elif field.kind == "grid":
            geoid = inputs.geoid(field.key)
            names = file, geoid.title, geoid.name
            facts.append(Fact("", label, ", ".join(filter(None, dict.fromkeys(names)))))
        elif field.kind == "switches":
            facts.append(Fact("", _("Left out"), ", ".join(split_ids(text))))
        else:
            shown = _(field.choices.get(text, "")) or (
                _("Yes") if field.kind == "flag" else f"{text} {field.unit}"
            )
            lead = f"{_(group.title)}: " if group.title and not group.folded else ""
            facts.append(Fact("", lead + label, shown))
    tables += [
        point_table(points, caption=_("From the job, in {system}", system=points.system), key="")
        for points in inputs.job.single_points()
    ]
    if any(field.kind == "angle" for _group, field in inputs.form.shown_fields(inputs.values)):
        facts.append(Fact("", _("Angles with no mark"), _(ANGLE_UNITS[inputs.values[ANGLES]])))
    blocks: list[Block] = [*([Facts(facts, is_minor=True)] if facts else []), *named, *tables]
    return Section("inputs", _("Inputs"), lambda: blocks)


class Unasked(GeocoreError):
    """A red result leaves only on a second, explicit request."""


def refuse_red(report: Report, anyway: bool) -> None:
    if report.is_red and not anyway:
        raise Unasked(_("This result failed its checks, so it does not leave unasked."))


def _marked(points: PointList, report: Report) -> PointList:
    """With their σ too. A job has marked its own, since only some of its points have failed."""
    is_due = report.is_red and FAILED[0] not in points.extras
    points = with_column(points, *FAILED) if is_due else points
    return with_sigma_columns(points) if report.has_sigmas else points


def download_titles(inputs: Inputs, report: Report) -> dict[str, str]:
    """Each name that `make_file` accepts for this report, with its title."""
    points = report.points
    names = (
        formats_for(points.system, report.measured is not None, points.coordinates)
        if points
        else CELL_FORMATS
    )
    titles = {name: _(FORMATS[name].title) for name in names}
    if points and np.isnan(points.coordinates[:, 0]).all():
        titles = {name: title for name, title in titles.items() if name not in PLACED}
    if points:
        titles[ALL_TABLES] = _("All tables, as a workbook")
    return titles | {name: _(inputs.form.downloads[name].title) for name in report.files}


def _beside_position(report: Report, points: PointList, decimal_comma: bool) -> PointList:
    """φ, λ, h with the H or the X, Y, Z that the answer shows beside them, as further columns."""
    layout = Layout.named(points.system)
    if layout.kind != "geographic":
        return points
    shown: dict[str, list[float]] = {}
    for block in report.sections[0].blocks[:1]:
        if isinstance(block, Facts):
            shown = {
                each.key: [each.value] for each in block.facts if isinstance(each.value, float)
            }
        elif isinstance(block, Table) and len(block) == len(points):
            rows = range(len(points))
            shown = {each.key: each.take(rows) for each in block.columns if each.key in _BESIDE}
    mark = "," if decimal_comma else "."
    columns = {
        # Names that differ only by their case would be numbered.
        "H [m]" if name == "H" else name: tuple(
            fixed(value, LENGTH_DECIMALS).replace(".", mark) for value in shown[name]
        )
        for name in _BESIDE
        if name in shown and name not in layout.columns
    }
    return replace(points, extras=columns | points.extras)


def clipboard_text(
    inputs: Inputs, report: Report, decimal_comma: bool, anyway: bool = False
) -> str:
    """The points, or else the facts and tables, ready to paste into a spreadsheet."""
    refuse_red(report, anyway)
    angle_unit = inputs.values[ANGLES]
    if report.points and not report.shows_more:
        points = _beside_position(report, report.points, decimal_comma)
        return delimited(_marked(points, report), "\t", decimal_comma, angle_unit)
    return delimited_cells(report_rows(report, angle_unit), "\t", decimal_comma)


def _tables_file(format: str, stem: str, report: Report, angle_unit: str) -> File:
    # A workbook's angles are numbers to compute with.
    if format == "xlsx" and angle_unit in ("dms", "packed"):
        angle_unit = "deg"
    content = write_rows(report_rows(report, angle_unit), format)
    return File(f"{stem}.{FORMATS[format].extension}", content)


def _survey(inputs: Inputs, report: Report, points: PointList) -> Survey:
    given, job = set(report.given()), inputs.job.whole
    if report.for_job and report.for_job.known:
        given.update(report.for_job.known.ids)
    if job:
        given.update(set(job.given_ids).intersection(inputs.job.reads.points))
        marks = job.points.only(job.given_ids)
        # The job's S-JTSK may be another one, with no tie but with like numbers.
        for system in {points.system, job.system}:
            given |= remeasured(points, marks.ids, marks.placed(system))
    area, number, own = (inputs.text(field.key) for field in SURVEY_FIELDS)
    return Survey(area, number, own, given, chosen_quality(inputs) or CZECH.usual)


def _drawing(inputs: Inputs, report: Report, scale: int, points: PointList) -> Drawing:
    """Lines are found before any point is left out, so that none is joined across a gap."""
    job, whole = inputs.job.whole, report.points or points
    if report.draw:
        drawing = report.draw(points)
    elif job and set(whole.ids).issubset(inputs.job.reads.points):
        from geocore.jobs.drafting import drawing_of

        drawing = drawing_of(job, points)
    else:
        drawing = Drawing.of(whole, job.codes, job.scale) if job else Drawing.of(whole)
        gaps = set(report.gaps(whole, drawing.codes))
        drawing = replace(drawing, lines=list(broken_at(drawing.lines, gaps)))
    lines = [*drawing.lines, *(report.for_job.lines if report.for_job else ())]
    return replace(drawing, points=points, lines=lines, scale=scale or drawing.scale)


def _with_corners(points: PointList, result: ForJob | None) -> PointList:
    """A result's own lines also go through its known points."""
    if not (result and result.lines and result.known):
        return points
    from geocore.jobs.point_set import in_system

    ids = {name for line in result.lines for ring in (line.ids, *line.holes) for name in ring}
    ids -= set(points.ids)
    corners = result.known.take([row for row, name in enumerate(result.known.ids) if name in ids])
    return joined([points, in_system(corners, points.system)[0]])


def make_file(
    name: str,
    route: str,
    inputs: Inputs,
    report: Report,
    with_working: bool = False,
    anyway: bool = False,
    scale: int = 0,
) -> File:
    """The protocol of a red result needs no `anyway`, since it opens with the verdict."""
    angle_unit = inputs.values[ANGLES]
    if name == "protocol":
        heading = [
            (field.title(inputs.values), inputs.text(field.key))
            for field in PROTOCOL_GROUP.fields
            if field not in SURVEY_FIELDS or (inputs.is_shown(field.key) and inputs.has(field.key))
        ]
        # Jinja is slow to import, and only a protocol needs it.
        from geocore.reports import html

        page = html.protocol(
            _(inputs.form.title), report, inputs_section(inputs), angle_unit, heading, with_working
        )
        return File(f"{route}-protocol.html", page.encode(errors="replace"))
    if name in report.files:
        download = inputs.form.downloads[name]
        refuse_red(report, anyway or not download.is_result)
        return File(download.file_name, report.files[name]().encode(errors="replace"))
    if name not in download_titles(inputs, report):
        choices = ", ".join([*download_titles(inputs, report), "protocol"])
        raise GeocoreError(
            _(
                "This result cannot be written as “{format}”. Choose from: {choices}.",
                format=name,
                choices=choices,
            )
        )
    refuse_red(report, anyway)
    if name == ALL_TABLES:
        return _tables_file("xlsx", f"{route}-tables", report, angle_unit)
    if not report.points or (report.shows_more and name in CELL_FORMATS):
        return _tables_file(name, route, report, angle_unit)
    points = report.points
    if name in PLACED and (unplaced := only_heights(points)).any():
        # The report's finding names them.
        points = points.take(~unplaced)
    if name in ("dxf", "kml", "geojson"):
        points = _with_corners(points, report.for_job)
    is_cadastral = name == "cadastre"
    survey = _survey(inputs, report, points) if is_cadastral else None
    stem = f"{route}-cadastre" if is_cadastral else route
    draw = partial(_drawing, inputs, report, scale)
    return File(
        f"{stem}.{FORMATS[name].extension}",
        write_list(_marked(points, report), name, angle_unit, report.measured, survey, draw),
    )
