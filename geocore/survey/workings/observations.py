"""What a sight should read between approximate places, and its row of the design."""

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array
from geocore.base.errors import excerpt
from geocore.base.i18n import N_, _
from geocore.base.working import Step, Term, angle, length
from geocore.geometry.refraction import EARTH_RADIUS
from geocore.geometry.workings.spatial import SIGHT
from geocore.statistics.workings import CORRECTIONS, LEAST_SQUARES, UNIT_SIGMA
from geocore.survey.measurements import KIND_NAMES
from geocore.survey.networks.model import Kind, Network

TERMS = (
    SIGHT
    | LEAST_SQUARES
    | {
        "r": length(N_("Cartesian coordinates of the point with this number")),
        "r_0": length(N_("The approximate position")),
        "r_U": length(N_("The adjusted position")),
        "R": Term(N_("Its north, east and plumb line, as columns")),
        "s": length(N_("Horizontal distance")),
        "ψ": angle(N_("Direction on the circle")),
        "o": angle(N_("Orientation: the azimuth of the circle's zero")),
        "A_c": angle(N_("Azimuth, computed")),
        "z_c": angle(N_("Zenith angle, computed")),
        "S_c": length(N_("Slope distance, computed")),
        "s_c": length(N_("Horizontal distance, computed")),
        "l": Term(N_("Misclosure, observed minus computed, in ″ or mm"), "", 2),
        "c": Term(N_("Seconds in a radian, over 1000")),
        "g": Term(N_("Derivatives by north, east and up, in ″/mm or mm/mm"), "", 4),
        "σ_L": Term(N_("Standard deviations of the observations, in ″ or mm")),
        "L": Term(N_("The misclosures"), "", 2),
        "x": Term(N_("The unknowns"), "", 1),
        "v": Term(CORRECTIONS, "", 1),
        "m_0": Term(UNIT_SIGMA, "", 2),
    }
)
SIGHT_KINDS = (Kind.DIRECTION, Kind.AZIMUTH, Kind.ZENITH, Kind.DISTANCE, Kind.LEVEL)
GRADIENTS = {
    Kind.DIRECTION: "c * [-d[2], d[1], 0] / s_c**2",
    Kind.AZIMUTH: "c * [-d[2], d[1], 0] / s_c**2",
    Kind.ZENITH: "c * [d[1] * d[3] / s_c, d[2] * d[3] / s_c, -s_c] / S_c**2",
    Kind.DISTANCE: "d / S_c",
    Kind.LEVEL: "[d[1], d[2], 0] / s_c",
}


def show_misclosure(network: Network, row: int, station: int, target: int) -> Step:
    """l of one observation, between the vectors r with these numbers.

    A direction whose set has no orientation yet gives it one.
    """
    every, kind = network.observations, Kind(network.observations.kinds[row])
    ends = " → ".join(excerpt(network.ids[end]) for end in every.ends[row, :2])
    step = working.begin(f"{ends}, {_(KIND_NAMES[kind.key])}", TERMS)
    raised = {"h_i": every.instrument_heights[row], "h_t": every.target_heights[row]}
    raised = {name: height for name, height in raised.items() if height}
    step.take(**raised)
    chord, less = f"r_{target} - r_{station}", " - [0, 0, h_i]" if "h_i" in raised else ""
    if "h_t" in raised:
        chord += f" + R_{target} @ [0, 0, h_t]" if network.frame.ellipsoid else " + [0, 0, h_t]"
    if network.frame.ellipsoid:
        chord = f"R_{station}.T @ ({chord})"
    step.show(f"d = {chord}{less}")
    if kind != Kind.DISTANCE:
        step.show("s_c = sqrt(d[1]**2 + d[2]**2)")
    if kind in (Kind.DISTANCE, Kind.ZENITH):
        step.show("S_c = sqrt(d[1]**2 + d[2]**2 + d[3]**2)")
    name, value = f"l_{row + 1}", every.values[row]
    if kind in (Kind.DISTANCE, Kind.LEVEL):
        symbol = "S" if kind == Kind.DISTANCE else "s"
        step.take(**{symbol: value})
        step.show(f"{name} = 1000 * ({symbol} - {symbol}_c)")
    elif kind == Kind.ZENITH:
        step.take(z_obs=value)
        bent = " + (1 - k)" if network.frame.is_level else " - k"
        if network.bending:
            step.take(k=network.refraction)
            step.state("constant", R_E=EARTH_RADIUS)
            step.show(f"z_c = atan2(s_c, d[3]){bent} * s_c / (2 * R_E) * rad")
        else:
            step.show("z_c = atan2(s_c, d[3])")
        step.show(f"{name} = (z_obs - z_c) / sec(1)")
    elif kind == Kind.AZIMUTH:
        step.take(A=value)
        step.show("A_c = atan2(d[2], d[1])", near=value)
        step.show(f"{name} = (A - A_c) / sec(1)")
    else:
        zero = f"o_{every.sets[row] + 1}"
        step.take(ψ=value)
        step.show("A_c = atan2(d[2], d[1])", near=value + (step[zero] if step.has(zero) else 180))
        if not step.has(zero):
            step.show(f"{zero} = A_c - ψ")
        step.show(f"{name} = (ψ + {zero} - A_c) / sec(1)")
    return step


def units_of(network: Network) -> Array:
    """Seconds to the degree, or millimetres to the metre, for each observation."""
    return np.where(network.observations.kinds <= Kind.ZENITH, 3600.0, 1000.0)
