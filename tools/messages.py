"""Bring the catalogues in line with the source: `python -m tools.messages`.

New messages are added empty, for someone to translate, and unused ones are removed.
"""

import ast
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path

import jinja2.ext
import polib

from geocore.base.i18n import CATALOGUES
from geocore.datums.systems import DECLARATIONS

ROOT = Path(__file__).parent.parent
_PYTHON = ("geocore/**/*.py", "webapp/**/*.py")
_TEMPLATES = ("geocore/reports/templates/*.html", "webapp/templates/*.html")
_IN_SCRIPTS = re.compile(r'\bt\(\s*"([^"]+)"')
_IN_FRAME = re.compile(r'data-t>([^<{]+)<|aria-label="([^"]+)" data-t-label')


def _texts(patterns: tuple[str, ...]) -> Iterator[str]:
    paths = sorted(path for pattern in patterns for path in ROOT.glob(pattern))
    return (path.read_text(encoding="utf-8") for path in paths)


def _occurrences() -> Iterator[str]:
    for source in _texts(_PYTHON):
        for node in ast.walk(ast.parse(source)):
            match node:
                case ast.Call(ast.Name("_" | "N_"), [ast.Constant(str() as message)]):
                    yield message
    for source in _texts(_TEMPLATES):
        found = jinja2.ext.extract_from_ast(
            jinja2.Environment().parse(source), ["_"], babel_style=False
        )
        yield from (
            message for _line, _name, strings in found for message in strings or () if message
        )
    for source in _texts(("static/js/*.js",)):
        yield from _IN_SCRIPTS.findall(source)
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
