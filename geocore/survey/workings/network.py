"""The last round of a network's adjustment, with one sight of each kind worked out."""

from collections.abc import Sequence

import numpy as np

from geocore.base import working
from geocore.base.errors import excerpt
from geocore.base.i18n import N_, _
from geocore.base.working import Matrix, Term, coordinate_angle, length
from geocore.statistics.workings import show_solution, show_unit_sigma
from geocore.survey.networks.equations import geometry_at
from geocore.survey.networks.model import Kind
from geocore.survey.networks.solver import Solution, Solver
from geocore.survey.workings.observations import SIGHT_KINDS, TERMS, show_misclosure, units_of

MOST_UNKNOWNS, MOST_OBSERVATIONS = 12, 1000

_TERMS = TERMS | {
    "Δ_P": Term(N_("The point's changes: north, east and up"), "mm", 1),
    "Δ_D": Term(N_("The datum's share of the changes"), "mm", 1),
}


def _show_sights(solver: Solver, solution: Solution, start: Solution, point: int) -> None:
    network, every = solver.network, solver.network.observations
    with working.muted():
        geometry = geometry_at(network, start.places)
    is_near = (every.ends[:, :2] == point).any(axis=1) & solution.used & np.isfinite(every.values)
    for kind in SIGHT_KINDS:
        for row in np.flatnonzero(is_near & every.are(kind))[:1].tolist():
            step = working.begin(_("Approximate coordinates"), TERMS)
            for end in every.ends[row, :2].tolist():
                name, is_flat = f"r_{end + 1}", network.frame.ellipsoid is None
                place = start.places[end] if is_flat else geometry.cartesian[end]
                if not step.has(name):
                    shown = excerpt(network.ids[end])
                    step.notes.append(_("Number {number} is {point}.", number=end + 1, point=shown))
                step.state("stated", **{name: Matrix(place)})
                if not is_flat:
                    step.state("stated", **{f"R_{end + 1}": Matrix(geometry.plumb[end])})
            if kind == Kind.DIRECTION:
                group = every.sets[row]
                step.state("stated", **{f"o_{group + 1}": start.orientations[group]})
            show_misclosure(network, row, *(every.ends[row, :2] + 1).tolist())


def show_network(solver: Solver, solution: Solution, point: int, columns: Sequence[str]) -> None:
    network, frame, unknowns = solver.network, solver.network.frame, solver.unknowns
    note = _(
        "This is the last iteration. It starts from the approximate coordinates, as earlier "
        "iterations "
        "have improved them, to the centimetre."
    )
    working.begin(_("The approximate position"), TERMS, note)
    with working.muted():
        steps = frame.steps_between(solver.start, solution.places).round(2)
        start = solver.linearised_at(frame.moved(solver.start, steps), solution)
    _show_sights(solver, solution, start, point)
    rows, free = np.flatnonzero(solution.used), np.flatnonzero(~start.normals.factor.held)
    by_row, by_unknown = units_of(network)[rows], np.where(unknowns.axes[free] < 0, 3600, 1000)
    words = (_("North"), _("East"), _("Up"), _("Orientation"))
    names = ", ".join(
        f"{excerpt(network.ids[unknowns.points[each]])} {words[unknowns.axes[each]].lower()}"
        for each in free
    )
    note = _("The unknowns are changes, in mm and ″: {names}.", names=names)
    step = working.begin(_("The adjustment"), _TERMS, note)
    design = np.column_stack([start.normals.forward(each) for each in np.eye(unknowns.count)[free]])
    step.state("stated", A_x=Matrix(design[rows] * by_row[:, None] / by_unknown))
    step.state("likewise", L=Matrix(start.residuals[rows] * by_row))
    if network.correlated:
        whole = np.array([start.normals.weigh(each)[rows] for each in np.eye(len(design))[rows]])
        step.state("stated", W=Matrix(whole / np.outer(by_row, by_row)))
    else:
        step.state("stated", σ_L=Matrix(start.normals.sigmas[rows] * by_row))
        step.show("W = 1 / σ_L**2")
    weights = "W" if network.correlated else "diag(W)"
    show_solution(step, weights)
    show_unit_sigma(TERMS, solution.freedom if solution.is_checked else 0, weights)
    _show_coordinates(solution, start, point, free.tolist(), columns)


def _show_coordinates(
    solution: Solution, start: Solution, point: int, free: list[int], columns: Sequence[str]
) -> None:
    network, terms = solution.network, dict(_TERMS)
    for name in columns:
        kind = coordinate_angle if name in "φλ" else length
        terms[f"{name}_a"] = kind(N_("Approximate coordinate"))
        terms[f"{name}_P"] = kind(N_("Adjusted coordinate"))
        terms[f"J_{name}"] = kind(N_("Its change with a metre north, east and up"))
    step = working.begin(f"{excerpt(network.ids[point])}: {_('Final coordinates')}", terms)
    cells = (
        f"x[{free.index(each) + 1}]" if each in free else "0"
        for each in solution.unknowns.of_points[point]
    )
    reached = step.show(f"Δ_P = [{', '.join(cells)}]")
    with working.muted():
        moved = 1000 * network.frame.steps_between(start.places, solution.places)[point]
        before, after = (network.coordinates_of(each.places)[point] for each in (start, solution))
        slopes = network.frame.by_north_east_up(start.places)[point]
    if solution.datum.motions.size:
        step.state("stated", Δ_D=Matrix(moved - reached))
        reached = step.show("Δ_P = Δ_P + Δ_D")
    step.compare(reached / 1000, moved / 1000)
    is_adjusted = solution.unknowns.of_points[point] >= 0
    for name, first, last, slope in zip(columns, before, after, slopes, strict=True):
        is_moved = np.abs(slope[is_adjusted]).max(initial=0) > 1e-3 * np.abs(slope).max()
        if np.isfinite(last) and is_moved:
            step.state("stated", **{f"{name}_a": first, f"J_{name}": Matrix(slope)})
            step.show(f"{name}_P = {name}_a + J_{name}.T @ Δ_P / 1000")
