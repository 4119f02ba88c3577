"""Gives a conversion its epochs, and carries points from one to another."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding, finding, naming
from geocore.base.i18n import _
from geocore.base.points import PointList, ids_where, name_points
from geocore.datums.chains import Chain
from geocore.datums.epochs import as_epoch, as_epochs, row_epochs
from geocore.datums.frame_shifts import no_epoch
from geocore.datums.systems import System
from geocore.datums.velocities import moved_by, row_velocities
from geocore.datums.workings import show_carried

Epoch = str | float | date | Sequence[str | float | date] | Array

_NATIONAL_EPOCHS = {"sk": 2008.5, "cz": 2007.0}
# Years, in which a point moves by 5 mm.
_SAME_EPOCH = 0.2
# South, north, west, east.
_PLATE = (34.0, 84.0, -12.0, 60.0)
# South and east of this, the Aegean and Anatolia move on their own.
_AEGEAN = (40.5, 19.5)


class Timing(NamedTuple):
    """`epochs` are the rows' own, where the chain's frames have none."""

    chain: Chain
    coordinates: Array
    epochs: Array | None
    findings: list[Finding]


def dated_chain(
    source: System, target: System, epoch: float | Array | None
) -> tuple[Chain, Array | None]:
    if epoch is not None and not any(
        each.moves and each.epoch is None for each in (source, target)
    ):
        message = _(
            "An epoch changes nothing between {source} and {target}. Leave it out, or choose an "
            "ITRF, such as itrf2020.",
            source=source.name,
            target=target.name,
        )
        raise GeocoreError(message, "epoch")
    if isinstance(epoch, float):
        return Chain.between(
            source.at(source.epoch or epoch), target.at(target.epoch or epoch)
        ), None
    chain = Chain.between(source, target)
    if epoch is None and (undated := [each.frame for each in chain.frames if each.epoch is None]):
        raise no_epoch(undated[0])
    return chain, epoch


def _carried(
    points: PointList,
    source: System,
    target: System,
    start: float | Array,
    end: float,
    velocities: Array,
) -> Timing:
    """A point with no velocity is taken to move with the plate."""
    has = np.isfinite(velocities.sum(axis=1))
    epochs = np.where(has, end, start) + 0 * start
    with working.muted():
        moved = moved_by(
            points.coordinates,
            source,
            np.where(has[:, None], velocities, 0) * np.nan_to_num(epochs - start)[:, None],
        )
    if working.recording() and has[0]:
        show_carried(moved, source.kind == "geocentric")
    words = {"epoch": f"{end:.3f}", "points": name_points(points.ids, has)}
    chain = Chain.between(source.at(end if (epochs == end).all() else None), target.at(end))
    return Timing(chain, moved, epochs, [finding("velocities.carried", (), "good", words=words)])


def timing(
    points: PointList,
    source: System,
    target: System,
    epoch: Epoch | None,
    target_epoch: Epoch | None,
) -> Timing:
    start, findings = None if epoch is None else as_epochs(epoch, len(points)), list[Finding]()
    if (
        any(each.moves and each.epoch is None for each in (source, target))
        and (own := row_epochs(points)) is not None
    ):
        start = own if start is None else start
        findings = naming("other-epoch", ids_where(points.ids, np.abs(own - start) > _SAME_EPOCH))
    end = None if target_epoch is None else as_epoch(target_epoch, "target_epoch")
    velocities = row_velocities(points, source) if source.moves else None
    if velocities is None and end and not target.moves:
        raise GeocoreError(
            _(
                "Only velocities can carry points to another epoch in {system}. Give the columns "
                "VX, VY, VZ of an ITRF, or leave it out.",
                system=target.name,
            ),
            "target_epoch",
        )
    chain, epochs = dated_chain(
        source,
        target.at(end) if end and source.moves else target,
        start if source.moves or not end else end,
    )
    if velocities is not None and np.isfinite(velocities).any():
        end = end or target.epoch or _NATIONAL_EPOCHS.get(target.country)
        start = chain.source.epoch or epochs
        if end and start is not None:
            carried = _carried(points, source, target, start, end, velocities)
            return carried._replace(findings=findings + carried.findings)
        findings.append(finding("velocities.kept", level="good"))
    return Timing(chain, points.coordinates, epochs, findings)


def plate_findings(chain: Chain, ids: Sequence[str], places: Array) -> list[Finding]:
    """Two frames at one epoch are tied everywhere."""
    if not chain.frames or (
        chain.source.moves and chain.target.moves and chain.source.epoch == chain.target.epoch
    ):
        return []
    (south, north, west, east), lat, lon = _PLATE, places[:, 0], (places[:, 1] + 180) % 360 - 180
    is_off = (lat < south) | (lat > north) | (lon < west) | (lon > east)
    is_off |= (lat < _AEGEAN[0]) & (lon > _AEGEAN[1])
    return naming("off-the-plate", ids_where(ids, is_off))
