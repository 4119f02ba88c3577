"""Bring the catalogues in line with the source: `python -m tools.messages`.

New messages are added empty, for someone to translate, and unused ones are removed.
"""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path

import polib
from babel.messages.extract import extract_from_file

from geocore.datums.systems import DECLARATIONS
from geocore.i18n import CATALOGUES

ROOT = Path(__file__).parent.parent
_SOURCES = (
    ("python", ("geocore/**/*.py", "webapp/*.py")),
    ("jinja2.ext:babel_extract", ("geocore/reports/templates/*.html", "webapp/templates/*.html")),
)
_IN_SCRIPTS = re.compile(r'\bt\(\s*"([^"]+)"')
_IN_FRAME = re.compile(r'data-t>([^<{]+)<|aria-label="([^"]+)" data-t-label')


def _occurrences() -> Iterator[str]:
    for method, patterns in _SOURCES:
        for path in sorted(path for pattern in patterns for path in ROOT.glob(pattern)):
            found = extract_from_file(method, path, keywords={"_": None, "N_": None})
            yield from (message for _line, message, *_rest in found if isinstance(message, str))
    for script in sorted(ROOT.glob("static/js/*.js")):
        yield from _IN_SCRIPTS.findall(script.read_text(encoding="utf-8"))
    yield from map(
        "".join, _IN_FRAME.findall((ROOT / "static/index.html").read_text(encoding="utf-8"))
    )
    declared = tomllib.loads(DECLARATIONS.read_text(encoding="utf-8"))
    for entry in (*declared["projections"].values(), *declared["systems"].values()):
        yield from (entry[key] for key in ("title", "height", "caveat") if key in entry)


def source_messages() -> list[str]:
    return list(dict.fromkeys(_occurrences()))


def main() -> None:
    for path in CATALOGUES.glob("*.po"):
        catalogue = polib.pofile(str(path), wrapwidth=0)
        known = {entry.msgid: entry.msgstr for entry in catalogue}
        catalogue[:] = [
            polib.POEntry(msgid=message, msgstr=known.get(message, ""))
            for message in source_messages()
        ]
        catalogue.save()
        print(f"{path.name}: {len(catalogue.untranslated_entries())} to translate")


if __name__ == "__main__":
    main()
