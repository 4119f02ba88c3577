"""Standard deviations of common points, from what each of the two lists gives."""

from dataclasses import dataclass

import numpy as np

from geocore.arrays import Array
from geocore.errors import GeocoreError
from geocore.i18n import _
from geocore.keys.screening import Pairing
from geocore.points import PointList, name_points


@dataclass(frozen=True, eq=False)
class Weights:
    """Rows of position, position, height: of each `common` point, and of every `source` point.

    Where none were `given` they are all 1, and m0 comes out in metres.
    """

    common: Array
    source: Array
    given: bool
    warnings: list[str]


def _completed(points: PointList, field: str, warnings: list[str]) -> Array:
    sigmas = points.sigmas.copy()
    if (wrong := ((sigmas < 1e-7) | (sigmas > 1e7)).any(axis=1)).any():
        raise GeocoreError(
            _(
                "The standard deviation of {points} is 0 or impossible. Give a real one.",
                points=name_points(points.ids, wrong),
            ),
            field,
        )
    missing = np.isnan(sigmas)
    if missing.all():
        return np.zeros_like(sigmas)
    if missing.any():
        largest = np.fmax.reduce(sigmas, axis=0)
        sigmas = np.where(missing, np.where(np.isnan(largest), np.nanmax(largest), largest), sigmas)
        warnings.append(
            _(
                "A standard deviation is missing for {points}; the largest in their list was "
                "taken.",
                points=name_points(points.ids, missing.any(axis=1)),
            )
        )
    return sigmas


def weigh(
    source: PointList, target: PointList, pairing: Pairing, fields: tuple[str, str]
) -> Weights:
    warnings: list[str] = []
    first, second = _completed(source, fields[0], warnings), _completed(target, fields[1], warnings)
    common = np.hypot(first[pairing.source_rows], second[pairing.target_rows])
    given = bool(common.any())
    if not given:
        common, first = np.ones_like(common), np.ones_like(first)
    return Weights(common[:, [0, 0, 1]], first[:, [0, 0, 1]], given, warnings)
