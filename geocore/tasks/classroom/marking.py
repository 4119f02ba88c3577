"""Marks a typed answer. A hint names a slip only where that slip gives the student's number."""

from collections.abc import Iterator

from geocore.base.angles import ANGLE_MARKS, DEGREES_PER_GON, format_angle, parse_angle
from geocore.base.i18n import N_
from geocore.base.numerals import parse_number, try_number, with_decimals_joined
from geocore.geometry.ellipsoid import ELLIPSOIDS
from geocore.tasks.classroom.draws import Given
from geocore.tasks.classroom.model import Question
from geocore.tasks.classroom.sheet import Sheet

HINTS = {
    "sign": N_("The size is right, and the sign is not."),
    "quadrant": N_("The angle is in the wrong quadrant. Look at the signs of its sine and cosine."),
    "answer-in-degrees": N_("This looks like degrees. Convert it to gon, or add the mark °."),
    "answer-in-gon": N_("This looks like gon. Convert it to degrees, or add the mark gon."),
    "gon-as-degrees": N_("You took gon for degrees. Check the calculator's angle mode."),
    "degrees-as-gon": N_("You took degrees for gon. Check the calculator's angle mode."),
    "ellipsoid": N_("This is the result on another ellipsoid. Check a and 1/f."),
    "convention": N_("The rotations have the signs of the other convention. Transpose R."),
}


def without_unit(text: str, symbol: str) -> str:
    plain = with_decimals_joined(text).strip().translate(ANGLE_MARKS).replace("''", '"')
    bare = plain.removesuffix(symbol.translate(ANGLE_MARKS)).strip()
    return text if try_number(bare) is None else bare


def read_answer(text: str, question: Question, angles: str) -> float:
    """In metres or degrees. An angle with no mark is in the exercise's unit."""
    if question.unit.angle:
        return parse_angle(with_decimals_joined(text), angles)
    return parse_number(without_unit(text, question.unit.symbol)) / question.unit.factor


def agrees(typed: float, value: float, question: Question) -> bool:
    miss = typed - value
    if question.unit.wrap:
        miss = (miss + 180) % 360 - 180
    # An answer on the very limit is not to fail by the rounding of this subtraction.
    return abs(miss) * question.tolerance_factor <= question.tolerance * (1 + 1e-6)


def _misread(sheet: Sheet, factor: float) -> dict[str, str]:
    def spell(value: Given) -> str:
        return format_angle(value.number * factor, "deg", 12) if value.is_angle else value.text

    return sheet.given(spell)


def _slips(sheet: Sheet, question: Question) -> Iterator[tuple[str, float | None]]:
    """Each slip with what it gives, the simplest first."""
    key, unit, given = question.key, question.unit, sheet.given()
    right, in_gon = sheet.answers[key], sheet.angles == "gon"
    # What a number of the other unit comes to when it is taken for one of this.
    mistaken = DEGREES_PER_GON if in_gon else 1 / DEGREES_PER_GON
    yield "sign", -right
    if unit.angle:
        yield from (("quadrant", each) for each in (right + 180, right - 180, 180 - right))
        yield "answer-in-degrees" if in_gon else "answer-in-gon", right * mistaken
    if "convention" in given:
        yield "convention", sheet.answers_for(given | {"convention": "position-vector"}).get(key)
    for name in ELLIPSOIDS:
        if sheet.ellipsoid not in ("", name):
            yield "ellipsoid", sheet.answers_for(given | {"ellipsoid": name}).get(key)
    misread, slip = _misread(sheet, 1 / mistaken), "gon-as-degrees" if in_gon else "degrees-as-gon"
    if misread != given and (value := sheet.answers_for(misread).get(key)) is not None:
        yield slip, value
        if unit.angle:
            # A calculator in the wrong mode gives its angles in that mode too.
            yield slip, value * mistaken


def slip_of(typed: float, sheet: Sheet, question: Question) -> str:
    """The key of the hint for a wrong answer, or nothing."""
    for slip, value in _slips(sheet, question):
        if value is None or agrees(value, sheet.answers[question.key], question):
            continue
        if agrees(typed, value, question):
            # For a direction, the other sign is a mirrored quadrant, unless it was typed so.
            return "quadrant" if slip == "sign" and question.unit.wrap and typed > 0 else slip
    return ""
