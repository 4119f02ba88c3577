"""GNSS points into S-JTSK, by a key fitted to control points or by a saved one."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any, cast

import numpy as np

from geocore.base.errors import GeocoreError
from geocore.base.findings import Tolerances
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.datums.conversion import to_geographic
from geocore.datums.helmert import CONVENTIONS, Convention
from geocore.datums.systems import System, all_systems, find_system, listed_systems
from geocore.formats.layouts import Layout
from geocore.formats.stored.keys import TINSHIFT_NAME, load_key
from geocore.forms.form import ARGUMENT, FROM, TO, Download, Field, Flag, Group, both, typed, when
from geocore.forms.inputs import Inputs, join_ids, split_ids
from geocore.forms.task import Task
from geocore.geometry.geocentric import looks_geocentric
from geocore.keys.control_heights import control_in
from geocore.keys.corrections import METHODS
from geocore.keys.gnss_fit import delivered_system, fit_gnss
from geocore.keys.gnss_points import HIGHEST_GROUND
from geocore.keys.workings.gnss import show_fit, show_saved_key
from geocore.reports.model import ForJob, Report
from geocore.tasks.gnss_to_sjtsk import report
from geocore.tasks.gnss_to_sjtsk.examples import PAPER_CONTROL, PAPER_GNSS, WELL_CONTROLLED
from geocore.tasks.parts import common, frames, key_report, system_choice, verdicts
from geocore.tasks.parts.common import choice_field, number_field

_MOST_OFFERED_CORNERS = 12
# More than the two countries measure from end to end.
_FARTHEST_DEGREES = 11

_SOURCES = {"auto": N_("ETRS89, any form")} | {
    name: system.title
    for name, system in all_systems().items()
    if system.kind != "projected" and not system.lineage[-1].realisations
}
_TARGETS = system_choice.titles_of(listed_systems(), lambda system: bool(system.axes))
_FITTED = when("key_from", "control")


def _job_system(inputs: Inputs, key: str, allowed: Collection[str]) -> str:
    system = inputs.job_system(key)
    name = system.name
    if system.base not in allowed and not (system.kind == "projected" and "zone" in allowed):
        message = _(
            "These points of the job are in {system}, and this list needs one of: {choices}.",
            system=name,
            choices=", ".join(each for each in allowed if each not in ("auto", "zone", "own")),
        )
        raise GeocoreError(message, key)
    return name


def _source(inputs: Inputs) -> str:
    if inputs.selects("gnss"):
        return _job_system(inputs, "gnss", _SOURCES)
    if inputs.text("source") != "auto":
        return find_system(
            system_choice.source_name(inputs.text("source"), inputs.values), "source"
        ).name
    # Columns that the user is still naming must not turn X, Y, Z into angles.
    named = re.search(r"\blat", inputs.values.get("gnss.columns", ""), re.IGNORECASE)
    radius = _radius(inputs) or (0 if named else _radius(inputs, columns=""))
    if radius > 1e5 and not looks_geocentric(radius):
        # Receivers list plane coordinates beside latitude and longitude.
        with suppress(GeocoreError):
            inputs.read("gnss", Layout.of(find_system("etrs89")))
            return "etrs89"
    return "etrs89-xyz" if radius > 1e5 else "etrs89"


def _radius(inputs: Inputs, **options: str) -> float:
    """How far from the origin the GNSS list lies if read as X, Y, Z; 0 if it cannot be."""
    try:
        points = inputs.read("gnss", Layout.of(find_system("etrs89-xyz")), **options).points
    except GeocoreError:
        return 0
    return float(np.median(np.linalg.norm(points.coordinates, axis=1)))


def _without_strays(inputs: Inputs, gnss: PointList) -> PointList:
    """A receiver writes zeros where it had no fix. Such rows are reported, and the others go on."""
    geodetic = to_geographic(gnss.coordinates, find_system(gnss.system))
    aside = np.abs(geodetic[:, :2] - np.median(geodetic[:, :2], axis=0)).max(axis=1)
    strays = (aside > _FARTHEST_DEGREES) | (np.abs(geodetic[:, 2]) > HIGHEST_GROUND)
    if not 0 < 2 * strays.sum() < len(gnss):
        return gnss
    cause = _(
        "it lies hundreds of kilometres from the others. Check its digits and the order of its "
        "columns."
    )
    causes = dict.fromkeys(np.flatnonzero(strays).tolist(), GeocoreError(cause))
    return common.without_refused(inputs, "gnss", gnss, causes)


def _key_text(inputs: Inputs) -> str:
    if inputs.choice("key_from") == "job":
        with inputs.at("job_key"):
            return inputs.job.key(inputs.text("job_key"))
    if not inputs.has("key"):
        raise GeocoreError(
            _("No key is given yet. Open the file that “Key with its corrections” saved."), "key"
        )
    return inputs.lines("key")


def _apply_saved_key(inputs: Inputs, gnss: PointList) -> Report:
    text, source = _key_text(inputs), find_system(gnss.system)
    with inputs.at("key"):
        key = load_key(text)
    if (
        find_system(key.source).moves
        and not source.moves
        and inputs.is_shown("source")
        and inputs.text("source") == "auto"
    ):
        raise GeocoreError(
            _(
                "The key was made from {system}, a metre from ETRS89. Name the system of these "
                "points.",
                system=key.source,
            ),
            "source",
        )
    epoch = system_choice.epoch_of(inputs)
    try:
        origin = "rough" if inputs.selects("gnss") else system_choice.origin_of(inputs.values)
        placed = key.apply(gnss, epoch=epoch, origin=origin)
    except GeocoreError as error:
        error.field = error.field if error.field == "epoch" or error.question else "gnss"
        raise

    def show(row: int) -> None:
        show_saved_key(key, gnss, row, epoch, key._in_plane(placed.points).coordinates[row])

    working = common.working_section(inputs, show, gnss.ids)
    made = report.of_saved_key(key, placed, gnss, inputs.doubts, working)
    return replace(made, for_job=frames.for_job(placed.points))


def _target(inputs: Inputs, source: System) -> System:
    if inputs.selects("control"):
        return find_system(_job_system(inputs, "control", _TARGETS))
    named = find_system(
        system_choice.name_of(inputs, "target"), "target", None if source.moves else source
    )
    return delivered_system(
        system_choice.with_heights(inputs, "target", named), inputs.choice("heights")
    )


def _gnss(inputs: Inputs) -> PointList:
    source = system_choice.with_heights(inputs, "source", find_system(_source(inputs)))
    points = system_choice.source_points(inputs, "gnss", source)
    return _without_strays(
        inputs, inputs.with_sure_heights("gnss", points, Layout.named(points.system))
    )


def _run(inputs: Inputs) -> Report:
    gnss, epoch = _gnss(inputs), system_choice.epoch_of(inputs)
    if inputs.choice("key_from") != "control":
        return _apply_saved_key(inputs, gnss)
    source = find_system(gnss.system)
    target = _target(inputs, source)
    layout = replace(Layout.of(target, partial=True), any_hand=target.kind == "local")
    tolerances = Tolerances.of(**verdicts.tolerance_options(inputs))
    gnss = inputs.one_of_each("gnss", gnss, source, tolerances)
    control = inputs.one_of_each("control", inputs.as_read("control", layout), target, tolerances)
    paired = key_report.common_ids(gnss, control)
    exclude = inputs.switched_off("exclude", paired)
    if len(corners := [name for name in paired if name not in exclude]) <= _MOST_OFFERED_CORNERS:
        inputs.offers["triangle"] = {"": _("Delaunay's triangles")} | {
            join_ids(trio): " ".join(trio) for trio in combinations(corners, 3)
        }
    correction, weighted = inputs.choice("correction"), key_report.with_typed_sigmas(gnss, inputs)
    options: dict[str, Any] = {
        "triangle": split_ids(inputs.text("triangle")),
        "smoothing": inputs.number("smoothing") if correction == "multiquadric" else 0.0,
        "heights": inputs.choice("heights"),
        "epoch": epoch,
        "keep_suspects": inputs.flag("keep_suspects"),
        **verdicts.tolerance_options(inputs),
    }

    result = fit_gnss(
        weighted, control, None, target.name, correction=correction, exclude=exclude, **options
    )
    findings = (
        inputs.about_list("control", each) if each.waits else each for each in result.findings
    )
    result = replace(result, findings=tuple(key_report.with_remedies(list(findings), inputs)))
    convention = cast(Convention, inputs.choice("convention"))
    working = common.working_section(
        inputs,
        lambda row: show_fit(result, gnss, row, epoch, convention),
        gnss.ids,
        int(np.argmax(~result.is_control)),
    )
    made = report.FitView(result, gnss, convention).report(inputs.doubts, working)
    as_fitted = control_in(control, target, "/" in target.name)[0]
    for_job = ForJob(
        result.points,
        key=made.files["key"],
        # The fit may have settled the handedness of a local list, or the kind of its heights.
        known=replace(as_fitted, system=result.points.system),
        rejected=key_report.rejected(result.quality, tolerances),
    )
    return replace(made, for_job=for_job)


TASK = Task(
    N_("GNSS into S-JTSK"),
    N_(
        "Fits a seven-parameter key to your control points, and spreads its residuals over the "
        "new points."
    ),
    [
        Group(
            "",
            [
                Field(
                    "gnss",
                    N_("GNSS points"),
                    "points",
                    PAPER_GNSS,
                    hint=N_("id, then X Y Z or φ λ h"),
                    flag=Flag(is_argument=True, reads="pole"),
                ),
                choice_field(
                    "source",
                    N_("GNSS system"),
                    _SOURCES,
                    span=3,
                    shown=typed("gnss"),
                    flag=FROM,
                ),
                choice_field(
                    "key_from",
                    N_("Key"),
                    {
                        "control": N_("Fit to control"),
                        "saved": N_("A saved key"),
                        "job": N_("A key of the job"),
                    },
                    span=3,
                    flag=None,
                ),
                system_choice.origin_field("source", typed("gnss")),
                system_choice.epoch_field(both(typed("gnss"), system_choice.source_moves)),
                system_choice.heights_field(
                    "source",
                    N_("Given heights"),
                    both(
                        typed("gnss"),
                        lambda values: (
                            values["source"] != "auto"
                            and system_choice.kind_named(values["source"]) == "geographic"
                        ),
                    ),
                    "local",
                    "grid",
                ),
                Field("key", N_("Saved key"), "lines", shown=when("key_from", "saved"), flag=None),
                Field("job_key", N_("Key of the job"), "job_key", shown=when("key_from", "job")),
            ],
        ),
        Group(
            "",
            [
                Field(
                    "control",
                    N_("Control points"),
                    "points",
                    PAPER_CONTROL,
                    hint=N_("id Y X H; a dash if unknown"),
                    flag=ARGUMENT,
                ),
                Field("exclude", N_("Control in use"), "switches"),
                choice_field(
                    "correction",
                    N_("Correction"),
                    METHODS,
                    example="multiquadric",
                    span=3,
                ),
                Field(
                    "triangle", N_("Triangle"), "offered", span=3, shown=when("correction", "tin")
                ),
                number_field(
                    "smoothing", N_("Smoothing s"), 0, shown=when("correction", "multiquadric")
                ),
                choice_field(
                    "heights",
                    N_("Heights"),
                    {
                        "key": N_("From the key"),
                        "quasigeoid": N_("From the quasigeoid"),
                        "quasigeoid-offset": N_("Quasigeoid + offset"),
                        "quasigeoid-plane": N_("Quasigeoid + plane"),
                    },
                    span=3,
                ),
                choice_field(
                    "target",
                    N_("Control system"),
                    _TARGETS,
                    default="sjtsk",
                    shown=typed("control"),
                    span=3,
                    flag=TO,
                ),
                system_choice.zone_field("target", typed("control")),
                system_choice.heights_field(
                    "target",
                    N_("Heights of the control"),
                    both(
                        typed("control"),
                        lambda values: not re.search("jtsk|^local", values["target"].lower()),
                    ),
                    "grid",
                ),
            ],
            _FITTED,
        ),
        system_choice.own_system_group(
            both(_FITTED, both(typed("control"), when("target", "own")))
        ),
        Group(
            N_("Tolerance and weights"),
            [
                *verdicts.tolerance_fields(),
                *key_report.SIGMA_FIELDS,
                key_report.KEEP_SUSPECTS,
                choice_field(
                    "convention",
                    N_("Show rotations as"),
                    CONVENTIONS,
                ),
            ],
            _FITTED,
            folded=True,
        ),
        common.FOLLOW,
    ],
    _run,
    known="control",
    in_job_system=("target",),
    of_a_list={
        "gnss": ("exclude", "triangle", "keep_suspects", "follow", "origin", "epoch"),
        "control": ("exclude", "triangle", "keep_suspects"),
    },
    example=N_("Hankovský's network"),
    examples={N_("A well-controlled site"): WELL_CONTROLLED},
    downloads={
        "key": Download(N_("Key with its corrections"), "geocore-key.json"),
        "pipeline": Download(N_("PROJ pipeline"), "geocore-pipeline.txt", names="tinshift"),
        "tinshift": Download(N_("Triangles for the PROJ pipeline"), TINSHIFT_NAME),
    },
)
