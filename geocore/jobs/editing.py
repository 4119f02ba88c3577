"""Changes that a user makes to the job's points."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError, excerpt, listing
from geocore.base.i18n import _
from geocore.base.points import PointList, code_column
from geocore.datums.height_kinds import STATED_HEIGHTS, can_have
from geocore.datums.systems import find_system, still_systems
from geocore.drawings.gaps import renamed_sides
from geocore.jobs.drafting import gaps_without, handed_on_marks
from geocore.jobs.job import Job
from geocore.jobs.merging import with_given, with_names
from geocore.jobs.point_set import Batch, Origin, PointSet


def edited(job: Job, name: str, new_name: str, coordinates: Array, code: str) -> Job:
    """New coordinates make it a typed point, which no calculation updates. Only a given σ stays."""
    old = job.points.point(name)
    column = code_column(old.points)
    extras = old.points.extras | ({column: (code,)} if code or column in old.points.extras else {})
    stays = np.isclose(coordinates, old.points.coordinates[0], rtol=0, atol=0, equal_nan=True)
    is_filled = not stays.all() and np.isnan(old.points.coordinates[0, ~stays]).all()
    if old.origin.is_computed and is_filled:
        # The typed part is the user's, and the rest goes on following its calculation.
        typed = PointList([name], np.where(stays, np.nan, coordinates), system=old.system)
        return edited(with_given(job, Batch(typed))[0], name, new_name, coordinates, code)
    if not stays.all():
        kind = old.points.height_kind if stays[2] else "unknown"
        sigmas = None if old.origin.is_computed else old.points.sigmas
        points = PointList([new_name], coordinates, sigmas, extras, None, kind, None, old.system)
        if not old.origin.is_computed:
            points = replace(points, covariances=old.points.covariances)
        # What a calculation has completed stays its own, and so turns stale.
        is_completed = old.origin.given and stays[old.origin.computed_axes].all()
        completed = replace(old.origin, file="", base=0, vertex=False)
        # A drawing gives no height, so a corner that gets one must still follow its drawing.
        is_corner = old.origin.vertex and stays[:2].all()
        corner = Origin(old.origin.file, vertex=True)
        point = Batch(points, corner if is_corner else completed if is_completed else Origin())
    else:
        point = replace(old, points=replace(old.points, ids=(new_name,), extras=extras))
    if new_name != name:
        job = _renamed(job, name, new_name, point.origin.makers)
    return job.with_points(job.points.exchanged(name, point))


def without_points(job: Job, ids: Sequence[str]) -> Job:
    """Their calculations remember it, so that recomputing does not bring them back."""
    gaps = gaps_without(job, set(ids))
    for name, code in handed_on_marks(replace(job, gaps=()), set(ids)).items():
        job = edited(job, name, name, job.points.point(name).points.coordinates[0], code)
    calculations = dict(job.calculations)
    for batch in job.points.only(ids).batches:
        for number in batch.origin.makers:
            own = calculations[number]
            calculations[number] = replace(own, deleted=(*own.deleted, *batch.points.ids))
    return replace(job, calculations=calculations, gaps=gaps).with_points(job.points.without(ids))


def _renamed(job: Job, name: str, new_name: str, makers: set[int]) -> Job:
    if new_name in job.points:
        message = _(
            "The job already has a point {point}. Choose another id.", point=excerpt(new_name)
        )
        raise GeocoreError(message, "id")
    if readers := [
        n for n, each in job.calculations.items() if {name, new_name} & {*each.reads.points}
    ]:
        message = _(
            "A calculation ({numbers}) asks for {point} or {other} by id, so the id cannot change.",
            numbers=listing(readers),
            point=excerpt(name),
            other=excerpt(new_name),
        )
        raise GeocoreError(message, "id")
    lines = tuple(each.renamed({name: new_name}) for each in job.lines)
    gaps = renamed_sides(job.gaps, {name: new_name})
    return _known_as(replace(job, lines=lines, gaps=gaps), name, new_name, makers)


def _known_as(job: Job, name: str, new_name: str, makers: set[int]) -> Job:
    calculations = dict(job.calculations)
    for maker in makers:
        # A name that the job no longer uses must not claim the new one.
        renamed = {
            own: given for own, given in calculations[maker].renamed.items() if given != new_name
        }
        own = next((own for own, given in renamed.items() if given == name), name)
        calculations[maker] = replace(calculations[maker], renamed=renamed | {own: new_name})
    covered = {
        (new_name if own == name else own, part): row
        for (own, part), row in job.covered.items()
        if own != new_name
    }
    return replace(job, calculations=calculations, covered=covered)


def set_aside(job: Job, names: Mapping[str, str]) -> Job:
    """These points go by new ids, and leave their own to others. What read them turns stale."""
    for batch in job.points.only(list(names)).batches:
        for name in batch.points.ids:
            job = _known_as(job, name, names[name], batch.origin.makers)
    return replace(job, points=PointSet.of(with_names(each, names) for each in job.points.batches))


def relabelled(job: Job, ids: Sequence[str], system: str) -> Job:
    """The same numbers, said to be in another system. Computed points follow by recomputing."""
    chosen, touched = set(ids), set(job.points.batches_of(ids))
    batches = []
    for batch in job.points.batches:
        if batch not in touched or batch.origin.is_computed or batch.system == system:
            batches.append(batch)
            continue
        moved = batch.where(chosen.__contains__)
        if system not in like_systems(batch):
            message = _(
                "{point} is in {source}, and its numbers cannot be those of {target}.",
                point=excerpt(moved.points.ids[0]),
                source=batch.system,
                target=system,
            )
            raise GeocoreError(message)
        points = replace(moved.points, system=system, height_kind="unknown")
        batches += [replace(moved, points=points), batch.where(lambda name: name not in chosen)]
    return job.with_points(PointSet.of(batches))


def like_systems(batch: Batch) -> list[str]:
    """Those whose coordinates look alike, so that one is easily named for another."""
    own = find_system(batch.system)
    if batch.height_doubts():
        others = (own.above(name).name for name in STATED_HEIGHTS if can_have(own, name))
        return list(dict.fromkeys([own.name, *others]))
    return [
        other.name
        for other in dict.fromkeys([*still_systems().values(), own])
        if (other.kind, other.columns, other.extent) == (own.kind, own.columns, own.extent)
    ]
