"""Sorts the compiled files into bundles, by when the page needs them."""

import gzip
import io
import json
import re
import struct
import zipfile
from collections.abc import Iterable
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
)
# The rehearsal opens no workbook.
_WORKBOOK_READERS = {"openpyxl", "et_xmlfile", "defusedxml", "xlrd"}
# Of these parts of the app, what the first tasks did not use comes later.
_DEFERRED = (
    "geocore/formats/readers/",
    "geocore/formats/books/",
    "geocore/formats/networks/",
    "geocore/survey/books/",
    "geocore/tasks/classroom/",
    "geocore/tasks/field_book/",
    "geocore/tasks/network/",
)
# These come later even though a further example uses them.
_ALWAYS_LATER = ("geocore/datums/world/", "geocore/formats/grids/")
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


def _stored_zip(files: Files) -> bytes:
    """Not deflated: the browser's gunzip is far quicker than Python's inside WebAssembly."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for path, data in files.items():
            entry = zipfile.ZipInfo(path)
            entry.create_system = 3
            archive.writestr(entry, data)
    return content.getvalue()


def make_bundles(libraries: Path, app: Files, first: list[str], later: list[str]) -> Files:
    """Gzipped: `stdlib`, `core` and `app` before the first result; `extras` and `scipy` after it.

    `first` and `later` are the files that the rehearsal had used by each of those times.
    """
    stdlib, packages = read_tree(libraries / "stdlib"), read_tree(libraries / "packages")
    zipped = f"/lib/python{PYTHON_VERSION.replace('.', '')}.zip/"
    early_modules = {_top(path) for path in _under(first, zipped)}
    early_stdlib = {
        path: content
        for path, content in stdlib.items()
        if _top(path) in early_modules and (_top(path) != "encodings" or _USED_CODECS.match(path))
    }
    early, used = _under(first, "/mounted/0/"), _under(later, "/mounted/0/")
    whole = ({_top(path) for path in used} | _WORKBOOK_READERS) - set(_USED_FILES_ONLY)
    bundles: dict[str, Files] = {
        "core": {},
        "app": {},
        "extras": {
            f"{STDLIB}/{path}": content
            for path, content in stdlib.items()
            if _top(path) not in early_modules
        },
        "scipy": {},
    }
    early_app = _under(first, f"{SITE_PACKAGES}/")
    for path, content in app.items():
        waits = path.startswith(_ALWAYS_LATER) or (
            path.startswith(_DEFERRED) and path not in early_app
        )
        bundles["extras" if waits else "app"][f"{SITE_PACKAGES}/{path}"] = content
    for path, content in packages.items():
        if path in used or _top(path) in whole:
            bundle = "core" if path in early else "scipy" if _top(path) == "scipy" else "extras"
            bundles[bundle][f"{SITE_PACKAGES}/{path}"] = content
    packed = {"stdlib": _stored_zip(early_stdlib)} | {
        name: _pack(files) for name, files in bundles.items()
    }
    return {name: _gzip(content) for name, content in packed.items()}


def _gzip(content: bytes) -> bytes:
    packed = bytearray(gzip.compress(content, 6, mtime=0))
    packed[9] = 255  # The header's operating system, which differs between Python versions.
    return bytes(packed)
