"""One student's exercise: the given values, and the answers that the real task finds for them."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property, lru_cache, reduce
from operator import getitem
from typing import Any

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats.stored.assignments import ASSIGNMENT_VERSION, Assignment
from geocore.forms.inputs import Inputs
from geocore.geometry.ellipsoid import ELLIPSOIDS, GRS80
from geocore.reports.model import Block, Fact, Facts
from geocore.tasks import find_task
from geocore.tasks.classroom.catalogue import find_exercise
from geocore.tasks.classroom.draws import Draws
from geocore.tasks.classroom.model import Spelling


class Sheet:
    def __init__(
        self, name: str, ellipsoid: str, angles: str, class_code: str, student: int
    ) -> None:
        self.name, self.angles, self.student = name, angles, student
        self.exercise = find_exercise(name)
        self._task = find_task(self.exercise.route)
        self._options = dict(self.exercise.options)
        self.ellipsoid = self.exercise.fixed_ellipsoid
        if self.exercise.on_ellipsoid:
            self._options["ellipsoid"] = self.ellipsoid = ellipsoid
        seed = f"{ASSIGNMENT_VERSION}\n{name}\n{class_code}\n{student}"
        self._parts = self.exercise.draw(Draws(seed, ELLIPSOIDS.get(self.ellipsoid, GRS80), angles))
        self._recomputed: dict[tuple[tuple[str, str], ...], dict[str, float]] = {}

    def given(self, spell: Spelling = lambda value: value.text) -> dict[str, str]:
        """The text of the task's fields."""
        texts = (part.texts(spell) for part in self._parts)
        return self._options | {key: text for each in texts for key, text in each.items()}

    def blocks(self) -> list[Block]:
        values, fields = self._task.completed(self.given()), self._task.fields
        blocks = [part.block(lambda key: fields[key].title(values)) for part in self._parts]
        if shape := ELLIPSOIDS.get(self.ellipsoid):
            constants = [
                Fact("", _("Semi-major axis a"), f"{shape.a:.12g} m"),
                Fact("", "1/f", f"{shape.inverse_flattening:.12g}"),
            ]
            blocks.append(Facts(constants, _(shape.name)))
        return blocks

    def _from_task(self, inputs: Inputs) -> dict[str, Any]:
        data: Any = self.exercise.read(self._task.report(inputs))
        found = data | data.get("points", [{}])[0]
        paths = (each for each in self.exercise.questions if each.path)
        return found | {each.key: reduce(getitem, each.path, data) for each in paths}

    def _asked(self, found: Mapping[str, Any]) -> dict[str, float]:
        keys = (each.key for each in self.exercise.questions)
        return {key: float(found[key]) for key in keys if found.get(key) is not None}

    @cached_property
    def answers(self) -> dict[str, float]:
        """Of every question, in metres and degrees, as the task's JSON has them."""
        inputs = Inputs(self._task, self.given())
        return self._asked({**self._from_task(inputs), **self.exercise.steps(inputs)})

    def answers_for(self, given: Mapping[str, str]) -> dict[str, float]:
        """As many as can be had from values that were misread."""
        if (mark := tuple(given.items())) not in self._recomputed:
            inputs = Inputs(self._task, given)
            found: dict[str, float] = {}
            for source in (self._from_task, self.exercise.steps):
                with suppress(GeocoreError):
                    found |= self._asked(source(inputs))
            self._recomputed[mark] = found
        return self._recomputed[mark]


# So that typing an answer computes nothing again.
_remembered = lru_cache(maxsize=4)(Sheet)


def sheet_of(assignment: Assignment, student: int) -> Sheet:
    return _remembered(
        assignment.exercise, assignment.ellipsoid, assignment.angles, assignment.class_code, student
    )
