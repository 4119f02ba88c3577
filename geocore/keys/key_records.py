"""What a key remembers of its fit, so that whoever applies it later is told the same."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array, blockwise, stack
from geocore.base.errors import listing
from geocore.base.findings import PARTS, Finding, Part, Tolerances
from geocore.base.i18n import _
from geocore.base.numerals import millimetres
from geocore.base.points import ids_where
from geocore.datums.conversion import to_geographic
from geocore.datums.helmert import Helmert
from geocore.datums.national import national_key, official_system
from geocore.datums.systems import System, find_system
from geocore.geometry.geocentric import cartesian_kernel
from geocore.keys.common_errors import offsets_from, shared_error_findings
from geocore.keys.control import Control
from geocore.keys.corrections import Correction
from geocore.keys.gnss_points import projection_of, residual_doubts, scale_doubts, through_key
from geocore.keys.key_checks import residual_findings
from geocore.keys.key_model import Delivered, KeyModel
from geocore.statistics.reliability import Reliability


@dataclass(frozen=True, eq=False)
class KeyRecord:
    model: KeyModel
    tolerances: Tolerances
    findings: tuple[Finding, ...] = ()

    @property
    def accuracy(self) -> dict[Part, float]:
        """The root mean square of the control's residuals, in position and in height."""
        misses = {part: self.model.site().misses(part) for part in PARTS}
        known = {part: values[np.isfinite(values)] for part, values in misses.items()}
        return {
            part: float(np.sqrt(np.mean(values**2))) if values.size else np.nan
            for part, values in known.items()
        }

    def judge(self, correction: Correction, points: Delivered) -> tuple[Reliability, list[Finding]]:
        """The fit's findings, and what the control's weakness does to these points."""
        with working.muted():
            spread = correction.for_points(points.plane[:, :2])
            reliability, fresh = self.model.judge(spread, points, self.tolerances)
        weak = {each.part for each in fresh if each.judged}
        is_outdated = (
            each.code.endswith("-observation") and each.part in weak for each in self.findings
        )
        kept = [
            each for each, outdated in zip(self.findings, is_outdated, strict=True) if not outdated
        ]
        said = {(each.code, each.ids) for each in kept}
        return reliability, [*kept, *(each for each in fresh if (each.code, each.ids) not in said)]

    def on_control(self, ids: Sequence[str], final: Array) -> list[Finding]:
        """A control point is transformed like any other, and so checks the day's work."""
        control = self.model.control
        row_of = {name: row for row, name in enumerate(control.ids) if control.included[row]}
        pairs = [(row, row_of[name]) for row, name in enumerate(ids) if name in row_of]
        if not pairs:
            return []
        rows, own = (list(each) for each in zip(*pairs, strict=True))

        def by_part(differences: Array) -> Array:
            return np.nan_to_num(stack(np.hypot(*differences[:, :2].T), np.abs(differences[:, 2])))

        misses, at_the_fit = (
            by_part(control.given[own] - final[rows]),
            by_part(self.model.residuals[own]),
        )
        moved = (misses - at_the_fit > [self.tolerances.position, self.tolerances.height]).any(
            axis=1
        )
        told = moved if moved.any() else ~moved
        names, (position, height) = (
            ids_where([ids[row] for row in rows], told),
            misses[told].max(axis=0),
        )
        has_height = np.isfinite(control.given[own, 2] - final[rows, 2])[told].any()
        message = _(
            "{points}: control of this key, but transformed like any other point, and not set to "
            "the given coordinates. They differ by up to {position} in position and {height} in "
            "height.",
            points=listing(names),
            position=millimetres(position),
            height=millimetres(height) if has_height else "–",
        )
        numbers = {"position": float(position), "height": float(height)}
        if not moved.any():
            return [Finding("control-through-key", message, "good", names, numbers=numbers)]
        advice = (
            _("That is more than at the fit: check the base, the antenna and the ids.")
            if moved.all()
            else _("The other control still fits, so check these marks and their ids.")
        )
        return [Finding("control-moved", f"{message} {advice}", "bad", names, numbers=numbers)]


def record_afresh(
    helmert: Helmert, target: System, heights: str, ids: tuple[str, ...], correction: Correction
) -> KeyRecord:
    """For a key that stored only its residuals in position, which can still be judged."""
    projection, count = projection_of(target), len(ids)
    with working.muted():
        level = through_key(np.array([helmert.pivot]), helmert, projection)[0, 2]
        on_bessel = blockwise(
            lambda y, x, h: cartesian_kernel(projection.ellipsoid, *projection._unproject(y, x), h),
            stack(*correction.nodes.T, level),
        )
        gnss = helmert.inverse(on_bessel)
    etrs89 = to_geographic(gnss, find_system("etrs89-xyz"))
    official, given = (
        official_system(target, etrs89),
        stack(*(correction.nodes + correction.residuals).T, np.nan),
    )
    control = Control(
        ids,
        gnss,
        given,
        np.ones((count, 3)),
        np.ones(count, dtype=bool),
        target,
        national_key(target, official),
    )
    model, tolerances = KeyModel(control), Tolerances()
    with working.muted():
        findings = [
            *residual_doubts(ids, correction.residuals),
            *scale_doubts(helmert.scale_ppm),
            *residual_findings(model.site(), tolerances),
        ]
    if official:
        aside, above = offsets_from(official, etrs89, given)
        findings += shared_error_findings(
            official, target, aside, above, heights not in ("key", "none")
        )
    if heights != "none":
        message = _(
            "This key was saved without its control heights, so its heights cannot be checked. "
            "Fit it again to have them judged."
        )
        findings.append(Finding("key-without-record", message, part="height"))
    return KeyRecord(model, tolerances, tuple(findings))
