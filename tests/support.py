"""Paths, data and helpers that the tests share. It needs only NumPy, so it also runs in Pyodide."""

import json
from pathlib import Path

import numpy as np

import geocore

ROOT = Path(__file__).parent.parent
DATA = Path(__file__).parent / "data"
REFERENCE = ROOT.parent / "shared/reference"
GNSS_FILE, CONTROL_FILE = DATA / "hankovsky-gnss.csv", DATA / "hankovsky-control.csv"
HOSTILE_IDS = ["<img src=x onerror=alert(1)>", "=1+1", "$$x$$", "@x{0}", 'a"b,c;d', "-5", "#7"]


def paper_tables():
    return json.loads((DATA / "hankovsky-expected.json").read_text())


def paper_lists():
    gnss = geocore.read_points(GNSS_FILE.read_bytes(), "etrs89-xyz").points
    return gnss, geocore.read_points(CONTROL_FILE.read_bytes(), "sjtsk").points


def close(actual, expected, tolerance):
    actual, expected = np.asarray(actual, float), np.asarray(expected, float)
    assert actual.size, "nothing was compared"
    assert (np.isnan(actual) == np.isnan(expected)).all(), f"{actual} is not {expected}"
    worst = np.nanmax(np.abs(actual - expected), initial=0)
    assert worst <= tolerance, f"off by {worst:.3g}, which is more than {tolerance:g}"


def check_points_or_refusal(content, system):
    """Whether it was read."""
    try:
        points = geocore.read_points(content, system).points
    except geocore.GeocoreError as refusal:
        assert len(str(refusal)) > 20
        return False
    assert len(points)
    assert np.isfinite(points.coordinates[:, :2]).all()
    assert not np.isinf(points.coordinates).any()
    return True


def answered(content, system):
    """The reading once each question has its first answer, and all that was asked or warned of."""
    options, told = {}, []
    for _question in range(4):
        try:
            reading = geocore.read_points(content, system, geocore.ReadOptions(**options))
        except geocore.GeocoreError as refusal:
            if not (question := refusal.question):
                raise
            told.append(str(refusal))
        else:
            told += reading.warnings
            question = next((each.question for each in reading.findings if each.waits), None)
            if not question:
                return reading, " ".join(told)
            assert np.isnan(reading.points.coordinates[:, 2]).any()
        options[question.argument] = question.answers[0].value
    raise AssertionError(f"The questions never end: {told}")


def ground(first, second):
    """Metres between rows that start with latitude and longitude, and may go on with a height."""
    first, second = np.atleast_2d(first), np.atleast_2d(second)
    change = first - second
    turn = change[:, 1] - 360 * np.round(change[:, 1] / 360)
    parts = [
        change[:, 0] * 111_200,
        turn * 111_200 * np.cos(np.radians(first[:, 0])),
        *change[:, 2:].T,
    ]
    return np.linalg.norm(parts, axis=0)
