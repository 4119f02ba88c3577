"""A polar point of a field book, and a point to stake out, in the working."""

import math
from typing import TYPE_CHECKING

import numpy as np

from geocore.base import working
from geocore.base.errors import excerpt, listing
from geocore.base.i18n import N_, _
from geocore.base.working import Matrix, Step, Term, angle, length, small_angle
from geocore.geometry.plane_axes import grid_columns
from geocore.geometry.refraction import EARTH_RADIUS
from geocore.survey.books.computation import Point, Shot, Survey
from geocore.survey.reductions import Line

if TYPE_CHECKING:
    from geocore.survey.staking import Stand

_TERMS = {
    "k": Term(N_("Refraction coefficient")),
    "R_E": length(N_("Radius of the Earth")),
    "R": Term(N_("Radius of curvature along the sight"), "m", 0),
    "m": Term(N_("The projection's mean scale along the sight"), "", 7),
    "H_r": length(N_("Height of the instrument's horizon, for reducing distances")),
    "z": angle(N_("Zenith angle")),
    "z_s": angle(N_("Zenith angle of the straight line")),
    "S": length(N_("Slope distance")),
    "d": length(N_("Horizontal distance")),
    "u": length(N_("Rise above the instrument's horizon")),
    "s_0": length(N_("Length on the ellipsoid")),
    "s": length(N_("Distance in the grid")),
    "γ": Term(N_("Angle at the Earth's centre"), working.SECONDS, 3),
    "Δh": length(N_("Height difference, from the instrument to the target")),
    "h_i": length(N_("Instrument height")),
    "h_t": length(N_("Target height")),
    "H_i": length(N_("Height of the instrument's horizon")),
    "ψ": angle(N_("Direction on the circle")),
    "ψ_B": angle(N_("Direction to the backsight")),
    "δ": small_angle(N_("Arc-to-chord correction")),
    "o": angle(N_("Orientation: the bearing of the circle's zero")),
    "σ": angle(N_("Grid bearing")),
    "r_S": length(N_("The station in the plane")),
    "r_B": length(N_("The backsight in the plane")),
    "r_P": length(N_("The point in the plane")),
    "Δ": length(N_("Differences of the coordinates")),
    "q": length(N_("Each backsight in the circle's own axes")),
    "H_S": length(N_("Height of the station")),
    "H_P": length(N_("Height of the point")),
    "ΔH": length(N_("Height difference")),
}


def _plane(place: complex) -> list[float]:
    return [place.imag, place.real]


def _take_line(step: Step, line: Line, height: float, refraction: float) -> None:
    step.take(k=refraction)
    step.state("constant", R_E=EARTH_RADIUS)
    step.state("stated", R=line.radius, m=line.scale, H_r=height)


def _orient(survey: Survey, shot: Shot) -> None:
    station, places = shot.station, survey.positions.places
    step = working.begin(f"{excerpt(station.name)}: {_('Orientation')}", _TERMS)
    known = set(survey.site.known.ids)
    step.state(
        "given" if station.name in known else "stated", r_S=Matrix(_plane(places[station.name]))
    )
    targets = [each.target for each in station.backsights]
    total = sum(
        (places[each.target] - places[station.name]) * np.exp(-1j * math.radians(each.direction))
        for each in station.backsights
    )
    if not (targets and abs((np.angle(total, deg=True) - station.turn + 180) % 360 - 180) < 1e-7):
        step.state("stated", o=station.turn)
        return
    step.notes.append(_("The rows are {points}.", points=listing(targets, 20)))
    step.state(
        "given" if known.issuperset(targets) else "stated",
        r_B=Matrix([_plane(places[name]) for name in targets]),
    )
    step.state("stated", ψ_B=Matrix([each.direction for each in station.backsights]))
    step.show("Δ = r_B - r_S")
    step.show(
        "q = [Δ[i, 1] * cos(ψ_B[i]) - Δ[i, 2] * sin(ψ_B[i]), Δ[i, 2] * cos(ψ_B[i]) + Δ[i, 1] * "
        "sin(ψ_B[i])]"
    )
    step.show("o = atan2([1, 0].T @ sum(q), [0, 1].T @ sum(q))", near=180)


def show_polar_point(survey: Survey, point: Point) -> None:
    shot, system = point.shots[0], survey.site.system
    columns = *grid_columns(system.columns, system.axes), system.columns[2]
    sight, (height, line) = shot.sight.sight, survey.line_of(shot.station.setup, shot.sight.sight)
    # Readings in two faces or several sets are averaged first.
    is_moved = any(each.offsets for each in shot.station.setup.pointings if each.line == sight.line)
    read: working.Origin = "given" if sight.count == 1 and not is_moved else "stated"
    _orient(survey, shot)
    step = working.begin(_("The distance in the grid"), _TERMS)
    if is_moved:
        step.notes.append(_("The readings are those to the point, with its offsets applied."))
    _take_line(step, line, height, survey.site.refraction)
    has_zenith = math.isfinite(sight.zenith)
    if sight.slope * sight.zenith >= 0:
        step.state(read, S=sight.slope, z=sight.zenith)
        step.show("z_s = z + k * S * sin(z) / (2 * R_E) * rad")
        step.show("d = S * sin(z_s)")
        step.show("u = S * cos(z_s)")
    elif has_zenith and math.isfinite(shot.sight.rise):
        step.state(read, d=sight.level, z=sight.zenith)
        step.show("u = d / tan(z + k * d / (2 * R_E) * rad)")
    else:
        step.state(read, d=sight.level)
        step.state("constant", u=0.0)
    step.show("s_0 = R * atan2(d, R + H_r + u) / rad")
    step.show("s = m * s_0")
    terms = _TERMS | {name: length(N_("Coordinate of the point")) for name in columns}
    step = working.begin(_("The polar point"), terms)
    step.state(read, ψ=sight.direction)
    step.state("stated", δ=shot.sight.for_chord)
    step.show("σ = ψ + δ + o", near=180)
    reached = [
        step.show(f"{columns[0]} = r_S[1] + s * sin(σ)"),
        step.show(f"{columns[1]} = r_S[2] + s * cos(σ)"),
        np.nan,
    ]
    if math.isfinite(shot.height):
        step.show("Δh = u + d**2 / (2 * (R + H_r + u))")
        step.state("stated", H_i=shot.station.horizon)
        step.take(h_t=sight.target_height)
        reached[2] = step.show(f"{columns[2]} = H_i + Δh - h_t")
    step.compare(reached, [*_plane(shot.place), shot.height])
    final = [*_plane(point.place), point.height]
    if np.nanmax(np.abs(np.subtract(reached, final))) > 5e-5:
        step = working.begin(_("Final coordinates"), terms, _("Its other sights count too."))
        named = zip(columns, final, strict=True)
        step.state("stated", **{name: value for name, value in named if math.isfinite(value)})


def show_setting(
    instrument: "Stand", backsight: complex, reading: float, place: complex, height: float
) -> None:
    own = instrument.horizon(height)
    line, back = (
        Line.of(instrument.surface, own, end - instrument.place) for end in (place, backsight)
    )
    step = working.begin(_("The direction"), _TERMS)
    step.take(
        r_S=Matrix(_plane(instrument.place)),
        r_B=Matrix(_plane(backsight)),
        r_P=Matrix(_plane(place)),
        ψ_B=reading,
    )
    step.show("σ_B = atan2(r_B[1] - r_S[1], r_B[2] - r_S[2])", near=180)
    step.show("Δ = r_P - r_S")
    step.show("σ = atan2(Δ[1], Δ[2])", near=180)
    step.state("stated", δ=line.turn, δ_B=back.turn)
    step.show("ψ = ψ_B + (σ - δ) - (σ_B - δ_B)", near=180)
    step = working.begin(_("From the grid to the ground"), _TERMS)
    step.show("s = sqrt(Δ[1]**2 + Δ[2]**2)")
    _take_line(step, line, own, instrument.refraction)
    step.show("γ = s / (m * R) * rad")
    if not math.isfinite(height - instrument.height):
        step.show("d = (R + H_r) * sin(γ)")
        return
    step.state(
        "given",
        H_S=instrument.height,
        H_P=height,
        h_i=instrument.instrument_height,
        h_t=instrument.target_height,
    )
    step.show("ΔH = H_P - H_S")
    step.show("Δh = ΔH + h_t - h_i")
    step.show("d = (R + H_r + Δh) * sin(γ)")
    step.show("u = Δh - d * tan(γ / 2)")
    step.show("S = sqrt(d**2 + u**2)")
    step.show("z = atan2(d, u) - k * d / (2 * R_E) * rad")
