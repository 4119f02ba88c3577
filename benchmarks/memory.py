"""The peak memory of a browser's processes. It reads /proc, so it needs Linux."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

INTERVAL = 0.05


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        # The process has ended meanwhile.
        return ""


def _processes(profile: Path) -> set[Path]:
    """Those started with that profile, and their descendants."""
    everyone = list(Path("/proc").glob("[0-9]*"))
    found = {each for each in everyone if f"--user-data-dir={profile}" in _read(each / "cmdline")}
    parents = {each: re.findall(r"PPid:\s+(\d+)", _read(each / "status")) for each in everyone}
    while children := {
        each
        for each, parent in parents.items()
        if each not in found and Path("/proc", *parent) in found
    }:
        found |= children
    return found


def _bytes_of(process: Path) -> int:
    """A page that several processes share counts once among them."""
    return 1024 * sum(map(int, re.findall(r"\nPss:\s+(\d+)", _read(process / "smaps_rollup"))))


@contextmanager
def sampling_memory(profile: Path) -> Iterator[list[int]]:
    samples: list[int] = []
    done = threading.Event()

    def sample() -> None:
        while not done.wait(INTERVAL):
            samples.append(sum(map(_bytes_of, _processes(profile))))

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        yield samples
    finally:
        done.set()
        sampler.join()
