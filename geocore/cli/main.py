"""The `geocore` command: a subcommand for each task, and a few of its own."""

import gc
import importlib
import sys
from pathlib import Path

import click

from geocore.base.errors import GeocoreError, printable
from geocore.tasks import COMMAND_NAMES, ROUTES
from geocore.version import __version__

# Each one's module, function and title.
_OWN_COMMANDS = {
    "exercise": ("exercises", "exercise", "A student's data and answers"),
    "apply": ("own_commands", "apply", "GNSS points through a saved key"),
    "open": ("own_commands", "open_project", "A project, a job or a link from the page"),
    "systems": ("own_commands", "systems", "The coordinate systems"),
}
REFUSED = 2
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


class _Commands(click.Group):
    """Imports a command only when it is asked for, so that each loads only what it needs."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*(COMMAND_NAMES.get(route, route) for route in ROUTES), *_OWN_COMMANDS]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _OWN_COMMANDS:
            module, name, _title = _OWN_COMMANDS[cmd_name]
            return getattr(importlib.import_module(f"geocore.cli.{module}"), name)
        for route in ROUTES:
            if cmd_name in (route, COMMAND_NAMES.get(route)):
                from geocore.cli.task_commands import task_command

                return task_command(route)
        return None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Click's own would import every one of them for its title."""
        titles = [*ROUTES.values(), *(title for *_place, title in _OWN_COMMANDS.values())]
        with formatter.section("Commands (each has its own --help)"):
            formatter.write_dl(list(zip(self.list_commands(ctx), titles, strict=True)))


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__)
def geocore() -> None:
    """A 3D geodesy workbench.

    Exit status: 0 when all went well, 1 where some rows could not be done or wait for an answer,
    2 for a refusal, 3 for a result that failed its checks.
    """


def main(arguments: list[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe may have no φ in its code page.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        return geocore.main(arguments, "geocore", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
    except GeocoreError as error:
        click.echo(printable(f"geocore: {error}"), err=True)
    except OSError as error:
        click.echo(
            f"geocore: {Path(error.filename or '-')}: {error.strerror}. Check the path.", err=True
        )
    except click.Abort:
        click.echo("geocore: interrupted.", err=True)
    return REFUSED


def as_a_process() -> int:
    """Nearly all that a short run makes lives until its end, so collections would find nothing."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    status = main()
    gc.freeze()
    return status
