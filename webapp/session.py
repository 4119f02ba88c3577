"""What the page asks for, answered without Panel or Bokeh, so that it also runs on the host.

The page owns the user's work. A session holds only a copy and the report made from it, so a new
one can take over at any time.
"""

import base64
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from geocore.base.angles import ANGLE_UNITS
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _, current_language
from geocore.formats.decoding import ENCODINGS, recode
from geocore.formats.options import READ_CHOICES
from geocore.formats.reading import file_as_text
from geocore.formats.stored import projects
from geocore.formats.stored.projects import Project
from geocore.formats.stored.versioned import damaged
from geocore.formats.writers.tables import delimited
from geocore.forms.form import ANGLES, READ_OPTIONS
from geocore.forms.inputs import Inputs, marked_angles, position_changes
from geocore.forms.outputs import File, download_titles, make_file
from geocore.reports import html
from geocore.reports.charts import Chart
from geocore.reports.model import Paragraph, Report, Section
from geocore.tasks import find_task

Message = dict[str, Any]

TEMPLATES = Path(__file__).parent / "templates"
PAGE_ROWS = 50


@dataclass
class View:
    """The form and the result as HTML. `charts` follow the order of their places in the result."""

    form: str = ""
    result: str = ""
    charts: list[Chart] = field(default_factory=list)


class Session:
    def __init__(self, place_chart: Callable[[list[Chart]], str] | None = None) -> None:
        """`place_chart` names the plot for the last chart; without it, charts are SVG."""
        self._place_chart = place_chart
        self._route = ""
        self._values: dict[str, str] = {}
        self._computed_from: object = None
        self._inputs: Inputs | None = None
        self._outcome: Report | GeocoreError | None = None
        self._folds: dict[str, bool] = {}
        self.view = View()

    def answer(self, request: Message) -> Message:
        """A refusal comes back as `error`, and changes nothing."""
        try:
            return getattr(self, f"_on_{request['type']}")(request)
        except GeocoreError as error:
            return {"error": str(error)}

    def _on_show(self, request: Message) -> Message:
        """`values` replaces the copy and `edits` changes it; with neither, an example is opened."""
        task = find_task(request["task"])
        known = self._values | request["edits"] if "edits" in request else request.get("values")
        values = (
            task.example_values(request.get("example", 0))
            if known is None
            else task.completed(known)
        )
        values |= marked_angles(task, values, request["angles"])
        self._route, self._values, self._folds = request["task"], values, request.get("folds", {})
        self._compute(request.get("recompute", False))
        self._draw(request.get("pages", {}))
        return {
            "changes": {
                key: value for key, value in values.items() if (known or {}).get(key) != value
            }
        }

    def _compute(self, afresh: bool) -> None:
        source = (self._route, self._values, current_language())
        if source == self._computed_from and not afresh:
            return
        self._computed_from = self._outcome = None
        task = find_task(self._route)
        self._inputs = Inputs(task, self._values)
        try:
            self._outcome = task.report(self._inputs)
        except GeocoreError as error:
            self._outcome = error
        self._computed_from = source

    def _is_open(self, section: Section) -> bool:
        return self._folds.get(section.key, False)

    def _draw(self, pages: dict[str, int]) -> None:
        inputs, outcome, charts = self._inputs, self._outcome, []
        assert inputs
        report = outcome if isinstance(outcome, Report) else None
        error = outcome if isinstance(outcome, GeocoreError) else None

        def place(chart: Chart) -> str:
            charts.append(chart)
            return self._place_chart(charts) if self._place_chart else ""

        def blocks_of(section: Section) -> object:
            """A section that cannot be made says why, and leaves the others standing."""
            try:
                return section.blocks
            except GeocoreError as refusal:
                return [Paragraph(str(refusal))]

        environment = html.environment(TEMPLATES)
        shared = {"inputs": inputs, "error": error, "angle_unit": self._values[ANGLES]}
        result = environment.get_template("result.html").render(
            shared,
            report=report or Report([], inputs.findings, inputs.problems),
            downloads=download_titles(inputs, report) if report else {},
            is_open=self._is_open,
            blocks_of=blocks_of,
            place=place,
            pages=pages,
            page_rows=PAGE_ROWS,
        )
        form = environment.get_template("form.html").render(
            shared,
            task=inputs.form,
            values=self._values,
            route=self._route,
            read_choices=READ_CHOICES | {"encoding": ENCODINGS},
        )
        self.view = View(form, result, charts)

    def _current(self) -> tuple[Inputs, Report]:
        if not (self._inputs and isinstance(self._outcome, Report)):
            raise GeocoreError(_("There is no result yet. Correct the marked input first."))
        return self._inputs, self._outcome

    def _on_download(self, request: Message) -> Message:
        if request["name"] == "project":
            content = projects.dump_project(Project(self._route, self._values)).encode(
                errors="replace"
            )
            made = File(f"{self._route}.geocore.json", content)
        else:
            made = make_file(
                request["name"],
                self._route,
                *self._current(),
                with_working=self._folds.get("working", False),
            )
        gaps = "" if request["name"] == "project" else self._gaps()
        return {"name": made.name, "content": base64.b64encode(made.content).decode(), "gaps": gaps}

    def _on_copy(self, _request: Message) -> Message:
        inputs, report = self._current()
        assert report.export
        export = replace(report.export, angle_unit=inputs.values[ANGLES])
        text = delimited(export, "\t", decimal_comma=current_language() == "sk")
        return {"text": text, "gaps": self._gaps()}

    def _gaps(self) -> str:
        """A file travels without the page's notes, so rows that it lacks are said again."""
        count = len(self._current()[1].problems)
        message = _(
            "Rows left out of this result: {count}. The notes above it say why.", count=count
        )
        return message if count else ""

    def _on_link(self, _request: Message) -> Message:
        # Only what the calculation uses: another mode's fields may hold another job's points.
        task = find_task(self._route)
        shown = {each.key for _group, each in task.shown_fields(self._values)} | {ANGLES}
        used = {key: value for key, value in self._values.items() if key.partition(".")[0] in shown}
        used = {key: value for key, value in used.items() if not key.endswith(".sheets")}
        return {"text": projects.dump_link(Project(self._route, used))}

    def _on_open(self, request: Message) -> Message:
        project = (
            projects.load_link(request["link"])
            if "link" in request
            else projects.load_project(base64.b64decode(request["content"]))
        )
        find_task(project.task)
        if project.values.get(ANGLES, "deg") not in ANGLE_UNITS:
            raise damaged(_("geocore project"))
        return {"task": project.task, "values": project.values}

    def _on_next(self, _request: Message) -> Message:
        next_step = self._current()[1].next_step
        assert next_step
        return {"task": self._route, "values": self._values | next_step.changes()}

    def _on_upload(self, request: Message) -> Message:
        """The changes that put a file's text into a field, with its reading detected afresh."""
        key, content = request["field"], base64.b64decode(request["content"])
        opened = file_as_text(content, sheet=request.get("sheet", ""))
        if not opened.text.strip():
            raise GeocoreError(_("The file is empty. Choose one that holds points."))
        changes = {f"{key}.{option}": "" for option in READ_OPTIONS}
        changes |= {
            key: opened.text,
            f"{key}.file": request["name"],
            f"{key}.encoding": opened.encoding,
            f"{key}.sheet": opened.sheet,
            f"{key}.sheets": "\n".join(opened.sheets),
        }
        return {"changes": changes, "notes": list(opened.notes)}

    def _on_column(self, request: Message) -> Message:
        """The changes that give one column of a list another role or unit, and keep the rest."""
        key = request["field"]
        if not (self._inputs and key in self._inputs.previews):
            return {"changes": {}}
        change = {part: request[part] for part in ("cell", "role", "unit") if part in request}
        columns = self._inputs.previews[key].with_change(**change)
        return {"changes": {f"{key}.columns": columns, f"{key}.angles": ""}}

    def _on_position(self, request: Message) -> Message:
        return {"changes": position_changes(find_task(self._route), self._values, request["field"])}

    def _on_recode(self, request: Message) -> Message:
        key = request["field"]
        text = recode(self._values[key], self._values[f"{key}.encoding"], request["encoding"])
        return {"changes": {key: text, f"{key}.encoding": request["encoding"]}}
