"""The report of GNSS into S-JTSK."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, lru_cache
from itertools import compress
from typing import Any

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.base.findings import PARTS, Finding, Part
from geocore.base.i18n import N_, _
from geocore.base.numerals import fixed, millimetres
from geocore.base.points import PointList
from geocore.datums.helmert import Convention
from geocore.datums.systems import System, find_system
from geocore.formats.stored import keys
from geocore.formats.stored.versioned import members_of
from geocore.keys import prediction
from geocore.keys.common_errors import NOT_IN_ETRS89
from geocore.keys.corrections import METHODS
from geocore.keys.gnss_fit import GnssFit
from geocore.keys.local_key import LocalKey, Placement
from geocore.keys.rules import Check, check_decrees, rule_findings
from geocore.keys.similarity import PARAMETER_NAMES
from geocore.reports import model
from geocore.reports.model import (
    Block,
    Column,
    Fact,
    Facts,
    Paragraph,
    Report,
    Section,
    Table,
    Verdict,
    columns_of,
    marked,
)
from geocore.reports.plain import table_rows
from geocore.reports.point_tables import point_table
from geocore.reports.verdicts import verdict_of
from geocore.statistics.ellipses import Uncertainty
from geocore.tasks.gnss_to_sjtsk import plans
from geocore.tasks.parts import key_report, verdicts
from geocore.tasks.parts.common import procedure_section

_ABOUT_RULES = N_(
    "Only these figures are tested, by unofficial copies of the decrees. That does not show that a "
    "decree is complied with."
)


def _key_files(key: LocalKey) -> dict[str, Callable[[], str]]:
    files = {"key": lambda: keys.dump_key(key), "pipeline": lambda: keys.proj_pipeline(key)}
    return files | (
        {"tinshift": lambda: keys.proj_tinshift(key)} if key.correction == "tin" else {}
    )


def _final_table(points: PointList, given: dict[int, str], extrapolated: Mask) -> Table:
    """`given` says, by row, what of a control point was kept."""
    states = np.where(extrapolated, _("extrapolated"), "").tolist()
    for row, kept in given.items():
        states[row] = f"{kept} {states[row]}".strip()
    table = point_table(points, [Column("", _("Note"), states)] if any(states) else [])
    return replace(table, alerts=marked(extrapolated))


def _parts(key: LocalKey) -> tuple[Part, ...]:
    return PARTS[:1] if key.heights == "none" else PARTS


def _tie_facts(key: LocalKey) -> list[Block]:
    if (tie := key.height_tie) is None:
        return []
    facts = [Fact("", _("Offset"), tie.offset, model.MILLIMETRES)]
    if any(tie.slopes):
        axes, per_km = find_system(key.target).columns[:2], model.Unit("mm/km", 1, 1e6)
        for axis, centre, slope in zip(axes, tie.centre, tie.slopes, strict=True):
            facts.append(Fact("", _("At {axis}", axis=axis), centre, model.METRES))
            facts.append(Fact("", _("Slope along {axis}", axis=axis), slope, per_km))
    return [Facts(facts, _("Added to the quasigeoid's heights"))]


def _tie_data(key: LocalKey) -> dict[str, Any] | None:
    return asdict(key.height_tie) if key.height_tie else None


def _procedure(key: LocalKey) -> Section:
    if key.heights in ("key", "none"):
        heights = _(
            "Heights are the key's, above the ellipsoid; corrections change only the position."
        )
    else:
        heights = _("H = h − ζ. {kind}.", kind=_(find_system(key.heights).height))
    if key.height_tie:
        heights += " " + _(
            "The differences of the control's heights from these are fitted, and the fit is added."
        )
    return procedure_section(
        _(
            "Control points go by the inverse projection to the ellipsoid {ellipsoid}, and with "
            "their heights to X, Y, Z.",
            ellipsoid=find_system(key.target).ellipsoid.name or _("your own ellipsoid"),
        ),
        _("Seven parameters by least squares, about the centroid of the control."),
        _("Every GNSS point is transformed by the key to φ, λ, and projected to the plane."),
        _(
            "Control points keep their given coordinates. Correction of the others: {method}.",
            method=_(METHODS[key.correction]),
        ),
        heights,
    )


def _rules_table(source: str, checks: Sequence[Check]) -> Table:
    def amount(value: float, unit: str) -> str:
        return f"{fixed(value, {'m': 3, '': 0}.get(unit, 1))} {unit}".strip()

    limits = [f"{'≥' if each.at_least else '≤'} {amount(each.limit, each.unit)}" for each in checks]
    columns = [
        Column("", _("Rule"), [each.rule for each in checks]),
        Column("", _("Found"), [amount(each.found, each.unit) for each in checks], model.COUNT),
        Column("", _("Limit"), limits, model.COUNT),
        Column("", _("Result"), [_("within") if each.passed else _("past it") for each in checks]),
    ]
    return Table("", source, columns, marked([not each.passed for each in checks]))


def of_saved_key(
    key: LocalKey,
    placed: Placement,
    gnss: PointList,
    of_inputs: Sequence[Finding],
    working: Section,
) -> Report:
    record, reliability = key._record, placed.reliability
    assert reliability
    accuracy = {
        part: _("At the fit, the control's RMS residual was {miss}.", miss=millimetres(miss))
        if np.isfinite(miss)
        else ""
        for part, miss in record.accuracy.items()
        if part in _parts(key)
    }
    spans = np.ptp(key._correction.nodes, axis=0) / 1000
    area = _(
        "The key holds within its {count} control points, over {width} × {length} km.",
        count=len(key.control_ids),
        width=f"{spans[0]:.2f}",
        length=f"{spans[1]:.2f}",
    )
    table = _final_table(placed.points, {}, placed.extrapolated)
    sections = [
        Section(
            "answer",
            _("Final coordinates"),
            lambda: [
                table,
                plans.saved_key_plan(placed, key),
            ],
        ),
        Section(
            "key",
            _("The key"),
            lambda: [*key_report.key_blocks(key.helmert), *_tie_facts(key)],
            folded=True,
        ),
        verdicts.reliability_section(reliability, record.tolerances),
        _procedure(key),
        working,
    ]
    return Report(
        sections,
        placed.findings,
        verdict=verdict_of(
            [*of_inputs, *placed.findings], reliability, record.tolerances, accuracy, [area]
        ),
        points=placed.points,
        measured=gnss,
        files=_key_files(key),
        data=lambda: {
            "points": table_rows(table, Column("extrapolated", "", placed.extrapolated)),
            "key": key_report.key_data(key.helmert),
            "height_tie": _tie_data(key),
            "accuracy": record.accuracy,
            "area": key._correction.nodes[key._correction.rim],
            "reliability": verdicts.reliability_data(reliability),
        },
    )


@dataclass(frozen=True, eq=False)
class FitView:
    fit: GnssFit
    gnss: PointList
    convention: Convention

    @property
    def target(self) -> System:
        return self.fit._model.control.system

    @cached_property
    def _checks(self) -> list[Check]:
        return check_decrees(self.fit) if self.target.is_krovak else []

    @cached_property
    def _table(self) -> Table:
        fit, given = self.fit, {}
        position = _("Y, X given") if self.target.is_krovak else _("E, N given")
        rows = zip(fit._lists.rows.tolist(), np.isnan(fit._lists.given), strict=True)
        for row, missing in compress(rows, fit._model.control.included):
            given[row] = _("H given") if missing[0] else position if missing[2] else _("given")
        return _final_table(fit.points, given, fit.extrapolated)

    def report(self, of_inputs: Sequence[Finding], working: Section) -> Report:
        fit = self.fit
        sections = [
            Section("answer", _("Final coordinates"), lambda: [self._table, plans.plan(fit)]),
            key_report.residual_section(fit.quality, self.target.columns),
            verdicts.reliability_section(fit.reliability, fit.key._record.tolerances),
            Section("key", _("The key"), self._key, folded=True),
            Section(
                "corrections",
                _("Transformed coordinates and corrections"),
                self._corrections,
                folded=True,
            ),
            Section(
                "isolines",
                _("Isolines of δX and δY")
                if self.target.is_krovak
                else _("Isolines of the corrections"),
                lambda: plans.isolines(fit),
                folded=True,
                printed=False,
            ),
            Section(
                "methods",
                _("The five methods side by side"),
                self._methods,
                folded=True,
                printed=False,
            ),
            Section("precision", _("Precision of the new points"), self._precision, folded=True),
            Section("statistics", _("Statistics"), self._statistics, folded=True),
        ]
        if self.target.is_krovak:
            official = _("Against the official transformation")
            sections.append(Section("rules", _("Slovak and Czech rules"), self._rules, folded=True))
            sections.append(Section("official", official, self._official, folded=True))
        sections += [_procedure(fit.key), working]
        # Only the rules of the site's own country bear on it.
        national = fit._lists.official
        home = [each for each in self._checks if national and each.country == national.country]
        broken = rule_findings(home)
        findings = [*fit.findings, *broken]
        return Report(
            sections,
            findings,
            (),
            self._verdict([*of_inputs, *findings], home),
            fit.points,
            _key_files(fit.key._noting([*of_inputs, *broken])),
            self._data,
            measured=self.gnss,
        )

    def _verdict(self, findings: Sequence[Finding], home: Sequence[Check]) -> Verdict:
        fit = self.fit
        detail = key_report.left_out(fit.quality, self.target.columns)
        if home and all(check.passed for check in home):
            detail.append(
                _("{rules}: the tested figures are within the limits.", rules=home[0].source)
            )
        residuals = key_report.largest_residuals(fit._model.site(), _parts(fit.key))
        return verdict_of(findings, fit.reliability, fit.key._record.tolerances, residuals, detail)

    def _key(self) -> list[Block]:
        centred = self.fit.estimate(self.convention)
        at_origin = self.fit.estimate(self.convention, bursa_wolf=True)
        return [
            *key_report.key_blocks(centred.key, centred, "Molodensky-Badekas"),
            key_report.parameter_table(at_origin.key, at_origin, "Bursa-Wolf"),
            *_tie_facts(self.fit.key),
        ]

    def _corrections(self) -> list[Block]:
        axes = self.target.columns[:2]
        columns = [
            Column("id", _("Point"), self.gnss.ids),
            *columns_of(axes, self.fit.transformed, model.FINE_METRES),
            *columns_of(axes, self.fit.corrections, model.MILLIMETRES, "d", "δ"),
        ]
        caption = _("Transformed coordinates, and the corrections added")
        return [Table("transformed", caption, columns)]

    def _new_ids(self) -> tuple[Indices, Column]:
        rows = np.flatnonzero(~self.fit.is_control)
        return rows, Column("id", _("Point"), [self.gnss.ids[row] for row in rows.tolist()])

    def _methods(self) -> list[Block]:
        rows, ids = self._new_ids()
        places, own = self.fit.transformed[rows, :2], self.fit.key._correction
        methods = [method for method in METHODS if method != "none"]
        bare = replace(own, gradient=None, _leverage=None)
        spreads = {method: replace(bare, method=method).for_points(places) for method in methods}

        def column(method: str, axis: int) -> Column:
            return Column(
                method,
                _(METHODS[method]),
                lambda shown: spreads[method].at(places[shown.start : shown.stop])[:, axis],
                model.MILLIMETRES,
            )

        tables = [
            Table(
                f"methods-{name}", f"δ{name}", [ids, *(column(method, axis) for method in methods)]
            )
            for axis, name in enumerate(self.target.columns[:2])
        ]
        return [*self._cross_validation(), *(tables if len(rows) else [])]

    def _cross_validation(self) -> list[Block]:
        misses = self.fit.cross_validation()
        if not misses:
            return [
                Paragraph(
                    _(
                        "Cross-validation needs four control points, so no method can be "
                        "recommended."
                    )
                )
            ]
        columns = [
            Column("method", _("Correction"), [_(METHODS[method]) for method in misses]),
            Column("miss", _("RMS error"), list(misses.values()), model.MILLIMETRES),
        ]
        best = prediction.recommend(misses)
        if best == "none":
            advice = _(
                "Recommended: no correction. None of the five predicts a left-out control point "
                "clearly better."
            )
        else:
            advice = _(
                "Recommended: {method}. It predicts left-out control points best.",
                method=_(METHODS[best]),
            )
        if len(self.fit.key.control_ids) < 8:
            advice += " " + _("With so few control points this is weak evidence.")
        return [
            Paragraph(advice),
            Table("cross-validation", _("Each control point left out in turn"), columns),
        ]

    def _precision(self) -> list[Block]:
        rows, ids = self._new_ids()

        @lru_cache(maxsize=1)
        def of(shown: range) -> Uncertainty:
            return self.fit.uncertainty(rows[shown.start : shown.stop])

        def sigma(axis: int) -> Callable[[range], Array]:
            return lambda shown: self._sigmas(of(shown), rows[shown.start : shown.stop])[:, axis]

        columns = [
            *(
                Column(f"s{name}", f"σ{name}", sigma(axis), model.MILLIMETRES)
                for axis, name in enumerate(self.target.columns)
            ),
            Column("major", "a 95 %", lambda shown: of(shown).major, model.MILLIMETRES),
            Column("minor", "b 95 %", lambda shown: of(shown).minor, model.MILLIMETRES),
            Column(
                "bearing",
                _("Bearing of the major axis"),
                lambda shown: of(shown).bearing,
                model.ROUGH_ANGLE,
            ),
        ]
        scope = _(
            "These include the error of the key and of the correction, and each point's own GNSS "
            "error (its σ, or m0 where no σ is given at all), all scaled by m0. They leave out "
            "errors that all control points share, distortion between them, and the quasigeoid's "
            "error."
        )
        return [Table("precision", "", [ids, *columns]), Paragraph(scope)] if len(rows) else []

    def _sigmas(self, uncertainty: Uncertainty, rows: Indices) -> Array:
        """A height that does not come from the key has no σ from it."""
        sigmas = uncertainty.sigmas
        sigmas[
            np.isnan(self.fit.points.coordinates[rows, 2]) | (self.fit.key.heights != "key"), 2
        ] = np.nan
        return sigmas

    def _statistics(self) -> list[Block]:
        covariance = self.fit.estimate(self.convention).covariance
        return [
            *key_report.statistics_blocks(self.fit.quality, self.target.columns),
            key_report.covariance_table(PARAMETER_NAMES, covariance),
        ]

    def _rules(self) -> list[Block]:
        sources = dict.fromkeys(check.source for check in self._checks)
        blocks = [
            _rules_table(source, [check for check in self._checks if check.source == source])
            for source in sources
        ]
        return [*blocks, Paragraph(_(_ABOUT_RULES))]

    def _official(self) -> list[Block]:
        if self.fit.official is None:
            return [
                Paragraph(
                    _(
                        "The site is outside Slovakia and Czechia, so no official transformation "
                        "covers it."
                    )
                )
            ]
        name, official = self.fit.official
        differences = self.fit.points.coordinates - official
        columns = columns_of(self.target.columns, differences, model.METRES, "d", "Δ")
        caption = _("Local key minus {system}", system=_(find_system(name).title))
        blocks: list[Block] = [
            Table("official", caption, [Column("id", _("Point"), self.gnss.ids), *columns])
        ]
        if (np.abs(differences) > NOT_IN_ETRS89).any():
            note = _(
                "Differences of metres mean that the GNSS points are not tied to ETRS89, as when "
                "a base station positions itself. The local key absorbs that; the official "
                "transformation and the quasigeoid cannot."
            )
            blocks.append(Paragraph(note))
        return blocks

    def _data(self) -> dict[str, Any]:
        fit, estimate = self.fit, self.fit.estimate(self.convention)
        sigmas = self._sigmas(fit.uncertainty(), np.arange(len(fit.points)))
        sigmas = np.where(fit.is_control[:, None], np.nan, sigmas)
        more = [
            Column("control", "", fit.is_control),
            Column("extrapolated", "", fit.extrapolated),
            *columns_of(self.target.columns, sigmas, model.MILLIMETRES, "s"),
        ]
        misses = fit.cross_validation()
        return {
            "points": table_rows(self._table, *more),
            "key": key_report.key_data(estimate.key, estimate),
            **key_report.quality_data(fit.quality, self.target.columns),
            "reliability": verdicts.reliability_data(fit.reliability),
            "height_tie": _tie_data(fit.key),
            "correction": fit.key.correction,
            "cross_validation": misses,
            "recommended": prediction.recommend(misses) if misses else None,
            "rules": [
                members_of(check, "source", "rule", "found", "limit", "unit", "passed")
                for check in self._checks
            ],
        }
