"""The normal equations in the working."""

from geocore.base import working
from geocore.base.arrays import Array
from geocore.base.i18n import N_, _
from geocore.base.working import Step, Term

LEAST_SQUARES = {
    "A_x": Term(N_("Design matrix: the observations' derivatives by the unknowns")),
    "W": Term(N_("Weights")),
    "N_x": Term(N_("Matrix of the normal equations"), "", 2),
    "n_x": Term(N_("Their right side"), "", 2),
}
UNIT_SIGMA = N_("Standard deviation of unit weight")
CORRECTIONS = N_("Corrections of the observations, adjusted minus observed")


def show_solution(step: Step, weights: str = "", rounded: int | None = None) -> Array:
    """x from A_x and L. `weights` is the formula of their matrix, unless all are 1."""
    left = f"A_x.T @ {weights} @" if weights else "A_x.T @"
    step.show(f"N_x = {left} A_x")
    step.show(f"n_x = {left} L")
    return step.show("x = inv(N_x) @ n_x", rounded=rounded)


def show_unit_sigma(terms: dict[str, Term], freedom: int, weights: str = "") -> None:
    if freedom:
        step = working.begin(_("Corrections, and the standard deviation of unit weight"), terms)
        step.show("v = A_x @ x - L")
        step.show(f"m_0 = sqrt(v.T @ {weights + ' @ ' if weights else ''}v / {freedom})")
