"""What a list's heights count from, by the user's word or the file's; and a pole's height."""

from dataclasses import replace

import numpy as np

from geocore.base.errors import wrong_text
from geocore.base.findings import Finding, naming, remark
from geocore.base.i18n import N_, _
from geocore.base.numerals import parse_number
from geocore.base.points import (
    HeightKind,
    PointList,
    has_heights,
    ids_where,
    without_heights,
)
from geocore.base.questions import Question
from geocore.datums.height_kinds import blank_heights, can_have, kind_of
from geocore.formats.found import ANTENNA, unless_confirmed
from geocore.formats.layouts import Layout
from geocore.formats.options import LIST_HEIGHTS, ReadOptions
from geocore.geometry.geocentric import horizons_of

_TALLEST_POLE = 30.0


def _kind(surface: str) -> HeightKind:
    return "ellipsoidal" if surface == "ellipsoidal" else "sea-level"


def with_stated_heights(
    points: PointList, layout: Layout, options: ReadOptions, named: str
) -> tuple[PointList, list[Finding]]:
    """`named` is the surface that the file names, if it does."""
    system, findings = layout.known, list[Finding]()
    if options.heights == "none":
        return without_heights(points), []
    if options.heights == "own" or layout.height_kind == "unknown":
        return replace(points, height_kind=layout.height_kind, in_doubt=False), []
    if system and not options.heights and (blank := blank_heights(points, system)).any():
        question = Question.of("heights", {"own": N_("It is a real height")})
        ids = ids_where(points.ids, blank)
        findings += naming("zero-height", ids, "good", remark=True, question=question)
        points = without_heights(points, blank)
    stated = options.heights or (system.surface if system else "")
    if not has_heights(points) or not (surface := stated or named):
        return points, findings
    if named and _kind(named) != _kind(surface) and not options.confirmed:
        message = _(
            "The list calls its heights “{named}”, and another kind is chosen for them. They wait "
            "until you change that choice, or confirm it.",
            named=_(LIST_HEIGHTS[named]),
        )
        findings.append(unless_confirmed(message, "height"))
    points = replace(points, height_kind=_kind(surface), in_doubt=False)
    if system is None or system.kind == "local" or surface == system.surface:
        return points, findings
    is_own = kind_of(system) == _kind(surface) and surface != "egm96" and not system.surface
    if is_own or not (options.heights or can_have(system, surface)):
        return points, findings
    message = _("The list's heights were taken as: {kind}.", kind=_(LIST_HEIGHTS[surface]))
    said = [] if options.heights else [remark("height-kind", message)]
    return replace(points, system=system.above(surface).name), findings + said


def at_the_marks(
    points: PointList, layout: Layout, options: ReadOptions
) -> tuple[PointList, list[Finding]]:
    """With the pole's height taken off, or else a word on positions that are the antenna's."""
    if not options.pole:
        if ANTENNA[1] not in points.extras.get(ANTENNA[0], ()) or not has_heights(points):
            return points, []
        message = _(
            "These are positions of the antenna. For the marks below it, give the pole's height."
        )
        usual = {"1.8": "1.800 m", "2": "2.000 m", "0": N_("No pole")}
        return points, [remark("antenna", message, question=Question.of("pole", usual))]
    text = str(options.pole)
    height = parse_number(text.strip().removesuffix("m"))
    if not 0 <= height <= _TALLEST_POLE or layout.kind == "polar":
        message = N_(
            "A pole of {text} cannot be taken off this list. Give metres, from 0 to {most}."
        )
        raise wrong_text(message, text, most=f"{_TALLEST_POLE:g}")
    is_geocentric = layout.kind == "geocentric"
    up = horizons_of(points.coordinates)[..., 2] if is_geocentric else np.array([0.0, 0.0, 1.0])
    extras = {name: texts for name, texts in points.extras.items() if name != ANTENNA[0]}
    lowered = replace(points, coordinates=points.coordinates - height * up, extras=extras)
    message = _("A pole of {height} m was taken off.", height=f"{height:.3f}")
    return lowered, [remark("antenna", message)]
