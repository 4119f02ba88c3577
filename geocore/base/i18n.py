"""The message catalogue. English is the source language; the others are gettext files."""

import gettext
import io
from contextlib import AbstractContextManager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from geocore.base.context import holding

LANGUAGES = {"en": "English", "sk": "Slovenčina", "cs": "Čeština"}
CATALOGUES = Path(__file__).parent.parent / "locale"

_language: ContextVar[str] = ContextVar("language", default="en")


def compile_catalogue(language: str) -> bytes:
    import polib

    return polib.pofile(str(CATALOGUES / f"{language}.po")).to_binary()


@cache
def _translations(language: str) -> gettext.NullTranslations:
    if language == "en":
        return gettext.NullTranslations()
    # The site ships compiled catalogues; a checkout compiles on first use.
    compiled = CATALOGUES / f"{language}.mo"
    content = compiled.read_bytes() if compiled.exists() else compile_catalogue(language)
    return gettext.GNUTranslations(io.BytesIO(content))


def current_language() -> str:
    return _language.get()


def speaking(language: str) -> AbstractContextManager[None]:
    """Word every message made inside the block in `language`."""
    return holding(_language, language)


def _(message: str, /, **values: object) -> str:
    """Translate `message`, then fill in its placeholders."""
    translated = _translations(_language.get()).gettext(message) if message else ""
    return translated.format(**values) if values else translated


def N_(message: str) -> str:
    """Mark a message for the catalogue where it is declared, to be translated when shown."""
    return message
