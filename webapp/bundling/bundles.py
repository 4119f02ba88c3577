"""Sorts the compiled files into bundles, by when the page needs them."""

import gzip
import json
import re
import struct
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path

from webapp.bundling.pins import PYTHON_VERSION

STDLIB = f"/lib/python{PYTHON_VERSION}"
SITE_PACKAGES = f"{STDLIB}/site-packages"

# Of these, only the files that the rehearsal used are shipped. Other packages that it used are
# shipped whole, since users' files can lead into any part of them.
_USED_FILES_ONLY = (
    "bokeh",
    "panel",
    "narwhals",
    "tqdm",
    "xyzservices",
    "yaml",
    "param",
    "packaging",
    # ezdxf imports it, and finds no font to open with it.
    "fontTools",
)
# The rehearsal opens no file.
_FILE_READERS = {"chardet", "openpyxl", "et_xmlfile", "defusedxml", "xlrd"}
# The packages that have a late bundle of their own, which is fetched only when it is needed.
_OWN_BUNDLES = {"scipy": "scipy", "ezdxf": "ezdxf", "fontTools": "ezdxf", "pyparsing": "ezdxf"}
# Of these parts of the app, what the first tasks did not use comes later.
_DEFERRED = (
    "geocore/formats/readers/",
    "geocore/formats/instruments/",
    "geocore/formats/networks/",
    "geocore/formats/stored/backgrounds",
    "geocore/formats/stored/code_tables",
    "geocore/formats/writers/drawings",
    "geocore/jobs/placing",
    "geocore/tasks/job/saved",
    "geocore/tasks/stake_out/surroundings",
    "webapp/offering",
    "webapp/recognising",
    "geocore/tasks/job/placing",
    "webapp/job/background_placing",
)
# These come later even though a further example uses them.
_ALWAYS_LATER = (
    "geocore/datums/world/",
    "geocore/formats/grids/",
    "geocore/formats/writers/dxf",
)
# Parts of Python's own packages for servers, for Windows, or for libraries that come later.
_SELDOM_USED = (
    "asyncio/proactor_events",
    "asyncio/tools",
    "asyncio/windows_",
    "concurrent/futures/process",
    "email/",
    "http/cookiejar",
    "http/server",
    "logging/config",
    "logging/handlers",
    "xml/dom/",
    "xml/etree/",
)
_FIRST_BUNDLES = ("startup", "core", "app")
_USED_CODECS = re.compile(
    r"encodings/(__init__|aliases|ascii|latin_1|utf_|cp125|cp852|cp437|iso8859_2|.*unicode_escape|idna)"
)

Files = dict[str, bytes]


def read_tree(root: Path) -> Files:
    paths = sorted(path.relative_to(root).as_posix() for path in root.rglob("*") if path.is_file())
    return {path: (root / path).read_bytes() for path in paths}


def _top(path: str) -> str:
    return re.split(r"[/.]", path)[0]


def _under(paths: Iterable[str], prefix: str) -> set[str]:
    return {path.removeprefix(prefix) for path in paths if path.startswith(prefix)}


def _pack(files: Files) -> bytes:
    """The layout that static/js/runtime.js unpacks."""
    index = json.dumps([[path, len(content)] for path, content in files.items()]).encode()
    return struct.pack("<I", len(index)) + index + b"".join(files.values())


def _sort_stdlib(stdlib: Files, first: set[str]) -> Iterator[tuple[str, str, bytes]]:
    early = {_top(path) for path in _under(first, f"{STDLIB}/")}
    for path, content in stdlib.items():
        # chardet tries other codecs too, and comes with them.
        is_other_codec = _top(path) == "encodings" and not _USED_CODECS.match(path)
        is_unused = path.startswith(_SELDOM_USED) and f"{STDLIB}/{path}" not in first
        is_later = is_other_codec or is_unused or _top(path) not in early
        yield "extras" if is_later else "core", f"{STDLIB}/{path}", content


def _sort_app(app: Files, first: set[str]) -> Iterator[tuple[str, str, bytes]]:
    early = _under(first, f"{SITE_PACKAGES}/")
    for path, content in app.items():
        waits = path.startswith(_ALWAYS_LATER) or (path.startswith(_DEFERRED) and path not in early)
        yield "extras" if waits else "app", f"{SITE_PACKAGES}/{path}", content


def _sort_packages(
    packages: Files, first: set[str], later: set[str]
) -> Iterator[tuple[str, str, bytes]]:
    early, used = _under(first, f"{SITE_PACKAGES}/"), _under(later, f"{SITE_PACKAGES}/")
    whole = ({_top(path) for path in used} | _FILE_READERS) - set(_USED_FILES_ONLY)
    for path, content in packages.items():
        if path in used or _top(path) in whole:
            bundle = "core" if path in early else _OWN_BUNDLES.get(_top(path), "extras")
            yield bundle, f"{SITE_PACKAGES}/{path}", content


def _as_shipped(paths: Iterable[str]) -> set[str]:
    """The rehearsal read the libraries from elsewhere, and Python's own from their sources."""
    zipped = f"/lib/python{PYTHON_VERSION.replace('.', '')}.zip/"
    return {
        re.sub(r"\.py$", ".pyc", path.replace(zipped, f"{STDLIB}/"))
        if path.startswith(zipped)
        else path.replace("/mounted/0/", f"{SITE_PACKAGES}/")
        for path in paths
    }


def make_bundles(libraries: Path, app: Files, used: Mapping[str, list[str]]) -> Files:
    """Gzipped: `startup`, `core` and `app` before the first result, and the others after it.

    `used` lists the rehearsal's files: what a snapshot has imported and so does without
    (`startup`), what the first results need (`first`), and all of them (`later`).
    """
    startup, first, later = (_as_shipped(used[time]) for time in ("startup", "first", "later"))
    names = (*_FIRST_BUNDLES, "extras", *_OWN_BUNDLES.values())
    bundles: dict[str, Files] = {name: {} for name in names}
    for name, path, content in chain(
        _sort_stdlib(read_tree(libraries / "stdlib"), first),
        _sort_app(app, first),
        _sort_packages(read_tree(libraries / "packages"), first, later),
    ):
        # A restored start still links the shared libraries.
        bundles["startup" if path in startup and not path.endswith(".so") else name][path] = content
    # The higher level takes twice as long, which is worth it only for what the user waits for.
    return {
        name: _gzip(_pack(files), 8 if name in _FIRST_BUNDLES else 6)
        for name, files in bundles.items()
    }


def _gzip(content: bytes, level: int) -> bytes:
    packed = bytearray(gzip.compress(content, level, mtime=0))
    packed[9] = 255  # The header's operating system, which differs between Python versions.
    return bytes(packed)
