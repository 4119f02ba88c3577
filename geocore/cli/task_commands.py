"""Turns a task's form into a command, and prints or saves its report."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from geocore.base.angles import ANGLE_UNITS
from geocore.base.errors import GeocoreError
from geocore.base.findings import warnings_of
from geocore.base.i18n import LANGUAGES, _, speaking
from geocore.cli.files import check_outputs, read_file
from geocore.formats.options import READ_CHOICES
from geocore.formats.writers.choices import FORMATS
from geocore.forms.form import ANGLES, READ_OPTIONS, Field, Values
from geocore.forms.inputs import Inputs, marked_angles
from geocore.forms.outputs import ALL_TABLES, make_file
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
# A flag whose own field is idle in the chosen mode goes to this one.
_STANDS_FOR = {"refraction": "ray_refraction"}
_HEAD = 20_000
_SYSTEM_FLAGS = {"source": "--from", "target": "--to"}
_READ_HELP = {
    "encoding": "such as utf-8 or cp1250",
    "separator": "what parts the columns",
    "decimal": "the decimal mark",
    "columns": "their names in order, such as id,X,Y,H,code",
    "angles": "the unit of angles with no mark",
    "sheet": "a workbook's sheet, by name or number",
}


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
    ]


def _is_page_only(field: Field) -> bool:
    # A command names a zone or its own system outright.
    return (
        field.key in _PAGE_ONLY
        or field.key.startswith("own_")
        or field.key.endswith("_zone")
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
    if field.kind == "choice" and (field.key in _SYSTEM_FLAGS or "zone" in field.choices):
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


def _reading_options(lists: list[str]) -> list[click.Option]:
    """Plain flags hold for every list; where there are several, each list has its own too."""
    options = []
    for key in ["", *lists] if len(lists) > 1 else [""] * len(lists):
        for name in READ_OPTIONS:
            flag = (
                _flag(f"{key}_{name}")
                if key
                else _flag("list_angles" if name == "angles" else name)
            )
            kind = click.Choice(list(READ_CHOICES[name])) if name in READ_CHOICES else None
            words = (
                f"Reading: {_READ_HELP[name]}."
                + f" For one list only: {_flag(f'{lists[-1]}_{name}')}." * (len(lists) > 1)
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
    lists = [key for key, field in fields.items() if field.kind == "points"]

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
        if "directions" in files and any(given[f"read____{name}"] for name in READ_OPTIONS):
            raise GeocoreError(
                "The options for reading lists do not apply to --directions. Name its columns and "
                "their unit in a header, as in: id Φ[gon] Λ[gon] A[gon]"
            )
        if "observed_in" in fields and given["read____angles"] and not given["observed_in"]:
            values["observed_in"] = given["read____angles"]
        used = [key for key in fields if given[key]]
        for key, other in _STANDS_FOR.items():
            if key in used and other not in used and _is_shown(task, values, other):
                values[other], used[used.index(key)] = given[key], other
        # What a file is can make options idle: Gama's has its own datum and σ.
        heads = {
            key: files[key][:_HEAD].decode(errors="ignore")
            for key in files
            if fields[key].kind == "lines"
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


def _is_shown(task: Task, values: Values, key: str) -> bool:
    return any(field.key == key for _group, field in task.shown_fields(task.completed(values)))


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
) -> int:
    task = task or find_task(route)
    values = task.completed(values)
    inputs = Inputs(
        task,
        values | marked_angles(task, values, output["angle_unit"] or values[ANGLES]),
        files,
        job,
    )
    with speaking(output["language"]):
        try:
            report = task.report(inputs)
            _save(route, inputs, report, output)
            _print(route, inputs, report, output)
        except GeocoreError as error:
            _complain(warnings_of(inputs.findings), inputs.problems)
            raise GeocoreError(_where(route, task, error.field) + str(error)) from None
    return 1 if report.problems else 0


def _where(route: str, task: Task, key: str | None) -> str:
    if key not in task.fields:
        return ""
    return (
        f"{key.upper()}_FILE: "
        if key in (*_POSITIONAL.get(route, ()), "key")
        else f"{flag_of(task.fields[key])}: "
    )


def _save(route: str, inputs: Inputs, report: Report, output: Mapping[str, Any]) -> None:
    wanted = [(name, output.get(f"save_{name}")) for name in inputs.form.downloads] + [
        ("protocol", output["protocol"])
    ]
    if path := output["output"]:
        wanted.append((output["output_format"] or Path(path).suffix.lower().lstrip("."), path))
    made = []
    for name, path in ((name, Path(path)) for name, path in wanted if path):
        content = make_file(name, route, inputs, report, output["working"]).content
        if name == "pipeline" and "tinshift" in report.files:
            # The pipeline names its triangles, so they are written too, and named by full path.
            triangles = make_file("tinshift", route, inputs, report)
            beside = Path(output["save_tinshift"] or path.with_name(triangles.name)).resolve()
            if not output["save_tinshift"]:
                made.append((beside, triangles.content))
            named = f'"{beside}"' if " " in str(beside) else str(beside)
            content = content.replace(triangles.name.encode(), named.encode())
        made.append((path, content))
    check_outputs(path for path, _content in made)
    for path, content in made:
        path.write_bytes(content)


def _complain(warnings: Any, problems: Any) -> None:
    for line, message in problems:
        click.echo(
            printable(_("Line {line}: {message}", line=line, message=message) if line else message),
            err=True,
        )
    for warning in warnings:
        click.echo(printable(_("Warning: {message}", message=warning)), err=True)


def _print(route: str, inputs: Inputs, report: Report, output: Mapping[str, Any]) -> None:
    if output["as_json"]:
        data = report_data(report)
        if inputs.lists:
            data["read_as"] = {
                key: reading.description for key, (reading, _layout) in inputs.lists.items()
            }
        click.echo(json.dumps(data, allow_nan=False))
        return
    if output["output_format"] and not output["output"]:
        click.echo(make_file(output["output_format"], route, inputs, report).content, nl=False)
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
    _complain(report.warnings, report.problems)
