"""A student's own numbers. They are part of the link's format, so nothing here may change."""

import hashlib
from dataclasses import dataclass

from geocore.base.angles import format_angle, parse_angle
from geocore.base.numerals import fixed
from geocore.geometry.ellipsoid import Ellipsoid

# Places of degrees, seconds or gon: of a position, and of an observed angle.
POSITION = {"deg": 7, "dms": 4, "gon": 7}
OBSERVED = {"deg": 4, "dms": 1, "gon": 4}


@dataclass(frozen=True)
class Given:
    """A value as it is printed, and the number that this text means, in degrees for an angle."""

    text: str
    number: float
    unit: str = ""
    is_angle: bool = False


def rounded(value: float, decimals: int = 3, unit: str = "m") -> Given:
    text = fixed(value, decimals)
    return Given(text, float(text), unit)


@dataclass(frozen=True)
class Draws:
    """Each draw has a name, so that none depends on another or on their order."""

    seed: str
    ellipsoid: Ellipsoid
    angles: str

    def between(self, name: str, low: float, high: float) -> float:
        digest = hashlib.sha256(f"{self.seed}\n{name}".encode()).digest()
        return low + (high - low) * (int.from_bytes(digest[:6], "big") / 2**48)

    def signed(self, name: str, low: float, high: float) -> float:
        """Never near zero, where a wrong sign would not show."""
        sign = 1 if self.between(f"{name} sign", 0, 2) < 1 else -1
        return sign * self.between(name, low, high)

    def bearing(self, name: str) -> float:
        """In any quadrant, and away from the axes."""
        return 90 * int(self.between(f"{name} quadrant", 0, 4)) + self.between(name, 10, 80)

    def slope(self, name: str, steepest: float) -> float:
        """A zenith angle that is not level."""
        return 90 + self.signed(name, 1, steepest)

    def angle(self, degrees: float, places: dict[str, int] = OBSERVED) -> Given:
        text = format_angle(degrees, self.angles, places[self.angles])
        return Given(text, parse_angle(text), is_angle=True)

    def position(self, lat: float, lon: float, h: float) -> list[Given]:
        return [self.angle(lat, POSITION), self.angle(lon, POSITION), rounded(h)]

    def place(self, name: str) -> list[Given]:
        """φ, λ, h in or near Slovakia."""
        return self.position(
            self.between(f"{name} lat", 47.8, 49.5),
            self.between(f"{name} lon", 17, 22.5),
            self.between(f"{name} h", 200, 1200),
        )
