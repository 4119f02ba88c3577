"""Gauss-Newton for any network, in the datum that its points' roles set."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.base.progress import report_progress
from geocore.statistics.distributions import chi2_tail
from geocore.statistics.least_squares import Totals
from geocore.statistics.sparse.normals import Normals, Structure
from geocore.survey.networks.defects import Defects, find_defects, motions_of
from geocore.survey.networks.equations import Equations, linearised, misclosures_of
from geocore.survey.networks.model import Network
from geocore.survey.networks.unknowns import Unknowns

_MOST_ROUNDS = 40
# Metres. The step that is this small is still taken, so far less is left.
_SETTLED, _NEARLY_SETTLED = 1e-5, 2e-3
_RANK_FLOOR = 1e-15
# An m0 that no optimism about the standard deviations explains.
GROSS = 100.0


class DivergenceError(GeocoreError):
    """`points` are those that would not come to rest."""

    def __init__(self, points: Indices) -> None:
        super().__init__(
            _(
                "The adjustment does not converge: the observations contradict each other, or "
                "barely "
                "fix the point. Check their units and ids, or add one from another side."
            ),
            "observations",
        )
        self.points = points


class Datum(NamedTuple):
    """Takes a solution x, in which some unknowns are held, to x − motions·readersᵀ·x."""

    motions: Array
    readers: Array

    def applied(self, solutions: Array) -> Array:
        if not self.motions.size:
            return solutions
        return solutions - self.motions @ (self.readers.T @ solutions)


@dataclass(frozen=True, eq=False)
class Solution:
    """`residuals` are observed less adjusted, also of what was left out.

    `design` is by the coordinates of every point, fixed ones too.
    """

    network: Network
    unknowns: Unknowns
    places: Array
    orientations: Array
    residuals: Array
    design: Array
    normals: Normals
    datum: Datum

    @property
    def used(self) -> Mask:
        return np.isfinite(self.normals.sigmas)

    @property
    def freedom(self) -> int:
        return self.normals.freedom

    @cached_property
    def weighted_residuals(self) -> Array:
        return self.normals.weigh(self.residuals)

    @cached_property
    def weighted_squares(self) -> float:
        return float(self.weighted_residuals @ self.residuals)

    @property
    def totals(self) -> Totals:
        return Totals(self.weighted_squares, self.freedom)

    @property
    def is_checked(self) -> bool:
        return bool(self.freedom) and not self.network.is_planned

    @property
    def m0(self) -> float:
        """The a posteriori unit standard deviation; 1 (as assumed) where nothing is redundant."""
        return (self.weighted_squares / self.freedom) ** 0.5 if self.is_checked else 1.0

    @property
    def global_probability(self) -> float:
        """The chance of residuals this large, if the standard deviations are right."""
        return chi2_tail(*self.totals) if self.is_checked else np.nan

    @property
    def redundancy(self) -> Array:
        return self.normals.diagonals[2]

    def moves(self, solutions: Array) -> Array:
        """Changes of the unknowns as (points, 3, …), in the datum."""
        return self.unknowns.by_point(self.datum.applied(solutions))

    @cached_property
    def _datum_terms(self) -> tuple[Array, Array]:
        """G and K, a row for each unknown and one for none, so that S·Q·Sᵀ = Q + G·Kᵀ + K·Gᵀ."""
        motions, readers = self.datum.motions, self.datum.readers
        followed = self.normals.factor.solve(readers.copy())
        terms = motions @ (readers.T @ followed) / 2 - followed
        return np.pad(motions, ((0, 1), (0, 0))), np.pad(terms, ((0, 1), (0, 0)))

    def cofactors_of(self, points: Indices) -> Array:
        """By north, east, up of each point in a row. Those of a row must share an observation."""
        columns = self.unknowns.of_points[points].reshape(len(points), 3 * points.shape[1])
        blocks = self.normals.cofactors(columns)
        if self.datum.motions.size:
            motions, terms = (each[columns] for each in self._datum_terms)
            mixed = motions @ terms.transpose(0, 2, 1)
            blocks = blocks + mixed + mixed.transpose(0, 2, 1)
        return blocks

    @cached_property
    def cofactors(self) -> Array:
        return self.cofactors_of(np.arange(len(self.places))[:, None])


class Solver:
    """For these observations of a network, starting from these places.

    `equations` are those linearised there, if they are at hand. In one that `is_firm`, no defect
    is looked for.
    """

    def __init__(
        self,
        network: Network,
        places: Array,
        used: Mask,
        equations: Equations | None = None,
        is_firm: bool = False,
    ) -> None:
        self.network, self.start, self.used = network, places, used
        self.unknowns = unknowns = Unknowns.of(network, used)
        self._at_start = equations or linearised(network, places)
        columns = unknowns.columns(network, used)
        self._structure = Structure(columns, unknowns.nodes, network.correlated)
        if is_firm:
            self.defects = Defects(*np.zeros((5, unknowns.count), dtype=bool))
        else:
            _readings, design, geometry = self._at_start
            design, motions = self._with_sets(design), motions_of(geometry, places)
            self.defects = find_defects(network, unknowns, self._structure, motions, design, used)

    @property
    def datum_parts(self) -> list[Indices]:
        """The unknowns of each connected part that has a free datum."""
        return [part for part in self._structure.pattern.parts if self.defects.of_datum[part].any()]

    def _with_sets(self, design: Array) -> Array:
        return np.column_stack([design, -1.0 * (self.network.observations.sets >= 0)])

    def _linearised(self, places: Array, sigmas: Array) -> tuple[Array, Array, Array]:
        network, weights = self.network, self.used / sigmas**2
        equations = self._at_start if places is self.start else linearised(network, places)
        readings, design, _geometry = equations
        return *misclosures_of(network.observations, readings, weights), self._with_sets(design)

    def _datum(self, normals: Normals) -> Datum:
        count, chosen = self.unknowns.count, np.flatnonzero(self.defects.of_datum)
        vectors = [normals.null_vector(1.0 * (np.arange(count) == each)) for each in chosen]
        motions = np.array(vectors).reshape(-1, count).T
        if not len(chosen):
            return Datum(motions, motions)
        # Shifts in the datum count from the given coordinates, which the approximation kept.
        steady = np.where(self.defects.steady[:, None], motions, 0)
        return Datum(motions, np.linalg.pinv(steady, rcond=1e-7).T)

    def linearised_at(self, places: Array, like: Solution) -> Solution:
        """A round not yet taken, with the weights of `like`. Its residuals are misclosures."""
        misclosures, turns, design = self._linearised(places, like.normals.sigmas)
        normals, datum = self._normals(design, like.normals.sigmas), like.datum
        return Solution(
            self.network, self.unknowns, places, turns, misclosures, design[:, :9], normals, datum
        )

    def _normals(self, design: Array, sigmas: Array) -> Normals:
        held, kin = self.defects.held, self.unknowns.kin
        return Normals(self._structure, design, sigmas, held, kin, _RANK_FLOOR)

    def solve(
        self, sigmas: Array | None = None, start: Array | None = None, once: bool = False
    ) -> Solution:
        """An infinite σ leaves an observation out. With `once`, one linear step is all."""
        network, frame, unknowns = self.network, self.network.frame, self.unknowns
        sigmas = network.observations.sigmas if sigmas is None else sigmas
        sigmas = np.where(self.used, sigmas, np.inf)
        places = self.start if start is None else start
        misclosures, orientations, design = self._linearised(places, sigmas)
        size, squares_before = 0.0, np.inf
        for count in range(1, _MOST_ROUNDS + 1):
            report_progress(_("Adjusting, iteration {count}", count=count))
            normals = self._normals(design, sigmas)
            step, datum = normals.solve(misclosures), self._datum(normals)
            residuals = misclosures - normals.forward(step)
            if datum.motions.size:
                shifts = frame.steps_between(self.start, places)[unknowns.points, unknowns.axes]
                so_far = np.where(unknowns.axes >= 0, shifts, 0)
                step = datum.applied(step + so_far) - so_far
            moves = unknowns.by_point(step)
            before, size = size, float(np.abs(moves).max())
            # The next step would be smaller by as much again, at the least.
            is_settled = size < _SETTLED or (
                size < _NEARLY_SETTLED and size**2 < before * _SETTLED / 10
            )
            # Round a gross error it would only creep on, to no purpose.
            squares = float(normals.weigh(misclosures) @ misclosures)
            is_stuck = GROSS**2 * max(normals.freedom, 1) < squares > 0.95 * squares_before
            squares_before = squares
            if is_settled or is_stuck or once:
                turned = (orientations + np.append(step, np.nan)[unknowns.of_sets]) % 360
                places, design = frame.moved(places, moves), design[:, :9]
                return Solution(
                    network, unknowns, places, turned, residuals, design, normals, datum
                )
            # From a poor start a whole step can overshoot.
            for share in 0.5 ** np.arange(8):
                ahead = frame.moved(places, share * moves)
                misclosures, orientations, design = self._linearised(ahead, sigmas)
                if normals.weigh(misclosures) @ misclosures <= 1.5 * squares + 1:
                    break
            places = ahead
        lengths = np.linalg.norm(moves, axis=1)
        raise DivergenceError(np.flatnonzero(~(lengths < 0.1 * lengths.max())))
