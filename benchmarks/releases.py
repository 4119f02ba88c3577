"""An earlier commit, to measure against in the same run."""

import io
import subprocess
import tarfile
from pathlib import Path

ROOT = Path(__file__).parent.parent


def unpack_commit(commit: str, into: Path) -> None:
    packed = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True)
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(into, filter="data")
