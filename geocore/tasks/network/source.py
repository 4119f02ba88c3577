"""The network that the form describes: a Gama file, or measurements with known points."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from geocore.base.errors import GeocoreError, listing, not_above_zero
from geocore.base.i18n import _
from geocore.base.points import PointList
from geocore.base.questions import Question
from geocore.datums.height_kinds import STATED_HEIGHTS
from geocore.datums.operations import AboveSurface, DatumShift
from geocore.datums.systems import System
from geocore.formats import limits
from geocore.formats.books import format_of, read_book
from geocore.formats.layouts import GAMA, Layout
from geocore.formats.networks import g3, gkf
from geocore.formats.networks.table import TableReader, is_network_table
from geocore.formats.readers import signatures
from geocore.formats.tables.observations import angle_sigma, read_deflections
from geocore.forms.form import ANGLES
from geocore.forms.inputs import Inputs
from geocore.survey.books.observing import Sigmas, observe_book
from geocore.survey.networks.adjustment import Options
from geocore.survey.networks.frames import Frame, Quasigeoid
from geocore.survey.networks.model import COMPONENTS, Builder, Kind, Network, Role
from geocore.tasks.parts import site


@dataclass(frozen=True, eq=False)
class Source:
    """`axes` are those of a flat frame. `system` is None for a local one, and for Gama's files."""

    network: Network
    layout: Layout
    options: Options
    axes: str = ""
    system: System | None = None


# The form asks for each of its fields.
@lru_cache(maxsize=1)
def is_gama(text: str) -> bool:
    head = signatures.head_of(text)
    return bool(signatures.GAMA_LOCAL.search(head) or signatures.GAMA_G3.search(head))


def _of_gama(inputs: Inputs, text: str) -> Source:
    if inputs.is_shown("points") and (
        idle := [
            key for key in ("points", "approximate", "system", "deflections") if inputs.has(key)
        ]
    ):
        raise GeocoreError(
            _("A Gama file holds its own points and frame. Leave this out."), idle[0]
        )
    with inputs.at("observations"):
        read = (g3 if signatures.GAMA_G3.search(signatures.head_of(text)) else gkf).read(text)
    inputs.report_on("observations", read.notes, read.problems)
    return Source(
        read.network,
        GAMA[read.axes],
        Options(a_priori=read.a_priori, between_marks=bool(read.axes)),
        read.axes,
    )


def _not_negative(inputs: Inputs, key: str) -> float:
    if not 0 <= (value := inputs.number(key)) <= 100:
        raise GeocoreError(
            _(
                "“{label}” must be from 0 to 100, not {text}.",
                label=inputs.label(key),
                text=inputs.text(key),
            ),
            key,
        )
    return value


def _sigmas(inputs: Inputs) -> Sigmas:
    with inputs.at("sigma_angle"):
        if (angle := angle_sigma(inputs.text("sigma_angle"), inputs.values[ANGLES], 0)) <= 0:
            raise not_above_zero(_("σ of an angle"), inputs.text("sigma_angle"), "sigma_angle")
    return Sigmas(
        angle,
        inputs.positive("sigma_distance"),
        _not_negative(inputs, "sigma_ppm") / 1e6,
        inputs.positive("sigma_rise"),
        inputs.positive("sigma_vector"),
    )


def _measured(inputs: Inputs, text: str, with_heights: bool) -> Builder:
    unit, sigmas = inputs.choice("observed_in"), _sigmas(inputs)
    with inputs.at("observations"):
        if format_of(text) is None and is_network_table(text):
            reader = TableReader()
            reader.read(text, unit, sigmas)
            inputs.report_on("observations", reader.notes, reader.problems)
            return reader.builder
        book, builder = read_book(text, unit), Builder()
        inputs.report_on("observations", book.notes, book.problems)
        observe_book(builder, book.setups, sigmas, with_heights)
        return builder


def _quasigeoid(system: System) -> Quasigeoid | None:
    shifts = (
        operation
        for each in system.lineage
        for operation, _forwards in each.steps
        if isinstance(operation, DatumShift | AboveSurface)
    )
    return next((each.quasigeoid.height for each in shifts if each.quasigeoid), None)


def _frame(inputs: Inputs, system: System | None, has_vectors: bool) -> tuple[Frame, str]:
    """With its axes, if it is flat."""
    if system is None:
        return Frame.flat(axes := inputs.choice("axes")), axes
    if system.kind == "geocentric":
        return Frame.geocentric(system.geographic.ellipsoid), ""
    if system.kind == "geographic":
        return Frame(system.ellipsoid), ""
    choice, is_tied = inputs.choice("frame"), system.lineage[-1].name == "etrs89"
    if choice == "auto":
        choice = "ellipsoid" if has_vectors else "projection"
    if (choice == "ellipsoid" and not is_tied) or (has_vectors and choice != "ellipsoid"):
        raise GeocoreError(
            _(
                "GNSS vectors need the frame on the ellipsoid, and that needs a system tied to "
                "ETRS89, such as sk-jtsk. Choose both."
            ),
            "frame",
        )
    if choice == "ellipsoid" and system.surface == "local":
        message = _("The frame on the ellipsoid needs to know what the heights count from.")
        raise GeocoreError(message, "points", Question.of("points.heights", STATED_HEIGHTS))
    if choice == "flat":
        return Frame.flat(system.axes), system.axes
    if choice == "projection":
        return Frame.of_projection(system), ""
    return Frame.of_datum(system.lineage[-1], system, _quasigeoid(system)), ""


def _enter_known(
    inputs: Inputs, builder: Builder, known: PointList, frame: Frame, usual: float
) -> None:
    """Only those that are observed, since a job's whole list may be given. `usual` is their σ."""
    datum, known = (
        inputs.choice("datum"),
        known.take([name in builder.numbers for name in known.ids]),
    )
    role = {"fixed": Role.FIXED, "weighted": Role.FREE, "free": Role.DATUM}[datum]
    places, sigmas = (
        frame.places_of(known.coordinates),
        np.where(np.isnan(known.sigmas), usual, known.sigmas),
    )
    for name, coordinates, place, (of_position, of_height) in zip(
        known.ids, known.coordinates.tolist(), places.tolist(), sigmas.tolist(), strict=True
    ):
        point = builder.point(name)
        builder.coordinates[point] = coordinates
        builder.roles[point] = [role if each == each else Role.FREE for each in coordinates]
        rows = (
            (Kind.NORTH, 0.0, of_position),
            (Kind.EAST, 0.0, of_position),
            (Kind.HEIGHT, place[2], of_height),
        )
        for (kind, value, sigma), has in zip(rows, place, strict=True):
            if datum == "weighted" and has == has:
                builder.observe(kind, [name], value, sigma)


def _with_a_datum(inputs: Inputs, network: Network) -> Network:
    """In a free datum, all points stand in for the positions or the heights that none gives."""
    roles = network.roles.copy()
    if inputs.choice("datum") == "free":
        is_open = ~(roles == Role.DATUM).any(axis=0)
        # Heights from an arbitrary zero would pass for the system's own.
        is_open[2] &= network.frame.ellipsoid is None or np.isfinite(network.given[:, 2]).any()
        roles[:, is_open] = Role.DATUM
    return replace(network, roles=roles)


def _with_deflections(inputs: Inputs, network: Network) -> Network:
    if not (inputs.is_shown("deflections") and inputs.has("deflections")):
        return network
    with inputs.at("deflections"):
        read = read_deflections(inputs.lines("deflections"))
    given = dict(read.records)
    strays = (
        [
            _(
                "No observation has the id {points}, so its deflection was not used.",
                points=listing(unknown),
            )
        ]
        if (unknown := sorted(given.keys() - set(network.ids)))
        else []
    )
    inputs.report_on("deflections", read.warnings + strays, read.problems)
    return replace(
        network, deflections=np.array([given.get(name, (np.nan, np.nan)) for name in network.ids])
    )


def _of_measurements(inputs: Inputs, text: str) -> Source:
    system = site.chosen_system(inputs, needs_plane=False)
    own_axes = "en" if system else inputs.choice("axes")
    known, approximate = (
        site.listed_points(inputs, key, system, axes=own_axes) for key in ("points", "approximate")
    )
    is_free = inputs.choice("datum") == "free"
    if not len(known) and (not is_free or (system and not len(approximate))):
        raise GeocoreError(
            _("Give the known points, or choose a local system and a free datum."), "points"
        )
    with_heights = inputs.choice("dimensions") == "auto" and (
        bool(np.isfinite(known.coordinates[:, 2]).any()) or not len(known)
    )
    builder = _measured(inputs, text, with_heights)
    frame, axes = _frame(inputs, system, builder.has(*COMPONENTS))
    for name, coordinates in zip(approximate.ids, approximate.coordinates.tolist(), strict=True):
        builder.coordinates[builder.point(name)] = coordinates
    usual = inputs.positive("sigma_known") if inputs.choice("datum") == "weighted" else np.nan
    with inputs.at("points"):
        _enter_known(inputs, builder, known, frame, usual)
    network = _with_deflections(inputs, _with_a_datum(inputs, builder.network(frame)))
    if not axes:
        network = replace(
            network, refraction=site.refraction(inputs), site_height=site.site_height(inputs)
        )
    options = Options(_not_negative(inputs, "centring"), _not_negative(inputs, "sigma_height"))
    return Source(network, site.layout_of(system, axes=own_axes), options, axes, system)


def source_of(inputs: Inputs) -> Source:
    inputs.required("observations")
    text = inputs.lines("observations")
    with inputs.at("observations"):
        limits.check_size(len(text))
    source = _of_gama(inputs, text) if is_gama(text) else _of_measurements(inputs, text)
    if not len(source.network.observations):
        causes = [each.message for each in inputs.problems[:1]]
        raise GeocoreError(" ".join([_("No observation could be read."), *causes]), "observations")
    return replace(
        source,
        options=replace(
            source.options, robust=inputs.flag("robust"), reweigh=inputs.flag("reweigh")
        ),
    )
