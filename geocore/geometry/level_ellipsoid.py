"""An ellipsoid that is a level surface of its own gravity, after Moritz (1980)."""

import math
from typing import NamedTuple

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.geometry.ellipsoid import GRS80, WGS84, Ellipsoid

# The series holds to rounding up to this e², which is a flattening of 1 : 100.
_MOST_E2 = 0.02


class LevelConstants(NamedTuple):
    """GM in m³/s², J₂, and ω in rad/s."""

    gm: float
    j2: float
    omega: float


def _spin(a: float, e2: float, gm: float, omega: float) -> float:
    """e² − 3 J₂. A series, since the closed formula cancels five digits."""
    second = e2 / (1 - e2)
    series = math.fsum(
        15 * k * (-second) ** (k - 1) / ((2 * k + 1) * (2 * k + 3)) for k in range(1, 14)
    )
    return omega**2 * a**3 / gm * math.sqrt((1 - e2) ** 3) / series


def level_ellipsoid(a: float, constants: LevelConstants) -> Ellipsoid:
    gm, j2, omega = constants
    e2 = 0.0
    for _round in range(20):
        e2 = 3 * j2 + _spin(Ellipsoid(a, 0).a, e2, gm, omega) if gm > 0 else -1.0
        if not 0 <= e2 <= _MOST_E2:
            raise GeocoreError(
                _(
                    "GM = {gm}, J₂ = {j2} and ω = {omega} give no ellipsoid like the Earth's. "
                    "Check their powers of ten.",
                    gm=f"{gm:g}",
                    j2=f"{j2:g}",
                    omega=f"{omega:g}",
                )
            )
    return Ellipsoid.from_parameters(a, e2=e2)


_OMEGA, _WGS84_GM = 7292115e-11, 3986004.418e8
# WGS 84 is defined by its flattening, and its J₂ follows.
LEVEL_CONSTANTS = {
    GRS80: LevelConstants(3986005e8, 108263e-8, _OMEGA),
    WGS84: LevelConstants(
        _WGS84_GM, (WGS84.e2 - _spin(WGS84.a, WGS84.e2, _WGS84_GM, _OMEGA)) / 3, _OMEGA
    ),
}
