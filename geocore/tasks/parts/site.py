"""What the field book, the network and the stake-out share: the system, and a book's fields."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from geocore.base.angles import ANGLE_UNITS
from geocore.base.errors import GeocoreError, not_a_choice
from geocore.base.i18n import N_, _, current_language
from geocore.base.points import PointList, has_heights
from geocore.datums.height_kinds import kind_of
from geocore.datums.systems import System, find_system, local_system, still_systems
from geocore.formats.layouts import Layout
from geocore.formats.measurement_reading import MeasurementsRead, read_measurements
from geocore.formats.readers import format_of
from geocore.formats.tables.deflections import read_deflections
from geocore.forms.form import (
    ANY_SYSTEM,
    ARGUMENT,
    Condition,
    Field,
    Flag,
    always,
    both,
    typed,
    when,
)
from geocore.forms.inputs import Inputs
from geocore.geometry.plane_axes import AXES
from geocore.geometry.refraction import USUAL_COEFFICIENT
from geocore.survey import sites
from geocore.survey.corrected_book import CorrectedBook
from geocore.survey.correcting import applied
from geocore.survey.measurements import LEVEL_READINGS, READINGS, Instrument
from geocore.tasks.parts import system_choice
from geocore.tasks.parts.common import angle_field, choice_field, number_field
from geocore.tasks.parts.system_choice import PLANES

LOCAL, LOCAL_TITLE = "local", N_("Local: east, north, height")
BLAME = {"known": "points", "sigma_known": "sigma_fixed"}
ANSWERED_BY = {"angles": "observed_in", "columns": "points.columns", "heights": "points.heights"}
_OF_SIGHTS = {"angle": "sigma_angle", "distance": "sigma_distance", "ppm": "sigma_ppm"}
_OF_SIGHTS |= {"centring": "centring", "height": "sigma_height"}


def known_fields(
    example: str,
    systems: Mapping[str, str] = PLANES,
    shown: Condition = always,
    *,
    label: str = N_("Known points"),
    in_example: str = "sjtsk",
) -> list[Field]:
    """The known points and their system. Points from the job bring their own."""
    known = Field(
        "points",
        label,
        "points",
        example,
        hint=N_("id, then the coordinates"),
        shown=shown,
        flag=ARGUMENT,
    )
    choices = {**systems, **system_choice.MORE_SYSTEMS, LOCAL: LOCAL_TITLE}
    shown = both(shown, typed("points"))
    own = system_choice.own_system_group(always).fields
    return [
        known,
        Field(
            "system",
            N_("System"),
            "choice",
            in_example,
            choices=choices,
            shown=shown,
            shows_names=True,
            flag=ANY_SYSTEM,
        ),
        system_choice.zone_field("system", shown),
        *(
            replace(each, shown=both(both(shown, when("system", "own")), each.shown))
            for each in own
        ),
    ]


def unit_field(key: str) -> Field:
    """For the measurements under this key. An RW5 file may name the wrong unit."""
    choices = {"auto": N_("As the table shows"), **ANGLE_UNITS}
    return choice_field(
        "observed_in",
        N_("Unit of their angles"),
        choices,
        span=3,
        shown=lambda values: title_of(values[key]) in ("", "RW5"),
        flag=Flag(reads="angles"),
    )


def title_of(text: str) -> str:
    """Of a file's format, and nothing for a table."""
    return known.title if (known := format_of(text)) else ""


def instrument_fields() -> list[Field]:
    return [
        angle_field("sigma_angle", N_("σ of an angle"), default="1 mgon"),
        number_field("sigma_distance", N_("σ of a distance"), Instrument.distance),
        number_field("sigma_ppm", N_("σ of a distance, proportional part"), Instrument.ppm, "ppm"),
        number_field("centring", N_("σ of centring"), Instrument.centring),
        number_field("sigma_height", N_("σ of a set-up's height"), Instrument.height),
    ]


def instrument(inputs: Inputs, **more: str) -> Instrument:
    return inputs.record(Instrument, _OF_SIGHTS | more)


def axes_field(shown: Condition) -> Field:
    choices = {each: each.upper() for each in AXES}
    return choice_field("axes", N_("Axis directions"), choices, default="en", span=3, shown=shown)


NETWORK_SYSTEMS = {name: each.title for name, each in still_systems().items()}
NETWORK_SIGMAS = (
    number_field("sigma_rise", N_("σ of levelling, over 1 km"), Instrument.rise),
    number_field("sigma_vector", N_("σ of a vector's component"), Instrument.vector),
)
FIXED_SIGMA = number_field(
    "sigma_fixed",
    N_("σ of a known point"),
    sites.KNOWN_SIGMA,
    hint=N_("For the tests, where its list has none"),
)
DEFLECTIONS = Field(
    "deflections", N_("Deflections of the vertical"), "lines", hint=N_("id ξ η, in arcseconds")
)
READ_AS = choice_field(
    "read_as",
    N_("Where the measurements leave a doubt"),
    {"auto": N_("Ask me"), **READINGS, **LEVEL_READINGS},
)
REDUCED = Field("reduced", N_("Distances are already reduced to the grid"), "flag")
SUFFIXES = Field("suffixes", N_("A shot to 4002.1 is one to the known point 4002"), "flag")


@lru_cache(maxsize=1)
def _read(text: str, angles: str, read_as: str, _language: str) -> MeasurementsRead:
    """Remembered, so that editing one field does not read a long book again."""
    angles, read_as = ("" if each == "auto" else each for each in (angles, read_as))
    return read_measurements(text, angles=angles, read_as=read_as)


def measurements(inputs: Inputs, key: str, angles: str) -> MeasurementsRead:
    inputs.required(key)
    text = inputs.lines(key)
    with inputs.at(key):
        read = _read(text, angles, inputs.choice("read_as"), current_language())
    inputs.findings += [inputs.about_list(key, each) for each in read.findings]
    inputs.report_on(key, (), read.problems)
    if not inputs.form.fields[key].takes_corrections:
        return read
    book = CorrectedBook(read.measurements, inputs.values.get(f"{key}.corrections", ""))
    inputs.books[key] = book
    with inputs.at(key):
        return replace(read, measurements=applied(book))


def deflections(inputs: Inputs) -> dict[str, tuple[float, float]]:
    if not (inputs.is_shown("deflections") and inputs.has("deflections")):
        return {}
    with inputs.at("deflections"):
        found, document = read_deflections(inputs.lines("deflections"))
    inputs.report_on("deflections", document.notes, document.problems)
    return found


REFRACTION = number_field("refraction", N_("Refraction coefficient"), USUAL_COEFFICIENT, "")


def height_field(shown: Condition = always) -> Field:
    return number_field(
        "site_height",
        N_("Height of the site"),
        hint=N_("For stations that have none"),
        shown=shown,
    )


def _with_the_lists_heights(inputs: Inputs, system: System) -> System:
    """Heights are carried from the known points, so theirs above the sea stay above the sea."""
    if system.kind != "projected" or kind_of(system) != "ellipsoidal" or not inputs.has("points"):
        return system
    with suppress(GeocoreError):
        points = inputs.read("points", layout_of(system)).points
        if points.height_kind == "sea-level" and has_heights(points):
            return system.above(find_system(points.system).surface or "local")
    return system


def _plane_in_job(inputs: Inputs, key: str) -> System:
    """That of the selected points, or the job's. If neither is a plane, it is the points' own."""
    own = inputs.job_system(key)
    assert inputs.job.whole
    return next((each for each in (own, find_system(inputs.job.whole.system)) if each.axes), own)


def chosen_system(inputs: Inputs, needs_plane: bool = True, axes: str = "en") -> System:
    """`axes` are those of a local one."""
    if not inputs.selects("points"):
        if not inputs.has("system"):
            raise GeocoreError(_("Choose the system that these points are in."), "system")
        if (name := system_choice.name_of(inputs, "system")).lower() == LOCAL:
            return local_system(axes)
        system = find_system(name, "system")
        if (
            system.kind == "local"
            or (needs_plane and system.kind != "projected")
            or system_choice.needs_epoch(name)
        ):
            raise not_a_choice(name, inputs.form.fields["system"].choices, "system")
        return _with_the_lists_heights(inputs, system)
    own = _plane_in_job(inputs, "points")
    if needs_plane and not own.axes:
        raise GeocoreError(
            _(
                "{system} is not a projected system. Choose a projected one for the job.",
                system=own.name,
            ),
            "points",
        )
    return own


def layout_of(system: System, partial: bool = True) -> Layout:
    return Layout.of(system, partial and system.kind in ("projected", "local"))


def _own_heights(inputs: Inputs, key: str, system: System) -> dict[str, str]:
    """A surface that came with the known points says nothing of a list that names its own."""
    if "/" not in system.name or inputs.selects(key) or inputs.values.get(f"{key}.heights"):
        return {}
    points = inputs.read(key, layout_of(find_system(system.name.partition("/")[0]))).points
    named = (
        "ellipsoidal" if points.height_kind == "ellipsoidal" else find_system(points.system).surface
    )
    return {"heights": named} if named and named != system.surface else {}


def needed_points(inputs: Inputs, key: str, system: System, partial: bool = True) -> PointList:
    inputs.required(key)
    return inputs.points(key, layout_of(system, partial), **_own_heights(inputs, key, system))


def listed_points(
    inputs: Inputs, key: str, system: System, partial: bool = True
) -> PointList | None:
    return needed_points(inputs, key, system, partial) if inputs.has(key) else None


def benchmarks(inputs: Inputs, key: str, system: System | None = None) -> PointList:
    """For work that needs only heights, and so no system. The job's points bring their own."""
    inputs.required(key)
    if system is None and inputs.selects(key):
        system = _plane_in_job(inputs, key)
        sites.needs_plane(system)
    own = _own_heights(inputs, key, system) if system else {}
    return inputs.points(key, Layout.of_benchmarks(system), **own)


def flat_points(inputs: Inputs, key: str, system: System) -> PointList:
    """For work in the plane, which does not wait for an answer about their heights."""
    points = needed_points(inputs, key, system)
    inputs.findings[:] = [each for each in inputs.findings if each.part != "height"]
    return points
