"""Installed outside the checkout, and the build's refusals."""

import json
import shutil
import subprocess
import sys
import sysconfig
import urllib.request
import venv
import zipfile
from pathlib import Path

import pytest

from support import CONTROL_FILE, GNSS_FILE, ROOT
from webapp.bundling import downloads, pins
from webapp.bundling.bundles import read_tree
from webapp.bundling.command import main


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a repository of its own, so that uncommitted changes are tested too."""
    copy = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).exists():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for command in (("init",), ("add", "."), (*identity, "commit", "-m", "test")):
        run("git", *command, cwd=copy)
    return copy


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_commands_work_and_build_the_same_site(route, repository, site, tmp_path):
    source = f"git+{repository.as_uri()}"
    if route == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, cwd=repository)
        (source,) = tmp_path.glob("*.whl")
    venv.create(tmp_path / "env", with_pip=True)
    # The dependencies are lent from this environment, so pip need not fetch them again.
    (packages,) = (tmp_path / "env").glob("lib/*/site-packages")
    (packages / "lent.pth").write_text(sysconfig.get_path("purelib"))
    run(tmp_path / "env/bin/pip", "install", source, cwd=tmp_path)

    fit = ("fit", GNSS_FILE, CONTROL_FILE, "--from", "etrs89-xyz", "--to", "sjtsk", "--json")
    found = json.loads(
        run(
            tmp_path / "env/bin/geocore",
            *fit,
            "--correction",
            "tin",
            "--language",
            "sk",
            cwd=tmp_path,
        )
    )
    assert found["key"]["scale_ppm"] == pytest.approx(-8.89, abs=0.005)
    run(tmp_path / "env/bin/geocore-site", cwd=tmp_path)
    built, expected = read_tree(tmp_path / "site"), read_tree(site)
    assert [path for path in {*built, *expected} if built.get(path) != expected.get(path)] == []


def test_serve_prints_an_address_that_serves_the_site(tmp_path):
    command = [sys.executable, ROOT / "build_site.py", "--serve", "--zip", "--port", "0"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = next(line for line in server.stdout if "http://" in line).split()[2]
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address) as page:
                assert b'data-state="loading"' in page.read()
        finally:
            server.terminate()
    assert "site/index.html" in zipfile.ZipFile(tmp_path / "site.zip").namelist()


def test_the_site_carries_the_licences(site):
    text = (site / "licences.txt").read_text(encoding="utf-8")
    for name in ("numpy-", "scipy-", "panel-", "bokeh-", "Mozilla Public", "GKÚ", "STIX"):
        assert name in text


def test_a_wheel_that_the_lock_file_does_not_vouch_for_is_refused(tmp_path, capsys):
    lock = json.loads(downloads.npm_files(pins.PYODIDE)["pyodide-lock.json"])
    (tmp_path / lock["packages"]["numpy"]["file_name"]).write_bytes(b"something else")
    assert main(["--out", str(tmp_path / "site"), "--pyodide-dist", str(tmp_path)]) == 2
    assert lock["packages"]["numpy"]["sha256"] in capsys.readouterr().err


def test_a_download_with_another_hash_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("GEOCORE_CACHE", str(tmp_path))
    monkeypatch.setattr(
        downloads,
        "run",
        lambda _command, _purpose, folder: (folder / "a.whl").write_bytes(b"other"),
    )
    with pytest.raises(downloads.BuildError, match="not the pinned"):
        downloads.fetch(pins.WHEELS[0])
    assert list(tmp_path.rglob("*.whl")) == []


def test_a_folder_with_other_files_is_left_alone(tmp_path, capsys):
    (tmp_path / "thesis.txt").write_text("mine")
    assert main(["--out", str(tmp_path)]) == 2
    assert "holds other files" in capsys.readouterr().err
    assert [path.name for path in Path(tmp_path).iterdir()] == ["thesis.txt"]
