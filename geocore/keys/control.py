"""Turns control in a plane into a similarity problem, and checks its solution."""

from dataclasses import dataclass, replace

import numpy as np

from geocore.base.angles import ARCSECOND
from geocore.base.arrays import Array, Mask
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding, finding
from geocore.base.i18n import N_, _
from geocore.base.points import ids_where, refuse_points
from geocore.datums.helmert import Helmert
from geocore.datums.systems import System
from geocore.geometry.local_frames import local_axes
from geocore.keys import screening
from geocore.keys.gnss_points import (
    off_the_plane,
    projection_of,
    scale_doubts,
    through_key,
    within_area,
)
from geocore.keys.similarity import SimilarityFit, SimilarityProblem, best_rotation
from geocore.projections.conformal import Projection

# Lists that differ by this share of their size, even without suspects, are unrelated.
_MISMATCH = 0.01
# A base station positioned on its own may be off by some 100 m, as the paper's is.
_FAR_FROM_NATIONAL_KEY = 300.0
# Twice the plumb line's lean in the mountains; and metres at the rim, below which it is noise.
_STEEP_TILT, _TILT_MATTERS = 40 * ARCSECOND, 0.1
# Another datum's ellipsoid lies up to this far from the Earth's centre.
_FAR_WITH_NO_KEY = 1500.0
_ANOTHER_SYSTEM = 50_000.0
_OFF_SJTSK = N_(
    "The control points {points} lie outside the area of {system}. Give positive Y (west) and "
    "then X (south); they may be swapped or negated."
)
_OFF_THE_PLANE = N_(
    "The control points {points} lie outside the area of {system}. Give east and then north, and "
    "check the system."
)


def plane_frames(projection: Projection, plane: Array) -> Array:
    """For each point, the directions of its three columns in geocentric axes, as rows."""
    geographic = projection.inverse(plane[:, :2])
    convergence = np.radians(projection.factors(geographic).convergence)[:, None]
    north, east, up = np.moveaxis(local_axes(*geographic.T), -1, 0)
    west = north * np.sin(convergence) - east * np.cos(convergence)
    south = -north * np.cos(convergence) - east * np.sin(convergence)
    return np.stack([-projection._sense * west, -projection._sense * south, up], axis=1)


def _up(geocentric: Array) -> Array:
    return np.asarray(geocentric.mean(axis=0) / np.linalg.norm(geocentric.mean(axis=0)))


def _is_mirrored(source: Array, target: Array) -> bool:
    # On flat ground a mirror image fits perfectly, upside down.
    upside_down = (
        _up(target) @ best_rotation(source, target)[0] @ _up(source) < 0
        and screening.misfit(source, target) < 0.2 * screening.spreads(target)[0]
    )
    return upside_down or screening.mirror_fits_better(source, target)


@dataclass(frozen=True, eq=False)
class Control:
    """The common points: GNSS X, Y, Z, and Y, X, H with NaN where one cannot take part."""

    ids: tuple[str, ...]
    gnss: Array
    given: Array
    sigmas: Array
    included: Mask
    system: System
    national: Helmert
    correlations: Array | None = None
    weighted: bool = False

    @property
    def placed(self) -> Mask:
        return self.included & np.isfinite(self.given[:, 0])

    @property
    def levelled(self) -> Mask:
        return self.included & np.isfinite(self.given[:, 2])

    @property
    def fixes_tilt(self) -> bool:
        if self.levelled.sum() < 3:
            return False
        length, width = screening.spreads(self.gnss[self.levelled])[:2]
        return bool(width > 0.01 * length or self.levelled[self.included].all())

    def screen(self) -> list[Finding]:
        """Refuses control that cannot carry a key; returns the findings about the rest."""
        if self.placed.sum() < 3:
            raise screening.too_few_positions(int(self.placed.sum()))
        ids, plane = ids_where(self.ids, self.placed), self.given[self.placed, :2]
        message = _OFF_SJTSK if self.system.is_krovak else _OFF_THE_PLANE
        refuse_points(
            ids, ~within_area(self.system, plane), message, "control", system=self.system.name
        )
        screening.refuse_coincident(ids, plane, "control")
        used = self.included
        screening.refuse_coincident(ids_where(self.ids, used), self.gnss[used], "gnss")
        findings = screening.check_collinear(ids, plane, "control")
        screening.check_collinear(ids, self.gnss[self.placed], "gnss")
        return findings

    def screen_heights(self) -> list[Finding]:
        """What the control's heights cannot do for heights that come from the key."""
        if not self.levelled.any():
            return [finding("no-heights", (), "good", "height")]
        if not self.fixes_tilt:
            return [finding("tilt-not-fixed", part="height")]
        if self.levelled.sum() == 3:
            return [finding("three-heights", ids_where(self.ids, self.levelled), part="height")]
        return []

    def problem(self) -> SimilarityProblem:
        projection = projection_of(self.system)
        filled = self._filled_from(self.national)
        if np.isnan(self.given).any():
            # A missing coordinate has no weight, but must be near enough to aim the others.
            rough = self._problem_at(filled, projection).solve()
            filled = self._filled_from(rough.estimate("coordinate-frame").key, shift=False)
        return self._problem_at(filled, projection)

    def _filled_from(self, key: Helmert, shift: bool = True) -> Array:
        guess = through_key(self.gnss, key, projection_of(self.system))
        for axis, known in enumerate((self.placed, self.placed, self.levelled)):
            if shift and known.any():
                guess[:, axis] += np.median((self.given - guess)[known, axis])
        return np.where(np.isnan(self.given), guess, self.given)

    def _problem_at(self, plane: Array, projection: Projection) -> SimilarityProblem:
        target, frames = off_the_plane(plane, projection), plane_frames(projection, plane)
        sigmas = np.where(np.isfinite(self.given) & self.included[:, None], self.sigmas, np.inf)
        problem = SimilarityProblem(
            self.gnss, target, sigmas, frames, np.eye(7), None, self.correlations, self.weighted
        )
        if self.fixes_tilt:
            return problem
        west, south, up = plane_frames(projection, plane[self.included].mean(axis=0)[None])[0]
        shifts = [west, south, up] if self.levelled.any() else [west, south]
        free = [[*axis, 0, 0, 0, 0] for axis in shifts] + [[0, 0, 0, *up, 0], [0, 0, 0, 0, 0, 0, 1]]
        # The small-angle matrix is not quite a rotation, so take the nearest one.
        rotation = best_rotation(self.gnss, self.gnss @ self.national.rotation_matrix.T)[0]
        return replace(problem, free=np.array(free).T, start=(rotation, 1.0))

    def check_match(self, cleaned: SimilarityFit) -> list[Finding]:
        """Refuses a mirrored or unrelated pair of lists. `cleaned` is the fit without suspects."""
        rows = cleaned.problem.active & self.placed
        source, target = self.gnss[rows], cleaned.problem.target[rows]
        size = screening.spreads(target)[0]
        scale, up = best_rotation(source, target)[1], _up(source)
        # So few points, once suspects are gone, may fit a mirror by chance.
        shown = rows if rows.sum() > 4 else self.placed
        if _is_mirrored(self.gnss[shown], cleaned.problem.target[shown]):
            raise GeocoreError(
                _(
                    "One list is a mirror image of the other: the key would turn the site upside "
                    "down. Two columns are swapped, or one has the wrong sign; check both lists."
                ),
                "gnss",
            )
        level = cleaned.adjustment.residuals[rows, :2]
        if np.sqrt((level**2).sum(axis=1).mean()) > max(_MISMATCH * size, 0.25) or abs(
            scale - 1
        ) > max(_MISMATCH, 0.25 / size):
            raise screening.mismatch_error(ids_where(self.ids, rows), source, target, "control")
        findings = []
        expected = self.national.forward(source)
        away = float(np.linalg.norm(expected - target, axis=1).min())
        if away > _ANOTHER_SYSTEM and not self.system.is_krovak:
            message = _(
                "In {system} the control lies {distance} km from its GNSS points. Choose the "
                "system that it is in.",
                system=self.system.name,
                distance=f"{away / 1000:.0f}",
            )
            raise GeocoreError(message, "target")
        limit = _FAR_FROM_NATIONAL_KEY if self.system.is_krovak else _FAR_WITH_NO_KEY
        if away > limit:
            findings.append(finding("far-from-national-key", numbers={"distance": away}))
        tilt = float(
            np.linalg.norm(cleaned.similarity.rotation @ up - self.national.rotation_matrix @ up)
        )
        if away <= limit and tilt > _STEEP_TILT and tilt * size > _TILT_MATTERS:
            findings.append(finding("steep-tilt", part="height", numbers={"tilt": tilt}))
        estimate = cleaned.estimate("coordinate-frame")
        return findings + scale_doubts(estimate.key.scale_ppm, estimate.sigmas[6])
