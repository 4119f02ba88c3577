"""Run the app once, to learn which files it needs and when, and to draw what can be drawn ahead.

Arguments: the libraries' packages, the app, static/ and the folder for the results.
"""

import json
import os
import shutil
import sys
from pathlib import Path
from typing import Any

SITE_PACKAGES = "/lib/python3.14/site-packages"

_opened: set[str] = set()


def _note_open(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and isinstance(arguments[0], str):
        _opened.add(arguments[0])


def watch_files() -> None:
    """Note each file that is opened, or only looked for: Panel insists that its themes exist."""
    plain_stat = os.stat

    def stat(path: Any, **options: Any) -> os.stat_result:
        _opened.add(str(path))
        return plain_stat(path, **options)

    os.stat = stat
    sys.addaudithook(_note_open)


def files_used() -> list[str]:
    modules = (
        vars(module).get("__file__")
        for module in list(sys.modules.values())
        if hasattr(module, "__dict__")
    )
    return sorted(_opened | {path for path in modules if isinstance(path, str)})


def _encode(value: object) -> object:
    """As BokehJS serialises a plain object."""
    if isinstance(value, dict):
        return {"type": "map", "entries": [[key, _encode(item)] for key, item in value.items()]}
    return value


def rehearse_requests(with_folds: bool) -> None:
    """Through the same bridge as the page, so that whatever it imports on the way is seen."""
    from geocore.tasks import ROUTES, find_task
    from webapp.startup import start

    bridge = start()
    form_id = json.loads(bridge.whole_document())["roots"][0]["id"]

    def ask(**request: object) -> None:
        data = {
            "type": "map",
            "entries": [
                ["model", {"id": form_id}],
                ["data", _encode({"language": "sk", **request})],
            ],
        }
        event = {
            "kind": "MessageSent",
            "msg_type": "bokeh_event",
            "msg_data": {"type": "event", "name": "data_event", "values": data},
        }
        reply = bridge.exchange(json.dumps({"events": [event]}))
        if '["error",' in reply or '["missing",' in reply or "MessageSent" not in reply:
            raise RuntimeError(f"{request} gave {reply[-500:]}")

    folds = dict.fromkeys(
        ("working", "methods", "isolines") if with_folds else ("working", "isolines"), True
    )
    for route in ROUTES:
        for example in range(len(find_task(route).examples), -1, -1):
            ask(type="show", task=route, example=example, angles="deg", theme="light", folds=folds)
        for name in ("protocol", "project"):
            ask(type="download", name=name)
        ask(type="link")
    if with_folds:
        ask(type="download", name="xlsx")


def draw_ahead(static: Path, out: Path) -> dict[str, object]:
    import jinja2

    from geocore.base.angles import ANGLE_UNITS
    from geocore.base.i18n import CATALOGUES, LANGUAGES, speaking
    from geocore.formats.limits import FILE_BYTES
    from geocore.tasks import ROUTES
    from geocore.version import __version__
    from webapp.session import Session

    (out / "previews").mkdir()
    for language in LANGUAGES:
        for route in ROUTES:
            session = Session()
            with speaking(language):
                values = session.answer({"type": "show", "task": route, "angles": "deg"})["changes"]
            preview = {"form": session.view.form, "result": session.view.result, "values": values}
            (out / f"previews/{language}-{route}.json").write_text(
                json.dumps(preview, ensure_ascii=False)
            )

    template = jinja2.Template(
        (static / "index.html").read_text(), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    page = template.render(
        routes=ROUTES, languages=LANGUAGES, angle_units=ANGLE_UNITS, version=__version__
    )
    (out / "index.html").write_text(page)

    import polib

    shell = page + "".join(script.read_text() for script in (static / "js").iterdir())
    strings = {
        language: {
            entry.msgid: entry.msgstr
            for entry in polib.pofile(str(CATALOGUES / f"{language}.po"))
            if f'"{entry.msgid}"' in shell or f">{entry.msgid}<" in shell
        }
        for language in LANGUAGES
        if language != "en"
    }
    return {"STRINGS": strings, "FILE_BYTES": FILE_BYTES}


def compile_catalogues(app: Path) -> None:
    import polib

    for catalogue in sorted((app / "geocore/locale").glob("*.po")):
        catalogue.with_suffix(".mo").write_bytes(polib.pofile(str(catalogue)).to_binary())
    # The page itself does not need it.
    del sys.modules["polib"]


def main(packages: Path, app: Path, static: Path, out: Path) -> None:
    sys.path.append(str(packages))
    compile_catalogues(app)
    (app / "geocore/reports/templates/compiled").mkdir()
    # Jinja finds a compiled template by its path, so the app stands where it will in the browser.
    shutil.copytree(app, SITE_PACKAGES, dirs_exist_ok=True)
    watch_files()
    rehearse_requests(with_folds=False)
    first = files_used()
    rehearse_requests(with_folds=True)
    later = files_used()
    constants = draw_ahead(static, out)
    compiled = "geocore/reports/templates/compiled"
    shutil.copytree(f"{SITE_PACKAGES}/{compiled}", app / compiled, dirs_exist_ok=True)
    (out / "rehearsal.json").write_text(
        json.dumps({"first": first, "later": later, "constants": constants})
    )


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
