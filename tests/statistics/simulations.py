"""Random sites with known errors, for each task that gives a verdict.

Run it for the figures of docs/statistics.md.
"""

from dataclasses import dataclass

import numpy as np

import geocore as g
from geocore.geometry.local_frames import local_axes
from support import as_list, simulated_site

TOLERANCE = 0.05
# Of one axis of a position, and of a height.
SIGMAS = np.array([0.008, 0.015])


@dataclass
class Outcome:
    """`moved` is how far the blunder moved a delivered position or height."""

    level: str
    suspects: tuple
    guilty: object
    moved: float


def blunder_size(rng):
    return rng.choice([-1, 1]) * 10 ** rng.uniform(-2, 0.7)


def point_blunder(rng):
    """In position, in any direction, or in height."""
    turn = rng.uniform(0, 2 * np.pi)
    return blunder_size(rng) * np.array(
        [0, 0, 1] if rng.random() < 0.4 else [np.cos(turn), np.sin(turn), 0]
    )


def largest_shift(shifts):
    return max(np.hypot(*shifts[:, :2].T).max(), np.abs(shifts[:, 2]).max())


def fit_site(rng, count, weighted, spoil=True, **options):
    ids, gnss, plane = simulated_site(rng, count, 3, size=rng.choice([300, 1000, 3000]))
    control = plane[:count] + rng.normal(size=(count, 3)) * SIGMAS[[0, 0, 1]]
    options = {"correction": rng.choice(["none", "tin", "multiquadric", "weighted-mean"])} | options

    def fit(given):
        return g.fit_gnss(
            as_list(ids, gnss),
            as_list(ids, given, SIGMAS if weighted else None),
            "etrs89-xyz",
            **options,
        )

    sound, victim = fit(control), rng.integers(count)
    if not spoil:
        return Outcome(sound.verdict(), sound.quality.suspects, None, 0)
    control[victim] += point_blunder(rng)
    found = fit(control)
    shifts = (found.points.coordinates - sound.points.coordinates)[count:]
    return Outcome(found.verdict(), found.quality.suspects, ids[victim], largest_shift(shifts))


def helmert_site(rng, count, weighted, spoil=True):
    """Geocentric lists, or local ones that are turned about the vertical."""
    ids, source, plane = simulated_site(rng, count, 3, size=rng.choice([100, 1000, 3000]))
    axes = local_axes(*g.convert(source[0], "etrs89-xyz", "etrs89")[:2])
    turn = rng.normal(0, 3, 3)
    if rng.random() < 0.5:
        source, axes, turn = plane - plane[0], np.eye(3), [0, 0, rng.uniform(0, 360) * 3600]
    key = g.Helmert(
        rng.normal(0, 300, 3), turn, rng.normal(0, 5), convention="coordinate-frame", model="exact"
    )
    target = key.forward(source[:count]) + rng.normal(size=(count, 3)) * SIGMAS[[0, 0, 1]] @ axes.T

    def fit(given):
        return g.fit_helmert(
            as_list(ids, source, SIGMAS if weighted else None),
            as_list(ids, given),
            convention="coordinate-frame",
        )

    sound, victim = fit(target), rng.integers(count)
    if not spoil:
        return Outcome(sound.verdict(), sound.quality.suspects, None, 0)
    target[victim] += axes @ point_blunder(rng)
    found = fit(target)
    shifts = (found.points.coordinates - sound.points.coordinates) @ axes
    return Outcome(found.verdict(), found.quality.suspects, ids[victim], largest_shift(shifts))


def sights_of(rng, count, weighted):
    """A free station, or an intersection, and the σ that its observations truly have."""
    known = g.PointList(
        [f"K{row}" for row in range(count)], rng.uniform(-1, 1, (count, 3)) * [300, 300, 20]
    )
    new, free = rng.uniform(-1, 1, 3) * [100, 100, 10], rng.random() < 0.5
    polar = g.local_to_polar(((known.coordinates - new) * (1 if free else -1))[:, [1, 0, 2]])
    # With no σ given, the form's own hold: 3″ and 3 mm.
    angle, length = (rng.uniform(1, 8), rng.uniform(0.001, 0.008)) if weighted else (3, 0.003)
    kinds = {"direction" if free else "azimuth": (0, angle / 3600), "zenith": (2, angle / 3600)}
    kinds |= {"distance": (1, length)} if free else {}
    return known, [
        [*(("P", name) if free else (name, "P")), kind, row[column] + rng.normal(0, sigma), sigma]
        for name, row in zip(known.ids, polar, strict=True)
        for kind, (column, sigma) in kinds.items()
    ]


def point_site(rng, count, weighted, spoil=True):
    known, rows = sights_of(rng, count, weighted)

    def adjust():
        return g.adjust_point(known, [g.Observation(*row) for row in rows])

    sound, victim = adjust(), int(rng.integers(len(rows)))
    if not spoil:
        return Outcome(sound.verdict(), sound.suspects, None, 0)
    # Angles are wrong by as much at 200 m as distances are.
    rows[victim][3] += blunder_size(rng) * (
        1 if rows[victim][2] == "distance" else np.degrees(1 / 200)
    )
    found = adjust()
    return Outcome(
        found.verdict(),
        found.suspects,
        victim,
        largest_shift((found.coordinates - sound.coordinates)[None]),
    )


SITES = (fit_site, helmert_site, point_site)


def outcomes(site, seed, runs, counts, weighted, **options):
    """A refusal delivers nothing, and so is never green."""
    rng = np.random.default_rng(seed)
    for _run in range(runs):
        try:
            yield site(rng, int(rng.choice(counts)), weighted, **options)
        except g.GeocoreError:
            yield Outcome("refused", (), None, 0)


def rates(site, weighted, runs, seed=1):
    """Harmful blunders, the share of them that ends green, and that of an innocent named alone."""
    found = list(outcomes(site, seed, runs, range(4, 13), weighted))
    harmful = [each.level == "good" for each in found if each.moved > TOLERANCE]
    wronged = [len(each.suspects) == 1 and each.suspects[0] != each.guilty for each in found]
    return len(harmful), np.mean(harmful), np.mean(wronged)


def green_share(site, weighted, runs, seed=2, **options):
    found = outcomes(site, seed, runs, [12], weighted, spoil=False, **options)
    return np.mean([each.level == "good" for each in found])


def _noisy_control(rng, weighted):
    """A fit of one site under fresh noise, with an error added to its first point."""
    ids, gnss, plane = simulated_site(rng, 10)

    def fit(error):
        control = plane[:10] + rng.normal(size=(10, 3)) * SIGMAS[[0, 0, 1]]
        control[0] += error
        lists = as_list(ids, gnss), as_list(ids, control, SIGMAS if weighted else None)
        return g.fit_gnss(*lists, "etrs89-xyz")

    return fit


def _power_in_a_key(rng, part, weighted, runs):
    fit, axis = _noisy_control(rng, weighted), np.eye(3)[2 * part]
    # With no σ given the figure follows the estimated variance, which is right on average.
    size = np.sqrt(np.mean([fit(0).reliability.detectable[part] ** 2 for _run in range(runs // 3)]))
    return np.mean(
        [fit(size * axis).quality.outlier_probabilities[0] < 0.05 for _run in range(runs)]
    )


def _power_in_a_point(rng, weighted, runs):
    known, rows = sights_of(rng, 5, weighted)
    rough = g.adjust_point(known, [g.Observation(*row) for row in rows])
    sigmas = np.array([row[4] for row in rows])
    exact = np.array([row[3] for row in rows]) - rough.residuals
    exact[0] += rough.reliability.detectable[0]

    def noticed():
        values = rng.normal(exact, sigmas)
        sights = [
            g.Observation(*row[:3], value, row[4]) for row, value in zip(rows, values, strict=True)
        ]
        return 0 in g.adjust_point(known, sights).suspects

    return np.mean([noticed() for _run in range(runs)])


def power(kind, weighted, runs, seed=3):
    """How often an error of the stated minimal detectable size is noticed."""
    rng = np.random.default_rng(seed)
    if kind == "sight":
        return _power_in_a_point(rng, weighted, runs)
    return _power_in_a_key(rng, int(kind == "height"), weighted, runs)


if __name__ == "__main__":
    for weighted in (False, True):
        for site in SITES:
            print(
                site.__name__,
                weighted,
                rates(site, weighted, 1500),
                green_share(site, weighted, 500),
            )
        for kind in ("position", "height", "sight"):
            print(kind, weighted, power(kind, weighted, 2000))
