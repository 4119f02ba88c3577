"""Turns a task's form into a command, and prints or saves its report."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from geocore.base.angles import ANGLE_UNITS
from geocore.base.errors import GeocoreError, printable
from geocore.base.findings import Finding
from geocore.base.i18n import LANGUAGES, N_, _, speaking
from geocore.base.points import Problem
from geocore.base.questions import Question
from geocore.cli.files import read_file, write_files
from geocore.formats.decoding import decode
from geocore.formats.options import FILE_OPTIONS, READ_CHOICES
from geocore.formats.writers.choices import FORMATS, SMALLEST_SCALE
from geocore.forms.form import ANGLES, READ_OPTIONS, Field, Flag, Form, Values
from geocore.forms.inputs import Inputs, marked_angles
from geocore.forms.outputs import ALL_TABLES, File, Unasked, make_file
from geocore.forms.task import Task
from geocore.reports.model import Report
from geocore.reports.plain import report_data, report_text
from geocore.tasks import COMMAND_NAMES, find_task
from geocore.tasks.parts.runtime import drawing

if TYPE_CHECKING:
    from geocore.jobs.job import Job

_OF_THE_PAGE = ("job_point", "job_key", "slider", "locate", "tracking")
_HEAD = 20_000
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
    "repeats": "what to use where the rows of one id disagree",
}
_CORRECTIONS_HELP = "Of the measurements, one to a line: line;station;target;what;from;to."
INCOMPLETE, RED = 1, 3


def output_options(has_own_scale: bool = False) -> list[click.Parameter]:
    """A key has a `--scale` of its own."""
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
        click.Option(
            ["--drawing-scale" if has_own_scale else "--scale", "drawing_scale"],
            type=click.IntRange(1, SMALLEST_SCALE),
            metavar="NUMBER",
            help="Size the texts and symbols of a DXF for this scale, such as 500 for 1:500.",
        ),
        click.Option(["--protocol"], metavar="FILE", help="Write the protocol, as HTML."),
        click.Option(
            ["--anyway"], is_flag=True, help="Write a result that failed its checks, marked so."
        ),
    ]


def _flags_of(form: Form) -> dict[str, Flag]:
    return {
        key: field.flag
        for key, field in form.fields.items()
        if field.flag and field.kind not in _OF_THE_PAGE
    }


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-").replace(".", "-")


def flag_of(field: Field) -> str:
    return (field.flag and field.flag.name) or _flag(field.key)


def _option(field: Field, task: Task, name: str) -> click.Option:
    group = next(group for group in task.groups if field in group.fields)
    label = ": ".join(filter(None, [group.title, field.title(task.completed({}))]))
    label = "Ids to leave out, parted by commas" if field.kind == "switches" else label
    unit = f" [{field.unit}]" if field.unit else ""
    hint = f" ({field.hint})" if field.hint else ""
    default = f"  [default: {field.default}]" if field.default else ""
    words = f"{label}{unit}{hint}.{default}"
    names = [flag_of(field), name]
    if field.kind == "flag":
        return click.Option(names, is_flag=True, help=words)
    if field.flag and field.flag.any_system:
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


def _takers(task: Form, option: str) -> list[str]:
    """The lists that take a reading option. Books take those that are about the file."""
    books = [key for key in _flags_of(task) if task.fields[key].kind == "lines"]
    return _lists_of(task) + (books if option in FILE_OPTIONS else [])


def _corrected(task: Form) -> list[str]:
    return [key for key, field in task.fields.items() if field.takes_corrections]


def _reading_option(
    name: str, flags: list[str], more: str = "", hidden: bool = False
) -> click.Option:
    kind = click.Choice(list(READ_CHOICES[name])) if name in READ_CHOICES else None
    return click.Option(flags, type=kind, help=f"Reading: {_READ_HELP[name]}.{more}", hidden=hidden)


def options_of_list(key: str) -> list[click.Option]:
    """For a command with this one list, which takes each by either of its flags."""
    return [
        _reading_option(name, [_reading_flag(key, name), _reading_flag("", name)])
        for name in READ_OPTIONS
    ]


def _reading_options(task: Form) -> list[click.Option]:
    """Plain flags hold for every list; where there are several, each list has its own too."""
    options = []
    for name in READ_OPTIONS:
        lists = _takers(task, name)
        for key in ["", *lists] if len(lists) > 1 else [""] * len(lists):
            more = f" For one list only: {_reading_flag(lists[-1], name)}." * (len(lists) > 1)
            flags = [_reading_flag(key, name), f"read__{key}__{name}"]
            options.append(_reading_option(name, flags, more, hidden=bool(key)))
    return options


def _entered(task: Task, given: Mapping[str, Any]) -> tuple[dict[str, str], dict[str, bytes]]:
    """The fields' values, and the contents of their files."""
    values, files = dict[str, str](), dict[str, bytes]()
    for key in filter(given.get, _flags_of(task)):
        kind, value = task.fields[key].kind, given[key]
        if kind in ("points", "lines") and "\n" in value:
            files[key] = value.encode(errors="replace")
        elif kind in ("points", "lines", "grid"):
            files[key] = read_file(value)
            values[f"{key}.file"] = "" if value == "-" else Path(value).name
        elif kind == "switches":
            values[key] = ",".join(value)
        else:
            values[key] = "yes" if kind == "flag" else value
    for key in _corrected(task):
        if text := given.get("corrections"):
            is_text = "\n" in text or ";" in text
            values[f"{key}.corrections"] = text if is_text else decode(read_file(text)).text
    if files.keys() & set(_lists_of(task)):
        values |= {key: each.with_a_list for key, each in task.fields.items() if each.with_a_list}
    return values, files


def _reading(task: Task, given: Mapping[str, Any], files: Collection[str]) -> dict[str, str]:
    """The lists' options, and the fields that follow them."""
    lists, flags = _lists_of(task), _flags_of(task)
    plain = {name: value for name in READ_OPTIONS if (value := given.get(f"read____{name}"))}
    for key in files:
        if plain.keys() - FILE_OPTIONS and flags[key].if_read:
            raise GeocoreError(flags[key].if_read)
    meant = {flags[key].reads: key for key in lists if key in files}
    given_lists = sorted(set(lists) & set(files))
    if "pole" in plain and "pole" not in meant and len(given_lists) > 1:
        own = " or ".join(_reading_flag(key, "pole") for key in given_lists)
        raise GeocoreError(f"--pole would lower every list. Name one: {own}.")
    values = {
        key: plain[flag.reads]
        for key, flag in flags.items()
        if flag.reads in plain and key not in lists and not given[key]
    }
    for name in READ_OPTIONS:
        for key in _takers(task, name):
            usual = plain.get(name, "") if meant.get(name, key) == key else ""
            values[f"{key}.{name}"] = given.get(f"read__{key}__{name}") or usual
    return values


def task_command(route: str) -> click.Command:
    task = find_task(route)
    flags = _flags_of(task)
    positional = [key for key, flag in flags.items() if flag.is_argument]

    def run(example: bool, **given: Any) -> int:
        for key in positional:
            if given[key] and given[f"option__{key}"]:
                raise GeocoreError(f"{key.upper()}_FILE and {_flag(key)} are one list. Drop one.")
            given[key] = given[key] or given[f"option__{key}"]
        entered, files = _entered(task, given)
        values = task.example_values() if example else {}
        values |= {ANGLES: given["angle_unit"] or "deg"} | entered | _reading(task, given, files)
        # What a file is can make options idle: Gama's has its own datum and σ.
        heads = {
            key: decode(files[key][:_HEAD]).text
            for key in files
            if task.fields[key].kind == "lines"
        }
        refuse_idle(
            task, values | dict.fromkeys(files, "…") | heads, [key for key in flags if given[key]]
        )
        return run_task(route, values, files, given)

    parameters: list[click.Parameter] = [
        *(
            click.Argument([key], metavar=f"[{key.upper()}_FILE]", required=False)
            for key in positional
        ),
        *(
            _option(task.fields[key], task, f"option__{key}" if key in positional else key)
            for key in flags
        ),
        *(
            click.Option(["--corrections"], metavar="FILE|TEXT", help=_CORRECTIONS_HELP)
            for _key in _corrected(task)
        ),
        *_reading_options(task),
        *output_options("scale" in flags),
        *(
            click.Option([f"--save-{name}"], metavar="FILE", help=f"Write: {download.title}.")
            for name, download in task.downloads.items()
        ),
        click.Option(
            ["--example"], is_flag=True, help="Take whatever is not given from the worked example."
        ),
    ]
    return click.Command(
        COMMAND_NAMES.get(route, route),
        callback=run,
        params=parameters,
        help=task.summary,
        no_args_is_help=True,
    )


def refuse_idle(task: Task, values: Values, given: list[str]) -> None:
    """An option that the chosen mode ignores would give a plausible answer to another question."""
    flags, completed = _flags_of(task), task.completed(values)
    shown = [field for _group, field in task.shown_fields(completed) if field.key in flags]
    for key in given:
        if flags[key].if_idle and task.fields[key] not in shown:
            raise GeocoreError(flags[key].if_idle)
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
    job: "Job | None" = None,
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
    with speaking(output["language"]), drawing(bool(output["protocol"])):
        try:
            report = task.report(inputs)
            report = replace(
                report, findings=[_with_flags(inputs, each) for each in report.findings]
            )
            withheld = _deliver(route, inputs, report, output)
        except GeocoreError as error:
            _complain([_with_flags(inputs, each) for each in inputs.findings], inputs.problems)
            advice = f" {_advice(inputs, error.question)[1]}" if error.question else ""
            raise GeocoreError(f"{_where(task, error.field)}{error}{advice}") from None
        if report.is_red:
            _tell_red(report, withheld)
    return RED if report.is_red else INCOMPLETE if report.problems or report.waits else 0


def _advice(inputs: Inputs, question: Question) -> tuple[Question, str]:
    """With the flag that answers it, and a sentence that says so."""
    task, (key, _dot, option) = inputs.form, question.argument.partition(".")
    if option:
        flag = _reading_flag(key if len(_takers(task, option)) > 1 else "", option)
        pattern = '{name} "{value}"' if option == "columns" else "{name} {value}"
        for other, own in _flags_of(task).items():
            field = task.fields[other]
            named = tuple(each for each in question.answers if each.value in field.choices)
            if own.answers == question.argument and named and inputs.text(other) == field.default:
                flag, question = flag_of(field), replace(question, answers=named)
    else:
        flag = flag_of(task.fields[key])
        pattern = "{name}" if task.fields[key].kind == "flag" else "{name} {value}"
    question = replace(question, argument=flag)
    return question, question.advice(pattern)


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


def _where(task: Task, key: str | None) -> str:
    if key not in task.fields:
        return ""
    field = task.fields[key]
    is_file = field.flag.is_argument if field.flag else field.kind == "lines"
    return f"{key.upper()}_FILE: " if is_file else f"{flag_of(field)}: "


def _file(name: str, route: str, inputs: Inputs, report: Report, output: Mapping[str, Any]) -> File:
    scale = output["drawing_scale"] or 0
    return make_file(name, route, inputs, report, output["working"], output["anyway"], scale)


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
            file = _file(name, route, inputs, report, output)
        except Unasked:
            withheld = True
            continue
        content = file.content
        other = download.names if (download := inputs.form.downloads.get(name)) else ""
        if other in report.files:
            # That one is written too, and named by its full path.
            needed = make_file(other, route, inputs, report, anyway=True)
            beside = Path(output[f"save_{other}"] or path.with_name(needed.name)).resolve()
            if not output[f"save_{other}"]:
                made.append((beside, needed.content))
            named = f'"{beside}"' if " " in str(beside) else str(beside)
            content = content.replace(needed.name.encode(), named.encode())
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
        file = _file(output["output_format"], route, inputs, report, output)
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
