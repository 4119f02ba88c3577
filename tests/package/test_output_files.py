"""A command never writes over what it read, nor one output over another."""

import errno
import os
import shutil
from pathlib import Path
from unittest.mock import Mock

import pytest

from support import CONTROL_FILE, DATA, GNSS_FILE

FIT = ("fit", "gnss.csv", "control.csv")


def contents():
    return {path: path.read_bytes() for path in Path().iterdir()}


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(GNSS_FILE, "gnss.csv")
    shutil.copy(CONTROL_FILE, "control.csv")
    shutil.copy(DATA / "stored/project-v1.json", "project.json")
    Path("linked.csv").symlink_to("gnss.csv")
    Path("twin.csv").hardlink_to("gnss.csv")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((*FIT, "-o", "gnss.csv"), "gnss.csv is an input"),
        ((*FIT, "--protocol", "new.html", "-o", "./control.csv"), "control.csv is an input"),
        ((*FIT, "--save-key", "linked.csv"), "linked.csv is an input"),
        ((*FIT, "--protocol", "twin.csv"), "twin.csv is an input"),
        (("open", "project.json", "--protocol", "project.json"), "project.json is an input"),
        ((*FIT, "-o", "new.csv", "--protocol", "./new.csv"), "new.csv is named for two outputs"),
        (("exercise", "geocentric", "--sheets", "a", "--key", "a"), "a is named for two outputs"),
    ],
)
def test_it_is_refused_before_anything_is_written(cli, arguments, cause):
    before = contents()
    status, _out, errors = cli(*arguments)
    assert (status, contents()) == (2, before)
    assert cause in errors


def test_an_earlier_output_is_replaced(cli):
    Path("new.csv").write_text("earlier")
    assert cli(*FIT, "-o", "new.csv")[0] == 0
    assert "U1," in Path("new.csv").read_text(encoding="utf-8")


def test_a_full_disk_leaves_the_earlier_files_whole(cli, monkeypatch):
    fill_up = Mock(side_effect=[None, OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))])
    Path("new.csv").write_text("earlier")
    before = contents()
    monkeypatch.setattr(os, "fsync", fill_up)
    status, _out, errors = cli(*FIT, "-o", "new.csv", "--protocol", "new.html")
    assert (status, contents()) == (2, before)
    assert "No space left" in errors


def test_a_saved_table_of_sights_holds_no_formula(cli):
    book = "station;target;direction [gon];HD\nA;B;0;100\nA;=1+1;100;50"
    known = "id Y X\nA 10.0 20.0\nB 10.0 120.0"
    cli("field-book", "--book", book, "--points", known, "--system=local", "--save-table=book.csv")
    assert "'=1+1" in Path("book.csv").read_text(encoding="utf-8")
    again = cli("field-book", "book.csv", "--points", known, "--system=local", "--json")[1]
    assert "=1+1" in [each["id"] for each in again["points"]]
