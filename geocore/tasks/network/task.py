"""The network: one adjustment for levelling, plane, spatial and GNSS observations."""

import numpy as np

from geocore.base.arrays import Mask
from geocore.base.errors import GeocoreError, listing
from geocore.base.findings import Finding, Tolerances
from geocore.base.i18n import N_, _
from geocore.datums.systems import still_systems
from geocore.formats.books import format_of
from geocore.forms.form import ANGLES, Download, Field, Group, Values, both, selected, when
from geocore.forms.inputs import Inputs, split_ids
from geocore.forms.task import Task
from geocore.geometry.plane_axes import AXES
from geocore.reports.model import Report
from geocore.survey.networks.adjustment import adjust_network
from geocore.survey.networks.gaps import gap_findings
from geocore.survey.networks.model import Kind, Network
from geocore.tasks.network.report import NetworkReport
from geocore.tasks.network.source import is_gama, source_of
from geocore.tasks.parts import common, site, site_example, verdicts


def _is_own(values: Values) -> bool:
    return not is_gama(values["observations"])


def _is_local(values: Values) -> bool:
    return values["system"] == site.LOCAL and not selected("points")(values)


def _is_projected(values: Values) -> bool:
    return selected("points")(values) or values["system"] in site.PLANES


def _is_curved(values: Values) -> bool:
    return not (_is_local(values) or (_is_projected(values) and values["frame"] == "flat"))


def _left_out(inputs: Inputs, network: Network) -> Mask:
    if not (wanted := split_ids(inputs.values["exclude"])):
        return np.zeros(len(network.observations), dtype=bool)
    known = set(network.labels)
    if gone := [label for label in wanted if label not in known]:
        message = _(
            "{names} cannot be left out: there is no such observation. Write it like “{label}”.",
            names=listing(gone),
            label=network.labels[0],
        )
        inputs.findings.append(Finding("unknown-id", message, ids=tuple(gone)))
    inputs.offers["exclude"] = {label: label for label in wanted}
    return np.fromiter(map(set(wanted).__contains__, network.labels), dtype=bool)


def _run(inputs: Inputs) -> Report:
    source, tolerances = source_of(inputs), Tolerances.of(**verdicts.tolerance_options(inputs))
    adjusted = adjust_network(source.network, source.options, _left_out(inputs, source.network))
    if not adjusted.delivered.any():
        causes = [each.message for each in gap_findings(adjusted)]
        raise GeocoreError(
            " ".join(
                causes
                or [
                    _(
                        "Every point is fixed, so there is nothing to adjust. Take the new points "
                        "out of the known ones."
                    )
                ]
            ),
            "observations",
        )
    report = NetworkReport(source, adjusted, tolerances, inputs.values[ANGLES]).report(inputs)
    measured = source.network.observations
    lengths = measured.values[measured.are(Kind.DISTANCE, Kind.LEVEL)]
    site.ask_site_height(
        report.findings, float(np.nan_to_num(lengths).max(initial=0)), tolerances.position
    )
    return report


def _sigma(key: str, label: str, default: str, unit: str = "m") -> Field:
    return Field(key, label, "number", default=default, unit=unit, span=3)


_SYSTEMS = {name: each.title for name, each in still_systems().items()}
_FRAMES = {
    "auto": N_("As the data need"),
    "projection": N_("The projection"),
    "ellipsoid": N_("The ellipsoid and the quasigeoid"),
    "flat": N_("Flat: distances are reduced"),
}
_DATUMS = {"fixed": N_("Fixed"), "weighted": N_("Weighted"), "free": N_("Free")}

TASK = Task(
    N_("Network"),
    N_(
        "Levelling, directions, distances and GNSS vectors in one adjustment, with a search for "
        "blunders."
    ),
    [
        Group(
            "",
            [
                Field(
                    "observations",
                    N_("Observations"),
                    "lines",
                    site_example.NETWORK_BOOK,
                    hint=N_("A field book, a table, or a file of GNU Gama"),
                ),
                site.unit_field(
                    both(_is_own, lambda values: format_of(values["observations"]) is None)
                ),
                Field(
                    "points",
                    N_("Known points"),
                    "points",
                    site_example.KNOWN,
                    hint=N_("id, then the coordinates"),
                    shown=_is_own,
                ),
                *site.system_fields(_SYSTEMS, _is_own),
                Field(
                    "datum",
                    N_("Datum"),
                    "choice",
                    default="fixed",
                    choices=_DATUMS,
                    span=3,
                    shown=_is_own,
                ),
                Field(
                    "frame",
                    N_("Frame"),
                    "choice",
                    default="auto",
                    choices=_FRAMES,
                    span=3,
                    shown=both(_is_own, _is_projected),
                ),
                Field(
                    "axes",
                    N_("Axis directions"),
                    "choice",
                    default="en",
                    choices={each: each.upper() for each in AXES},
                    span=3,
                    shown=both(_is_own, _is_local),
                ),
                Field(
                    "sigma_known",
                    N_("σ of a known point"),
                    "number",
                    default="0.02",
                    unit="m",
                    hint=N_("Where its list has none"),
                    span=3,
                    shown=both(_is_own, when("datum", "weighted")),
                ),
                Field("exclude", N_("Left out; tick to put back"), "switches"),
            ],
        ),
        Group(
            N_("Precision of the measurements"),
            [
                Field("sigma_angle", N_("σ of an angle"), "angle", default="1 mgon", span=3),
                _sigma("sigma_distance", N_("σ of a distance"), "0.002"),
                _sigma("sigma_ppm", N_("σ of a distance, proportional part"), "2", "ppm"),
                _sigma("centring", N_("σ of centring"), "0.001"),
                _sigma("sigma_height", N_("σ of a set-up's height"), "0.002"),
                _sigma("sigma_rise", N_("σ of levelling, over 1 km"), "0.002"),
                _sigma("sigma_vector", N_("σ of a vector's component"), "0.005"),
            ],
            _is_own,
            folded=True,
        ),
        Group(
            N_("Tolerance and weights"),
            [
                *verdicts.tolerance_fields(),
                Field("robust", N_("Robust: leave out what does not fit"), "flag"),
                Field("reweigh", N_("Estimate σ for each kind of observation"), "flag"),
            ],
            folded=True,
        ),
        Group(
            N_("Heights and approximate points"),
            [
                Field(
                    "dimensions",
                    N_("From a field book"),
                    "choice",
                    default="auto",
                    choices={"auto": N_("Positions and heights"), "plane": N_("Positions alone")},
                ),
                site.refraction_field(_is_curved),
                site.height_field(_is_curved),
                Field(
                    "approximate",
                    N_("Approximate or planned points"),
                    "points",
                    hint=N_("Needed only for a plan, or between mirror solutions"),
                ),
                Field(
                    "deflections",
                    N_("Deflections of the vertical"),
                    "lines",
                    hint=N_("id ξ η, in arcseconds"),
                    shown=_is_curved,
                ),
            ],
            _is_own,
            folded=True,
        ),
        common.FOLLOW,
    ],
    _run,
    example=N_("Three free stations"),
    examples={
        N_("Levelling"): {"observations": site_example.LEVELLING},
        N_("GNSS vectors with terrestrial sights"): {
            "observations": site_example.VECTORS,
            "system": "sk-jtsk",
        },
        N_("A planned network"): {
            "observations": site_example.PLANNED,
            "approximate": site_example.PLANNED_POINTS,
        },
    },
    downloads={"gkf": Download(N_("Input for GNU Gama"), "network.gkf", is_result=False)},
)
