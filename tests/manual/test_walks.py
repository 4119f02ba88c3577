"""Each walk, followed from its sample, shows what the manual prints: in every language."""

import re

import pytest
from walking import Walker

from geocore.base.i18n import LANGUAGES
from tools.walks import MANUAL, WALKS

# A number with decimals, or one of millimetres. What is to be typed stands in backticks.
FIGURE = re.compile(r"\d+\.\d+|\d+(?=\smm)")
QUOTATION = re.compile(r"[“„](.+?)[”“]")
NOT_PROSE = re.compile(r"```.*?```|`.*?`|\[[\w.]+\]\(.*?\)|\]\(.*?\)", re.DOTALL)


def steps_of(walk, language):
    text = (MANUAL / language / f"{walk}.md").read_text(encoding="utf-8")
    found = re.findall(r"^(\d+)\. (.*?)(?=^\d+\. |^\S|\Z)", text, re.MULTILINE | re.DOTALL)
    return {int(number): " ".join(step.split()) for number, step in found}


def printed_in(step):
    prose = NOT_PROSE.sub(" ", step)
    return FIGURE.findall(prose), QUOTATION.findall(prose)


def as_the_step_has_it(act):
    """What the test does must be what the reader is told to do."""
    if act.kind in ("open", "picture"):
        return [f"/{act.name}"]
    if act.kind == "go":
        return [f"(#/{act.name})"]
    return act.text.split() if act.kind in ("enter", "mend", "cell") else []


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("walk", WALKS)
def test_a_walk_shows_the_figures_that_it_prints(walk, language):
    walker, english, found = Walker(language), steps_of(walk, "en"), 0
    steps = steps_of(walk, language)
    assert list(steps) == list(range(1, len(english) + 1))
    for number, step in steps.items():
        shown = []
        for act in (each for each in WALKS[walk] if each.number == number):
            assert [each for each in as_the_step_has_it(act) if each not in step] == []
            walker.do(act)
            shown.append(walker.result())
        page = " ".join(shown or [walker.result()])
        figures, quotations = printed_in(step)
        in_english = printed_in(english[number])
        assert (sorted(figures), len(quotations)) == (sorted(in_english[0]), len(in_english[1]))
        assert set(figures) - set(FIGURE.findall(page)) == set(), step
        assert [each for each in quotations if each not in page] == [], step
        found += len(figures)
    assert found >= 3
    added = [act for act in WALKS[walk] if act.name == "add"]
    assert len(walker.state.job.calculations if walker.state.job else ()) == len(added)


@pytest.mark.parametrize(
    ("walk", "name", "words"),
    [("boundary", "cadastre", "612065004560011"), ("total-station", "dxf", "ENTITIES")],
)
def test_the_file_that_a_walk_ends_with_is_given(walk, name, words):
    walker = Walker("en")
    for act in WALKS[walk]:
        walker.do(act)
    assert words.encode() in walker.download(name)


def test_every_sample_and_picture_belongs_to_a_walk():
    acts = [act for walk in WALKS.values() for act in walk]
    samples = {path.name for path in (MANUAL / "samples").iterdir()}
    assert samples == {act.name for act in acts if act.kind == "open"}
    for language in LANGUAGES:
        pictures = {path.stem for path in (MANUAL / "pictures" / language).iterdir()}
        assert pictures == {act.name for act in acts if act.kind == "picture"}
