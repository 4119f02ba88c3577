"""Every format that is told by its content, in one table. A reader is imported when needed."""

import importlib
import re
from dataclasses import dataclass

from geocore.formats.layouts import Layout
from geocore.formats.readers.records import Records


@dataclass(frozen=True)
class Format:
    """`module` has `read(text, layout) -> Records`. The layout only chooses among what is there."""

    title: str
    signature: re.Pattern[str]
    module: str

    def read(self, text: str, layout: Layout) -> Records:
        return importlib.import_module(f"{__name__}.{self.module}").read(text, layout)


FORMATS: tuple[Format, ...] = ()


def recognise(text: str) -> Format | None:
    """None for a table. A format that is known but holds no point list is refused by name."""
    head = text[:20_000]
    return next((each for each in FORMATS if each.signature.search(head)), None)
