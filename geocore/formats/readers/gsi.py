"""Coordinates from Leica GSI-8 and GSI-16."""

import math

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats.layouts import Layout
from geocore.formats.readers.fields import damaged, lines_of
from geocore.formats.readers.gsi_words import (
    CODE_BLOCK,
    ID,
    REMARK,
    STATION,
    TARGET,
    Word,
    length_of,
    metres_per_unit,
    text_of,
    words_of,
)
from geocore.formats.readers.records import Records
from geocore.formats.readers.reporting import merge_repeats, say_unit
from geocore.formats.readers.unread import FIELD_BOOK


def read(text: str, layout: Layout) -> Records:
    """A code block gives its code to the points after it."""
    records, code, measured = Records("plane"), "", 0
    for line in lines_of(text):
        try:
            words = words_of(line.text)
            if line.is_open and words.keys() <= {ID}:
                raise damaged(line.text)
            has_target = TARGET[0] in words or TARGET[1] in words
            indices = TARGET if has_target or STATION[0] not in words else STATION
            if CODE_BLOCK in words and ID not in words:
                code = text_of(words[CODE_BLOCK])
                continue
            if indices[0] not in words and not (layout.partial and indices[2] in words):
                measured += 1
                raise GeocoreError(
                    _("This GSI line holds measurements but no coordinates. Export coordinates.")
                )
            had_height = bool(records.ids) and not math.isnan(records.coordinates[-1][2])
            if line.is_open and had_height and indices[2] not in words:
                raise damaged(line.text)
            east, north, height = (_metres(records, words.get(index)) for index in indices)
        except GeocoreError as error:
            records.refuse(line.number, error)
            continue
        own_code = text_of(words.get(REMARK)) or text_of(words.get(CODE_BLOCK))
        records.add(
            line.number, text_of(words.get(ID)), (east, north, height), {"code": own_code or code}
        )
    if measured and not records.ids:
        raise GeocoreError(_(FIELD_BOOK, format="Leica GSI"))
    merge_repeats(records)
    return records


def _metres(records: Records, word: Word | None) -> float:
    if word and not math.isnan(length := length_of(word)):
        say_unit(records, metres_per_unit(word))
        return length
    return math.nan
