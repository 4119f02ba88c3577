"""A network on its way in, with the records that did not read."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from geocore.base.errors import GeocoreError
from geocore.base.points import Problem
from geocore.survey.networks.model import Builder, TooManyError


@dataclass
class Gathering:
    builder: Builder = field(default_factory=Builder)
    problems: list[Problem] = field(default_factory=list)

    @contextmanager
    def line(self, number: int) -> Iterator[None]:
        """A refusal in the block leaves out all that it observed, and is kept as a problem."""
        try:
            with self.builder.all_or_none():
                yield
        except TooManyError:
            raise
        except GeocoreError as error:
            self.problems.append(Problem(number, str(error)))
