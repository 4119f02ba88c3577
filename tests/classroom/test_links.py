"""The students' link, and what is printed from it."""

import base64
import html
import json
import re
import zlib

import numpy as np
import pytest
import zxingcpp

from geocore import GeocoreError
from geocore.formats.stored.assignments import Assignment, dump_assignment, tidy
from geocore.tasks.classroom.assigning import open_assignment, usual_assignment
from geocore.tasks.classroom.catalogue import EXERCISES
from geocore.tasks.classroom.qr_codes import qr_code

ADDRESS = "https://geodezia.example.org/geocore/"
ITEMS = ["inverse", "bessel", "gon", "Úloha 3", "2B", {"distance": 0.01}]


def link_of(items, version=1):
    content = items if isinstance(items, bytes) else json.dumps(items).encode()
    return f"#/practice?x={version}." + base64.urlsafe_b64encode(zlib.compress(content)).decode()


def changed(place, value):
    return link_of([*ITEMS[:place], value, *ITEMS[place + 1 :]])


def test_a_link_made_by_the_specification_opens():
    wanted = Assignment("inverse", {"distance": 0.01}, "bessel", "gon", "Úloha 3", "2B")
    assert open_assignment(ADDRESS + link_of(ITEMS)) == wanted
    assert open_assignment(dump_assignment(wanted)) == wanted


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        (link_of(ITEMS)[:-6], "cut short"),
        ("#/practice?x=1.", "cut short"),
        (link_of(ITEMS, 0), "damaged"),
        (link_of(ITEMS, 2), "version 2, newer"),
        (link_of(b" " * 10**7), "more than any exercise"),
        (link_of(b"[" * 4000), "damaged"),
        (link_of(b"\xff\xfe\x00"), "damaged"),
        (link_of(ITEMS[:5]), "damaged"),
        (changed(0, "gravity"), "no exercise “gravity”"),
        (changed(1, "clarke"), "damaged"),
        (changed(2, "rad"), "damaged"),
        (changed(3, "x" * 81), "too long"),
        (changed(4, 7), "damaged"),
        (changed(5, {"mass": 1}), "no question “mass”"),
        *((changed(5, asked), "damaged") for asked in ({}, ["distance"])),
        *(
            (changed(5, {"distance": size}), "damaged")
            for size in (0, -1, "1", True, None, float("nan"), float("inf"), 10**400)
        ),
    ],
    ids=lambda each: each if " " in each else "",
)
def test_bad_links(link, cause):
    with pytest.raises(GeocoreError, match=cause):
        open_assignment(link)


def test_a_class_code_is_the_same_from_every_keyboard():
    assert tidy(" 2.\u00a0 C\u030c ", "class_code") == "2. Č"


@pytest.mark.parametrize("name", EXERCISES)
def test_an_independent_decoder_reads_the_code_which_is_small(name):
    link = ADDRESS + dump_assignment(usual_assignment(name))
    code = qr_code(link)
    picture = np.full((code.size, code.size), 255, np.uint8)
    for x, y, length in np.array(re.findall(r"M(\d+) (\d+)h(\d+)", code.path), int):
        picture[y, x : x + length] = 0
    assert zxingcpp.read_barcode(picture.repeat(3, 0).repeat(3, 1)).text == link
    # Version 10, with its margin.
    assert code.size <= 57 + 8


def test_sheets_hold_the_data_and_only_the_key_the_answers(cli, tmp_path):
    title, files = "<img src=x onerror=alert(1)> {0}", [tmp_path / "sheets", tmp_path / "key"]
    options = "--title", title, "--class-code", "<b>", "--address", ADDRESS, "--students", 3
    written = "--sheets", files[0], "--key", files[1]
    _status, third, _err = cli(
        "exercise", "geocentric", *options, *written, "--student", 3, "--json"
    )
    sheets, key = (each.read_text(encoding="utf-8") for each in files)
    assert sheets.count("<article") == 3
    assert third["given"]["lat"] in sheets.split("<article")[3]
    assert third["link"].startswith(ADDRESS + "#/practice?x=1.")
    assert third["link"] in sheets
    answer = f"{third['answers']['X']:.4f}"
    assert answer in key.partition("Student 3")[2]
    assert answer[:6] not in sheets
    for page in (sheets, key):
        assert "<img" not in page and "<b>" not in page
        assert title in html.unescape(page)
        assert "cannot stop cheating" in page
