"""A network's known points, as a job holds them and gives them back."""

import zlib
from dataclasses import replace

import numpy as np

from geocore.base.errors import GeocoreError
from geocore.base.findings import remark
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.base.questions import Answer, Question
from geocore.datums.systems import find_system
from geocore.formats.layouts import GAMA, Layout
from geocore.forms.form import Field, selected
from geocore.forms.inputs import Inputs
from geocore.geometry.plane_axes import from_east_north, to_east_north
from geocore.reports.model import ForJob
from geocore.survey.measurements import Measurements
from geocore.survey.networks.model import Network, Role
from geocore.survey.networks.network import AdjustedNetwork
from geocore.survey.sites import entered_points
from geocore.tasks.parts import frames

FIXED = Field("fixed", N_("Fixed points"), "points", shown=selected("fixed"), flag=None)
_DIGEST = "fixed.digest"


def _fixed_points(network: Network) -> PointList:
    """Of a Gama file, with only the coordinates that it holds fixed."""
    fixed = np.where(network.roles == Role.FIXED, network.coordinates_of(network.given), np.nan)
    every = PointList(network.ids, fixed, system=GAMA[network.frame.axes].system)
    return every.take(np.flatnonzero(np.isfinite(fixed).any(axis=1)))


def _digest(network: Network) -> str:
    fixed = _fixed_points(network)
    return f"{zlib.crc32(repr((fixed.ids, fixed.coordinates.round(4).tolist())).encode()):x}"


def with_the_jobs_fixed_points(inputs: Inputs, measurements: Measurements) -> Measurements:
    """A Gama file that has entered a job follows its fixed points there."""
    network = measurements.network
    if not (network and network.frame.axes and inputs.selects(FIXED.key)):
        return measurements
    if inputs.values.get(_DIGEST) != _digest(network):
        message = _("The file's fixed points are not those with which it entered the job.")
        question = Question(f"{FIXED.key}.from", (Answer("", _("Use the file's")),))
        raise GeocoreError(message, FIXED.key, question)
    system = inputs.job_system(FIXED.key)
    if not system.axes:
        raise GeocoreError(_("A Gama file needs these points in a plane."), FIXED.key)
    points = inputs.job_points(FIXED.key, Layout.of(system, partial=True))
    east_north = to_east_north(points.coordinates, system.axes)
    places = network.frame.places_of(from_east_north(east_north, network.frame.axes))
    given, place_of = network.given.copy(), dict(zip(points.ids, places, strict=True))
    for row, name in enumerate(network.ids):
        if name in place_of:
            is_fixed = network.roles[row] == Role.FIXED
            given[row, is_fixed] = place_of[name][is_fixed]
    if lacking := np.flatnonzero(
        (np.isnan(given) & np.isfinite(network.given)).any(axis=1)
    ).tolist():
        message = _(
            "The job lacks a coordinate of {point} that the file holds fixed. Give it there.",
            point=network.ids[lacking[0]],
        )
        raise GeocoreError(message, FIXED.key)
    message = _("The fixed points have the job's coordinates, and not the file's.")
    inputs.findings.append(remark("reading", message))
    return replace(measurements, network=replace(network, given=given))


def for_job(
    inputs: Inputs, measurements: Measurements, known: PointList | None, result: AdjustedNetwork
) -> ForJob | None:
    if not result.points:
        return None
    if network := measurements.network:
        made = frames.for_job(result.points, known=_fixed_points(network))
        return made and replace(made, known_list=FIXED.key, tying={_DIGEST: _digest(network)})
    if known is None:
        known = entered_points(measurements, find_system(result.points.system))
    made = frames.for_job(result.points, known=known)
    return made and replace(made, moves_known=inputs.choice("datum") == "free")
