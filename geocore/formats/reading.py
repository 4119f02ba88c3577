"""The one way in for point lists: open the file, recognise its format, read it, check it."""

from dataclasses import dataclass, replace

import numpy as np

from geocore.base.arguments import as_switch, expect
from geocore.base.errors import GeocoreError, excerpt
from geocore.base.findings import Checked, Finding, as_findings, remark
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, Problem, has_heights, without_heights, without_positions
from geocore.base.questions import Answer, Question
from geocore.datums.systems import System, find_system
from geocore.formats import limits
from geocore.formats.content import Content, as_content
from geocore.formats.decoding import ENCODINGS, Decoded, without_mark
from geocore.formats.found import Found, first_cause
from geocore.formats.layouts import Layout
from geocore.formats.options import FILE_OPTIONS, ReadOptions
from geocore.formats.preview import SIGMA_ROLES, Preview, RefusedTable, preview_of_points
from geocore.formats.readers import Format, recognise
from geocore.formats.readers.containers import open_file
from geocore.formats.readers.unread import OTHER_FORMAT
from geocore.formats.readers.vfk_privacy import without_personal_data
from geocore.formats.stated_heights import at_the_marks, with_stated_heights
from geocore.formats.tables import splitting
from geocore.formats.tables.axis_checks import put_in_order
from geocore.formats.tables.benchmarks import LARGEST_SIGMA, benchmark_separator
from geocore.formats.tables.outline import split_text
from geocore.formats.tables.point_table import read_table
from geocore.formats.tables.sheet_choice import choose_sheet, sheet_as_text, source_of
from geocore.survey.cadastre.parcels import Parcel


@dataclass(frozen=True, eq=False)
class Reading(Checked):
    """The points, the rows that did not read, what the user should know, and how it was read.

    Heights whose column is in doubt are NaN, and a finding asks which it is.
    """

    points: PointList
    problems: tuple[Problem, ...]
    findings: tuple[Finding, ...]
    description: str
    _preview: Preview
    _has_bare_angles: bool = False
    parcels: tuple[Parcel, ...] = ()


def _given(options: ReadOptions | None) -> ReadOptions:
    return ReadOptions() if options is None else expect(options, ReadOptions, "options")


def read_points(
    content: Content,
    system: str,
    options: ReadOptions | None = None,
    *,
    control: bool = False,
    parcels: bool = False,
) -> Reading:
    """Read a file of any known format, or its text, into a system's columns.

    With `control`, a row may give a height alone. With `parcels`, a VFK file gives those too.
    """
    layout = Layout.of(find_system(system, "system"), as_switch(control, "control"))
    layout = replace(layout, with_parcels=as_switch(parcels, "parcels"))
    return read_list(as_content(content, "content"), layout, _given(options))


def read_benchmarks(content: Content, options: ReadOptions | None = None) -> Reading:
    """Read ids and heights, each with its σ if it has one. They need no system, and get `local`.

    Any list of points will do too. Its positions are passed over, and so is a point with no height.

    >>> read_benchmarks("11 300.000\\n13 300.750").points.coordinates[:, 2].tolist()
    [300.0, 300.75]
    """
    return read_list(as_content(content, "content"), Layout.of_benchmarks(), _given(options))


def _ask_unit_of_sigmas(points: PointList, preview: Preview, options: ReadOptions) -> None:
    """Lists of benchmarks often give them in millimetres, and do not say so."""
    sigmas = points.sigmas[np.isfinite(points.sigmas[:, 1]), 1]
    if options.columns or not len(sigmas) or np.median(sigmas) <= LARGEST_SIGMA:
        return
    for cell, column in enumerate(preview.columns):
        if column.role in (SIGMA_ROLES["height"], SIGMA_ROLES["both"]) and not column.unit:
            message = _(
                "The column {name} has no unit, and {value} m is a lot for a benchmark's σ. Which "
                "unit is it in?",
                name=f"“{column.name}”",
                value=f"{np.median(sigmas):g}",
            )
            answers = (Answer(preview.with_change(cell, unit=unit), unit) for unit in ("mm", "m"))
            raise RefusedTable(message, preview, Question("columns", tuple(answers)))


def _as_benchmarks(
    points: PointList, layout: Layout, preview: Preview, options: ReadOptions
) -> PointList:
    # Lists of positions write 0 for no height. A lone point may well be a site's zero.
    is_blank = len(points) > 1 and not np.any(points.coordinates[:, 2])
    is_blank &= bool(np.isfinite(points.coordinates[:, 0]).all())
    if not has_heights(points) or (is_blank and not (options.heights or options.columns)):
        message = _(
            "No point of this list has a height. Write id and H to a line, or name the columns, "
            "as in: id, H, σ [mm]."
        )
        raise RefusedTable(message, preview)
    _ask_unit_of_sigmas(points, preview, options)
    if not layout.any_hand:
        return points
    return without_positions(points.take(np.isfinite(points.coordinates[:, 2])))


def read_list(content: bytes | str, layout: Layout, options: ReadOptions) -> Reading:
    found = (
        _read_file(content, layout, options)
        if isinstance(content, bytes)
        else _read_text(content, layout, options)
    )
    points, notes = found.points, list(found.notes)
    if not len(points):
        lead = _(
            "No point could be read; each line should hold id, {columns}.",
            columns=", ".join(layout.columns),
        )
        raise RefusedTable(" ".join([lead, *first_cause(found.problems)]), found.preview)
    if layout.extent:
        points = put_in_order(points, layout, layout.extent, notes)
        if found.covariances_are_settled:
            points = replace(points, covariances=found.points.covariances)
    findings = as_findings("reading", dict.fromkeys(notes))
    if found.is_global and not options.confirmed and (frame := _itrf_for(layout)):
        layout = Layout.of(frame)
        message = _("A PPP solution is in an ITRF, so it was read as ITRF2020 at its own times.")
        question = Question.of("confirmed", {"yes": N_("It is in the system that I chose")})
        findings.append(remark("reading", message, question=question))
    points, of_heights = with_stated_heights(
        replace(points, system=layout.system, repeats=options.repeats),
        layout,
        options,
        found.surface,
    )
    points, of_pole = at_the_marks(points, layout, options)
    doubts = [each for each in found.doubts if not _is_answered(each, options)]
    findings += [*doubts, *of_heights, *of_pole]
    points = _without_what_waits(points, findings, layout, found.preview)
    return Reading(
        _as_benchmarks(points, layout, found.preview, options) if layout.of_heights else points,
        tuple(sorted(found.problems)),
        tuple(findings),
        " · ".join(found.description),
        found.preview,
        found.has_bare_angles,
        found.parcels,
    )


def _itrf_for(layout: Layout) -> System | None:
    """In place of a frame that does not move."""
    system = layout.known
    if system is None or system.moves or not system.is_on_earth:
        return None
    frame = find_system("itrf2020-xyz" if system.kind == "geocentric" else "itrf2020")
    return frame.above(system.surface) if system.surface else frame


def _is_answered(doubt: Finding, options: ReadOptions) -> bool:
    """Naming the columns or the unit needs no such test, since their doubts do not arise then."""
    if doubt.part == "height" and options.heights == "none":
        return True
    return bool(options.confirmed and doubt.question and doubt.question.argument == "confirmed")


def _without_what_waits(
    points: PointList, findings: list[Finding], layout: Layout, preview: Preview
) -> PointList:
    waiting = sorted(
        (each for each in findings if each.waits), key=lambda each: each.part != "position"
    )
    for doubt in waiting:
        if doubt.part == "position" or layout.needs_third or layout.of_heights:
            raise RefusedTable(doubt.message, preview, doubt.question)
        points = without_heights(points, np.isin(points.ids, doubt.ids) if doubt.ids else None)
    return points


def file_as_text(content: bytes, encoding: str = "", sheet: str = "") -> Decoded:
    """A file as the text that reads the same, without a cadastral file's personal data."""
    opened = open_file(content, encoding)
    if not isinstance(opened, tuple):
        return replace(opened, text=without_personal_data(opened.text))
    kind, sheets = opened
    chosen, notes = choose_sheet(sheets, sheet, None)
    names = tuple(each.name for each in sheets)
    return Decoded(
        without_personal_data(sheet_as_text(chosen)), kind, tuple(notes), chosen.name, names
    )


def text_of(content: bytes | str, options: ReadOptions | None) -> tuple[str, list[Finding]]:
    """For what is no point list. The findings name what of a file was left unread."""
    options = _given(options)
    if idle := [
        name for name, value in vars(options).items() if value and name not in FILE_OPTIONS
    ]:
        message = _(
            "Only the sheet and the encoding can be chosen for this file. Leave out {options}.",
            options=", ".join(idle),
        )
        raise GeocoreError(message, "options")
    limits.check_size(len(content))
    if isinstance(content, str):
        return without_mark(content), []
    opened = file_as_text(content, options.encoding, options.sheet)
    return opened.text, as_findings("reading", opened.notes)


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
    text = without_mark(text)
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
        lambda lines: _separator(lines, layout),
        lambda lines, separator: splitting.split_rows(lines, separator, layout),
    )
    return read_table(source, layout, options)


def _separator(lines: list[str], layout: Layout) -> str:
    of_heights = benchmark_separator(lines, layout) if layout.partial else ""
    return of_heights or splitting.detect_separator(lines, layout)


def _read_format(known: Format, text: str, layout: Layout) -> Found:
    # Not at the top, where the first result would wait for them.
    from geocore.formats.readers.placing import place
    from geocore.formats.readers.reporting import merge_repeats, say_measured

    if known.is_network or layout.kind == "polar":
        raise GeocoreError(_(OTHER_FORMAT, format=known.title))
    document = known.read(text, layout)
    if known.is_instrument:
        merge_repeats(document)
        say_measured(document, known.title)
    points, problems = place(document, layout, known.title)
    problems += document.problems
    if not len(points):
        lead = _("No point could be read from this {format} file.", format=known.title)
        raise GeocoreError(" ".join([lead, *(first_cause(problems) or document.notes[:1])]))
    description = [known.title, *document.remarks]
    return Found(
        points,
        problems,
        document.notes,
        description,
        preview_of_points(points, layout),
        document.doubts,
        "ellipsoidal" if document.height_kind == "ellipsoidal" else "",
        document.is_global,
        parcels=tuple(document.parcels),
    )
