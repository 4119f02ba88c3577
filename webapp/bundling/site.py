"""Assembles the site. The same sources always give the same bytes."""

import gzip
import json
import shutil
import tempfile
from pathlib import Path

from webapp.bundling.bundles import Files, make_bundles, read_tree
from webapp.bundling.downloads import BuildError, sha256
from webapp.bundling.libraries import SCRIPTS, prepare_libraries, run_in_pyodide
from webapp.bundling.manual import manual_files
from webapp.bundling.patched import check_patched_files
from webapp.script_modules import SCRIPTS as COMPONENT_SCRIPTS
from webapp.script_modules import joined

WEBAPP = Path(__file__).parent.parent
GEOCORE = WEBAPP.parent / "geocore"
# A wheel carries these inside the package; a checkout has them at its root.
_INSTALLED = (WEBAPP / "static").is_dir()
STATIC = WEBAPP / "static" if _INSTALLED else WEBAPP.parent / "static"
OWN_LICENCE = STATIC / "LICENSE" if _INSTALLED else WEBAPP.parent / "LICENSE"

_WORKER = "sw.js"
_MARK = b"const FILES = "


def _stage_app(into: Path) -> None:
    hosts_only = shutil.ignore_patterns(
        "__pycache__", "*.mo", "cli", "__main__.py", "hosted.py", "bundling", "static", ".*"
    )
    for package in (GEOCORE, WEBAPP):
        shutil.copytree(
            package, into / package.name, ignore=hosts_only, copy_function=shutil.copyfile
        )
    # Panel takes a file of this name as compiled. It would otherwise parse it at every visit.
    for component, script in COMPONENT_SCRIPTS.items():
        (into / WEBAPP.name / f"{component}.bundle.js").write_bytes(joined(script).encode())


def _licences(libraries: Path) -> bytes:
    parts = {
        "geocore": OWN_LICENCE.read_bytes(),
        "Grids and outlines": (GEOCORE / "datums/data/NOTICE.md").read_bytes(),
    }
    parts["Pyodide and Python"] = (Path(__file__).parent / "runtime-notice.txt").read_bytes()
    parts |= read_tree(libraries / "licences")
    return b"\xef\xbb\xbf" + b"".join(
        f"\n{'=' * 78}\n{name}\n{'=' * 78}\n\n".encode() + text for name, text in parts.items()
    )


def _in_folder(name: str, files: Files) -> Files:
    """One that carries their hash, so that no cache can mix two versions. sw.js relies on it."""
    folder = f"vendor/{name}-{sha256(json.dumps(_hashes(files)).encode())[:10]}"
    return {f"{folder}/{path}": content for path, content in files.items()}


def _vendor_files(libraries: Path) -> tuple[Files, dict[str, object]]:
    runtime = {
        # Not every host knows the type of .mjs, and browsers refuse a module without it.
        name.replace(".mjs", ".js"): content
        for name, content in read_tree(libraries / "runtime").items()
        if name != "python_stdlib.zip"
    }
    # No package is ever installed by name, so the list of them is dead weight.
    lock = json.loads(runtime["pyodide-lock.json"]) | {"packages": {}}
    files = _in_folder("pyodide", runtime | {"pyodide-lock.json": json.dumps(lock).encode()})
    scripts: Files = {}
    for script in map(Path, SCRIPTS):
        content = (libraries / "scripts" / script).read_bytes()
        scripts |= _in_folder(script.parts[0], {script.name: content})
    font = {"vendor/stix-two-math.woff2": (libraries / "math.woff2").read_bytes()}
    return files | font | scripts, {
        "RUNTIME": next(iter(files)).rpartition("/")[0],
        "WASM_BYTES": len(runtime["pyodide.asm.wasm"]),
        "SCRIPTS": list(scripts),
    }


def site_files(pyodide_dist: Path | None) -> Files:
    check_patched_files()
    libraries = prepare_libraries(pyodide_dist)
    print("Rehearsing the app in Pyodide", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        app, drawn = Path(scratch) / "app", Path(scratch) / "drawn"
        _stage_app(app)
        drawn.mkdir()
        run_in_pyodide(libraries, "compile_tree.py", app)
        run_in_pyodide(libraries, "rehearse.py", libraries / "packages", app, STATIC, drawn)
        ahead = read_tree(drawn)
        app_files = {
            path: content for path, content in read_tree(app).items() if not path.endswith(".po")
        }
    rehearsal = json.loads(ahead.pop("rehearsal.json"))
    vendor, constants = _vendor_files(libraries)
    files = {
        path: content
        for path, content in read_tree(STATIC).items()
        if path != "LICENSE" and not Path(path).name.startswith(".")
    }
    files |= (
        ahead
        | vendor
        | manual_files(libraries)
        | {
            "licences.txt": _licences(libraries),
            "report.css": app_files["geocore/reports/templates/report.css"],
            "palette.css": app_files["webapp/styles/palette.css"],
            "js/cut-cells.js": app_files["webapp/scripts/cut-cells.js"],
        }
    )
    bundles = {}
    for name, content in make_bundles(libraries, app_files, rehearsal["used"]).items():
        # Not .gz, which some hosts would unpack on the way.
        path = f"python/{name}-{sha256(content)[:10]}.bin"
        files[path] = content
        unpacked = len(gzip.decompress(content))
        bundles[name] = {"path": path, "bytes": len(content), "unpacked": unpacked}
    constants |= {"BUNDLES": bundles, **rehearsal["constants"]}
    constants["BUILD"] = sha256(json.dumps(_hashes(files)).encode())
    lines = [
        f"export const {name} = {json.dumps(value, ensure_ascii=False)};\n"
        for name, value in constants.items()
    ]
    files["js/site.js"] = "".join(["// Written by the build.\n", *lines]).encode()
    # What static/js/packing.js puts into the single file.
    files["files.json"] = json.dumps(_hashes(files)).encode()
    # GitHub Pages would otherwise pass the site through Jekyll.
    files[".nojekyll"] = b""
    return with_service_worker(files, (STATIC / _WORKER).read_bytes())


def _hashes(files: Files) -> dict[str, str]:
    # Many hosts refuse to serve a name that starts with a dot.
    kept = sorted(path for path in files if path != _WORKER and not path.startswith("."))
    return {path: sha256(files[path]) for path in kept}


def with_service_worker(files: Files, script: bytes) -> Files:
    listed = json.dumps(_hashes(files), indent=1).encode()
    return files | {_WORKER: _MARK + listed + b";\n\n" + script}


def _earlier_files(out: Path) -> list[str]:
    """What an earlier build put there. Nothing else in the folder is ever removed."""
    if not out.exists() or all(entry.name.startswith(".") for entry in out.iterdir()):
        return []
    worker = (out / _WORKER).read_bytes() if (out / _WORKER).is_file() else b""
    if not worker.startswith(_MARK):
        raise BuildError(f"{out} holds other files. Choose an empty or new folder with --out.")
    return list(json.loads(worker.removeprefix(_MARK).partition(b";\n")[0]))


def build_site(out: Path, pyodide_dist: Path | None = None) -> None:
    earlier = _earlier_files(out)
    files = site_files(pyodide_dist)
    for path in earlier:
        if path not in files and (out / path).resolve().is_relative_to(out):
            (out / path).unlink(missing_ok=True)
    for path, content in files.items():
        (out / path).parent.mkdir(parents=True, exist_ok=True)
        (out / path).write_bytes(content)
