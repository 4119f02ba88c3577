"""`python -m benchmarks.ellipses [SITES]`: how often the 95 % ellipses hold the truth."""

import sys

import numpy as np

import geocore as g
from benchmarks.simulated_sites import as_list, simulated_site
from geocore.base.arrays import Array
from geocore.keys.corrections import METHODS
from geocore.statistics.ellipses import Uncertainty

CONTROL, NEW = 7, 6
# Metres in a degree of latitude, in one of longitude at the sites, and in a metre of height.
METRES_IN_A_UNIT = np.array([111_200, 73_500, 1])


def reach(uncertainty: Uncertainty, north: Array, east: Array) -> Array:
    """An error in radii of the stated ellipse, judged from its axes and bearing alone."""
    bearing = np.radians(uncertainty.bearing)
    along, across = (
        north * np.cos(bearing) + east * np.sin(bearing),
        east * np.cos(bearing) - north * np.sin(bearing),
    )
    return np.hypot(along / uncertainty.major, across / uncertainty.minor)


def reaches_in_a_key(method: str, weighted: bool, sites: int, seed: int = 11) -> Array:
    """A row for each site, and a column for each of its new points."""
    rng, count, reaches = np.random.default_rng(seed), CONTROL + NEW, []
    for _site in range(sites):
        ids, gnss, plane = simulated_site(rng, CONTROL, NEW)
        sigmas = (
            rng.uniform(0.005, 0.02, (count, 1)) * [1, 2.5]
            if weighted
            else np.full((count, 2), 0.01)
        )
        errors = rng.normal(size=(count, 3)) * sigmas[:, [0, 0, 1]]
        noisy = g.convert(gnss, "etrs89-xyz", "etrs89") + errors / METRES_IN_A_UNIT
        found = g.fit_gnss(
            as_list(ids, noisy, sigmas if weighted else None),
            as_list(ids, plane[:CONTROL]),
            "etrs89",
            correction=method,
        )
        west, south = (found.points.coordinates - plane)[CONTROL:, :2].T
        reaches.append(reach(found.uncertainty(range(CONTROL, count)), -south, -west))
    return np.array(reaches)


def reaches_of_an_adjusted_point(runs: int) -> Array:
    rng, reaches = np.random.default_rng(17), []
    known = g.PointList(list("ABC"), [[0, 0, 0], [300, 20, 10], [120, -150, 5]])
    truth = np.array([200.0, 500, 40])
    exact = g.local_to_polar((truth - known.coordinates)[:, [1, 0, 2]])
    for _run in range(runs):
        noisy = exact + rng.normal(size=(3, 3)) * [0.002, 0.003, 0.002]
        observations = [g.Observation("A", "P", "distance", noisy[0, 1], 0.003)]
        for name, (azimuth, _distance, zenith) in zip("ABC", noisy, strict=True):
            observations += [
                g.Observation(name, "P", "azimuth", azimuth, 0.002),
                g.Observation(name, "P", "zenith", zenith, 0.002),
            ]
        found = g.adjust_point(known, observations)
        east, north, _up = found.coordinates - truth
        reaches.append(reach(found.uncertainty, north, east))
    return np.ravel(reaches)


def main(sites: int) -> None:
    for weighted in (False, True):
        for method in METHODS:
            inside = reaches_in_a_key(method, weighted, sites) <= 1
            given = "σ given" if weighted else "no σ"
            print(f"A key, correction {method}, {given}: {inside.mean():.1%} of {inside.size}")
    inside = reaches_of_an_adjusted_point(2 * sites) <= 1
    print(f"An adjusted point: {inside.mean():.1%} of {inside.size}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 500)
