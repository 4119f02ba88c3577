"""Between a field book's sights and an adjustment's observations, both ways."""

import math
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import chain, repeat, zip_longest

from geocore.base.findings import Finding, finding
from geocore.survey.averaging import Sight
from geocore.survey.faces import in_first_face, is_second_face
from geocore.survey.measurements import Instrument, Observation, Pointing, Setup

_TURNS = ("direction", "bearing", "azimuth")


def _with_sets(observations: Sequence[Observation], known: Container[str]) -> list[Observation]:
    """Directions from `A#2` are another set at A, unless that is a point's own id."""
    targets = {end for each in observations for end in each.ends[1:]}
    labelled = {each.station for each in observations if each.kind == "direction"} - targets
    parts = {
        name: name.rpartition("#") for name in labelled if "#" in name[1:] and name not in known
    }
    return [
        replace(each, station=parts[each.station][0], setup=parts[each.station][2])
        if each.station in parts
        else each
        for each in observations
    ]


def _by_sight(observations: Sequence[Observation]) -> list[dict[str, list[int]]]:
    """For each sight, the rows of each kind."""
    sights: dict[tuple[str, ...], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row, each in enumerate(observations):
        sights[each.station, each.setup, each.target][each.kind].append(row)
    return list(sights.values())


def single_observations(
    observations: Sequence[Observation], known: Container[str]
) -> list[Observation]:
    """In face I. A sight's nth direction goes with its nth zenith angle.

    Where they do not pair off, the first has the face of all its zenith angles, or else face I.
    """
    rows = _with_sets(observations, known)
    for sight in _by_sight(rows):
        zeniths = [rows[row].value for row in sight.get("zenith", ())]
        for kind in sight.keys() & _TURNS:
            own, first = sight[kind], math.nan
            is_paired = len(own) == len(zeniths)
            paired = zeniths if is_paired else [min(zeniths, default=math.nan)]
            for row, zenith in zip(own, chain(paired, repeat(math.nan)), strict=False):
                each = rows[row]
                if is_second_face(zenith, each.value, first):
                    rows[row] = replace(each, value=in_first_face(each.value, zenith, True)[0])
                first = rows[own[0]].value
        for row in (row for row in sight.get("zenith", ()) if is_second_face(rows[row].value)):
            rows[row] = replace(rows[row], value=in_first_face(0, rows[row].value, True)[1])
    return rows


def as_setups(observations: Sequence[Observation]) -> tuple[list[Setup], list[Finding]]:
    """Of observations in face I. Those that a field book has no use for are named."""
    setups: dict[tuple[str, str], Setup] = {}
    oriented = {(each.station, each.setup) for each in observations if each.kind == "direction"}
    unused = []
    for sight in _by_sight(observations):
        first = observations[min(min(rows) for rows in sight.values())]
        key = first.station, first.setup
        kinds = "direction" if key in oriented else "bearing", "zenith", "distance", "level", "rise"
        unused += [observations[sight[kind][0]] for kind in sight.keys() - kinds]
        setup = setups.setdefault(key, Setup(first.line, first.station))
        if key not in oriented:
            setup.turn, setup.north = 0.0, "grid"
        for rows in zip_longest(*(sight.get(kind, ()) for kind in kinds)):
            own = [None if row is None else observations[row] for row in rows]
            direction, zenith, slope, level, rise = (
                each.value if each else math.nan for each in own
            )
            raised, target = next((each.heights for each in own[1:3] if each), (0.0, 0.0))
            if math.isnan(setup.instrument_height):
                setup.instrument_height = raised
            # As if the instrument had stood at one height.
            target += setup.instrument_height - raised
            rise += target - setup.instrument_height
            line = min(each.line for each in own if each)
            setup.pointings.append(
                Pointing(line, first.target, direction, zenith, slope, level, rise, target)
            )
    names, kinds_unused = [f"{e.station} → {e.target}" for e in unused], [e.kind for e in unused]
    findings = [finding("unused-observations.book", names, kinds=tuple(kinds_unused))]
    return [each for each in setups.values() if each.pointings], findings if unused else []


def has_own_bearings(setup: Setup, known: Container[str]) -> bool:
    """Whether the file's orientation holds: a table's on a known station, unless it names a
    backsight, and any where known points give none.
    """
    seen = [each for each in setup.pointings if each.target in known]
    if math.isnan(setup.turn):
        return False
    if setup.station not in known:
        return setup.north != "own" and len({each.target for each in seen}) < 2
    return not (seen if setup.north == "own" else any(each.is_backsight for each in seen))


def values_of(
    sight: Sight, setup: Setup, turning: str, instrument: Instrument
) -> Iterator[tuple[str, float, float, tuple[float, float]]]:
    """Kinds, values, σ and heights. Its direction is taken for the kind `turning`.

    A sight that can give no height is made level.
    """
    heights = raised, target_height = setup.instrument_height, sight.target_height
    if not (is_spatial := math.isfinite(raised + target_height)):
        heights = 0.0, 0.0
    if math.isfinite(angle := sight.direction + (0 if turning == "direction" else setup.turn)):
        yield turning, angle % 360, instrument.angle, heights
    if is_spatial and sight.slope > 0:
        yield "distance", sight.slope, instrument.of_length(sight.slope), heights
    elif (level := sight.level_length) > 0:
        yield "level", level, instrument.of_length(level), heights
    # A backsight with no distance is no prism, whatever target height was still set.
    if is_spatial and math.isfinite(sight.zenith) and (sight.has_length or not sight.is_backsight):
        yield "zenith", sight.zenith, instrument.angle, heights
    elif is_spatial and math.isfinite(sight.rise):
        sigma = instrument.of_rise(sight.level_length if sight.level_length > 0 else 0)
        yield "rise", raised + sight.rise - target_height, sigma, heights
