"""The steps of a construction, as they are typed."""

import re
from collections.abc import Sequence

from geocore.base.angles import parse_angle
from geocore.base.errors import GeocoreError, TooManyError, excerpt, wrong_text
from geocore.base.i18n import N_, _
from geocore.base.numerals import at_most, try_number
from geocore.base.points import Problem, repeated_ids
from geocore.base.words import without_accents
from geocore.formats import limits
from geocore.formats.found import ask_unit
from geocore.formats.tables.table import wrong_row
from geocore.formats.tables.typed_rows import typed_rows
from geocore.survey.constructions.construction import Steps
from geocore.survey.constructions.cuts import KINDS
from geocore.survey.constructions.steps import Chain, Single, Step, Taped, TapeLine
from geocore.survey.measurements import check_taped

# Each word with its Slovak and Czech ones, without accents.
_WORDS = {
    "polar": "rajon polarne",
    "offset": "kolmica kolmice ortogonalne",
    "distances": "dlzky delky",
    "bearings": "smerniky",
    "lines": "priamky primky",
    "foot": "pata",
    "resection": "nazad spat zpet",
    "circle": "kruznica kruznice",
    "parallels": "rovnobezky",
    "share": "podiel podil",
    "tape": "pasmo",
    "chain": "omerne",
    "towards": "smerom smerem",
}
_MEANINGS = {each: word for word, others in _WORDS.items() for each in (word, *others.split())}
# A row of each kind. Its translation has that language's word.
EXAMPLES = {
    "polar": N_("P polar A 123.4567g 25.00"),
    "offset": N_("P offset A B 12.00 -3.50"),
    "distances": N_("P distances A 30.00 B 40.00"),
    "bearings": N_("P bearings A 50g B 350g"),
    "lines": N_("P lines A B C D"),
    "foot": N_("P foot A B C"),
    "resection": N_("P resection A 0g B 70g C 150g"),
    "circle": N_("P circle A B C 12.50"),
    "parallels": N_("P parallels A B 2.00 C D -3.00"),
    "share": N_("P share A B 1/3"),
    "tape": N_("tape A 0.00 0.00 B 50.02 0.00"),
    "taped": "P 12.00 -3.50",
    "chain": N_("chain A 4.20 P -12.02 Q -4.20 B"),
}
_UNIT = re.compile(r"gon|grad|deg|rad|°")
# A sketch may give an offset's side by a letter, and a code may be that letter too.
_LEFT = ("l", "left", "vlavo", "vlevo", "dolava", "doleva")


def _word(cells: Sequence[str], at: int) -> str:
    text = cells[at] if -len(cells) <= at < len(cells) else ""
    return _MEANINGS.get(without_accents(text).lower(), "")


def _with_units_joined(cells: Sequence[str]) -> list[str]:
    joined: list[str] = []
    for cell in cells:
        is_unit = _UNIT.fullmatch(cell.lower()) or cell == "m"
        if is_unit and len(joined) > 1 and try_number(joined[-1]) is not None:
            joined[-1] += cell
        else:
            joined.append(cell)
    return joined


def _misshapen(cells: Sequence[str], kind: str) -> GeocoreError:
    message = N_("“{row}” is not a whole step. Write it like: {example}")
    return wrong_row(message, cells, example=_(EXAMPLES[kind]))


def _signed(text: str) -> float:
    if (value := try_number(text.removesuffix("m"))) is None:
        message = N_("“{text}” is no length. Write it in metres, like 12.50.")
        raise wrong_text(message, text)
    check_taped(value)
    return value


def _length(text: str) -> float:
    if (value := _signed(text)) <= 0:
        raise GeocoreError(_("A distance must be above 0, not {text}.", text=excerpt(text)))
    return value


def _share(text: str) -> float:
    above, _stroke, below = text.replace("%", "/100").partition("/")
    part, whole = try_number(above), try_number(below or "1")
    if part is None or not whole or not 0 <= part / whole <= 1:
        message = N_("“{text}” is no share from 0 to 1. Write it like 0.5 or 1/3.")
        raise wrong_text(message, text)
    return part / whole


def _tape_line(line: int, cells: Sequence[str]) -> TapeLine:
    """Of the short form, the chainage starts at 0 and both ends are on the line."""
    rest = cells[1:]
    if len(rest) == 3:
        start, end = Taped(line, rest[0], 0, 0), Taped(line, rest[1], _length(rest[2]), 0)
        return TapeLine(line, [start, end], [])
    if len(rest) < 6 or len(rest) % 3:
        raise _misshapen(cells, "tape")
    triples = zip(rest[::3], map(_signed, rest[1::3]), map(_signed, rest[2::3]), strict=True)
    return TapeLine(line, [Taped(line, *each) for each in triples], [])


def _chain(line: int, cells: Sequence[str]) -> Chain:
    towards = cells[-1] if _word(cells, -2) == "towards" else ""
    rest = cells[1:-2] if towards else cells[1:]
    if len(rest) < 5 or not len(rest) % 2:
        raise _misshapen(cells, "chain")
    limits.check_steps(1, len(rest) // 2)
    chain = Chain(line, tuple(rest[::2]), tuple(map(_signed, rest[1::2])), towards)
    if 0 in chain.sides:
        raise GeocoreError(_("A distance must be above 0, not {text}.", text=0))
    if twice := repeated_ids(chain.corners[chain.is_closed :]):
        message = _(
            "The chain passes {point} twice. Correct one of the ids.", point=excerpt(twice[0])
        )
        raise GeocoreError(message)
    if towards and not chain.is_closed:
        raise GeocoreError(_("Only a chain that ends where it starts takes “towards”. Drop it."))
    return chain


class _Reader:
    def __init__(self, unit: str) -> None:
        self.unit, self.has_bare_angles = unit, False
        self.steps: list[Step] = []
        self.problems: list[Problem] = []
        self.unread: list[str] = []
        # Of the tape line that further rows belong to.
        self._taped: list[Taped] | None = None

    def _angle(self, text: str) -> float:
        if try_number(text) and not self.unit:
            self.has_bare_angles = True
            message = _("The angle {text} has no mark.", text=excerpt(text))
            raise GeocoreError(f"{message} " + _("Write 50g for gon, and 45° for degrees."))
        return at_most(parse_angle(text, self.unit or "deg", ""), 360, text)

    def _single(self, line: int, cells: Sequence[str], word: str) -> Single:
        kind = KINDS[word]
        if len(cells) - 2 != len(kind.cells.split()):
            raise _misshapen(cells, word)
        read = {"angle": self._angle, "length": _length, "signed": _signed, "share": _share}
        pairs = list(zip(kind.cells.split(), cells[2:], strict=True))
        given = tuple(text for role, text in pairs if role == "point")
        values = tuple(read[role](text) for role, text in pairs if role != "point")
        return Single(line, cells[0], word, given, values)

    def _point_by_tape(self, line: int, cells: Sequence[str]) -> None:
        if self._taped is None:
            message = N_("No tape line is open for “{row}”. Start one above it, or mend that row.")
            raise wrong_row(message, cells)
        if len(cells) < 3:
            raise _misshapen(cells, "taped")
        name, chainage, offset, *code = cells
        is_bare = offset[0].isdigit() and _signed(offset)
        if is_bare and code and without_accents(code[0]).lower().rstrip(".") in _LEFT:
            message = N_(
                "“{text}” may be a code, or the left side. Give the offset a minus for left, or a "
                "plus for right."
            )
            raise wrong_text(message, code[0])
        self._taped.append(Taped(line, name, _signed(chainage), _signed(offset), " ".join(code)))

    def _row(self, line: int, cells: Sequence[str]) -> None:
        first, second = _word(cells, 0), _word(cells, 1)
        numbers = [at for at, cell in enumerate(cells) if at and re.match(r"[-+−–]?[.,]?\d", cell)]
        if numbers in ([1], [1, 2]) and first not in ("tape", "chain"):
            self._point_by_tape(line, cells)
            return
        # Any other row may be a tape line's start, so later points must not pass to the last one.
        self._taped = None
        if second in KINDS:
            self.steps.append(self._single(line, cells, second))
        elif first == "tape":
            tape, self._taped = _tape_line(line, cells), []
            self.steps.append(tape._replace(points=self._taped))
        elif first == "chain":
            self.steps.append(_chain(line, cells))
        else:
            message = N_(
                "“{row}” is no step. Write the new id and then one of: polar, offset, distances, "
                "bearings, lines, foot, resection, circle, parallels, share. Or start with “tape” "
                "or “chain”."
            )
            raise wrong_row(message, cells)

    def read(self, line: int, cells: Sequence[str]) -> None:
        try:
            self._row(line, cells)
        except TooManyError:
            raise
        except GeocoreError as error:
            self.problems.append(Problem(line, str(error)))
            self.unread += cells[1::2] if _word(cells, 0) == "chain" else cells[:1]


def read_typed_steps(text: str, unit: str) -> Steps:
    """Angles with no mark are in `unit`. With none, it is asked for, and their steps wait."""
    reader = _Reader(unit)
    for count, (line, cells) in enumerate(typed_rows(text), 1):
        limits.check_steps(count)
        reader.read(line, _with_units_joined(cells))
    message = _("The list's angles have no mark, so their unit is needed.")
    findings = [ask_unit(message, "gon", "deg")] if reader.has_bare_angles else []
    return Steps(reader.steps, reader.problems, reader.unread, findings)
