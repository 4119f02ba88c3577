import gc
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from geocore.cli.main import main
from support import REFERENCE, ROOT

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """What is imported by now lives for ever, and collecting garbage need not walk it."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture
def reference():
    if not REFERENCE.is_dir():
        pytest.skip(
            "other people's reference data is not beside the checkout, in ../shared/reference"
        )
    return REFERENCE


@pytest.fixture
def cli(capsys):
    """Runs the command; gives its status, its output (parsed, with --json) and standard error."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in arguments and out else out, err

    return run


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """tests/run builds it once for all processes. Without that it is built here."""
    if built := os.environ.get("GEOCORE_SITE"):
        return Path(built)
    out = tmp_path_factory.mktemp("site")
    subprocess.run([sys.executable, ROOT / "build_site.py", "--out", out], check=True)
    return out
