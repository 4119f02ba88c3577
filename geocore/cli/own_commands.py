"""The commands that are no task's form: the list of systems, a saved key, and stored work."""

import json
from dataclasses import replace
from typing import Any

import click

from geocore.base.errors import GeocoreError, printable
from geocore.base.i18n import speaking
from geocore.cli.files import read_file
from geocore.cli.task_commands import (
    options_of_list,
    output_options,
    refuse_idle,
    run_task,
)
from geocore.datums.sources import ORIGINS
from geocore.datums.systems import listed_systems
from geocore.formats.stored.versioned import members_of
from geocore.forms.form import READ_OPTIONS
from geocore.jobs.files import open_link, open_stored
from geocore.tasks import JOB_ROUTE, find_task
from geocore.tasks.job.calculations import recomputed
from geocore.tasks.job.report import WHOLE_JOB, heading_of
from geocore.tasks.job.review import outdated_findings, reviewed


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def systems(as_json: bool) -> None:
    """List the coordinate systems."""
    rows = [
        members_of(system, "name", "title", "columns", "height", "epsg")
        | {"tied_to": system.lineage[-1].name}
        for system in listed_systems().values()
    ]
    if as_json:
        click.echo(json.dumps({"systems": rows}))
        return
    line = "{:<14}{:<13}{:<9}{:<24}{}".format
    click.echo(line("Name", "Columns", "Tied to", "EPSG", "Title"))
    for system in listed_systems().values():
        columns, codes = ", ".join(system.columns), ", ".join(map(str, system.epsg))
        click.echo(line(system.name, columns, system.lineage[-1].name, codes, system.title))


@click.command(params=[*output_options(), *options_of_list("gnss")])
@click.argument("key_file")
@click.argument("gnss_file")
@click.option(
    "--from",
    "source",
    default="auto",
    help="System of the GNSS points.  [default: ETRS89, form detected]",
)
@click.option("--origin", type=click.Choice(list(ORIGINS)), help="Of points in WGS 84.")
@click.option("--epoch", default="", help="Of points in an ITRF: a date or a decimal year.")
def apply(key_file: str, gnss_file: str, source: str, epoch: str, **output: Any) -> int:
    """Transform GNSS points with a key that `fit --save-key` wrote."""
    files = {"key": read_file(key_file), "gnss": read_file(gnss_file)}
    values = {
        "key_from": "saved",
        "source": source,
        "epoch": epoch,
        "origin": output["origin"] or "",
    }
    values |= {f"gnss.{name}": output[f"gnss_{name}"] or "" for name in READ_OPTIONS}
    refuse_idle(find_task("gnss-to-sjtsk"), values, ["epoch"] * bool(epoch))
    return run_task("gnss-to-sjtsk", values, files, output)


@click.command("open", params=output_options())
@click.argument("project")
def open_project(project: str, **output: Any) -> int:
    """Compute a project file, a job file or a link, from the page."""

    if "?x=" in project:
        raise GeocoreError("This link is an exercise. Open it with `geocore exercise LINK`.")
    opened, job = open_link(project) if "?w=" in project else open_stored(read_file(project))
    if opened:
        with speaking(output["language"]):
            job = job and reviewed(job)
        return run_task(opened.task, opened.values, {}, output, job)
    assert job
    with speaking(output["language"]):
        job = reviewed(job)
        changes = list(outdated_findings(job, is_recomputed=True))
        job, failures = recomputed(job, everything=True)
    for failure in failures:
        click.echo(printable(failure), err=True)
    if output["drawing_scale"]:
        job = replace(job, scale=output["drawing_scale"])
    status = run_task(JOB_ROUTE, heading_of(job), {}, output, job, WHOLE_JOB, changes)
    return max(status, bool(failures or changes))
