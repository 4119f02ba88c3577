"""A network from its measurements to points and a verdict."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from geocore.base.arguments import as_ids, as_switch, check_choice
from geocore.base.arrays import Array, Mask
from geocore.base.errors import GeocoreError
from geocore.base.findings import USUAL_TOLERANCE, Finding, Judged, Tolerances, naming
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.base.questions import Question
from geocore.geometry.refraction import USUAL_COEFFICIENT
from geocore.statistics.least_squares import Totals
from geocore.statistics.reliability import Reliability
from geocore.survey.measurements import Instrument, Measurements, Observation
from geocore.survey.networks.adjustment import Adjusted, without_collections
from geocore.survey.networks.building import Built, network_of
from geocore.survey.networks.checks import NetworkChecks
from geocore.survey.networks.gaps import gap_findings, left_out_findings
from geocore.survey.networks.judging import checks_of, in_fixed_datum, judge
from geocore.survey.networks.left_out import labels_left_out
from geocore.survey.networks.model import Kind, Network
from geocore.survey.one_point import checked_deflections
from geocore.survey.settling import as_measurements, settled
from geocore.survey.sites import KNOWN_SIGMA, Site, checked_points, known_sigmas

DATUMS, FRAMES = ("fixed", "weighted", "free"), ("auto", "projection", "ellipsoid", "flat")
# Metres. Of a known point in a weighted datum, where its list has none.
WEIGHTED_SIGMA = 0.02


@dataclass(frozen=True, eq=False)
class AdjustedNetwork(Judged):
    """`points` are those that were adjusted, with their σ. `coordinates` are those of all `ids`,
    known ones too, and NaN where nothing is known.

    Observations go by their `labels`. `residuals` are observed minus adjusted, in degrees and
    metres. `adjusted`, `judged` and `checks` are the solver's own, for reports.
    """

    points: PointList
    coordinates: Array
    findings: tuple[Finding, ...]
    adjusted: Adjusted
    judged: Adjusted
    checks: NetworkChecks | None

    @property
    def ids(self) -> tuple[str, ...]:
        return self.adjusted.network.ids

    @property
    def labels(self) -> list[str]:
        return self.adjusted.network.labels

    @property
    def residuals(self) -> Array:
        return self.adjusted.residuals

    @property
    def m0(self) -> float:
        """NaN where nothing is redundant."""
        solution = self.adjusted.solution
        return solution.m0 if solution and solution.is_checked else np.nan

    @property
    def suspect_groups(self) -> tuple[tuple[int, ...], ...]:
        """Of observations, by their places among the labels. Each holds one that is wrong."""
        gross = [np.concatenate(group).tolist() for group in self.judged.culprits]
        groups = (*gross, *(self.checks.suspect_groups if self.checks else ()))
        own = (tuple(row for row in group if row < len(self.adjusted.left_out)) for group in groups)
        return tuple(filter(None, own))

    @property
    def suspects(self) -> tuple[str, ...]:
        """Labels, worst first."""
        return tuple(
            dict.fromkeys(self.labels[row] for group in self.suspect_groups for row in group)
        )

    @property
    def reliability(self) -> Reliability:
        assert self.checks
        return self.checks.reliability

    @property
    def totals(self) -> Totals:
        return self.judged.totals


def is_levelling(measurements: Measurements) -> bool:
    """Whether they are height differences and nothing else."""
    kinds = {each.kind for each in measurements.observations}
    return kinds == {"rise"} and not measurements.setups


def _left_out(network: Network, exclude: Sequence[str]) -> tuple[Mask, list[Finding]]:
    if not exclude:
        return np.zeros(len(network.observations), dtype=bool), []
    known, words = set(network.labels), {"label": network.labels[0]}
    strays = naming("unknown-id", (label for label in exclude if label not in known), words=words)
    return np.isin(network.labels, exclude), strays


def _points(
    adjusted: Adjusted, coordinates: Array, system: str, known: PointList | None
) -> PointList:
    is_new = adjusted.delivered.any(axis=1) & np.isfinite(coordinates).any(axis=1)
    if adjusted.network.is_planned or not is_new.any():
        return PointList([], np.empty((0, 3)), system=system)
    sigmas = adjusted.uncertainty.sigmas
    spreads = np.column_stack([np.hypot(*sigmas[:, :2].T) / np.sqrt(2), sigmas[:, 2]])
    has_sigma = adjusted.delivered & (spreads > 0) & np.isfinite(coordinates[:, ::2])
    spreads[~has_sigma] = np.nan
    kind = known.height_kind if known else "unknown"
    every = PointList(adjusted.network.ids, coordinates, spreads, height_kind=kind, system=system)
    return every.take(np.flatnonzero(is_new))


def _solved(
    built: Built,
    site: Site | None,
    datum: str,
    exclude: Sequence[str],
    tolerances: Tolerances,
    robust: bool,
    reweigh: bool,
) -> AdjustedNetwork:
    """A file of Gama has no site: its fixed points are exact, and its σ are whole."""
    network = loose = built.network
    if site:
        loose = network.loosened(known_sigmas(site.known, network.ids, site.known_sigma))
    left_out, findings = _left_out(loose, exclude)
    judged = judge(loose, left_out, site.instrument if site else None, robust, reweigh)
    adjusted = in_fixed_datum(network, judged) if datum == "fixed" else judged
    findings += [*built.findings, *left_out_findings(judged), *gap_findings(adjusted)]
    coordinates, delivered = adjusted.coordinates.copy(), adjusted.delivered.copy()
    is_telescope = np.isin(network.ids, list(built.telescopes))
    coordinates[is_telescope, 2], delivered[is_telescope, 1] = np.nan, False
    system = site.system.name if site else "-".join(filter(None, ["gama", network.frame.axes]))
    if system == "gama" or (site and site.system.kind == "geocentric"):
        coordinates[np.isnan(coordinates).any(axis=1)] = np.nan
    checks = checks_of(judged, adjusted.places, delivered, tolerances) if delivered.any() else None
    findings += checks.findings() if checks else []
    every = network.observations
    has_height = np.isfinite([*network.given[:, 2], network.site_height]).any()
    lengths = np.nan_to_num(every.values[every.are(Kind.DISTANCE, Kind.LEVEL)])
    if site and network.frame.ellipsoid and len(lengths) and not has_height:
        findings.append(site.without_a_height(float(lengths.max())))
    points = _points(adjusted, coordinates, system, site.known if site else None)
    findings += site.slips_of_ids(points) if site else []
    return AdjustedNetwork(points, coordinates, tuple(findings), adjusted, judged, checks)


@without_collections()
def adjust_network(
    measurements: Measurements | Sequence[Observation],
    known: PointList | None = None,
    system: str | None = None,
    *,
    datum: str = "fixed",
    frame: str = "auto",
    instrument: Instrument | None = None,
    sigma_known: float | None = None,
    refraction: float = USUAL_COEFFICIENT,
    site_height: float | None = None,
    heights: bool = True,
    approximate: PointList | None = None,
    deflections: Mapping[str, Any] | None = None,
    exclude: Iterable[str] = (),
    robust: bool = False,
    reweigh: bool = False,
    suffixes: bool = False,
    tolerance: float = USUAL_TOLERANCE,
    tolerance_height: float | None = None,
) -> AdjustedNetwork:
    """Adjust levelling, sights and GNSS vectors together by least squares, and test them.

    The `known` points are in `system`, or in their own. Height differences need none, and their
    benchmarks no positions. In a `fixed` datum known points keep their coordinates, and are tested
    with their list's σ, or `sigma_known`, or 10 mm. In a `weighted` one they are observations, by
    default of 20 mm; in a `free` one they are shifted least. `frame` is `projection`, `ellipsoid`,
    or `flat` for distances that are already reduced. `exclude` takes labels such as
    `A>B direction`. A file of GNU Gama brings its own points, frame and weights.

    >>> import geocore
    >>> read = geocore.read_measurements("A P rise 1.000 1km\\nB P rise 0.010 4km")
    >>> known = geocore.read_benchmarks("A 10.000\\nB 11.000").points
    >>> network = geocore.adjust_network(read.measurements, known)
    >>> network.points.ids, network.points.coordinates[:, 2].round(3).tolist()
    (('P',), [11.002])
    """
    measured, tolerances = as_measurements(measurements), Tolerances.of(tolerance, tolerance_height)
    check_choice(datum, DATUMS, "datum")
    check_choice(frame, FRAMES, "frame")
    modes = as_switch(robust, "robust"), as_switch(reweigh, "reweigh")
    labels, leaning = as_ids(exclude, "exclude"), checked_deflections(deflections)
    if measured.network:
        others = {"known": known, "approximate": approximate, "deflections": leaning}
        for field, given in others.items():
            if given:
                message = _("A Gama file holds its own points and frame. Leave this out.")
                raise GeocoreError(message, field)
        result = _solved(Built(measured.network, set(), []), None, "", labels, tolerances, *modes)
    else:
        usual = WEIGHTED_SIGMA if datum == "weighted" else KNOWN_SIGMA
        sigma = usual if sigma_known is None else sigma_known
        if system is None and is_levelling(measured) and not getattr(known, "system", ""):
            system = "local"
        site = Site.of(
            known, system, refraction, tolerances, site_height, instrument, sigma, frame == "flat"
        )
        rough = checked_points(approximate, site.system, "approximate", tolerances)[0]
        with_heights = as_switch(heights, "heights")

        def compute(reading: Measurements, own: Site) -> AdjustedNetwork:
            is_free = datum == "free"
            if not len(own.known) and not (is_free and (own.system.kind == "local" or len(rough))):
                message = _("Give the known points, or choose a local system and a free datum.")
                raise GeocoreError(message, "known")
            built = network_of(reading, own, frame, is_free, with_heights, rough, leaning)
            strays = sorted(leaning.keys() - {*built.network.ids})
            built.findings.extend(naming("unknown-id.deflection", strays))
            taped = (name for each in reading.tape_lines for name in each.makes)
            built.findings.extend(naming("unused-block.tape", taped))
            unwanted = [*labels, *labels_left_out(reading, built.network)]
            return _solved(built, own, datum, unwanted, tolerances, *modes)

        if_reduced = Question.of("frame", {"flat": N_("They are reduced")})
        result = settled(measured, site, compute, as_switch(suffixes, "suffixes"), if_reduced)
    if result.checks is None:
        nothing_new = _(
            "Every point is fixed, so there is nothing to adjust. Take the new points out of the "
            "known ones."
        )
        causes = [each for each in result.findings if not each.remark]
        question = next((each.question for each in causes if each.question), None)
        message = " ".join(each.message for each in causes) or nothing_new
        raise GeocoreError(message, "measurements", question)
    return result
