import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from geocore import GeocoreError, format_angle, parse_angle
from geocore.base.angles import ANGLE_UNITS
from geocore.base.numerals import parse_number

DMS = 48 + 45 / 60 + 6.5 / 3600


@pytest.mark.parametrize(
    ("text", "unit", "degrees"),
    [
        ("-0 12 14", "deg", -(12 / 60 + 14 / 3600)),
        ("26:45:30S", "deg", -(26 + 45.5 / 60)),
        ("133.4800", "packed", 133.8),
        ("133.48", "packed", 133.8),
        ("0.15", "packed", 0.25),
        ("-0.15", "packed", -0.25),
        ("133.48", "deg", 133.48),
        ("\u221212,5", "deg", -12.5),
        ("\u201312,5", "deg", -12.5),
        *(
            (text, "gon", DMS)
            for text in (
                "48°45′06.5″",
                "48° 45' 06,5''",
                "48º45’6.5”N",
                "N48d45m6.5s",
                "48-45-06.5",
                "48°45'06.5",
                "48 45 6.5 n",
            )
        ),
        ("48°45.5'", "deg", 48 + 45.5 / 60),
        ("W 19.5", "deg", -19.5),
        ("100", "gon", 90),
        *((text, "deg", 90) for text in ("100g", "100 gon", "100 GON", "1000000cc", "100000 mgon")),
        ("90°", "gon", 90),
        ("1 rad", "packed", math.degrees(1)),
        ("90″", "gon", 0.025),
    ],
)
def test_spellings(text, unit, degrees):
    assert parse_angle(text, unit) == pytest.approx(degrees, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("48°61′", "61"),
        ("48 45 60", "60"),
        ("48.5°30′", "last part"),
        ("-26S", "not both"),
        ("48 -45 x", "write it like"),
        ("", "write it like"),
        ("nan", "not an angle"),
        ("48°45'06s", "seconds or south"),
        ("1e999", "not an angle"),
        ("48 -45", "not an angle"),
    ],
)
def test_illegal_spellings_name_the_cause(text, cause):
    with pytest.raises(GeocoreError, match=cause):
        parse_angle(text)


def test_packed_minutes_past_sixty_and_a_wrong_letter_are_refused():
    with pytest.raises(GeocoreError, match="under 60"):
        parse_angle("48.75", "packed")
    with pytest.raises(GeocoreError, match="letter E"):
        parse_angle("19E", hemispheres="NS")


def test_rounding_carries():
    assert format_angle(321 + 1 / 60 + 59.9 / 3600, "dms", 0) == "321°02′00″"
    assert format_angle(359.99999999, "gon", 4, wrap=True) == "0.0000 gon"
    assert format_angle(359.99999999, "dms", 1, wrap=True) == "0°00′00.0″"
    assert format_angle(-1e-12, "dms", 0) == "0°00′00″"
    assert format_angle(-0.25, "packed", 0) == "-0.1500"


@given(st.floats(-360, 360), st.sampled_from(list(ANGLE_UNITS)))
def test_what_is_written_reads_back(degrees, unit):
    assert parse_angle(format_angle(degrees, unit), unit) == pytest.approx(degrees, abs=2e-9)


def test_any_text_is_a_finite_angle_or_a_refusal():
    angles = []

    @given(
        st.text(alphabet="0123456789 .,:-+°′″'\"NSEWdmsgonrae", max_size=14),
        st.sampled_from(list(ANGLE_UNITS)),
    )
    def check(text, unit):
        try:
            angles.append(parse_angle(text, unit))
        except GeocoreError as error:
            assert "is not an angle" in str(error)
        else:
            assert math.isfinite(angles[-1])

    check()
    assert angles


@pytest.mark.parametrize(
    "text",
    ["1232604.32", "1 232 604,32", "1,232,604.32", "1.232.604,32", "1'232'604.32", "1.23260432E+6"],
)
def test_numbers(text):
    assert parse_number(text) == 1232604.32


@pytest.mark.parametrize("text", ["nan", "inf", "1e999", "1_0", "12 34", "1.2.3", "--1", ""])
def test_what_is_no_number(text):
    with pytest.raises(GeocoreError, match="not a finite number"):
        parse_number(text)
