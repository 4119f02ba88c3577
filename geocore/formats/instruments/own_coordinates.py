"""What an instrument's own coordinates tell of its set-ups."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from statistics import median

from geocore.base.i18n import N_, _
from geocore.formats.document import NO_STATION, Document
from geocore.survey.faces import turned
from geocore.survey.measurements import Place, Pointing, Setup, in_plane

# Stands for a station that has no record. A set-up that has one, but no id, is `UNNAMED`.
UNRECORDED, UNNAMED = "??", "?"
# Metres, for a sight of up to 100 m, by which the instrument's own point may miss its readings.
AGREES = 0.02
# Metres. The same mark, stored twice.
_SAME_PLACE = 0.1


def _by_origin(document: Document, setup: Setup) -> Iterator[Setup]:
    """A new set-up wherever the instrument's points show that it has moved."""
    found, waiting = None, list[Pointing]()
    for each in setup.pointings:
        vector, up = each.vector, each.up
        origin, horizon = in_plane(each.own) - vector, each.own[2] + each.target_height - up
        slack = AGREES * max(1, abs(vector) / 100)
        if not cmath.isnan(origin) and (
            found is None
            or abs(origin - in_plane(found.own)) > slack
            or abs(horizon - found.own[2]) > slack
        ):
            found = Setup(each.line, UNNAMED, 0.0, 0.0, own=(origin.imag, origin.real, horizon))
            yield found
        (found.pointings if found else waiting).append(each)
    for each in waiting:
        document.refuse(each.line, _(NO_STATION))


def _name_the_unnamed(document: Document) -> None:
    document.setups = [
        part
        for each in document.setups
        for part in (_by_origin(document, each) if each.station == UNRECORDED else [each])
    ]
    unnamed = [each for each in document.setups if each.station == UNNAMED]
    for number, each in enumerate(unnamed, 1):
        each.station = f"?{number}"
    message = N_(
        "The file does not name the station of some set-ups. They were called {points}, and placed "
        "by the instrument's own coordinates where it has any."
    )
    document.note_points([each.station for each in unnamed], message)


def _orient(setup: Setup) -> None:
    """As the instrument had it, where its own points lie at the measured distances."""
    turns = []
    for each in setup.pointings:
        vector, chord = each.vector, in_plane(each.own) - in_plane(setup.own)
        if abs(vector) > 1 and abs(abs(chord) - abs(vector)) <= AGREES * max(1, abs(vector) / 50):
            turns.append((math.degrees(cmath.phase(chord / vector)), abs(vector)))
    if turns and math.isnan(setup.turn):
        turn, length = max(turns, key=lambda each: each[1])
        if math.radians(median(abs(turned(each - turn)) * span for each, span in turns)) < AGREES:
            setup.turn = 0.0 if abs(math.radians(turn)) * length < AGREES else turn


def _stations(document: Document) -> dict[str, Place]:
    """As their set-ups had them. One id at two places is two stations."""
    places: dict[str, Place] = {}
    raised = []
    for setup in (each for each in document.setups if math.isfinite(each.own[0])):
        names = (
            f"{setup.station}_{number}" if number > 1 else setup.station for number in count(1)
        )
        name = next(
            name
            for name in names
            if math.dist(places.get(name, setup.own)[:2], setup.own[:2]) <= _SAME_PLACE
        )
        if name != setup.station:
            document.note(
                _(
                    "The file gives the station {point} two positions, so the later is called "
                    "{other}. Check which is right.",
                    point=setup.station,
                    other=name,
                )
            )
        before = places.get(name, setup.own)
        if abs(before[2] - setup.own[2]) > _SAME_PLACE:
            raised.append(name)
        setup.station, places[name] = name, before if math.isnan(setup.own[2]) else setup.own
    message = N_("The file gives {points} two heights. The later was taken for a correction.")
    document.note_points(dict.fromkeys(raised), message)
    return places


def stored_points(document: Document) -> tuple[dict[str, Place], frozenset[str]]:
    """The instrument's coordinates by id, and the ids that it had before it measured them.

    It also completes the set-ups by them.
    """
    document.setups = [each for each in document.setups if each.pointings]
    _name_the_unnamed(document)
    stations = _stations(document)
    measured: dict[str, int] = {}
    for setup in document.setups:
        if math.isfinite(setup.own[0]):
            _orient(setup)
        for each in (each for each in setup.pointings if each.has_length):
            measured.setdefault(each.target, each.line)
    stored: dict[str, Place] = {}
    entered = stations.keys() - measured.keys()
    for name, place, line in zip(document.ids, document.coordinates, document.lines, strict=True):
        if math.isfinite(place[0] + place[1]):
            stored.setdefault(name, place)
            # One that is entered again was corrected.
            if line < measured.get(name, math.inf):
                stored[name] = place
                entered.add(name)
    return stored | stations, frozenset(entered - document.resected)


def with_offsets(document: Document, along: float, across: float) -> None:
    """Moves the last pointing from the prism to the point: away, and to the right."""
    if document.current and document.current.pointings:
        last = document.current.pointings.pop()
        vector, up = last.vector, last.up
        vector += complex(along, across) * vector / (abs(vector) or 1)
        document.current.pointings.append(
            replace(
                last,
                direction=math.degrees(cmath.phase(vector)) % 360,
                zenith=math.degrees(math.atan2(abs(vector), up)),
                slope=math.hypot(abs(vector), up),
                level=abs(vector),
                rise=math.nan,
            )
        )
