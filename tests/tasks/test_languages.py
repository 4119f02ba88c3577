import html
import re

import polib
import pytest

from geocore.base import i18n
from geocore.base.i18n import CATALOGUES, LANGUAGES, speaking
from geocore.forms.outputs import make_file
from geocore.tasks import ROUTES, find_task
from support import ROOT
from test_tasks import reports
from tools.messages import source_messages
from webapp.session import Session

# Names, and the examples' own data.
UNTRANSLATED = """geocore Bessel Krasovsky Hayford Molodensky Badekas Bursa Wolf Bratislava Trnava
Prešov Bystrica Equator Pole azimuth direction zenith distance lat lon
jtsk sjtsk etrs wgs utm bessel xyz"""


@pytest.mark.parametrize("language", [code for code in LANGUAGES if code != "en"])
def test_the_catalogue_has_every_message_with_its_placeholders(language):
    translations = {
        entry.msgid: entry.msgstr for entry in polib.pofile(str(CATALOGUES / f"{language}.po"))
    }
    assert set(translations) == set(source_messages()), "run: python -m tools.messages"
    for message, translation in translations.items():
        assert translation, message
        assert set(re.findall(r"{\w+}", message)) == set(re.findall(r"{\w+}", translation)), message


class Bracketing:
    """Marks what the catalogue knows, so that whatever is left was never translated."""

    known = frozenset(source_messages())

    def gettext(self, message):
        return f"⟦{message}⟧" if message in self.known else message


def loose_words(markup):
    markup = re.sub(r"<(style|math)\b.*?</\1>", " ", markup, flags=re.DOTALL)
    labels = re.findall(r'(?:aria-label|title|placeholder)="([^"]*)"', markup)
    text = html.unescape(" ".join([re.sub(r"<[^>]*>", " ", markup), *labels]))
    while (shorter := re.sub(r"⟦[^⟦⟧]*⟧", " ", text)) != text:
        text = shorter
    return set(re.findall(r"[^\W\d_]?[a-zš]{3,}", text)) - {
        *UNTRANSLATED.split(),
        "gon",
        "rad",
        "ppm",
    }


@pytest.mark.parametrize("route", ROUTES)
def test_no_text_bypasses_the_catalogue(route, monkeypatch):
    monkeypatch.setattr(i18n, "_translations", lambda _language: Bracketing())
    with speaking("brackets"):
        for inputs, report in reports(route):
            session, folds = (
                Session(lambda _charts: "plot"),
                dict.fromkeys((section.key for section in report.sections), True),
            )
            session.answer(
                {
                    "type": "show",
                    "task": route,
                    "values": inputs.values,
                    "angles": "deg",
                    "folds": folds,
                }
            )
            axes = " ".join(f"{chart.x_label} {chart.y_label}" for chart in session.view.charts)
            protocol = make_file("protocol", route, inputs, report).content.decode()
            assert loose_words(session.view.form + session.view.result + axes + protocol) == set()
    assert find_task(route).title in Bracketing.known


def test_the_frame_has_no_text_outside_the_catalogue():
    page = (ROOT / "static/index.html").read_text(encoding="utf-8").partition("<body")[2]
    page = re.sub(
        r'(?<=data-t>)[^<]*|aria-label="[^"]*" data-t-label|{[{%].*?[%}]}|<noscript>.*', "", page
    )
    assert loose_words("<" + page) == set()
