"""What the manual's walks tell the reader to do, as data for their test and their pictures."""

from pathlib import Path
from typing import Literal, NamedTuple

MANUAL = Path(__file__).parent.parent / "docs/manual"


class Act(NamedTuple):
    """A part of the walk's step of this `number`.

    | Kind | `name` | `text` |
    |---|---|---|
    | open | A sample file | The use to choose, if any is offered |
    | go | A route | |
    | press | A button's title, in English | |
    | click | A control's name | |
    | enter | A field | Its new text |
    | mend | A field | A piece of its text and what replaces that, with a space between |
    | cell | A column of the book, and a sight, with a space between | Its new text |
    | picture | The picture | The ids of the first and the last part of the page that it shows |
    """

    number: int
    kind: Literal["open", "go", "press", "click", "enter", "mend", "cell", "picture"]
    name: str
    text: str = ""


WALKS = {
    "gnss": [
        Act(1, "open", "gnss.geocore.json"),
        Act(2, "picture", "gnss-verdict", "#outcome #question-0"),
        Act(3, "mend", "control", "431743.542 431743.452"),
        Act(4, "picture", "gnss-plan", ".figure"),
        Act(5, "press", "The five methods side by side"),
    ],
    "total-station": [
        Act(1, "open", "total-station.geocore.json"),
        Act(3, "press", "Correct the measurements"),
        Act(3, "cell", "target_height 5002 → 703", "1.600"),
        Act(3, "picture", "total-station-verdict", "#outcome"),
        Act(4, "picture", "total-station-plan", ".figure"),
    ],
    "boundary": [
        Act(1, "open", "boundary.geocore.json"),
        Act(2, "open", "rtk.txt", "Average the points"),
        Act(3, "click", "add"),
        Act(4, "open", "5001.zap", "Compute it as a field book"),
        Act(4, "click", "points.from"),
        Act(5, "click", "add"),
        Act(6, "go", "check-measures"),
        Act(6, "press", "Start from the job"),
        Act(6, "enter", "measures", "1 2 12.01\n1 3 9.40\n1230011 3 18.33"),
        Act(6, "picture", "boundary-measures", '#outcome [data-table="measures"]'),
        Act(6, "click", "add"),
        Act(7, "go", "areas"),
        Act(7, "press", "Start from the job"),
        Act(7, "enter", "parcels", "125/3 1230011 1230012 1230013 1230014 = 2501"),
        Act(7, "picture", "boundary-area", ".figure"),
        Act(7, "click", "add"),
        Act(8, "go", "job"),
        Act(8, "enter", "job.survey_points", "1-13, 4001-5001"),
    ],
    "levelling": [
        Act(1, "open", "levelling.geocore.json"),
        Act(2, "picture", "levelling-verdict", "#outcome"),
        Act(4, "press", "Leave out {points}"),
        Act(5, "picture", "levelling-profile", ".figure"),
    ],
    "stake-out": [
        Act(1, "open", "stake-out.geocore.json"),
        Act(4, "open", "staked.txt", "Use it here as “{label}”"),
        Act(4, "picture", "stake-out-check", "#outcome"),
        Act(5, "press", "Points from the line, and profile boards"),
        Act(5, "enter", "boards", "2"),
        Act(5, "picture", "stake-out-boards", '[data-table="points"]'),
    ],
    "monitoring": [
        Act(1, "open", "monitoring.geocore.json"),
        Act(3, "picture", "monitoring-plan", ".figure"),
        Act(5, "enter", "dates", "2025-04-01 2025-10-01 2026-04-01"),
        Act(5, "picture", "monitoring-chart", ".figure>>nth=1"),
    ],
    "exercise": [
        Act(1, "open", "exercise.geocore.json"),
        Act(3, "press", "The answers of student 1"),
        Act(3, "picture", "exercise-answers", "#section-key"),
    ],
}
