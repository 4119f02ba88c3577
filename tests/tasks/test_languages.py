import html
import re
from functools import cache

import panel as pn
import polib
import pytest

from geocore.base import i18n
from geocore.base.errors import excerpt
from geocore.base.i18n import CATALOGUES, LANGUAGES
from geocore.datums.maps import load_map
from geocore.forms.inputs import _read
from geocore.forms.outputs import make_file
from geocore.jobs.job import Job
from geocore.tasks import ROUTES, find_task
from support import ROOT
from tools.messages import source_messages
from variations import differently_worded
from views import View
from webapp.controls import attributes_of

# Names, and the examples' own data.
UNTRANSLATED = """geocore Bessel Krasovsky Hayford Molodensky Badekas Bursa Wolf Bratislava Trnava
Airy Clarke modified Helmert Australian National
Hankovsk Prešov Bystrica Equator Pole azimuth direction zenith distance rise vector level lat lon
jtsk sjtsk itrf etrs wgs utm bessel xyz proj tmerc ellps
distances foot lines tape chain"""
TOWNS = set(
    re.findall(
        r"[^\W\d_]?[a-zš]{3,}",
        " ".join(excerpt(name, 20) + " " + name for name in load_map().names),
    )
)
TOWNS |= {"Sydney", "Canberra", "Newcastle", "Wagga", "Maitland", "Melbourne"}


@cache
def catalogue(language):
    return {entry.msgid: entry.msgstr for entry in polib.pofile(str(CATALOGUES / f"{language}.po"))}


@pytest.mark.parametrize("language", [code for code in LANGUAGES if code != "en"])
def test_the_catalogue_has_every_message_with_its_placeholders(language):
    translations = catalogue(language)
    assert set(translations) == Bracketing.known, "run: python -m tools.messages"
    for message, translation in translations.items():
        assert translation, message
        assert set(re.findall(r"{.+?}", message)) == set(re.findall(r"{.+?}", translation)), message


@pytest.mark.parametrize(
    ("english", "slovak", "czech"),
    [
        ("^Chance if sound|p-value", "p-hodnota", "p-hodnota"),
        ("^Meridian radius", "meridiánový polomer krivosti", "meridiánový poloměr křivosti"),
        ("^Prime vertical radius", "priečny polomer krivosti", "příčný poloměr křivosti"),
        ("^Mean radius", "stredný polomer krivosti", "střední poloměr křivosti"),
        ("^Unit standard|of unit weight", "jednotková stredná chyba", "jednotková střední chyba"),
        ("standard deviation", "stredn[áéý].* ch[yý]b", "střední.* chyb"),
        ("^Bearing of", "smerník hlavnej polosi", "směrník hlavní poloosy"),
        ("difference of longitude", "rozdiel zemepisných dĺžok", "rozdíl zeměpisných délek"),
        ("textbook('s)? iteration", "postupn.* aproximáci", "postupn.* aproximac"),
        ("^Given minus transformed", "súradnicové rozpory", "souřadnicové odchylky"),
        ("^Correction v", "oprava", "oprava"),
        ("^Residual of a direction", "oprava smeru", "oprava směru"),
    ],
)
def test_translations_use_the_terms_of_the_field(english, slovak, czech):
    for language, term in (("sk", slovak), ("cs", czech)):
        translations = [
            translation
            for message, translation in catalogue(language).items()
            if re.search(english, message, re.IGNORECASE)
        ]
        assert translations
        assert [each for each in translations if not re.search(term, each.lower())] == []


@pytest.mark.parametrize("language", ["sk", "cs"])
def test_observed_minus_adjusted_is_not_called_an_oprava(language):
    """An oprava is adjusted minus observed."""
    translations = catalogue(language)
    assert "oprav" not in (translations["Residual"] + translations["Residuals"]).lower()


@pytest.mark.parametrize(("language", "foreign"), [("sk", "ěřů"), ("cs", "äôľĺŕ")])
def test_slovak_and_czech_keep_to_their_own_letters(language, foreign):
    words = re.findall(r"\w+", " ".join(catalogue(language).values()).lower())
    strays = {word for word in words if set(word) & set(foreign)}
    assert {word for word in strays if not word.startswith("křovák")} == set()


@pytest.mark.parametrize("language", ["sk", "cs"])
def test_sentences_have_the_decimal_point_that_results_have(language):
    def with_commas(text):
        return sorted(re.findall(r"\d+,\d+", text))

    pairs = catalogue(language).items()
    assert [own for english, own in pairs if with_commas(own) != with_commas(english)] == []


class Bracketing:
    """Marks what the catalogue knows, so that whatever is left was never translated."""

    known = frozenset(source_messages())

    def gettext(self, message):
        return f"⟦{message}⟧" if message in self.known else message


def loose_words(markup):
    markup = re.sub(r"<(style|math)\b.*?</\1>", " ", markup, flags=re.DOTALL)
    labels = re.findall(r'(?:aria-label|title|placeholder)="([^"]*)"', markup)
    text = html.unescape(" ".join([re.sub(r"<[^>]*>", " ", markup), *labels]))
    # A grid is named by its content.
    text = re.sub(r"grid-[0-9a-f]+", " ", text)
    while (shorter := re.sub(r"⟦[^⟦⟧]*⟧", " ", text)) != text:
        text = shorter
    return set(re.findall(r"[^\W\d_]?[a-zš]{3,}", text)) - {
        *UNTRANSLATED.split(),
        *TOWNS,
        "gon",
        "rad",
        "ppm",
        "mgon",
        "local",
    }


def all_words(view):
    labels = [view.html()]
    for each in view.layout.select(pn.widgets.Widget):
        options = getattr(each, "options", ())
        labels += [
            each.label,
            getattr(each, "placeholder", ""),
            attributes_of(each).get("aria-label", ""),
            *options,
        ]
    labels += [axis.axis_label for plot in view.plots() for axis in plot.axis]
    return loose_words(" ".join(labels))


@pytest.fixture
def bracketed(monkeypatch):
    monkeypatch.setattr(i18n, "_translations", lambda _language: Bracketing())
    # A remembered reading holds the words of its time.
    _read.cache_clear()
    yield
    _read.cache_clear()


def test_a_text_that_bypasses_the_catalogue_is_seen(bracketed):
    known, unknown = i18n._("Show the working"), i18n._("Stray words")
    assert loose_words(f'<p title="hint">{known} {unknown}</p>') == {"Stray", "words", "hint"}


@pytest.fixture
def chosen(route):
    """Comes before `bracketed`, since other tests share the results that it computes."""
    return differently_worded(route)


@pytest.mark.parametrize("route", ROUTES)
def test_no_text_bypasses_the_catalogue(route, chosen, bracketed):
    view = View(route, rendered=False)
    for each in chosen:
        words = all_words(each.unfold_in(view))
        assert "geocore failed" not in view.html(), each
        assert not view.all("notice", "id"), view.text("notice")
        if not each.refusal:
            words |= loose_words(
                make_file("protocol", route, *view.state.result()).content.decode()
            )
        # A key is the user's file, and holds its findings in the language of its fit.
        keys = [
            each.values.get("key", ""),
            *(key.text for key in (each.job or Job()).keys.values()),
        ]
        assert words - loose_words(" ".join(keys)) == set(), each
    assert find_task(route).title in Bracketing.known


def test_no_text_of_the_job_bypasses_the_catalogue(bracketed):
    view = View("job")
    words = all_words(view) | all_words(view.click("new-job", "example-job").pick("509"))
    words |= loose_words(view.download("protocol").decode())
    view.enter({"point.third": "307.7"}).click("save-point")
    for name in ("501", "502"):
        words |= all_words(view.pick(name))
    words |= all_words(view.enter(points="A 421160 1239889 307", system="sk-jtsk").click("add"))
    assert words == set()


def test_the_frame_has_no_text_outside_the_catalogue():
    page = (ROOT / "static/index.html").read_text(encoding="utf-8").partition("<body")[2]
    page = re.sub(
        r'(?<=data-t>)[^<]*|aria-label="[^"]*" data-t-label|{[{%].*?[%}]}|<noscript>.*', "", page
    )
    assert loose_words("<" + page) == set()
