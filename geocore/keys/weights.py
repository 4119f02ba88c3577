"""The errors of points, from what each of the two lists gives."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.base.covariances import turned
from geocore.base.findings import Finding, naming
from geocore.base.i18n import N_
from geocore.base.points import PointList, ids_where, refuse_points


@dataclass(frozen=True, eq=False)
class Spread:
    """One list's errors: σ of a position and a height, or a whole matrix where a point has one."""

    sigmas: Array
    matrices: Array | None = None

    def is_whole(self, rows: Indices) -> Mask:
        if self.matrices is None:
            return np.zeros(len(rows), dtype=bool)
        return np.asarray(np.isfinite(self.matrices[rows]).all(axis=(1, 2)))

    def covariances(self, rows: Indices, to_level: Callable[[Indices], Array]) -> Array:
        """Along two level axes and up. `to_level` turns the list's own axes into those."""
        found = self.sigmas[rows][:, None, [0, 0, 1]] ** 2 * np.eye(3)
        if self.matrices is not None:
            whole = self.is_whole(rows)
            found[whole] = turned(self.matrices[rows[whole]], to_level(rows[whole]))
        return found


@dataclass(frozen=True, eq=False)
class Weights:
    """Where none were `given`, the source's σ are all 1, and m0 comes out in metres."""

    source: Spread
    target: Spread
    given: bool
    findings: list[Finding]


def own_axes(rows: Indices) -> Array:
    return np.broadcast_to(np.eye(3), (len(rows), 3, 3))


def split(covariances: Array) -> tuple[Array, Array | None]:
    """Standard deviations, and the correlations if there are any."""
    sigmas = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))
    correlations = covariances / (sigmas[:, :, None] * sigmas[:, None, :])
    correlated = np.abs(correlations - np.eye(sigmas.shape[1])).max(initial=0) > 1e-12
    return sigmas, correlations if correlated else None


def _spread(points: PointList, field: str, findings: list[Finding]) -> Spread:
    sigmas = points.sigmas.copy()
    if points.covariances is not None:
        mean = np.sqrt(np.trace(points.covariances, axis1=1, axis2=2) / 3)
        sigmas = np.where(np.isnan(sigmas), mean[:, None], sigmas)
    wrong = ((sigmas < 1e-7) | (sigmas > 1e7)).any(axis=1)
    message = N_("The standard deviation of {points} is 0 or impossible. Give a real one.")
    refuse_points(points.ids, wrong, message, field)
    missing = np.isnan(sigmas)
    if missing.all():
        return Spread(np.zeros_like(sigmas))
    if missing.any():
        largest = np.fmax.reduce(sigmas, axis=0)
        sigmas = np.where(missing, np.where(np.isnan(largest), np.nanmax(largest), largest), sigmas)
        findings += naming("sigma-missing", ids_where(points.ids, missing.any(axis=1)))
    return Spread(sigmas, points.covariances)


def weigh(source: PointList, target: PointList, fields: tuple[str, str]) -> Weights:
    findings: list[Finding] = []
    first, second = _spread(source, fields[0], findings), _spread(target, fields[1], findings)
    given = bool(first.sigmas.any() or second.sigmas.any())
    return Weights(first if given else Spread(np.ones_like(first.sigmas)), second, given, findings)
