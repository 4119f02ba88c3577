"""What several readers have to say of their records."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from geocore.base.errors import GeocoreError, excerpt, listing
from geocore.base.i18n import N_, _
from geocore.base.points import HeightKind, repeated_ids
from geocore.formats.readers.fields import FOOT, US_FOOT
from geocore.formats.readers.records import Records
from geocore.formats.readers.unread import FIELD_BOOK

CUT_SHORT = N_(
    "The file ends before its end mark, so points may be missing. Export or transfer it again."
)
NO_UNIT = N_("The file does not state its unit, and was read in metres. Check that.")
OTHER_COORDINATES = N_(
    "{point} has only another kind of coordinates in this file. Choose a system of that kind to "
    "read it."
)
_FEET = {FOOT: N_("Converted from feet"), US_FOOT: N_("Converted from US survey feet")}
_PRECISE = ("", "fix", "PPP")
_BEST_FIRST: tuple[HeightKind, ...] = ("ellipsoidal", "sea-level", "unknown")


def name_rows(records: Records, rows: Iterable[int]) -> str:
    return listing([excerpt(records.ids[row]) or row + 1 for row in rows])


def _tally(counts: Counter[str]) -> str:
    return listing([f"{excerpt(name)} ({count})" for name, count in counts.most_common()])


def say_unit(records: Records, metres: float) -> None:
    if metres in _FEET and _(_FEET[metres]) not in records.remarks:
        records.remarks.append(_(_FEET[metres]))


def say_measured(records: Records, targets: Iterable[str], title: str) -> None:
    """`targets` were measured. A file with nothing else is a field book, and is refused."""
    known = set(records.ids)
    pending = [excerpt(name) or "?" for name in dict.fromkeys(targets) if name not in known]
    if pending and not records.ids and not records.problems:
        raise GeocoreError(_(FIELD_BOOK, format=title))
    if pending:
        records.notes.append(
            _(
                "Only the stored coordinates were read. Points that have measurements alone were "
                "not computed: {points}.",
                points=listing(pending),
            )
        )


def say_skipped(records: Records, skipped: Counter[str]) -> None:
    """`skipped` counts what is no point, by the format's own names."""
    if skipped and not records.ids and not records.problems:
        raise GeocoreError(
            _(
                "The file holds no points, only {objects}. Turn the vertices into points, and "
                "export those.",
                objects=_tally(skipped),
            )
        )
    if skipped:
        records.notes.append(_("Only points were read, not {objects}.", objects=_tally(skipped)))


def say_quality(records: Records, without_fix: int = 0) -> None:
    """Of GNSS solutions, by their text `quality`."""
    if without_fix and not records.ids and not records.problems:
        raise GeocoreError(
            _("The receiver had no position in any epoch of this file. Record it again.")
        )
    if without_fix:
        records.notes.append(
            _("Epochs with no position were left out: {count}.", count=without_fix)
        )
    qualities = (texts.get("quality", "") for texts in records.texts)
    if rough := Counter(quality for quality in qualities if quality not in _PRECISE):
        records.notes.append(
            _(
                "Solutions that are not fixed may be off by decimetres or metres: {kinds}. See "
                "the column quality.",
                kinds=_tally(rough),
            )
        )


def settle_heights(records: Records, kinds: Sequence[HeightKind]) -> None:
    """A list has one kind of height: the commonest. `kinds` has each point's."""
    rows = [row for row, place in enumerate(records.coordinates) if not math.isnan(place[2])]
    counts = Counter(kinds[row] for row in rows)
    records.height_kind = max(_BEST_FIRST, key=counts.__getitem__) if rows else "unknown"
    if others := [row for row in rows if kinds[row] != records.height_kind]:
        for row in others:
            records.set_height(row, math.nan)
        records.notes.append(
            _(
                "The file mixes kinds of height, which differ by tens of metres. Those unlike the "
                "rest were left out: {points}.",
                points=name_rows(records, others),
            )
        )


def merge_repeats(records: Records) -> None:
    """An instrument stores a point again at each use. Only a changed point is worth a word."""
    if not repeated_ids(records.ids):
        return
    first_rows: dict[tuple[str | int, str], int] = {}
    for row, (name, place) in enumerate(zip(records.ids, records.coordinates, strict=True)):
        # As text, since NaN equals nothing.
        first_rows.setdefault((name or row, repr(place)), row)
    records.keep(list(first_rows.values()))
    if changed := [excerpt(name) for name in repeated_ids(records.ids) if name]:
        records.notes.append(
            _(
                "Stored more than once with different coordinates, and listed each time: "
                "{points}. Keep the right one of each.",
                points=listing(changed),
            )
        )
