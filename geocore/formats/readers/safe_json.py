"""JSON with its nesting limited, and its numbers left as text, so that ids keep their digits."""

import json
import re
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats import limits

_ALL_BUT_BRACKETS = re.compile(r'(?:"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++)++', re.DOTALL)
_STEPS = {"[": 1, "{": 1, "]": -1, "}": -1}
_BETWEEN = re.compile(r"[\s\x00\x1a\x1e]*")


def documents(text: str) -> Iterator[Any]:
    """Usually one, but a sequence has one to a line."""
    steps = map(_STEPS.__getitem__, _ALL_BUT_BRACKETS.sub("", text))
    limits.check_nesting(max(accumulate(steps), default=0))
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
    position = 0
    while (gap := _BETWEEN.match(text, position)) and gap.end() < len(text):
        try:
            document, position = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise GeocoreError(
                _(
                    "The JSON is damaged or cut short at line {line}. Export the file again.",
                    line=error.lineno,
                )
            ) from None
        yield document
