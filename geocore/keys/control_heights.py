"""The control's heights, brought to the kind that a key is to deliver."""

from dataclasses import replace

import numpy as np

from geocore.base.findings import Finding, naming
from geocore.base.points import PointList, has_heights, ids_where, without_heights
from geocore.base.working import muted
from geocore.datums.chains import Chain
from geocore.datums.height_kinds import (
    blank_heights,
    can_have,
    height_question,
    kind_of,
)
from geocore.datums.systems import System


def control_in(
    control: PointList, target: System, is_stated: bool
) -> tuple[PointList, System, list[Finding]]:
    """With the system that they are then in. `is_stated` says that its name names the heights."""
    surface = control.system.partition("/")[2]
    # A list that was read has had its zeros judged, but a local one keeps them. No site is so flat.
    heights = control.coordinates[:, 2]
    is_flat = not np.nan_to_num(heights).any()
    blank = heights == 0 if is_flat else blank_heights(control, target) & (not control.system)
    findings = naming("zero-height", ids_where(control.ids, blank), "good", remark=True)
    if findings:
        control = without_heights(control, blank)
    if is_stated or not has_heights(control):
        return control, target, findings
    if kind_of(target) == "ellipsoidal" and control.height_kind == "sea-level":
        # A key follows its control, whatever zero that counts from.
        return control, target.above(surface or "local"), findings
    if surface and surface != target.surface and can_have(target, surface):
        with muted():
            moved = Chain.between(target.above(surface), target).apply(control.coordinates)
        moved[:, :2] = control.coordinates[:, :2]
        return replace(control, coordinates=moved), target, findings
    if doubt := height_question(control, target):
        assert doubt.question
        doubt = replace(doubt, question=replace(doubt.question, argument="target"))
        return without_heights(control), target, [*findings, doubt]
    return control, target, findings
