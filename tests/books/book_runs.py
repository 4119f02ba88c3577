"""Runs the field book's task."""

import numpy as np

from geocore.forms.inputs import Inputs
from geocore.reports.plain import report_data
from geocore.tasks import find_task


def computed(book, points="", **values):
    """Its JSON, with coordinates by id under `at`, and the ids of each finding under `named`."""
    task = find_task("field-book")
    found = report_data(
        task.report(Inputs(task, {"book": book, "points": points, "system": "sjtsk"} | values))
    )
    found["at"] = {
        each["id"]: np.array(list(each.values())[1:4], float) for each in found["points"]
    }
    found["named"] = {each["code"]: list(each["ids"]) for each in found["findings"]}
    return found
