"""Turns a task's form into a command, and prints or saves its report."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from geocore.base.angles import ANGLE_UNITS
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding
from geocore.base.i18n import LANGUAGES, N_, _, speaking
from geocore.base.points import Problem
from geocore.base.questions import Question
from geocore.cli.files import read_file, write_files
from geocore.datums.height_kinds import STATED_HEIGHTS
from geocore.formats.decoding import decode
from geocore.formats.options import READ_CHOICES
from geocore.formats.writers.choices import FORMATS
from geocore.forms.form import ANGLES, READ_OPTIONS, Field, Form, Values
from geocore.forms.inputs import Inputs, marked_angles
from geocore.forms.outputs import ALL_TABLES, Unasked, make_file
from geocore.forms.task import Task
from geocore.jobs.job import Job
from geocore.reports.model import Report
from geocore.reports.plain import printable, report_data, report_text
from geocore.tasks import find_task

RENAMED = {"gnss-to-sjtsk": "fit"}
IDLE_EPOCH = "--epoch has no effect with no ITRF. Drop it, or name one, as in --from itrf2020."
_POSITIONAL = {
    "gnss-to-sjtsk": ("gnss", "control"),
    "convert": ("points",),
    "helmert": ("source", "target"),
    "field-book": ("book", "points"),
    "network": ("observations", "points"),
    "stake-out": ("points", "design"),
}
# Fields that the command line sets by itself, or that mean nothing in a terminal.
_PAGE_ONLY = ("entry", "key_from", "key", "device", "guide", "fix_origin", "sought", "tracking")
_HEAD = 20_000
_SYSTEM_FLAGS = {"source": "--from", "target": "--to"}
_READ_HELP = {
    "encoding": "such as utf-8 or cp1250",
    "separator": "what parts the columns",
    "decimal": "the decimal mark",
    "columns": "their names in order, such as id,X,Y,H,code",
    "angles": "the unit of angles with no mark",
    "sheet": "a workbook's sheet, by name or number",
    "heights": "what the heights count from",
    "pole": "the height of the pole or the antenna, to take off, in metres",
    "confirmed": "a list that is doubted is right as it was read",
}
INCOMPLETE, RED = 1, 3


def output_options() -> list[click.Parameter]:
    return [
        click.Option(
            ["--json", "as_json"],
            is_flag=True,
            help="Print one JSON object, unrounded, in metres and degrees.",
        ),
        click.Option(["--details"], is_flag=True, help="Print every section, not only the answer."),
        click.Option(["--working"], is_flag=True, help="Show the working, in the protocol too."),
        click.Option(
            ["--angles", "angle_unit"],
            type=click.Choice(list(ANGLE_UNITS)),
            help="Unit of printed angles, and of unmarked ones in options.  [default: deg]",
        ),
        click.Option(
            ["--language"], type=click.Choice(list(LANGUAGES)), default="en", show_default=True
        ),
        click.Option(
            ["-o", "--output"],
            metavar="FILE",
            help="Write the points, or with none the tables; the ending chooses the format.",
        ),
        click.Option(
            ["--format", "output_format"],
            type=click.Choice([*FORMATS, ALL_TABLES]),
            help="Format of --output; without that, print the result in it.",
        ),
        click.Option(["--protocol"], metavar="FILE", help="Write the protocol, as HTML."),
        click.Option(
            ["--anyway"], is_flag=True, help="Write a result that failed its checks, marked so."
        ),
    ]


def _is_page_only(field: Field) -> bool:
    # A command names a zone or its own system outright.
    return (
        field.key in _PAGE_ONLY
        or field.key.startswith("own_")
        or field.key.endswith(("_zone", "_name"))
        or field.kind in ("job_point", "job_key", "slider")
    )


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-").replace(".", "-")


def flag_of(field: Field) -> str:
    return _SYSTEM_FLAGS.get(field.key, "") * (field.kind == "choice") or _flag(field.key)


def _option(field: Field, task: Task, name: str) -> click.Option:
    group = next(group for group in task.groups if field in group.fields)
    label = ": ".join(filter(None, [group.title, field.title(task.completed({}))]))
    label = "Ids to leave out, parted by commas" if field.kind == "switches" else label
    words = (
        label + f" [{field.unit}]" * bool(field.unit) + f" ({field.hint})" * bool(field.hint) + "."
    )
    words += f"  [default: {field.default}]" * bool(field.default)
    names = [flag_of(field), name]
    if field.kind == "flag":
        return click.Option(names, is_flag=True, help=words)
    if field.kind == "choice" and (
        field.key in _SYSTEM_FLAGS or field.choices.keys() & {"zone", "other"}
    ):
        return click.Option(names, metavar="SYSTEM", help=f"{words}  See `geocore systems`.")
    if field.kind == "choice":
        return click.Option(
            names, type=click.Choice(list(field.choices), case_sensitive=False), help=words
        )
    metavar = {
        "points": "FILE|TEXT",
        "lines": "FILE|TEXT",
        "grid": "FILE",
        "number": "NUMBER",
        "angle": "ANGLE",
    }.get(field.kind, "TEXT")
    return click.Option(names, metavar=metavar, help=words, multiple=field.kind == "switches")


def _reading_flag(key: str, name: str) -> str:
    """With no `key`, for every list."""
    return _flag(
        f"{key}_{name}" if key else f"list_{name}" if name in ("angles", "heights") else name
    )


def _lists_of(task: Form) -> list[str]:
    return [key for key, field in task.fields.items() if field.kind == "points"]


def _reading_options(lists: list[str]) -> list[click.Option]:
    """Plain flags hold for every list; where there are several, each list has its own too."""
    options = []
    for key in ["", *lists] if len(lists) > 1 else [""] * len(lists):
        for name in READ_OPTIONS:
            flag = _reading_flag(key, name)
            kind = click.Choice(list(READ_CHOICES[name])) if name in READ_CHOICES else None
            words = (
                f"Reading: {_READ_HELP[name]}."
                + f" For one list only: {_reading_flag(lists[-1], name)}." * (len(lists) > 1)
            )
            options.append(
                click.Option(
                    [flag, f"read__{key}__{name}"], type=kind, help=words, hidden=bool(key)
                )
            )
    return options


def task_command(route: str) -> click.Command:
    task, positional = find_task(route), _POSITIONAL.get(route, ())
    fields = {key: field for key, field in task.fields.items() if not _is_page_only(field)}
    lists = _lists_of(task)

    def run(example: bool, **given: Any) -> int:
        values, files = task.example_values() if example else {}, {}
        values[ANGLES] = given["angle_unit"] or "deg"
        for key in positional:
            if given[key] and given[f"option__{key}"]:
                raise GeocoreError(f"{key.upper()}_FILE and {_flag(key)} are one list. Drop one.")
            given[key] = given[key] or given[f"option__{key}"]
        for key, field in fields.items():
            if given[key] and field.kind in ("points", "lines") and "\n" in given[key]:
                files[key] = given[key].encode(errors="replace")
            elif given[key] and field.kind in ("points", "lines", "grid"):
                files[key] = read_file(given[key])
            elif given[key]:
                values[key] = (
                    "yes"
                    if field.kind == "flag"
                    else ",".join(given[key])
                    if field.kind == "switches"
                    else given[key]
                )
        if "entry" in task.fields and files.keys() & set(lists):
            values["entry"] = "list"
        for key in lists:
            values |= {
                f"{key}.{name}": given.get(f"read__{key}__{name}") or given[f"read____{name}"] or ""
                for name in READ_OPTIONS
            }
        if given.get("read____pole") and len(given_lists := files.keys() & set(lists)) > 1:
            if "gnss" not in given_lists:
                flags = " or ".join(_reading_flag(key, "pole") for key in sorted(given_lists))
                raise GeocoreError(f"--pole would lower every list. Name one: {flags}.")
            values["control.pole"] = given["read__control__pole"] or ""
        if "directions" in files and any(given[f"read____{name}"] for name in READ_OPTIONS):
            raise GeocoreError(
                "The options for reading lists do not apply to --directions. Name its columns and "
                "their unit in a header, as in: id Φ[gon] Λ[gon] A[gon]"
            )
        if "observed_in" in fields and given["read____angles"] and not given["observed_in"]:
            values["observed_in"] = given["read____angles"]
        used = [key for key in fields if given[key]]
        # What a file is can make options idle: Gama's has its own datum and σ.
        heads = {
            key: decode(files[key][:_HEAD]).text for key in files if fields[key].kind == "lines"
        }
        _refuse_idle(task, values | heads, used)
        return run_task(route, values, files, given)

    parameters: list[click.Parameter] = [
        *(
            click.Argument([key], metavar=f"[{key.upper()}_FILE]", required=False)
            for key in positional
        ),
        *(
            _option(field, task, f"option__{key}" if key in positional else key)
            for key, field in fields.items()
        ),
        *_reading_options(lists),
        *output_options(),
        *(
            click.Option([f"--save-{name}"], metavar="FILE", help=f"Write: {download.title}.")
            for name, download in task.downloads.items()
        ),
        click.Option(
            ["--example"], is_flag=True, help="Take whatever is not given from the worked example."
        ),
    ]
    return click.Command(
        RENAMED.get(route, route),
        callback=run,
        params=parameters,
        help=task.summary,
        short_help=task.title + ".",
        no_args_is_help=True,
    )


def _refuse_idle(task: Task, values: Values, given: list[str]) -> None:
    """An option that the chosen mode ignores would give a plausible answer to another question."""
    completed = task.completed(values)
    if "source" in task.fields and task.fields["source"].kind == "choice":
        completed["source"] = completed["source"].lower()
    shown = [field for _group, field in task.shown_fields(completed) if not _is_page_only(field)]
    if "epoch" in given and task.fields["epoch"] not in shown:
        raise GeocoreError(IDLE_EPOCH)
    if idle := [flag_of(task.fields[key]) for key in given if task.fields[key] not in shown]:
        useful = ", ".join(flag_of(field) for field in shown if field.kind in ("number", "angle"))
        raise GeocoreError(
            f"{', '.join(idle)} has no effect with the other options, which take "
            f"{useful or 'no numbers'}. "
            "Drop it, or choose the mode that uses it (see --help)."
        )


def run_task(
    route: str,
    values: Values,
    files: Mapping[str, bytes],
    output: Mapping[str, Any],
    job: Job | None = None,
    task: Task | None = None,
    notes: Sequence[Finding] = (),
) -> int:
    task = task or find_task(route)
    values = task.completed(values)
    inputs = Inputs(
        task,
        values | marked_angles(task, values, output["angle_unit"] or values[ANGLES]),
        files,
        job,
    )
    inputs.findings += notes
    with speaking(output["language"]):
        try:
            report = task.report(inputs)
            report = replace(
                report, findings=[_with_flags(inputs, each) for each in report.findings]
            )
            withheld = _deliver(route, inputs, report, output)
        except GeocoreError as error:
            _complain([_with_flags(inputs, each) for each in inputs.findings], inputs.problems)
            advice = f" {_advice(inputs, error.question)[1]}" if error.question else ""
            raise GeocoreError(f"{_where(route, task, error.field)}{error}{advice}") from None
        if report.is_red:
            _tell_red(report, withheld)
    return RED if report.is_red else INCOMPLETE if report.problems or report.waits else 0


def _advice(inputs: Inputs, question: Question) -> tuple[Question, str]:
    """With the flag that answers it, and a sentence that says so."""
    task, (key, _dot, option) = inputs.form, question.argument.partition(".")
    if not option:
        field = task.fields[key]
        flag = flag_of(field)
        pattern = "{name}" if field.kind == "flag" else "{name} {value}"
        return replace(question, argument=flag), question.advice(pattern, flag)
    lists = _lists_of(task)
    flag = _reading_flag(key if len(lists) > 1 else "", option)
    named = tuple(each for each in question.answers if each.value in STATED_HEIGHTS)
    is_of_source = (lists, option, inputs.values.get("source_heights")) == (
        ["points"],
        "heights",
        "own",
    )
    if named and is_of_source:
        flag, question = "--source-heights", replace(question, answers=named)
    return replace(question, argument=flag), question.advice(
        '{name} "{value}"' if option == "columns" else "{name} {value}", flag
    )


def _with_flags(inputs: Inputs, finding: Finding) -> Finding:
    question = finding.question
    if question is None or question.argument.partition(".")[0] not in inputs.form.fields:
        return finding
    if question.argument in inputs.form.fields and not any(each.value for each in question.answers):
        # To empty a field is to drop its flag.
        return replace(finding, question=None)
    question, advice = _advice(inputs, question)
    return replace(finding, text=f"{finding.message} {advice}", question=question)


def _deliver(route: str, inputs: Inputs, report: Report, output: Mapping[str, Any]) -> bool:
    """Whether anything was held back for being red."""
    withheld = _save(route, inputs, report, output)
    try:
        _print(route, inputs, report, output)
    except Unasked:
        withheld = True
    if not output["as_json"]:
        _complain(report.findings, report.problems)
    elif report.waits:
        _complain([each for each in report.findings if each.waits], ())
    return withheld


def _tell_red(report: Report, withheld: bool) -> None:
    lines = report.verdict.lines if report.verdict else [_("Checks have failed.")]
    if withheld:
        lines.append(_("The result was not written. To write it all the same, add --anyway."))
    click.echo(printable("\n".join(lines)), err=True)


def _where(route: str, task: Task, key: str | None) -> str:
    if key not in task.fields:
        return ""
    return (
        f"{key.upper()}_FILE: "
        if key in (*_POSITIONAL.get(route, ()), "key")
        else f"{flag_of(task.fields[key])}: "
    )


def _save(route: str, inputs: Inputs, report: Report, output: Mapping[str, Any]) -> bool:
    """Whether any file was held back for being red."""
    wanted = [(name, output.get(f"save_{name}")) for name in inputs.form.downloads] + [
        ("protocol", output["protocol"])
    ]
    if path := output["output"]:
        wanted.append((output["output_format"] or Path(path).suffix.lower().lstrip("."), path))
    made, withheld = [], False
    for name, path in ((name, Path(path)) for name, path in wanted if path):
        try:
            file = make_file(name, route, inputs, report, output["working"], output["anyway"])
        except Unasked:
            withheld = True
            continue
        content = file.content
        if name == "pipeline" and "tinshift" in report.files:
            # The pipeline names its triangles, so they are written too, and named by full path.
            triangles = make_file("tinshift", route, inputs, report, anyway=True)
            beside = Path(output["save_tinshift"] or path.with_name(triangles.name)).resolve()
            if not output["save_tinshift"]:
                made.append((beside, triangles.content))
            named = f'"{beside}"' if " " in str(beside) else str(beside)
            content = content.replace(triangles.name.encode(), named.encode())
        made.append((path, content))
    write_files(made)
    return withheld


def _complain(findings: Sequence[Finding], problems: Sequence[Problem]) -> None:
    for line, message in problems:
        click.echo(
            printable(_("Line {line}: {message}", line=line, message=message) if line else message),
            err=True,
        )
    for each in (each for each in findings if not each.judged):
        lead = N_("Question: {message}") if each.waits else N_("Warning: {message}")
        click.echo(
            printable(each.message if each.remark else _(lead, message=each.message)), err=True
        )


def _print(route: str, inputs: Inputs, report: Report, output: Mapping[str, Any]) -> None:
    if output["as_json"]:
        data = report_data(report)
        if inputs.lists:
            data["read_as"] = {key: each.description for key, each in inputs.lists.items()}
        click.echo(json.dumps(data, allow_nan=False))
        return
    if output["output_format"] and not output["output"]:
        file = make_file(output["output_format"], route, inputs, report, anyway=output["anyway"])
        click.echo(file.content, nl=False)
    else:
        sections = [
            section
            for section in report.sections
            if (
                output["working"]
                if section.key == "working"
                else output["details"] or not section.folded or section.key in ("residuals", "key")
            )
        ]
        click.echo(report_text(report, sections, inputs.values[ANGLES]))
