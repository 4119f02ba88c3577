"""Tells a corrected run of a task from a new one, by what was measured."""

import re
from collections.abc import Collection
from typing import TYPE_CHECKING

from geocore.forms.form import Form, Values

if TYPE_CHECKING:
    from geocore.jobs.job import Job

_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_WORD = re.compile(r"[^\s;|]+")


def data_rows(text: str) -> set[str]:
    """Without headers and marks, which any two files share, and however the cells are parted."""
    rows = (row for row in text.splitlines() if len(_NUMBER.findall(row, 0, 200)) > 1 or "." in row)
    return {" ".join(_WORD.findall(row)) for row in rows if _NUMBER.search(row)}


def _measured(form: Form, values: Values, known: Collection[str]) -> set[str]:
    """The known points' own rows come in every day's list, and count only if they are all."""
    rows: set[str] = set()
    for key, text in values.items():
        name, _dot, part = key.partition(".")
        field = form.fields.get(name)
        # A key that the form lacks is another task's, such as a book that is now a network.
        is_list = field.kind in ("points", "lines") if field else "\n" in text
        if is_list and part in ("", "ids") and name not in (form.known, "key", "fixed"):
            own = set(text.replace(",", " ").split()) if part else data_rows(text)
            new = {row for row in own if re.split("[ ,]", row, maxsplit=1)[0] not in known}
            rows |= new if new and field and field.kind == "points" else own
    return rows


def run_like(job: "Job", form: Form, values: Values, among: Collection[int]) -> int:
    """Of these calculations, the latest that had most of the same measurements, or 0."""
    shares, used = {0: 0.5}, form.in_use(values)
    for number in sorted(among, reverse=True):
        known = set(job.calculations[number].reads.points) if form.known else set()
        rows, theirs = (
            _measured(form, each, known) for each in (used, job.calculations[number].values)
        )
        shares[number] = len(rows & theirs) / max(min(len(rows), len(theirs)), 1)
    return max(shares, key=lambda number: shares[number])


def completions_seen(job: "Job", form: Form, values: Values) -> tuple[int, ...] | None:
    """A run that corrects another sees the points as that one did."""
    if not form.known:
        return None
    every = {batch.origin.calculation for batch in job.points.batches if batch.origin.given}
    alike = [n for n, each in job.calculations.items() if each.reads.sees is not None]
    earlier = run_like(job, form, values, alike) if every else 0
    return job.calculations[earlier].reads.sees if earlier else tuple(sorted(every))
