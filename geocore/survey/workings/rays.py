"""The textbook's intersection of two rays."""

from collections.abc import Sequence

from geocore.base import working
from geocore.base.arrays import Array
from geocore.base.i18n import N_, _
from geocore.base.working import Matrix, angle, length
from geocore.geometry.workings.spatial import SIGHT, show_bend, show_cosines
from geocore.statistics.workings import LEAST_SQUARES

_TERMS = (
    SIGHT
    | LEAST_SQUARES
    | {
        "L": length(N_("Absolute terms")),
        "x": length(N_("The two lengths")),
        "Q": length(N_("The point along the ray with this number")),
        "w": length(N_("Miss distance")),
        "γ": angle(N_("Angle of intersection")),
    }
)


def _lengths(title: str) -> None:
    step = working.begin(title, _TERMS)
    step.show("A_x = [u_1, -u_2].T", at="7.36")
    step.show("L = P_1 - P_2", at="7.36")
    step.show("N_x = A_x.T @ A_x")
    step.show("n_x = A_x.T @ L")
    step.show("x = -inv(N_x) @ n_x", at="7.37")


def _aim(stations: Array, zeniths: Sequence[float], refraction: float) -> None:
    for number, (mark, zenith) in enumerate(zip(stations, zeniths, strict=True), 1):
        step = working.begin(_("Direction cosines of ray {number}", number=number), _TERMS)
        index = f"_{number}3"
        step.take(φ=mark[0], λ=mark[1], **{"z_obs" if refraction else f"z{index}": zenith})
        if refraction:
            show_bend(step, refraction, f"x[{number}]", "z_obs")
            step.show(f"z{index} = z_obs + δ")
        show_cosines(step, index)
        step.show(f"u_{number} = [l{index}, m{index}, n{index}]")


def show_sights(stations: Array, zeniths: Sequence[float], refraction: float) -> None:
    """From P_1, P_2, A_13 and A_23 to the rays' unit vectors."""
    _aim(stations, zeniths, 0.0)
    if refraction:
        _lengths(_("The lengths without refraction, needed to compute it"))
        _aim(stations, zeniths, refraction)


def show_given_cosines(cosines: Array) -> None:
    step = working.begin(_("Direction cosines"), _TERMS)
    for number, row in enumerate(cosines, 1):
        step.take(**{f"u_{number}": Matrix(row)})
        step.show(f"u_{number} = u_{number} / norm(u_{number})", at="7.21")


def show_intersection(answer: Array) -> Array:
    _lengths(_("The two lengths, by least squares"))
    step = working.begin(_("The point along each ray, and their mean"), _TERMS)
    step.show("Q_1 = P_1 + x[1] * u_1", at="7.38")
    step.show("Q_2 = P_2 + x[2] * u_2", at="7.38")
    step.show("w = norm(Q_2 - Q_1)")
    step.show("γ = arccos(u_1.T @ u_2)")
    point = step.show("P_3 = (Q_1 + Q_2) / 2")
    step.compare(point, answer)
    return point
