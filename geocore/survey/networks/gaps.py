"""What of a network was not solved, by the points' names and with what to measure."""

from collections.abc import Iterator

import numpy as np

from geocore.base.arrays import Mask
from geocore.base.errors import listing
from geocore.base.findings import Finding, naming
from geocore.base.i18n import N_, _
from geocore.base.points import ids_where
from geocore.survey.networks.adjustment import AdjustedNetwork
from geocore.survey.networks.model import Kind, Role

_USUAL_REWEIGHING = 2.5
_NO_POSITION = N_(
    "The observations do not fix the position of {points}. Each needs a direction with a distance, "
    "or two lines that cross, from points that are fixed; or give approximate coordinates."
)
_NO_HEIGHT = N_(
    "The observations do not fix the height of {points}. Measure a height difference or a zenith "
    "angle to each from a point whose height is known."
)
_CUT_OFF = N_(
    "Nothing ties {points} to a known point. Measure between them and the rest, or give the "
    "coordinates of two of them."
)
_CAN_TURN = N_(
    "These can still shift, turn or change scale together: {points}. Tie them to another known "
    "point, measure an azimuth or a distance, or choose a free datum."
)
_NO_BENCHMARK = N_(
    "These heights can still rise or tilt together: {points}. Tie them to a known height, or "
    "choose "
    "a free datum."
)
_AMBIGUOUS = N_(
    "Two positions fit {points} equally well. Add an observation from another side, or give "
    "approximate coordinates."
)
_RESTLESS = N_(
    "The adjustment does not converge at {points}, so they have no result. Their "
    "observations contradict each other or barely fix them: check the ids and the units."
)
_MIRRORED = N_(
    "A mirror solution fits {points} equally well, and the higher one is shown. Give approximate "
    "coordinates, or add a zenith angle."
)
_NO_ROLE = N_(
    "These are observed, but neither fixed nor to be adjusted, or fixed with no coordinates: "
    "{points}. Declare them."
)


def _tied_to_known(adjusted: AdjustedNetwork) -> Mask:
    """Whether a chain of observations leads from each point to one with a given position."""
    network = adjusted.network
    ends = network.observations.ends[~adjusted.left_out]
    tied = np.append(np.isfinite(network.given[:, 0]) & (network.roles[:, 0] != Role.FREE), False)
    while True:
        reached = ends[tied[ends].any(axis=1)].ravel()
        if tied[reached := reached[reached >= 0]].all():
            return tied[:-1]
        tied[reached] = True


def gap_findings(adjusted: AdjustedNetwork) -> Iterator[Finding]:
    network, start, solver = adjusted.network, adjusted.start, adjusted.solver
    ids, every, roles = network.ids, np.arange(len(network.ids)), network.roles[:, ::2]
    observed = network.observed(np.ones(len(adjusted.left_out), dtype=bool))
    # A point that is only listed lacks what the rest of the network is there to find.
    listed = ~observed.any(axis=1, keepdims=True) & observed.any(axis=0) & (roles == Role.FREE)
    lacking = (observed | listed) & (roles < Role.FIXED) & ~adjusted.delivered
    restless, ambiguous = (
        np.isin(every, list(each)) for each in (adjusted.restless, start.ambiguous)
    )
    lacking[restless] = False
    adrift = adjusted.by_part(solver.defects.adrift) & lacking if solver else lacking & False
    adrift &= adrift.sum(axis=0) > 1
    cut_off = (
        lacking[:, 0] & observed[:, 0] & ~_tied_to_known(adjusted)
        if lacking[:, 0].any()
        else lacking[:, 0]
    )
    rest = lacking[:, 0] & ~cut_off
    if culprits := [int(rows[0]) for rows in adjusted.culprits]:
        message = _(
            "One gross error spoils the network, which fits without {names}. Check the ids, the "
            "face and the digits, or leave it out.",
            names=f" {_('or')} ".join(map(network.described, culprits[:6])),
        )
        yield Finding("gross-error", message, "bad", tuple(map(network.sight_name, culprits)))
    yield from naming("diverging", _RESTLESS, ids_where(ids, restless), level="bad")
    yield from naming("disconnected", _CUT_OFF, ids_where(ids, cut_off), part="position")
    yield from naming(
        "datum-defect", _CAN_TURN, ids_where(ids, rest & adrift[:, 0]), part="position"
    )
    yield from naming(
        "ambiguous-point", _AMBIGUOUS, ids_where(ids, rest & ambiguous), part="position"
    )
    yield from naming(
        "undetermined",
        _NO_POSITION,
        ids_where(ids, rest & ~adrift[:, 0] & ~ambiguous),
        part="position",
    )
    yield from naming(
        "datum-defect", _NO_BENCHMARK, ids_where(ids, adrift[:, 1] & ~cut_off), part="height"
    )
    yield from naming(
        "undetermined",
        _NO_HEIGHT,
        ids_where(ids, lacking[:, 1] & ~adrift[:, 1] & ~lacking[:, 0]),
        part="height",
    )
    yield from naming(
        "mirror-solution", _MIRRORED, [ids[point] for point in sorted(start.mirrored)]
    )
    undeclared = observed & ((roles == Role.UNUSED) | ((roles == Role.FIXED) & ~start.found))
    yield from naming("undeclared-point", _NO_ROLE, ids_where(ids, undeclared.any(axis=1)))
    if solver and (idle := np.flatnonzero(~solver.used & ~adjusted.left_out)).size > len(
        adjusted.rejected
    ):
        names = [network.described(row) for row in np.setdiff1d(idle, adjusted.rejected).tolist()]
        message = _(
            "Without those points, these observations could not be used: {names}.",
            names=listing(names),
        )
        yield Finding("unused-observations", message, numbers={"count": len(names)})
    if solver and len(solver.datum_parts) > 1:
        firsts = [ids[solver.unknowns.points[part[0]]] for part in solver.datum_parts]
        message = _(
            "The network falls into parts that nothing joins, each in a datum of its own: those "
            "of {points}. Measure between them.",
            points=listing(firsts),
        )
        yield Finding("disconnected", message, ids=tuple(firsts))


def no_site_height() -> Finding:
    message = _(
        "No known point has a height, so distances were not reduced for it, and each 100 m of it "
        "changes them by 16 mm in a kilometre. Give the height of the site."
    )
    return Finding("no-site-height", message, part="position")


def option_findings(adjusted: AdjustedNetwork) -> Iterator[Finding]:
    """What was assumed, taken out or reweighed on the way."""
    network, are = adjusted.network, adjusted.network.observations.are
    has_height = (
        np.isfinite([*network.given[:, 2], network.site_height]).any()
        or are(Kind.Z, Kind.HEIGHT).any()
    )
    if network.frame.ellipsoid and are(Kind.LEVEL, Kind.DISTANCE).any() and not has_height:
        yield no_site_height()
    if rejected := adjusted.rejected.tolist():
        message = _(
            "The robust mode left out, worst first: {names}. Check them.",
            names=listing(list(map(network.described, rejected))),
        )
        yield Finding("rejected", message, ids=tuple(map(network.sight_name, rejected)))
    if adjusted.options.reweigh and (solution := adjusted.solution):
        factor = float((solution.normals.sigmas / network.observations.sigmas)[solution.used].max())
        if factor > _USUAL_REWEIGHING:
            message = _(
                "Some standard deviations had to be raised {factor} times, which can hide "
                "blunders. Look for those with the given ones first.",
                factor=f"{factor:.1f}",
            )
            yield Finding("reweighed", message, numbers={"factor": factor})
