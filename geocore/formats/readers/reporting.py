"""What several readers have to say of their records."""

import math
from collections import Counter
from collections.abc import Sequence

from geocore.base.errors import GeocoreError, excerpt, listing
from geocore.base.i18n import N_, _
from geocore.base.points import HeightKind, repeated_ids
from geocore.formats.document import Document
from geocore.formats.readers.fields import FOOT, US_FOOT
from geocore.formats.readers.unread import FIELD_BOOK
from geocore.survey.measurements import Pointing

CUT_SHORT = N_(
    "The file ends before its end mark, so points may be missing. Export or transfer it again."
)
NO_UNIT = N_("The file does not state its unit, and was read in metres. Check that.")
UNAPPLIED_OFFSET = N_(
    "The sight to {point} is not used. Line {line} names an offset or a constant of the distance "
    "meter, and the file does not say if the distances include it. If they do, make it 0 there."
)
NOT_READ = N_(
    "The record {name} holds a measurement that is not read, so its point is missing. Export "
    "ordinary shots, or the point's coordinates."
)
DELETED = N_("Deleted records were left out")
WHICH_FIRST = N_(
    "Instruments differ in which coordinate they write first. The first was read as {axis}: check "
    "one point."
)
OTHER_COORDINATES = N_(
    "{point} has only another kind of coordinates in this file. Choose a system of that kind to "
    "read it."
)
_FEET = {FOOT: N_("Converted from feet"), US_FOOT: N_("Converted from US survey feet")}
_PRECISE = ("", "fix", "PPP")
_BEST_FIRST: tuple[HeightKind, ...] = ("ellipsoidal", "sea-level", "unknown")


def _tally(counts: Counter[str]) -> str:
    return listing([f"{excerpt(name)} ({count})" for name, count in counts.most_common()])


def refuse_with_offset(document: Document, pointing: Pointing, line: int) -> None:
    """`line` is that of the distance meter's offset, or 0. An angle alone does not need it."""
    if line and (pointing.slope > 0 or pointing.level > 0):
        document.measured.append(pointing.target)
        raise GeocoreError(_(UNAPPLIED_OFFSET, point=excerpt(pointing.target), line=line))


def say_unit(document: Document, metres: float) -> None:
    if metres in _FEET:
        document.remark(_(_FEET[metres]))


def say_measured(document: Document, title: str) -> None:
    """A file with nothing but measurements is a field book, and is refused."""
    known = set(document.ids)
    pending = [name for name in dict.fromkeys(document.measured) if name not in known]
    if (pending or document.has_unread_sights) and not document.ids and not document.problems:
        raise GeocoreError(_(FIELD_BOOK, format=title))
    message = N_(
        "Only the stored coordinates were read. Points that have measurements alone were not "
        "computed: {points}."
    )
    document.note_points(pending, message)


def say_skipped(document: Document, skipped: Counter[str]) -> None:
    """`skipped` counts what is no point, by the format's own names."""
    if skipped and not document.ids and not document.problems:
        raise GeocoreError(
            _(
                "The file holds no points, only {objects}. Turn the vertices into points, and "
                "export those.",
                objects=_tally(skipped),
            )
        )
    if skipped:
        document.notes.append(_("Only points were read, not {objects}.", objects=_tally(skipped)))


def say_quality(document: Document, without_fix: int = 0) -> None:
    """Of GNSS solutions, by their text `quality`."""
    if without_fix and not document.ids and not document.problems:
        raise GeocoreError(
            _("The receiver had no position in any epoch of this file. Record it again.")
        )
    if without_fix:
        document.notes.append(
            _("Epochs with no position were left out: {count}.", count=without_fix)
        )
    qualities = (texts.get("quality", "") for texts in document.texts)
    if rough := Counter(quality for quality in qualities if quality not in _PRECISE):
        document.notes.append(
            _(
                "Solutions that are not fixed may be off by decimetres or metres: {kinds}. See "
                "the column quality.",
                kinds=_tally(rough),
            )
        )


def settle_heights(document: Document, kinds: Sequence[HeightKind]) -> None:
    """A list has one kind of height: the commonest. `kinds` has each point's."""
    rows = [row for row, place in enumerate(document.coordinates) if not math.isnan(place[2])]
    counts = Counter(kinds[row] for row in rows)
    document.height_kind = max(_BEST_FIRST, key=counts.__getitem__) if rows else "unknown"
    if others := [row for row in rows if kinds[row] != document.height_kind]:
        for row in others:
            document.set_height(row, math.nan)
        message = N_(
            "The file mixes kinds of height, which differ by tens of metres. Those unlike the rest "
            "were left out: {points}."
        )
        document.note_points(document.names_of(others), message)


def merge_repeats(document: Document) -> None:
    """An instrument stores a point again at each use. A changed point is listed each time."""
    if not repeated_ids(document.ids):
        return
    first_rows: dict[tuple[str | int, str], int] = {}
    for row, (name, place) in enumerate(zip(document.ids, document.coordinates, strict=True)):
        # As text, since NaN equals nothing.
        first_rows.setdefault((name or row, repr(place)), row)
    document.keep(list(first_rows.values()))
