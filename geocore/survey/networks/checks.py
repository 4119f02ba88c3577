"""Checks on an adjusted network: blunders, weak observations, and what the model leaves out."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geocore.base.angles import format_angle
from geocore.base.arrays import Mask
from geocore.base.errors import listing
from geocore.base.findings import PARTS, Finding, Part, Tolerances, level_of_omission
from geocore.base.i18n import _
from geocore.base.numerals import millimetres
from geocore.base.points import ids_where
from geocore.geometry.refraction import USUAL_COEFFICIENT, ask_usual
from geocore.statistics.distributions import f_limit
from geocore.statistics.least_squares import SIGNIFICANCE
from geocore.statistics.outliers import Tests
from geocore.statistics.reliability import Reliability, part_of_point, weak_finding, weakest
from geocore.survey.networks import effects
from geocore.survey.networks.equations import difference, linearised
from geocore.survey.networks.model import ANGLES, COMPONENTS, Kind, Network
from geocore.survey.networks.snooping import (
    MOST_SUSPECTS,
    FixedPointTests,
    suspect_groups,
    tests_of,
)
from geocore.survey.networks.solver import Solution, Solver


@dataclass(frozen=True, eq=False)
class NetworkChecks:
    """`delivered` says of each point whether its position and its height are results."""

    solver: Solver
    solution: Solution
    delivered: Mask
    tolerances: Tolerances

    @property
    def _network(self) -> Network:
        return self.solution.network

    @cached_property
    def tests(self) -> Tests:
        return tests_of(self.solution)

    @cached_property
    def suspect_groups(self) -> tuple[tuple[int, ...], ...]:
        if self._network.is_planned:
            return ()
        return suspect_groups(self.solver, self.solution, self.tests)

    @property
    def suspects(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(row for group in self.suspect_groups for row in group))

    @cached_property
    def _fixed(self) -> FixedPointTests:
        return FixedPointTests(self.solution)

    @cached_property
    def _of_observations(self) -> tuple[Reliability, Mask]:
        return effects.of_observations(self.solution, self.tests, self.delivered, self.tolerances)

    @property
    def is_followed(self) -> Mask:
        """For each observation in use, whether its effect is exact and not only a bound."""
        return self._of_observations[1]

    @cached_property
    def reliability(self) -> Reliability:
        """Of the observations in use, in order, then of each fixed position and height."""
        own = self._of_observations[0]
        return (
            own + effects.of_fixed_points(self._fixed, self.delivered) if self._fixed.ids else own
        )

    def findings(self) -> list[Finding]:
        if not self.suspect_groups:
            found = self._weaknesses()
        elif self._suspects_matter:
            found = [*self._suspects(), *self._suspect_known_points()]
        else:
            found = [self._harmless_suspects(), *self._weaknesses()]
        return [*found, *self._shared_heights(), *self._of_the_whole(), *self._omissions()]

    @cached_property
    def _suspects_matter(self) -> bool:
        """Whether one, or a known point that explains it as well, can move a result too far."""
        rows = np.flatnonzero(np.isin(self.tests.faults.groups, self.suspects))
        known = len(self.is_followed) + np.flatnonzero(self._rival_known_points)
        moves = self.reliability.effects[[*rows, *known]].max(axis=0) * len(self.suspect_groups)
        limits = [self.tolerances.position, self.tolerances.height]
        return len(self.suspect_groups) >= MOST_SUSPECTS or bool((moves > limits).any())

    def _harmless_suspects(self) -> Finding:
        message = _(
            "A test doubts {names}, but no point moves by over the tolerance for that.",
            names=listing(list(map(self._network.described, self.suspects))),
        )
        code = "suspect" if len(self.suspects) == len(self.suspect_groups) else "suspect-group"
        return Finding(
            code, message, "caution", tuple(map(self._network.sight_name, self.suspects))
        )

    def _suspects(self) -> list[Finding]:
        network, groups, findings = self._network, self.suspect_groups, []
        if alone := [group[0] for group in groups if len(group) == 1]:
            message = _(
                "Suspect observations, worst first: {names}. They are still in the result: check "
                "them.",
                names=listing(list(map(network.described, alone))),
            )
            findings.append(
                Finding("suspect", message, "bad", tuple(map(network.sight_name, alone)))
            )
        for rows in (sorted(group) for group in groups if len(group) > 1):
            message = _(
                "One of {names} is wrong, and the tests cannot tell which. Check each of them, or "
                "add an observation.",
                names=listing(list(map(network.described, rows))),
            )
            findings.append(
                Finding("suspect-group", message, "bad", tuple(map(network.sight_name, rows)))
            )
        if len(groups) >= MOST_SUSPECTS:
            message = _(
                "The search stopped at {count} suspects. Check the standard deviations, or try "
                "the robust mode.",
                count=MOST_SUSPECTS,
            )
            findings.append(Finding("many-suspects", message, "bad"))
        return findings

    @cached_property
    def _rival_known_points(self) -> Mask:
        """Those whose error explains the residuals about as well as any one sight's."""
        if not self._fixed.ids:
            return np.zeros(0, dtype=bool)
        falls = self._fixed.tests.falls
        return falls > max(falls.max(), self.tests.falls.max()) - f_limit(0.01, 1, 1e4)

    def _suspect_known_points(self) -> list[Finding]:
        if not (
            named := tuple(dict.fromkeys(ids_where(self._fixed.ids, self._rival_known_points)))
        ):
            return []
        message = _(
            "Wrong coordinates of {points}, or a wrong height of the target or the instrument "
            "there, would explain it as well. Check those too.",
            points=listing(named),
        )
        return [Finding("suspect-known-point", message, "bad", named)]

    def _weaknesses(self) -> list[Finding]:
        """A weak sight is named before a known point, whose error it would hide as well."""
        followed, findings = self.is_followed, []
        rows = (
            np.flatnonzero(followed),
            np.arange(len(followed), len(self.reliability.ids)),
            np.flatnonzero(~followed),
        )
        for part in PARTS:
            weak = (weakest(self.reliability, part, self.tolerances[part], each) for each in rows)
            if (row := next((each for each in weak if each is not None), None)) is not None:
                findings.append(self._weakness(row, part))
        return findings

    def _cure(self, part: Part) -> str:
        are = self._network.observations.are
        if not are(*ANGLES, Kind.DISTANCE, Kind.LEVEL).any():
            return (
                _("Add a vector from another point.")
                if are(*COMPONENTS).any()
                else _("Level another line to it.")
            )
        if part == "height":
            return _("Add a zenith angle to or from another known point.")
        if are(Kind.DISTANCE, Kind.LEVEL).any():
            return _("Add a sight to or from another known point.")
        return _("Add a distance, or a sight to or from another known point.")

    def _weakness(self, row: int, part: Part) -> Finding:
        hidden, rows = float(self.reliability.hidden[row]), self.tests.faults.groups
        size = millimetres(hidden)
        if row < len(rows):
            name = self._network.described(rows[row])
            if self._network.observations.kinds[rows[row]] in ANGLES and np.isfinite(hidden):
                size = format_angle(hidden, "dms", 0).removeprefix("0°").removeprefix("00′")
        else:
            name = part_of_point(self.reliability, row)
        return weak_finding(
            self.reliability, row, part, self.tolerances[part], name, size, self._cure(part)
        )

    def _shared_heights(self) -> list[Finding]:
        """One height of the instrument or the target at a point enters all its sights alike."""
        network = self._network
        every = network.observations.take(
            np.flatnonzero(self.solution.used & network.bearings_on[:, 1])
        )
        ends, heights = (
            every.ends[:, :2].ravel(),
            np.column_stack([every.instrument_heights, every.target_heights]).ravel(),
        )
        low, high = np.full((2, len(network.ids) + 1), [[np.inf], [-np.inf]])
        np.minimum.at(low, ends, heights)
        np.maximum.at(high, ends, heights)
        is_shared = ((low == high) & (low != 0))[:-1] & self.delivered[:, 1]
        if not (named := ids_where(network.ids, is_shared)):
            return []
        height = float(low[is_shared.argmax()])
        message = _(
            "No test can check the height of {height} m at {point}, which all sights share. "
            "Measure it twice.",
            height=listing([f"{each:.3f}" for each in np.unique(low[:-1][is_shared])], 3),
            point=listing(named),
        )
        return [
            Finding("shared-height", message, "good", named, "height", {"height": height}, True)
        ]

    def _of_the_whole(self) -> list[Finding]:
        solution = self.solution
        if not solution.freedom:
            return [
                Finding(
                    "no-redundancy",
                    _("No observation is redundant, so nothing is checked. Add one."),
                )
            ]
        if not solution.global_probability < SIGNIFICANCE:
            return []
        message = _(
            "The global test fails: the residuals are {m0} times what the standard "
            "deviations allow. Look for a wrong reading.",
            m0=f"{solution.m0:.{1 + (solution.m0 < 1.5)}f}",
        )
        numbers = {"m0": solution.m0, "probability": solution.global_probability}
        # At 95 %, by the errors as the residuals show them.
        reach = 2 * solution.m0 * effects.largest_sigmas(solution, self.delivered)[0]
        matters = (reach > [self.tolerances.position, self.tolerances.height]).any()
        return [Finding("global-test", message, "bad" if matters else "caution", numbers=numbers)]

    def _rise_by_bending(self, coefficient: float) -> tuple[float, str]:
        """The most that a height changes if sights bend by this share of the Earth's curvature."""
        network, solution = self._network, self.solution
        bent = replace(network, refraction=network.refraction + coefficient)
        change = difference(
            network.observations,
            *(linearised(each, solution.places)[0] for each in (bent, network)),
        )
        rises = np.abs(solution.moves(solution.normals.solve(change))[:, 2]) * self.delivered[:, 1]
        return float(rises.max()), network.ids[rises.argmax()]

    def _omissions(self) -> list[Finding]:
        network, findings = self._network, []
        is_flat = network.frame.ellipsoid is None
        if is_flat and (network.refraction or np.nan_to_num(network.deflections).any()):
            message = _(
                "A flat frame has no deflections and no curvature, and refraction alone makes "
                "its heights worse. Use the ellipsoid."
            )
            findings.append(Finding("flat-frame", message))
        if not network.observations.are(Kind.ZENITH).any():
            return findings
        effect, point = self._rise_by_bending(USUAL_COEFFICIENT - is_flat)
        level, words = (
            level_of_omission(effect, self.tolerances.height),
            {"point": point, "effect": millimetres(effect)},
        )
        if level is None:
            return findings
        code = "curvature" if is_flat else "refraction"
        if is_flat:
            message = _(
                "A flat frame leaves out the Earth's curvature, which moves the height of {point} "
                "by "
                "{effect}, and the scale of a projection such as S-JTSK. Use the ellipsoid.",
                **words,
            )
        elif network.refraction:
            level = "good"
            message = _(
                "Refraction changes through the day: 0.13 more or less would move the height of "
                "{point} by "
                "{effect}. Sights from both ends cancel it.",
                **words,
            )
        else:
            message = _(
                "Refraction is left out, and the usual coefficient of 0.13 would move the height "
                "of {point} "
                "by {effect}. Enter the coefficient.",
                **words,
            )
        question = None if is_flat or network.refraction else ask_usual()
        numbers = {"effect": effect}
        return [
            *findings,
            Finding(code, message, level, (point,), "height", numbers, question=question),
        ]
