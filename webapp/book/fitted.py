"""A book's rows, each with what the result says of it."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from geocore.base.findings import Finding
from geocore.reports.charts import SightPlan
from geocore.reports.model import Report, SightFit
from geocore.survey.book_rows import is_called, lines_of_means, name_of
from geocore.survey.corrected_book import CorrectedBook
from geocore.survey.correcting import applied
from geocore.survey.measurements import Setup

_MOST_LEADS, _MOST_TRIED = 8, 100


def doubts_of(report: Report | None) -> list[Finding]:
    """The worst of those that name something. Single shots are the usual thing."""
    findings = report.findings if report else ()
    named = [e for e in findings if e.ids and e.level != "good" and e.code != "single-shots"]
    # A red verdict does not tell what is only weak.
    is_red = any(each.level == "bad" for each in named)
    told = (each for each in named if each.level == "bad" or not (is_red and each.judged))
    return sorted(told, key=lambda each: each.level != "bad")


class FittedBook:
    """With no `report`, the computation was refused, and the rows stand alone."""

    def __init__(self, book: CorrectedBook, report: Report | None) -> None:
        self.book, self.report = book, report
        self._mean_lines: dict[int, dict[tuple[int, str], int]] = {}

    @cached_property
    def plan(self) -> SightPlan | None:
        blocks = self.report.sections[0].blocks if self.report else ()
        return next((each for each in blocks if isinstance(each, SightPlan)), None)

    @cached_property
    def _fits(self) -> dict[int, list[SightFit]]:
        by_line = defaultdict(list)
        for each in self.report.sights() if self.report else ():
            by_line[each.line].append(each)
        return dict(by_line)

    @cached_property
    def _setups(self) -> dict[tuple[int, str], Setup]:
        return {(each.line, each.station): each for each in applied(self.book).setups}

    def _on_line(self, line: int, station: str, target: str) -> SightFit | None:
        fits = self._fits.get(line, ())
        own = (e for e in fits if is_called(station, e.station) and is_called(target, e.target))
        return next(own, None)

    def _lines_before(self, number: int, station: str, target: str) -> Iterator[int]:
        """Those by which a later reading's sight may go."""
        row = self.book.rows[number]
        if setup := self._setups.get((self.book.rows[row.setup].line, station)):
            if row.setup not in self._mean_lines:
                self._mean_lines[row.setup] = lines_of_means(setup)
            yield self._mean_lines[row.setup].get((row.line, target), 0)
        else:
            yield from (self.book.rows[each].line for each in range(number - 1, row.setup, -1))

    def fit(self, number: int) -> SightFit | None:
        """The faces and sets of one sight share that of their mean."""
        row, ends = self.book.rows[number], self.book.ends(number)
        if not (row.target and self._fits) or self.book.is_out(number):
            return None
        if own := self._on_line(row.line, *ends):
            return own
        earlier = (self._on_line(line, *ends) for line in self._lines_before(number, *ends))
        return next(filter(None, earlier), None)

    def ends(self, number: int) -> tuple[str, str]:
        """As the result calls them."""
        fit = self.fit(number)
        return (fit.station, fit.point) if fit else self.book.ends(number)

    def _rows_of(self, fits: list[SightFit]) -> Iterator[int]:
        """Those that fit badly come first."""
        for fit in sorted(fits, key=lambda each: not each.alerts):
            if (number := self.book.row_at(fit.line, fit.station, fit.target)) is not None:
                yield number

    def row_between(self, first: str, second: str) -> int | None:
        every = (each for fits in self._fits.values() for each in fits)
        own = [each for each in every if {each.station, each.point} == {first, second}]
        return next(self._rows_of(own), None)

    @cached_property
    def _named(self) -> dict[str, list[SightFit]]:
        """By all that a finding may call them."""
        found = defaultdict(list)
        for each in (each for fits in self._fits.values() for each in fits):
            sights = {name_of(each.station, end) for end in (each.target, each.point)}
            for name in (*sights, each.point):
                found[name].append(each)
        return dict(found)

    @cached_property
    def _stations(self) -> dict[str, int]:
        numbers = (number for number, row in enumerate(self.book.rows) if not row.target)
        kept = [number for number in numbers if not self.book.is_out(number)]
        return {self.book.ends(number)[0]: number for number in reversed(kept)}

    def row_named(self, name: str) -> int | None:
        """A sight's, a station's set-up, or a sight to that point."""
        if name in self._stations:
            return self._stations[name]
        return next(self._rows_of(self._named.get(name, [])), None)

    @cached_property
    def leads(self) -> dict[str, int]:
        """The rows of what the findings name."""
        ids = (name for each in doubts_of(self.report) for name in each.ids)
        rows = ((name, self.row_named(name)) for name in dict.fromkeys(islice(ids, _MOST_TRIED)))
        return dict(islice(((name, row) for name, row in rows if row is not None), _MOST_LEADS))
