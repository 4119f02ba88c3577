"""`python -m benchmarks.verdicts [SITES]`: how often blunders are found, and sound sites pass."""

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

import geocore as g
from benchmarks.simulated_sites import as_list, simulated_site
from geocore.base.arrays import Array
from geocore.geometry.local_frames import local_axes
from geocore.survey.sites import KNOWN_SIGMA

TOLERANCE = 0.05
# Of one axis of a position, and of a height.
SIGMAS = np.array([0.008, 0.015])
ERROR_KINDS = ("position", "height", "sight")


@dataclass
class Outcome:
    """`moved` is how far the blunder moves a delivered position or height, if it stays in."""

    level: str
    suspects: tuple[str | int, ...]
    guilty: str | int | None
    moved: float


@dataclass
class Blunders:
    """Counts of sites. A refusal delivers nothing, and so is neither harmful nor green."""

    harmful: int
    harmful_and_green: int
    innocent_named_alone: int
    refused: int


# From a count of control points, whether σ is given, and whether to add a blunder.
Site = Callable[[Generator, int, bool, bool], Outcome]


def blunder_size(rng: Generator) -> float:
    return rng.choice([-1, 1]) * 10 ** rng.uniform(-2, 0.7)


def point_blunder(rng: Generator) -> Array:
    """In position, in any direction, or in height."""
    turn = rng.uniform(0, 2 * np.pi)
    return blunder_size(rng) * np.array(
        [0, 0, 1] if rng.random() < 0.4 else [np.cos(turn), np.sin(turn), 0]
    )


def largest_shift(shifts: Array) -> float:
    return max(np.hypot(*shifts[:, :2].T).max(), np.abs(shifts[:, 2]).max())


def fit_site(rng: Generator, count: int, weighted: bool, spoil: bool) -> Outcome:
    ids, gnss, plane = simulated_site(rng, count, 3, size=rng.choice([300, 1000, 3000]))
    control = plane[:count] + rng.normal(size=(count, 3)) * SIGMAS[[0, 0, 1]]
    correction = rng.choice(["none", "tin", "multiquadric", "weighted-mean"])

    def fit(given: Array, keep_suspects: bool = False) -> g.GnssFit:
        return g.fit_gnss(
            as_list(ids, gnss),
            as_list(ids, given, SIGMAS if weighted else None),
            "etrs89-xyz",
            correction=correction,
            keep_suspects=keep_suspects,
        )

    sound, victim = fit(control), rng.integers(count)
    if not spoil:
        return Outcome(sound.verdict(), sound.quality.suspects, None, 0)
    control[victim] += point_blunder(rng)
    found = fit(control)
    shifts = (fit(control, True).points.coordinates - sound.points.coordinates)[count:]
    return Outcome(found.verdict(), found.quality.suspects, ids[victim], largest_shift(shifts))


def helmert_site(rng: Generator, count: int, weighted: bool, spoil: bool) -> Outcome:
    """Geocentric lists, or local ones that are turned about the vertical."""
    ids, source, plane = simulated_site(rng, count, 3, size=rng.choice([100, 1000, 3000]))
    axes = local_axes(*g.convert(source[0], "etrs89-xyz", "etrs89")[:2])
    turn = rng.normal(0, 3, 3)
    if rng.random() < 0.5:
        source, axes, turn = (
            plane - plane[0],
            np.eye(3),
            np.array([0, 0, rng.uniform(0, 360) * 3600]),
        )
    key = g.Helmert(
        rng.normal(0, 300, 3), turn, rng.normal(0, 5), convention="coordinate-frame", model="exact"
    )
    target = key.forward(source[:count]) + rng.normal(size=(count, 3)) * SIGMAS[[0, 0, 1]] @ axes.T

    def fit(given: Array, keep_suspects: bool = False) -> g.HelmertFit:
        return g.fit_helmert(
            as_list(ids, source, SIGMAS if weighted else None),
            as_list(ids, given),
            convention="coordinate-frame",
            keep_suspects=keep_suspects,
        )

    sound, victim = fit(target), rng.integers(count)
    if not spoil:
        return Outcome(sound.verdict(), sound.quality.suspects, None, 0)
    target[victim] += axes @ point_blunder(rng)
    found = fit(target)
    shifts = (fit(target, True).points.coordinates - sound.points.coordinates) @ axes
    return Outcome(found.verdict(), found.quality.suspects, ids[victim], largest_shift(shifts))


def sights_of(
    rng: Generator, count: int, weighted: bool
) -> tuple[g.PointList, list[g.Observation]]:
    """A free station, or an intersection, and the σ that its observations truly have."""
    known = g.PointList(
        [f"K{row}" for row in range(count)], rng.uniform(-1, 1, (count, 3)) * [300, 300, 20]
    )
    new, free = rng.uniform(-1, 1, 3) * [100, 100, 10], rng.random() < 0.5
    polar = g.local_to_polar(((known.coordinates - new) * (1 if free else -1))[:, [1, 0, 2]])
    # With no σ given, the form's own hold: 3″ and 3 mm.
    angle, length = (rng.uniform(1, 8), rng.uniform(0.001, 0.008)) if weighted else (3, 0.003)
    kinds: dict[str, tuple[int, float]] = {
        "direction" if free else "azimuth": (0, angle / 3600),
        "zenith": (2, angle / 3600),
    }
    kinds |= {"distance": (1, length)} if free else {}
    return known, [
        g.Observation(
            "P" if free else name,
            name if free else "P",
            kind,
            row[column] + rng.normal(0, sigma),
            sigma,
        )
        for name, row in zip(known.ids, polar, strict=True)
        for kind, (column, sigma) in kinds.items()
    ]


def point_site(rng: Generator, count: int, weighted: bool, spoil: bool) -> Outcome:
    exact, sights = sights_of(rng, count, weighted)
    known = exact.with_coordinates(rng.normal(exact.coordinates, KNOWN_SIGMA))
    sound, victim = g.adjust_point(known, sights), int(rng.integers(len(sights)))
    if not spoil:
        return Outcome(sound.verdict(), sound.suspects, None, 0)
    # Angles are wrong by as much at 200 m as distances are.
    error = blunder_size(rng) * (1 if sights[victim].kind == "distance" else np.degrees(1 / 200))
    sights[victim] = replace(sights[victim], value=sights[victim].value + error)
    found = g.adjust_point(known, sights)
    return Outcome(
        found.verdict(),
        found.suspects,
        victim,
        largest_shift((found.coordinates - sound.coordinates)[None]),
    )


SITES: dict[str, Site] = {"fit": fit_site, "helmert": helmert_site, "adjusted point": point_site}


def outcomes(
    site: Site, seed: int, runs: int, counts: Sequence[int], weighted: bool, spoil: bool
) -> Iterator[Outcome]:
    rng = np.random.default_rng(seed)
    for _run in range(runs):
        try:
            yield site(rng, int(rng.choice(counts)), weighted, spoil)
        except g.GeocoreError:
            yield Outcome("refused", (), None, 0)


def with_a_blunder(site: Site, weighted: bool, runs: int) -> Blunders:
    found = list(outcomes(site, 1, runs, range(4, 13), weighted, spoil=True))
    harmful = [each for each in found if each.moved > TOLERANCE]
    return Blunders(
        harmful=len(harmful),
        harmful_and_green=sum(each.level == "good" for each in harmful),
        innocent_named_alone=sum(
            len(each.suspects) == 1 and each.suspects[0] != each.guilty for each in found
        ),
        refused=sum(each.level == "refused" for each in found),
    )


def green_when_sound(site: Site, weighted: bool, runs: int) -> int:
    return sum(
        each.level == "good" for each in outcomes(site, 2, runs, [12], weighted, spoil=False)
    )


def red_when_sound(site: Site, weighted: bool, runs: int) -> int:
    found = outcomes(site, 4, runs, range(4, 13), weighted, spoil=False)
    return sum(each.level == "bad" for each in found)


def named_and_accused(runs: int) -> tuple[int, int]:
    """How many blunders of 15 cm, in Y, X and H by turns, are named first, and how many of the same
    sites have a suspect without one."""
    rng, named, accused = np.random.default_rng(12), 0, 0
    for run in range(runs):
        ids, gnss, plane = simulated_site(rng, new=0)
        source, control = as_list(ids, gnss), plane + rng.normal(0, 0.01, plane.shape)
        accused += bool(g.fit_gnss(source, as_list(ids, control), "etrs89-xyz").quality.suspects)
        victim = rng.integers(len(ids))
        control[victim, run % 3] += rng.choice([-0.15, 0.15])
        suspects = g.fit_gnss(source, as_list(ids, control), "etrs89-xyz").quality.suspects
        named += suspects[:1] == (ids[victim],)
    return named, accused


def _noisy_control(rng: Generator, weighted: bool) -> Callable[[ArrayLike], g.GnssFit]:
    """A fit of one site under fresh noise, with an error added to its first point."""
    ids, gnss, plane = simulated_site(rng, 10)

    def fit(error: ArrayLike) -> g.GnssFit:
        control = plane[:10] + rng.normal(size=(10, 3)) * SIGMAS[[0, 0, 1]]
        control[0] += error
        lists = as_list(ids, gnss), as_list(ids, control, SIGMAS if weighted else None)
        return g.fit_gnss(*lists, "etrs89-xyz", keep_suspects=True)

    return fit


def _noticed_in_a_key(rng: Generator, part: int, weighted: bool, runs: int) -> int:
    fit, axis = _noisy_control(rng, weighted), np.eye(3)[2 * part]
    # With no σ given the figure follows the estimated variance, which is right on average.
    size = np.sqrt(np.mean([fit(0).reliability.detectable[part] ** 2 for _run in range(runs // 3)]))
    return sum(fit(size * axis).quality.outlier_probabilities[0] < 0.05 for _run in range(runs))


def _noticed_in_a_point(rng: Generator, weighted: bool, runs: int) -> int:
    known, sights = sights_of(rng, 5, weighted)
    rough = g.adjust_point(known, sights, sigma_known=0)
    sigmas = np.array([each.sigma for each in sights])
    exact = np.array([each.value for each in sights]) - rough.residuals
    exact[0] += rough.reliability.detectable[0]

    def is_noticed() -> bool:
        values = rng.normal(exact, sigmas)
        noisy = [replace(each, value=value) for each, value in zip(sights, values, strict=True)]
        return 0 in g.adjust_point(known, noisy, sigma_known=0).suspects

    return sum(is_noticed() for _run in range(runs))


def noticed(kind: str, weighted: bool, runs: int, seed: int = 3) -> int:
    """In how many runs an error of the stated minimal detectable size is noticed."""
    rng = np.random.default_rng(seed)
    if kind == "sight":
        return _noticed_in_a_point(rng, weighted, runs)
    return _noticed_in_a_key(rng, int(kind == "height"), weighted, runs)


def main(sites: int) -> None:
    sound_sites, runs = sites // 3, sites * 4 // 3
    for weighted in (False, True):
        print("With σ given" if weighted else "With no σ given")
        for title, site in SITES.items():
            found = with_a_blunder(site, weighted, sites)
            print(
                f"  {title}: {found.harmful_and_green} of {found.harmful} harmful blunders end "
                f"green, an innocent is named alone in {found.innocent_named_alone / sites:.1%}, "
                f"{found.refused} are refused; "
                f"{green_when_sound(site, weighted, sound_sites) / sound_sites:.0%} of "
                f"{sound_sites} sound sites are green, and "
                f"{red_when_sound(site, weighted, sites) / sites:.1%} of {sites} are red"
            )
        for kind in ERROR_KINDS:
            share = noticed(kind, weighted, runs) / runs
            print(f"  A detectable error in a {kind} is noticed in {share:.0%} of {runs}")
    named, accused = named_and_accused(sites)
    print(f"A 15 cm blunder is named first in {named} of {sites}")
    print(f"A clean set is accused in {accused / sites:.1%} of {sites}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1500)
