"""A verdict in words, made from findings, and the table of reliability behind it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import listing
from geocore.base.findings import PARTS, USUAL_TOLERANCE, Finding, Part, Tolerances, worst_level
from geocore.base.i18n import N_, _
from geocore.base.numerals import millimetres
from geocore.forms.form import Condition, Field, always
from geocore.forms.inputs import Inputs
from geocore.keys.suspects import LEFT_OUT
from geocore.reports import charts, model
from geocore.reports.model import (
    Block,
    Column,
    Paragraph,
    PartVerdict,
    Section,
    Table,
    Unit,
    Verdict,
)
from geocore.statistics.reliability import Reliability

TITLES = {"position": N_("Position"), "height": N_("Height")}
_WEAK = ("weak-observation", "unchecked-observation")


def tolerance_fields(has_heights: Condition = always) -> list[Field]:
    return [
        Field(
            "tolerance",
            N_("Tolerance in position"),
            "number",
            default=str(USUAL_TOLERANCE),
            unit="m",
            span=3,
        ),
        Field(
            "tolerance_height",
            N_("Tolerance in height"),
            "number",
            unit="m",
            hint=N_("Empty means the same."),
            span=3,
            shown=has_heights,
        ),
    ]


def tolerance_options(inputs: Inputs) -> dict[str, Any]:
    height = inputs.positive("tolerance_height") if inputs.has("tolerance_height") else None
    return {"tolerance": inputs.positive("tolerance"), "tolerance_height": height}


def headline(findings: Sequence[Finding], parts: Sequence[Part]) -> str:
    level = worst_level(findings)
    gross, suspects = (
        [name for each in findings if (each.code, each.level) == (code, "bad") for name in each.ids]
        for code in ("gross-error", "suspect")
    )
    alone = gross or suspects
    if alone:
        return _("Check {points} first.", points=listing(list(dict.fromkeys(alone))))
    if level != "bad" and (out := next((each for each in findings if each.code == LEFT_OUT), None)):
        lead = (
            N_("The height of {point} was left out.") if out.part else N_("{point} was left out.")
        )
        return _(lead, point=out.ids[0])
    doubted = [each for each in findings if (each.code, each.level) == ("suspect", "caution")]
    if level != "bad" and doubted:
        return _("Check {points} first.", points=listing(doubted[0].ids))
    if any((each.code, each.level) == ("suspect-group", "bad") for each in findings):
        return _("Something is wrong, but the tests cannot tell what.")
    if level == "good":
        return _("Checked, and within the tolerance.")
    if level == "bad":
        sound = [part for part in parts if worst_level(findings, part) != "bad"]
        return (
            _("Do not use the heights.")
            if sound == ["position"]
            else _("Do not stake out from this.")
        )
    weak = [
        part
        for part in parts
        if any(each.judged and each.part == part and each.level != "good" for each in findings)
    ]
    if not weak:
        return _("It fits, but read the notes.")
    if len(weak) > 1:
        return _("Neither positions nor heights are checked well enough.")
    return (
        _("The heights are not checked well enough.")
        if weak == ["height"]
        else _("The positions are not checked well enough.")
    )


def verdict_of(
    findings: Sequence[Finding],
    reliability: Reliability,
    tolerances: Tolerances,
    facts: Mapping[Part, str],
    detail: Sequence[str] = (),
) -> Verdict:
    """`facts` has a sentence for each part that is delivered."""
    parts = []
    for part, fact in facts.items():
        level, effect = worst_level(findings, part), reliability.largest(part)
        told = [each for each in findings if each.judged and each.part == part]
        says_residual = any(each.code == "residual-over-tolerance" for each in told)
        sentences = [*[fact] * (not says_residual), *(each.message for each in told)]
        if level == "good" and effect:
            sentences.append(
                _(
                    "An undetected error in what was tested moves a point by {effect} at most; "
                    "the tolerance is "
                    "{tolerance}.",
                    effect=millimetres(effect),
                    tolerance=millimetres(tolerances[part]),
                )
            )
        elif level != "good" and worst_level(told) == "good":
            sentences.append(_("See the notes."))
        parts.append(
            PartVerdict(
                part,
                _(TITLES[part]),
                level,
                " ".join(filter(None, sentences)),
                tolerances[part],
                effect,
            )
        )
    return Verdict(worst_level(findings), headline(findings, list(facts)), " ".join(detail), parts)


def reliability_blocks(reliability: Reliability, tolerances: Tolerances) -> list[Block]:
    # Not at the top, where the first task would wait for it.
    from geocore.survey.networks.model import ANGLES, KIND_NAMES

    names = {"position": N_("position"), **KIND_NAMES}
    is_angle = np.isin(reliability.kinds, [kind.key for kind in ANGLES])
    columns = [
        Column(
            "",
            _("Observation"),
            [
                f"{name}, {_(names[kind])}"
                for name, kind in zip(reliability.ids, reliability.kinds, strict=True)
            ],
        ),
        Column("", "r", reliability.redundancy, model.RATIO),
    ]
    for chosen, unit in ((~is_angle, model.MILLIMETRES), (is_angle, Unit("″", 1, 3600))):
        if chosen.any():
            columns.append(
                Column(
                    "",
                    _("Detectable error"),
                    np.where(chosen, reliability.detectable, np.nan),
                    unit,
                )
            )
    for axis, part in enumerate(PARTS):
        if reliability.largest(part):
            title = _("Effect on position") if part == "position" else _("Effect on height")
            columns.append(Column("", title, reliability.effects[:, axis], model.MILLIMETRES))
    weak = (reliability.effects > [tolerances.position, tolerances.height]).any(axis=1)
    explanation = _(
        "The redundancy r is the share of an error that shows in the residuals. The minimal "
        "detectable error is the smallest that the tests notice four times in five. The last "
        "columns tell how far a hidden error moves a result. It is smaller if its residual would "
        "pass the tolerance first, and larger if the residuals hint at it. ∞ means that nothing "
        "checks the observation."
    )
    return [
        Table("reliability", "", columns, frozenset(np.flatnonzero(weak).tolist())),
        Paragraph(explanation),
    ]


def reliability_section(reliability: Reliability, tolerances: Tolerances) -> Section:
    return Section(
        "reliability",
        _("Reliability"),
        lambda: reliability_blocks(reliability, tolerances),
        folded=True,
    )


def reliability_data(reliability: Reliability) -> list[dict[str, Any]]:
    return [
        {
            "id": reliability.ids[row],
            "kind": reliability.kinds[row],
            "redundancy": reliability.redundancy[row],
            "detectable": reliability.detectable[row],
            **{f"effect_{part}": reliability.effects[row, axis] for axis, part in enumerate(PARTS)},
        }
        for row in range(len(reliability.ids))
    ]


def weak_layers(
    findings: Sequence[Finding], places: Mapping[str, Array], size: float
) -> list[charts.Lines]:
    """A ring about each weak point, and a line to the point that its error would move most."""
    layers = []
    for part, title, radius in (
        ("position", _("Weakly checked position"), 0.035),
        ("height", _("Weakly checked height"), 0.055),
    ):
        paths = []
        for weak, moved in (
            each.ids for each in findings if each.code in _WEAK and each.part == part
        ):
            if weak in places:
                paths.append(places[weak] + charts.circle(radius * size, 41))
                paths += [np.array([places[weak], places[moved]])] if moved in places else []
        layers.append(charts.Lines(title, paths, "caution", dashed=part == "height"))
    return layers
