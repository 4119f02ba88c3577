"""A network is delivered in its own datum, and judged with its known points free to give a little.

Held fixed, their ordinary errors would fall on sound sights.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from geocore.base.arrays import Array, Mask
from geocore.base.findings import Tolerances
from geocore.survey.measurements import Instrument
from geocore.survey.networks.adjustment import Adjusted, adjust
from geocore.survey.networks.checks import NetworkChecks
from geocore.survey.networks.culprits import without_culprits
from geocore.survey.networks.model import Kind, Network, Role

# Metres. A defect that only the Earth's curvature hides leaves a σ of far more.
_FIRM = 0.1


def judge(
    network: Network,
    left_out: Mask,
    instrument: Instrument | None,
    robust: bool = False,
    reweigh: bool = False,
) -> Adjusted:
    """With its gross errors out of the way. The `instrument` adds the errors of setting up."""
    setting_up = (instrument.centring, instrument.height) if instrument else (0.0, 0.0)
    # A gross error spoils the start, and with it the lengths that the weights come from.
    without = partial(adjust, network, setting_up=setting_up)
    plain = without_culprits(without(left_out), without)
    if not (robust or reweigh):
        return plain
    culprits = [row for group in plain.culprits for row in group[0].tolist()]
    is_out = left_out | np.isin(range(len(left_out)), culprits)
    adjusted = adjust(plain.network, is_out, plain.start, robust=robust, reweigh=reweigh)
    if not robust:
        return replace(adjusted, left_out=left_out, culprits=plain.culprits)
    return replace(
        adjusted,
        left_out=left_out,
        rejected=np.concatenate([np.array(culprits, dtype=np.intp), adjusted.rejected]),
        culprits=[group for group in plain.culprits if len(group) > 1],
    )


def in_fixed_datum(network: Network, judged: Adjusted) -> Adjusted:
    """By the observations and the weights that the judge took. A known point that it left out as
    grossly wrong is adjusted like a new one.
    """
    count, solution, loose = len(network.observations), judged.solution, judged.network.observations
    if len(loose) == count or solution is None:
        return judged
    roles = network.roles.copy()
    for row in count + np.flatnonzero(~solution.used[count:]):
        axes = [2] if loose.kinds[row] == Kind.HEIGHT else [0, 1]
        roles[loose.stations[row], axes] = Role.FREE
    sigmas = np.where(solution.used, solution.normals.sigmas, loose.sigmas)[:count]
    places = np.where(roles == Role.FIXED, judged.start.places, solution.places)
    start = judged.start._replace(places=places)
    fixed = replace(network.with_sigmas(sigmas), roles=roles)
    # To fix points can only stiffen a network. One with no defect has none afterwards.
    is_whole = solution.used[count:].all() and not solution.normals.factor.held.any()
    is_firm = bool(is_whole and solution.cofactors.max() < _FIRM**2)
    adjusted = adjust(fixed, ~solution.used[:count], start, is_firm=is_firm)
    return replace(
        adjusted,
        network=fixed.with_sigmas(loose.sigmas[:count]),
        left_out=judged.left_out[:count],
        restless=judged.restless | adjusted.restless,
    )


def checks_of(
    judged: Adjusted, places: Array, delivered: Mask, tolerances: Tolerances
) -> NetworkChecks:
    """`places` are those that the user gets."""
    assert judged.solver
    assert judged.solution
    own = judged.solution.places
    offsets = judged.network.frame.steps_between(own, np.where(np.isnan(places), own, places))
    delivered = delivered & judged.delivered
    offsets *= delivered[:, [0, 0, 1]]
    return NetworkChecks(judged.solver, judged.solution, delivered, tolerances, offsets)
