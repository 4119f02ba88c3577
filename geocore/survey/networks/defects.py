"""What the observations leave free: motions of whole parts, and single loose points."""

from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.statistics.sparse.normals import Normals, Structure
from geocore.survey.networks.frames import Geometry
from geocore.survey.networks.model import COMPONENTS, COORDINATES, Kind, Network, Role
from geocore.survey.networks.unknowns import Unknowns

# Of a pivot, with every observation weighted alike.
_RANK_FLOOR = 1e-11


class Defects(NamedTuple):
    """Masks of unknowns. Those that are `held` take the defects away.

    The motions of `of_datum` ones are settled by the `steady` ones, of datum points. `adrift`
    unknowns move with a whole part that nothing settles, and `loose` ones by themselves.
    """

    held: Mask
    of_datum: Mask
    adrift: Mask
    loose: Mask
    steady: Mask


def motions_of(geometry: Geometry, places: Array) -> Array:
    """(points, 3, 9) by north, east, up: shifts, turns, a scale, and two of the heights alone."""
    arms = geometry.cartesian - np.median(geometry.cartesian, axis=0)
    size = np.abs(arms).max() or 1.0
    motions = np.zeros((len(places), 3, 9))
    motions[..., :3] = np.eye(3)
    motions[..., 3:6] = np.cross(np.eye(3), arms[:, None] / size).transpose(0, 2, 1)
    motions[..., 6] = arms / size
    motions = geometry.axes.transpose(0, 2, 1) @ motions
    motions[:, 2, 7] = 1
    motions[:, 2, 8] = (places[:, 2] - places[:, 2].mean()) / size
    return motions


def _unfelt(motions: Array, design: Array, columns: Indices, sets: Indices, within: float) -> Array:
    """The combinations of `motions`, a row for each unknown, that no observation feels."""
    basis, sizes, _turn = np.linalg.svd(motions, full_matrices=False)
    basis = basis[:, sizes > 1e-7 * sizes[0]] * np.sqrt(len(motions))
    padded = np.vstack([basis, np.zeros(basis.shape[1])])
    felt = np.einsum("ok,okm->om", design[:, :9], padded[columns[:, :9]])
    # An orientation takes up whatever its directions feel alike.
    turning, sets = design[:, 9], np.unique(sets, return_inverse=True)[1]
    weights = np.maximum(np.bincount(sets, turning**2), 1e-300)
    shared = np.column_stack([np.bincount(sets, turning * each) / weights for each in felt.T])
    felt = np.vstack([felt - turning[:, None] * shared[sets], np.zeros((basis.shape[1],) * 2)])
    _basis, sizes, combinations = np.linalg.svd(felt, full_matrices=False)
    return basis @ combinations[sizes < within].T


def _anchors(network: Network) -> Mask:
    """For each observation, whether it ties a position to a known one, and a height."""
    observations = network.observations
    is_fixed = np.vstack([network.roles[:, ::2] == Role.FIXED, [False, False]])
    is_absolute = np.column_stack(
        [observations.are(*COORDINATES, kind) for kind in (Kind.NORTH, Kind.HEIGHT)]
    )
    return np.asarray((network.bearings_on & is_fixed[observations.ends].any(axis=1)) | is_absolute)


def _with_motions(unfelt: Array, motions: Array) -> Array:
    """On the ellipsoid these are felt, but so faintly that any error would pass for metres of them:
    a rise as a scale, and a shift of vectors as a tilt of the plumb lines.
    """
    for motion in motions.T:
        rest = motion - unfelt @ (unfelt.T @ motion) / len(unfelt)
        if rest @ rest > 0.01 * (motion @ motion):
            unfelt = np.column_stack([unfelt, rest * np.sqrt(len(rest) / (rest @ rest))])
    return unfelt


def _best_to_hold(motions: Array, trust: Array) -> list[int]:
    """As many rows as there are motions, which together stop them most firmly."""
    left, chosen = motions * trust[:, None], []
    for _motion in range(motions.shape[1]):
        chosen.append(int(np.linalg.norm(left, axis=1).argmax()))
        along = left[chosen[-1]] / np.linalg.norm(left[chosen[-1]])
        left = left - np.outer(left @ along, along)
    return chosen


def _moved_by(motions: Array, is_height: Mask, is_curved: bool) -> Mask:
    """On the ellipsoid a shift of all heights stirs the positions a little, which is no defect."""
    sizes = np.linalg.norm(motions, axis=1)
    of_part = np.where(is_height, sizes[is_height].max(initial=0), sizes[~is_height].max(initial=0))
    least = (5e-3 if is_curved else 1e-6) * sizes.max(initial=0)
    return (sizes > 1e-6 * of_part) & (of_part > least)


def find_defects(
    network: Network,
    unknowns: Unknowns,
    structure: Structure,
    motions: Array,
    design: Array,
    used: Mask,
) -> Defects:
    """`design` has all ten columns. Geometry alone weights it, so that no σ hides a defect."""
    count, is_curved = unknowns.count, network.frame.ellipsoid is not None
    design = design * (used / np.maximum(np.linalg.norm(design[:, :9], axis=1), 1e-100))[:, None]
    motions = motions[unknowns.points, np.maximum(unknowns.axes, 0)]
    is_datum = (network.roles[unknowns.points, unknowns.axes] == Role.DATUM) & (unknowns.axes >= 0)
    sightings = np.bincount(structure.columns[used].ravel() + 1, minlength=count + 1)[1:]
    is_anchor, is_vector = _anchors(network), network.observations.are(*COMPONENTS)
    held, free = np.zeros(count, dtype=bool), []
    part_of, local = np.full(count + 1, -1), np.full(count + 1, -1)
    for number, part in enumerate(structure.pattern.parts):
        part_of[part] = number
    of_rows = part_of[structure.columns].max(axis=1)
    by_part = np.argsort(of_rows, kind="stable")
    starts = np.searchsorted(of_rows[by_part], np.arange(len(structure.pattern.parts) + 1))
    for number, part in enumerate(structure.pattern.parts):
        own, rows = part[unknowns.axes[part] >= 0], by_part[starts[number] : starts[number + 1]]
        if len(own):
            local[own] = np.arange(len(own))
            columns, sets = local[structure.columns[rows]], network.observations.sets[rows]
            unfelt = _unfelt(motions[own], design[rows], columns, sets, 3e-5 if is_curved else 1e-7)
            if is_curved and not is_anchor[rows, 1].any():
                can_shift = is_vector[rows].any() and not is_anchor[rows, 0].any()
                unfelt = _with_motions(unfelt, motions[own][:, [0, 1, 2] if can_shift else [7]])
            held[own[_best_to_hold(unfelt, np.minimum(sightings[own], 6.0) ** 2)]] = True
            free.append((own, unfelt))
    sigmas = np.where(used, 1.0, np.inf)
    normals = Normals(structure, design, sigmas, held, unknowns.kin, _RANK_FLOOR)
    stuck, loose = normals.factor.held & ~held, np.zeros(count, dtype=bool)
    if stuck.any():
        # One mixture of all such motions shows which unknowns take part in any.
        shares = np.where(stuck, 1 + np.arange(count) * np.sqrt(2) % 1, 0)
        is_moved = np.abs(normals.null_vector(shares)) > (1e-4 if is_curved else 1e-6)
        loose = is_moved & (unknowns.axes >= 0)
    of_datum, adrift = np.zeros((2, count), dtype=bool)
    for own, unfelt in free:
        if unfelt.shape[1]:
            steady = unfelt[is_datum[own] & ~loose[own]]
            sizes, combinations = np.linalg.eigh(steady.T @ steady)
            unsettled = sizes < (1e-6 if is_curved else 1e-10)
            drift = unfelt @ combinations[:, unsettled]
            adrift[own] = _moved_by(drift, unknowns.axes[own] == 2, is_curved)
            of_datum[own] = held[own] & ~unsettled.all()
    loose &= ~adrift
    return Defects(normals.factor.held, of_datum, adrift, loose, is_datum & ~loose)
