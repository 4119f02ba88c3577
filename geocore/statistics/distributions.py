"""Tail probabilities of χ² and F.

The verdict on the page's first result needs these two, and SciPy must stay off that path.
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache

_TINY = 1e-300


def _continued_fraction(first: float, terms: Iterator[tuple[float, float]]) -> float:
    """first + a₁/(b₁ + a₂/(b₂ + …)) from pairs (a, b), by Lentz's method."""
    value = ratio = first or _TINY
    reciprocal = 0.0
    for a, b in terms:
        reciprocal = 1 / ((b + a * reciprocal) or _TINY)
        ratio = (b + a / ratio) or _TINY
        value *= ratio * reciprocal
        if abs(ratio * reciprocal - 1) < 1e-14:
            break
    return value


def _incomplete_beta(a: float, b: float, x: float) -> float:
    if x <= 0 or x >= 1:
        return min(max(x, 0.0), 1.0)
    if x > (a + 1) / (a + b + 2):
        return 1 - _incomplete_beta(b, a, 1 - x)

    def terms() -> Iterator[tuple[float, float]]:
        for m in range(5000):
            yield -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1)), 1.0
            yield (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2)), 1.0

    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    return (
        math.exp(a * math.log(x) + b * math.log1p(-x) - log_beta)
        / a
        / _continued_fraction(1, terms())
    )


def f_tail(value: float, numerator: float, denominator: float) -> float:
    """The probability that Fisher's F exceeds `value`."""
    return _incomplete_beta(
        denominator / 2, numerator / 2, denominator / (denominator + numerator * value)
    )


def chi2_tail(value: float, freedom: int) -> float:
    """The probability that χ² exceeds `value`: a finite sum for whole degrees of freedom."""
    if value <= 0:
        return 1.0
    half, odd = value / 2, freedom % 2
    orders = (k + odd / 2 for k in range(freedom // 2))
    terms = (math.exp(order * math.log(half) - half - math.lgamma(order + 1)) for order in orders)
    return min(1.0, odd * math.erfc(math.sqrt(half)) + math.fsum(terms))


def _where(falling: Callable[[float], float], target: float) -> float:
    """Where a falling function of a positive number meets `target`, to five digits."""
    low, high = -7.0, 45.0
    for _round in range(22):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(math.exp(middle)) > target else (low, middle)
    return math.exp(high)


@lru_cache(maxsize=1000)
def f_limit(chance: float, numerator: int, denominator: float) -> float:
    """The value that Fisher's F exceeds with this probability."""
    return _where(lambda value: f_tail(value, numerator, denominator), chance)


@lru_cache(maxsize=1000)
def noncentrality(chance: float, power: float, numerator: int, denominator: float) -> float:
    """Baarda's λ: how far off F must be for a test at this level to notice with this `power`.

    By Patnaik's central F of the same mean and variance, which is good to 1.5 points of power.
    """
    limit = f_limit(chance, numerator, denominator)

    def missed(shift: float) -> float:
        mean = numerator + shift
        return 1 - f_tail(limit * numerator / mean, mean**2 / (mean + shift), denominator)

    return _where(missed, 1 - power)
