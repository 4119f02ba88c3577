"""Guides the user to a point from the device's own position, which is good to metres."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import N_, _
from geocore.base.numerals import fixed
from geocore.base.points import PointList
from geocore.base.tracks import Fix, Track
from geocore.datums.conversion import convert_points, to_geographic
from geocore.datums.national import official_system
from geocore.datums.systems import System, are_tied, find_system
from geocore.forms.form import ANGLES, Field, Group, when
from geocore.forms.inputs import Inputs
from geocore.geometry.ellipsoid import GRS80
from geocore.geometry.geocentric import geodetic_of, geodetic_to_geocentric
from geocore.geometry.local_frames import half_circle
from geocore.geometry.spatial import geodesic
from geocore.reports import charts
from geocore.reports.charts import Chart, Lines, Marks
from geocore.reports.model import Block, Fact, Facts, Paragraph, Report, Section, Settings
from geocore.tasks.parts import site

BY_DEVICE = when("guide", "device")
_ORIGINS = {"global": N_("The device alone"), "network": N_("A receiver with RTK corrections")}
ORIGIN = Field(
    "fix_origin",
    N_("The position comes from"),
    "choice",
    default="global",
    choices=_ORIGINS,
    shown=BY_DEVICE,
    hint=N_("A phone gives ITRF, and an RTK network ETRS89. They are a metre apart"),
)
CONTROLS = Group(
    "",
    [
        Field("sought", N_("Point to find"), "offered", shown=BY_DEVICE),
        Field("tracking", "", "tracking", shown=BY_DEVICE),
    ],
    in_result=True,
)
# Seconds, after which a fix no longer guides.
LOST_AFTER = 15
_MOST_OFFERED = 300
# Metres by which plain S-JTSK may differ from the realisation that stands in for it.
_REALISATIONS_APART = 0.3
_FINEST = 0.01


def rounded(metres: float, accuracy: float) -> str:
    """To the digit that the accuracy starts with."""
    places = -math.floor(math.log10(max(accuracy, _FINEST)))
    return fixed(round(metres, places), max(places, 0))


def _upwards(accuracy: float) -> str:
    unit = 10.0 ** math.floor(math.log10(max(accuracy, _FINEST)))
    return rounded(math.ceil(max(accuracy, _FINEST) / unit - 1e-9) * unit, accuracy)


class Site:
    """The points, and how the device's frame is tied to theirs."""

    def __init__(self, inputs: Inputs) -> None:
        inputs.required("points")
        system = site.chosen_system(inputs, needs_plane=False)
        if system is None:
            raise GeocoreError(
                _("A local system has no tie to the Earth. Choose the points' own."), "system"
            )
        self.inputs, self.system = inputs, system
        self.points = site.listed_points(inputs, "points", system, partial=False)
        self.tied = self._tied(system)
        self.margin = 0.0 if self.tied is system else _REALISATIONS_APART

    def _tied(self, system: System) -> System:
        if are_tied(system, find_system("etrs89")):
            return system
        places = to_geographic(np.nan_to_num(self.points.coordinates[:50]), system)
        if not (system.is_krovak and (official := official_system(system, places))):
            message = _(
                "{system} has no tie to GNSS. Choose a system that has one.", system=system.name
            )
            raise GeocoreError(message, "system")
        return official

    def place_of(self, row: int) -> Array:
        """ETRS89 φ, λ."""
        conversion = convert_points(self.points.take([row]), self.tied.name, "etrs89")
        if conversion.problems:
            raise GeocoreError(conversion.problems[0].message, "points")
        return conversion.points.coordinates[0, :2]

    def in_etrs89(self, fix: Fix) -> tuple[Array, str]:
        """With a sentence on its frame."""
        place = np.array([fix.lat, fix.lon])
        if self.inputs.choice("fix_origin") == "network":
            return place, _("The position is taken to be in ETRS89.")
        day = datetime.fromtimestamp(fix.time, UTC).date()
        moved = convert_points(PointList(["P"], [*place, 0]), "itrf2020", "etrs89", epoch=day)
        if any(each.code == "off-the-plate" for each in moved.findings):
            return place, _(
                "Outside Europe the position is used as it is. The local frame may lie up to 3 m "
                "from it."
            )
        note = _(
            "The position was brought from ITRF2020 on {date} to ETRS89.", date=day.isoformat()
        )
        return moved.points.coordinates[0, :2], note

    def averaged_point(self, fixes: Sequence[Fix], name: str) -> PointList:
        mean = mean_of(fixes)
        accuracy, place = mean.accuracy + self.margin, self.in_etrs89(mean)[0]
        conversion = convert_points(PointList([name], [*place, np.nan]), "etrs89", self.tied.name)
        if conversion.problems:
            raise GeocoreError(conversion.problems[0].message)
        first, second = conversion.points.coordinates[0, :2]
        step = accuracy if self.system.kind == "projected" else accuracy / 111_000
        places = -math.floor(math.log10(step))
        about = _(
            "From the device, ±{accuracy} m; fixes: {count}",
            accuracy=_upwards(accuracy),
            count=len(fixes),
        )
        return PointList(
            [name],
            [round(first, places), round(second, places), np.nan],
            [accuracy, np.nan],
            {"description": (about,)},
        )


def mean_of(fixes: Sequence[Fix]) -> Fix:
    """A device's errors last for minutes, so their mean is no better than a usual fix."""
    places = geodetic_to_geocentric([[each.lat, each.lon, 0] for each in fixes], GRS80)
    accuracies = np.maximum([each.accuracy for each in fixes], _FINEST)
    centre = np.average(places, axis=0, weights=accuracies**-2)
    scatter = np.quantile(np.linalg.norm(places - centre, axis=1), 0.95)
    lat, lon, _height = geodetic_of(centre, GRS80).tolist()
    return Fix(lat, lon, float(max(np.median(accuracies), scatter)), fixes[-1].time)


def _direction(azimuth: float, doubt: float, angle_unit: str) -> str:
    """`doubt` is in degrees."""
    circle, mark = (400, " gon") if angle_unit == "gon" else (360, "°")
    step = 10 if doubt >= 10 else 5 if doubt >= 5 else 1
    eighth = round(azimuth / 45) % 8
    words = _("N NE E SE S SW W NW").split()
    angle = round(azimuth / 360 * circle / step) * step % circle
    return f"{'↑↗→↘↓↙←↖'[eighth]} {words[eighth]} {angle}{mark}"


def _turn(azimuth: float, heading: float) -> str:
    turn = float(half_circle(azimuth - heading))
    if abs(turn) < 20:
        return _("Straight on")
    return (
        _("Turn back") if abs(turn) > 135 else _("To the right") if turn > 0 else _("To the left")
    )


def _plan(name: str, length: float, azimuth: float, accuracy: float) -> Chart:
    here = -length * np.array([[math.sin(math.radians(azimuth)), math.cos(math.radians(azimuth))]])
    layers: list[Lines | Marks] = [
        Lines(_("Accuracy"), [here + charts.circle(accuracy)], "accent", dashed=True),
        Lines("", [np.vstack([here, [0, 0]])], "muted"),
        Marks("", np.zeros((1, 2)), [name], "ink", "triangle"),
        Marks("", here, [_("You")]),
    ]
    return Chart(_("Plan"), _("East [m]"), _("North [m]"), layers)


def _why_no_figures(track: Track | None) -> str:
    if track is None:
        return _("Press Start, and allow this page to use the device's position.")
    if track.failure == "refused":
        return _(
            "The device refuses to give its position. Allow location for this page in the "
            "browser's settings, and start again."
        )
    if track.fix is None:
        return (
            _("The device finds no position. Go into the open.")
            if track.failure
            else _("Looking for the device's position…")
        )
    if track.age > LOST_AFTER:
        return _(
            "The signal is lost: the last fix is {seconds} s old. Go into the open.",
            seconds=f"{track.age:.0f}",
        )
    return ""


def _guidance(found: Site, row: int, track: Track) -> list[Block]:
    assert track.fix
    (here, frame), name = found.in_etrs89(track.fix), found.points.ids[row]
    line = geodesic([*here, 0], [*found.place_of(row), 0], GRS80)
    own = float(np.nan_to_num(found.points.sigmas[row, 0]))
    accuracy = max(math.hypot(track.fix.accuracy, own) + found.margin, _FINEST)
    if line.length <= accuracy:
        large = [Fact("distance", _("Distance"), f"< {_upwards(accuracy)} m")]
        notes = [_("You are at {point}, as nearly as the device can tell.", point=excerpt(name))]
    else:
        doubt = math.degrees(math.asin(accuracy / line.length))
        large, notes = (
            [
                Fact("distance", _("Distance"), f"{rounded(line.length, accuracy)} m"),
                Fact(
                    "direction",
                    _("From north"),
                    _direction(line.azimuth, doubt, found.inputs.values[ANGLES]),
                ),
            ],
            [],
        )
        if track.fix.heading is not None:
            large.append(Fact("turn", _("As you walk"), _turn(line.azimuth, track.fix.heading)))
    about = [
        Fact("accuracy", _("Accuracy"), f"±{_upwards(accuracy)} m"),
        Fact("age", _("Age of the fix"), f"{track.age:.0f} s"),
    ]
    if track.averaged:
        mean = mean_of(track.averaged).accuracy + found.margin
        about.append(
            Fact("averaged", _("Fixes averaged"), f"{len(track.averaged)} (±{_upwards(mean)} m)")
        )
    notes += [frame, _("A phone finds a point to metres. It cannot stake one out.")]
    notes += [_("{system} stands in for S-JTSK.", system=found.tied.name)] * bool(found.margin)
    notes += [_("This browser cannot keep the screen awake.")] * (not track.is_awake)
    return [
        Facts(large, is_large=True),
        Facts(about),
        _plan(name, line.length, line.azimuth, accuracy),
        Paragraph(" ".join(notes)),
    ]


def run(inputs: Inputs) -> Report:
    found, track = Site(inputs), inputs.track
    ids, wanted = found.points.ids, inputs.text("sought")
    if len(ids) <= _MOST_OFFERED:
        inputs.offers["sought"] = dict(zip(ids, ids, strict=True))
    blocks: list[Block]
    why = _why_no_figures(track)
    if wanted not in ids:
        why = (
            _("{point} is not among these points.", point=excerpt(wanted))
            if wanted
            else _("Choose the point to find.")
        )
    if why:
        blocks = [Facts([Fact("note", _("Note"), why)])]
    else:
        assert track
        blocks = _guidance(found, ids.index(wanted), track)
    return Report(
        [Section("answer", _("Find a point"), lambda: [Settings(("sought", "tracking")), *blocks])]
    )
