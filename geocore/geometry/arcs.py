"""Lengths of arcs and areas of quadrangles on the ellipsoid, by series and by quadrature."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from geocore.base.arguments import check_choice
from geocore.base.arrays import Array, check_matching, finite, latitudes, refuse_values, sincos
from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.geometry.ellipsoid import Ellipsoid, as_ellipsoid

Method = Literal["series", "quadrature"]

_NEGLIGIBLE = 1e-18


def _terms_needed(ratio: float) -> int:
    return math.ceil(math.log(_NEGLIGIBLE) / math.log(ratio)) + 1 if ratio > _NEGLIGIBLE else 1


def _is_series(method: Method) -> bool:
    check_choice(method, get_args(Method), "method")
    return method == "series"


@lru_cache(maxsize=16)
def _arc_coefficients(ellipsoid: Ellipsoid) -> tuple[float, ...]:
    """A₀, A₂, A₄… of s = A₀φ + Σ A₂ₖ sin 2kφ.

    M is proportional to |1 + n·e^(2iφ)|⁻³, so two binomial series in n multiply into its cosines.
    """
    n = ellipsoid.third_flattening
    binomial = [1.0]
    for j in range(1, _terms_needed(n)):
        binomial.append(binomial[-1] * -(j + 0.5) / j * n)
    scale = ellipsoid.a * (1 - n) ** 2 * (1 + n)
    return tuple(
        scale * math.fsum(p * q for p, q in zip(binomial, binomial[k:], strict=False)) / max(k, 1)
        for k in range(len(binomial))
    )


@cache
def _gauss_legendre() -> tuple[Array, Array]:
    """Four panels of twelve nodes on [0, 1]; higher orders lose digits in their weights."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    return ((np.arange(4)[:, None] + (nodes + 1) / 2) / 4).ravel(), np.tile(weights / 8, 4)


def _integrate(integrand: Callable[[Array], Array], start: ArrayLike, end: Array) -> Array:
    """∫ over latitude in radians, between limits in degrees."""
    nodes, weights = _gauss_legendre()
    span = end - np.asarray(start)
    lat = np.asarray(start)[..., None] + span[..., None] * nodes
    return np.radians(span) * (integrand(np.clip(lat, -90, 90)) @ weights)


def meridian_arc(lat: ArrayLike, ellipsoid: Ellipsoid | str, method: Method = "series") -> Array:
    """Metres along the meridian from the equator to a geodetic latitude; negative in the south."""
    lat, ellipsoid = latitudes(lat), as_ellipsoid(ellipsoid)
    if not _is_series(method):
        return _integrate(lambda at: ellipsoid.radii(at).meridian, 0.0, lat)
    linear, *periodic = _arc_coefficients(ellipsoid)
    phi = np.radians(lat)
    waves = sum(c * np.sin(2 * k * phi) for k, c in reversed(list(enumerate(periodic, 1))))
    return linear * phi + waves


def latitude_from_arc(arc: ArrayLike, ellipsoid: Ellipsoid | str) -> Array:
    """The geodetic latitude, in degrees, that lies `arc` metres from the equator."""
    arc, ellipsoid = finite(arc, "arc"), as_ellipsoid(ellipsoid)
    quadrant = _arc_coefficients(ellipsoid)[0] * math.pi / 2
    # A quadrant that was rounded to the millimetre still means the pole.
    beyond = np.abs(arc) > quadrant + 0.0005
    if beyond.any():
        raise GeocoreError(
            _(
                "An arc of {arc} m passes the pole, which is {quadrant} m from the equator. "
                "Give a shorter arc.",
                arc=f"{arc[beyond].flat[0]:.3f}",
                quadrant=f"{quadrant:.3f}",
            ),
            "arc",
        )
    lat = np.clip(arc / quadrant * 90, -90, 90)
    for _round in range(12):
        reached, radius = meridian_arc(lat, ellipsoid), ellipsoid.radii(lat).meridian
        previous, lat = lat, np.clip(lat + np.degrees((arc - reached) / radius), -90, 90)
        if np.all(np.abs(lat - previous) < 1e-9):
            break
    return lat


def _longitude_span(degrees: ArrayLike) -> Array:
    span: Array = np.abs(finite(degrees, "lon_span", "all"))
    message = N_(
        "A difference of longitude of {value}° is more than a full circle. Check its unit."
    )
    refuse_values(span, span > 360, message, "lon_span")
    return span


def parallel_arc(lat: ArrayLike, lon_span: ArrayLike, ellipsoid: Ellipsoid | str) -> Array:
    """Metres along the parallel at `lat`, over a difference of longitude in degrees."""
    lat, span = latitudes(lat), np.radians(_longitude_span(lon_span))
    check_matching(lat=lat, lon_span=span)
    radius = as_ellipsoid(ellipsoid).radii(lat).parallel
    return radius * span


def quadrangle_area(
    lat1: ArrayLike,
    lat2: ArrayLike,
    lon_span: ArrayLike,
    ellipsoid: Ellipsoid | str,
    method: Method = "series",
) -> Array:
    """Square metres between two parallels and two meridians `lon_span` degrees apart."""
    lat1, lat2 = latitudes(lat1, "lat1"), latitudes(lat2, "lat2")
    span, ellipsoid = np.radians(_longitude_span(lon_span)), as_ellipsoid(ellipsoid)
    check_matching(lat1=lat1, lat2=lat2, lon_span=span)
    south, north = np.minimum(lat1, lat2), np.maximum(lat1, lat2)
    if not _is_series(method):

        def strip(lat: Array) -> Array:
            radii = ellipsoid.radii(lat)
            return radii.meridian * radii.parallel

        return span * _integrate(strip, south, north)

    # sin φ₂ − sin φ₁ as a product, and the higher powers by recurrence, so that a small
    # quadrangle does not cancel. Colatitudes keep the mean's cosine exact near a pole.
    side = np.where(south + north < 0, -1, 1)
    cos_mean = sincos(((90 - side * south) + (90 - side * north)) / 2)[0]
    first_difference = 2 * cos_mean * sincos((north - south) / 2)[0]
    s1, s2 = sincos(south)[0], sincos(north)[0]
    difference, terms = first_difference, []
    for k in range(_terms_needed(ellipsoid.e2)):
        terms.append((k + 1) / (2 * k + 1) * ellipsoid.e2**k * difference)
        difference = s2 * s2 * difference + s1 ** (2 * k + 1) * (s1 + s2) * first_difference
    return ellipsoid.b**2 * span * sum(reversed(terms))
