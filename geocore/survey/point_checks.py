"""Checks on an adjusted point: blunders, weak observations, and what the model leaves out."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocore.base.angles import format_angle
from geocore.base.arrays import Array
from geocore.base.errors import listing
from geocore.base.findings import PARTS, Finding, Part, Tolerances, as_findings, level_of_omission
from geocore.base.i18n import _
from geocore.base.numerals import millimetres
from geocore.base.points import height_kind_doubts, ids_where
from geocore.geometry.refraction import USUAL_COEFFICIENT
from geocore.statistics.distributions import f_limit
from geocore.statistics.least_squares import SIGNIFICANCE
from geocore.statistics.outliers import Faults, Tests
from geocore.statistics.reliability import (
    Reliability,
    Targets,
    part_of_point,
    reliability_of,
    weak_finding,
    weakest,
)
from geocore.survey.observations import KIND_NAMES, Network, Observation


def sight_name(observation: Observation) -> str:
    return f"{observation.station} → {observation.target}"


def _with_kind(observation: Observation) -> str:
    return f"{sight_name(observation)} ({_(KIND_NAMES[observation.kind])})"


@dataclass(frozen=True, eq=False)
class PointChecks:
    """`position` is the adjusted one, in the network's own axes."""

    network: Network
    observations: Sequence[Observation]
    position: Array
    tests: Tests
    tolerances: Tolerances

    def _reliability_by(
        self, tests: Tests, ids: Sequence[str], kinds: Sequence[str]
    ) -> Reliability:
        moves = (tests.adjustment.back @ tests.faults.absorbed)[None, :, :3]
        return reliability_of(
            tests,
            ids,
            kinds,
            lambda _block: moves,
            Targets([self.network.name], np.ones((1, 2), bool)),
        )

    @cached_property
    def reliability(self) -> Reliability:
        """Of the observations in order, then of each known point's position and height."""
        of_sights = self._reliability_by(
            self.tests,
            list(map(sight_name, self.observations)),
            [each.kind for each in self.observations],
        )
        tests, ids, kinds = self._of_known_points
        return of_sights + self._reliability_by(tests, ids, kinds)

    @cached_property
    def _of_known_points(self) -> tuple[Tests, list[str], list[str]]:
        patterns = self._by_known_points()
        felt = np.flatnonzero(np.abs(patterns).max(axis=(1, 2)) > 1e-9)
        adjustment, known = self.tests.adjustment, self.network.known.ids
        tests = Tests(adjustment, Faults.across(adjustment, patterns[felt]), self.tests.noise)
        return tests, [known[row // 2] for row in felt], [PARTS[row % 2] for row in felt]

    def _by_known_points(self) -> Array:
        """How the misclosures follow an error in each known point's position, and in its height."""
        network, step = self.network, 1e-3
        moved, changes = copy.copy(network), []
        for row, axis in np.ndindex(len(network.marks), 3):
            readings = []
            for sign in (1, -1):
                moved.marks = network.marks.copy()
                moved.marks[row] += sign * step * network.axes[row, :, axis]
                readings.append(moved.misclosures(self.position[None])[0])
            changes.append(network.difference(*readings) / (2 * step))
        by_axis = np.reshape(changes, (len(network.marks), 3, -1)).transpose(0, 2, 1)
        heights = np.pad(by_axis[..., 2:], ((0, 0), (0, 0), (0, 1)))
        return np.stack([by_axis[..., :2], heights], axis=1).reshape(-1, len(self.observations), 2)

    def findings(self, suspect_groups: Sequence[tuple[int, ...]]) -> list[Finding]:
        kinds = (
            height_kind_doubts(self.network.known, "ellipsoidal") if self.network.ellipsoid else []
        )
        return [
            *as_findings("height-kind", kinds, "height"),
            *(self._suspects(suspect_groups) or self._weaknesses()),
            *(self._suspect_known_points() if suspect_groups else []),
            *self._at_the_new_point(),
            *self._of_the_whole(),
            *self._omissions(),
        ]

    def _suspects(self, groups: Sequence[tuple[int, ...]]) -> list[Finding]:
        findings = []
        if alone := [self.observations[group[0]] for group in groups if len(group) == 1]:
            message = _(
                "Suspect observations, worst first: {names}. They are still in the result: check "
                "them.",
                names=listing(list(map(_with_kind, alone))),
            )
            findings.append(Finding("suspect", message, "bad", tuple(map(sight_name, alone))))
        for group in (group for group in groups if len(group) > 1):
            members = [self.observations[row] for row in sorted(group)]
            message = _(
                "One of {names} is wrong, and the tests cannot tell which. Check each of them, or "
                "add an observation.",
                names=listing(list(map(_with_kind, members))),
            )
            findings.append(
                Finding("suspect-group", message, "bad", tuple(map(sight_name, members)))
            )
        return findings

    def _suspect_known_points(self) -> list[Finding]:
        """Those whose error explains the residuals about as well as any one sight's."""
        tests, ids, _kinds = self._of_known_points
        best = max(tests.falls.max(), self.tests.falls.max())
        close = tests.falls > best - f_limit(0.01, 1, 1e4)
        if not (named := tuple(dict.fromkeys(ids_where(ids, close)))):
            return []
        message = _(
            "Wrong coordinates of {points}, or a wrong height of the target or the instrument "
            "there, would explain it as well. Check those too.",
            points=listing(named),
        )
        return [Finding("suspect-known-point", message, "bad", named)]

    def _at_the_new_point(self) -> list[Finding]:
        """One height of the instrument or the target there enters every sight alike."""
        name = self.network.name
        heights = {
            each.instrument_height if each.station == name else each.target_height
            for each in self.observations
            if name in (each.station, each.target)
        }
        if len(heights) > 1 or not (height := heights.pop()):
            return []
        message = _(
            "No test can check the height of {height} m at {point}, which all sights share. "
            "Measure it twice.",
            height=f"{height:.3f}",
            point=name,
        )
        return [
            Finding("shared-height", message, "good", (name,), "height", {"height": height}, True)
        ]

    def _weaknesses(self) -> list[Finding]:
        """A weak sight is named before a known point, whose error it would hide as well."""
        findings, rows = (
            [],
            np.split(np.arange(len(self.reliability.ids)), [len(self.observations)]),
        )
        for part in PARTS:
            weak = (weakest(self.reliability, part, self.tolerances[part], each) for each in rows)
            if (row := next((each for each in weak if each is not None), None)) is not None:
                findings.append(self._weakness(row, part))
        return findings

    def _weakness(self, row: int, part: Part) -> Finding:
        kind, hidden = self.reliability.kinds[row], float(self.reliability.hidden[row])
        size = millimetres(hidden)
        if row < len(self.observations):
            name = _with_kind(self.observations[row])
            if kind != "distance" and np.isfinite(hidden):
                size = format_angle(hidden, "dms", 0).removeprefix("0°").removeprefix("00′")
        else:
            name = part_of_point(self.reliability, row)
        if part == "height":
            cure = _("Add a zenith angle to or from another known point.")
        elif "distance" in self.network.kinds:
            cure = _("Add a sight to or from another known point.")
        else:
            cure = _("Add a distance, or a sight to or from another known point.")
        return weak_finding(self.reliability, row, part, self.tolerances[part], name, size, cure)

    def _of_the_whole(self) -> list[Finding]:
        adjustment, findings = self.tests.adjustment, []
        if adjustment.global_probability < SIGNIFICANCE:
            message = _(
                "The global test fails: the residuals are {m0} times what the standard "
                "deviations allow. Look for a wrong reading.",
                m0=f"{adjustment.m0:.1f}",
            )
            numbers = {"m0": adjustment.m0, "probability": adjustment.global_probability}
            findings.append(Finding("global-test", message, "bad", numbers=numbers))
        if not adjustment.freedom:
            message = _("No observation is redundant, so nothing checks this point. Add one.")
            findings.append(Finding("no-redundancy", message))
        spread = np.sqrt(np.linalg.eigvalsh(adjustment.cofactors[:3, :3]))
        if spread[-1] > max(30 * spread[0], 0.05):
            message = _(
                "The geometry is weak: in one direction the point is fixed only to {sigma} m. "
                "Observe from another side.",
                sigma=f"{spread[-1]:.2f}",
            )
            findings.append(Finding("weak-geometry", message, numbers={"sigma": float(spread[-1])}))
        return findings

    def _rise_by_bending(self, coefficient: float) -> float:
        """How far the height would change if sights bent by this share of the Earth's curvature."""
        bent = copy.copy(self.network)
        bent.refraction += coefficient
        change = self.network.difference(
            *(each.misclosures(self.position[None])[0] for each in (bent, self.network))
        )
        return abs(float(self.tests.adjustment.gain[:, 2, 0] @ change))

    def _omissions(self) -> list[Finding]:
        network, tolerance, findings = self.network, self.tolerances.height, []
        if not network.ellipsoid and (network.refraction or network.deflections.any()):
            message = _(
                "A flat frame has no deflections and no curvature, and refraction alone makes "
                "its heights worse. Use the ellipsoid."
            )
            findings.append(Finding("flat-frame", message))
        effect = self._rise_by_bending(
            USUAL_COEFFICIENT if network.ellipsoid else USUAL_COEFFICIENT - 1
        )
        level = level_of_omission(effect, tolerance)
        if level is None:
            return findings
        if not network.ellipsoid:
            code = "curvature"
            message = _(
                "A flat frame leaves out the Earth's curvature, which moves this height by "
                "{effect}, and the scale of a projection such as S-JTSK. Use the ellipsoid.",
                effect=millimetres(effect),
            )
        elif network.refraction:
            code, level = "refraction", "good"
            message = _(
                "Refraction changes through the day: 0.13 more or less would move this height by "
                "{effect}. Sights from both ends cancel it.",
                effect=millimetres(effect),
            )
        else:
            code = "refraction"
            message = _(
                "Refraction is left out, and the usual coefficient of 0.13 would move this height "
                "by {effect}. Enter the coefficient.",
                effect=millimetres(effect),
            )
        return [
            *findings,
            Finding(code, message, level, (network.name,), "height", {"effect": effect}),
        ]
