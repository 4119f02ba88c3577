"""The one way in for measurements: open the file, recognise its format, read it, check it."""

from array import array
from collections.abc import Callable
from dataclasses import dataclass

from geocore.base.angles import ANGLE_UNITS
from geocore.base.arguments import check_choice, expect
from geocore.base.errors import GeocoreError
from geocore.base.findings import Checked, Finding, as_findings, remark
from geocore.base.i18n import _
from geocore.base.points import PointList, Problem
from geocore.datums.systems import find_system
from geocore.formats.content import Content, as_content
from geocore.formats.document import Document
from geocore.formats.found import first_cause
from geocore.formats.instruments.own_coordinates import stored_points
from geocore.formats.layouts import POLAR
from geocore.formats.options import ReadOptions
from geocore.formats.readers import format_of, refuse_unless_table, signatures
from geocore.formats.reading import text_of
from geocore.formats.tables import level_books
from geocore.formats.tables import measurements as tables
from geocore.survey.levelling.legs import keep_needed_stands, legs_of
from geocore.survey.levelling.marks import name_points
from geocore.survey.measurements import LEVEL_READINGS, READINGS, Measurements
from geocore.survey.sites import entered_points


@dataclass(frozen=True, eq=False)
class MeasurementsRead(Checked):
    """`points` are those that the instrument was given, and not those that it computed.

    `problems` are the records that did not read, and `title` names the format.
    """

    measurements: Measurements
    points: PointList
    problems: tuple[Problem, ...]
    findings: tuple[Finding, ...]
    title: str


def _note_copies(document: Document) -> None:
    """A copy would pass for a second measurement that agrees, so it is left out."""
    first: dict[object, int] = {}
    kept = []
    for setup in document.setups:
        numbers = array("d", [setup.instrument_height])
        for each in setup.pointings:
            numbers.extend((each.direction, each.zenith, each.slope, each.level))
        targets = [each.target for each in setup.pointings]
        # As bytes, since NaN equals nothing.
        content = setup.station, *targets, numbers.tobytes()
        if (line := first.setdefault(content, setup.line)) == setup.line or len(targets) < 2:
            kept.append(setup)
        else:
            document.note(
                _(
                    "The set-up on line {line} repeats that on line {first} digit for digit, so "
                    "it checks nothing. Remove it.",
                    line=setup.line,
                    first=line,
                )
            )
    document.setups = kept


def _measurements(document: Document, read_as: str) -> Measurements:
    def other(read: Callable[[], Document]) -> Callable[[], Measurements]:
        return lambda: _measurements(read(), read_as)

    stored, entered = stored_points(document)
    _note_copies(document)
    return Measurements(
        document.setups,
        document.observations,
        document.vector_covariances,
        stored,
        entered,
        # Instruments write 0 for a scale that was never set.
        document.scale if document.scale > 0 else 1.0,
        document.network,
        document.unit,
        {unit: other(read) for unit, read in document.rivals.items()},
        document.is_sure,
        document.as_horizontal and other(document.as_horizontal),
        read_as,
        tape_lines=document.tape_lines,
        level_lines=document.level_lines,
    )


def is_levels_book(text: str) -> bool:
    """A digital level's file, or a book of readings that was kept by hand."""
    known = format_of(text)
    own = (signatures.GSI_LEVEL, signatures.M5_LEVEL) if known else (signatures.LEVEL_BOOK,)
    return any(each.search(signatures.head_of(text)) for each in own)


def refuse_unless_levelled(text: str) -> None:
    """Any other table is read as a total station's, and would be refused in its terms."""
    if format_of(text) or is_levels_book(text):
        return
    refuse_unless_table(text)
    if not tables.may_hold_rises(text):
        message = _(
            "A level's book needs a first line that names its columns: point, back, fore. Or for "
            "sections: from, to, dh, length. Write - in the empty cells."
        )
        raise GeocoreError(message)


def _observe_levelled(document: Document, read_as: str) -> list[Finding]:
    """Adds the height differences of a level's lines, and tells how their ids were taken."""
    lines = document.level_lines
    findings = name_points(lines, read_as)
    keep_needed_stands(lines)
    document.observations += [leg.observation() for line in lines for leg in legs_of(line)]
    return findings


def read_measurements(
    content: Content,
    system: str = "local",
    angles: str = "",
    read_as: str = "",
    options: ReadOptions | None = None,
) -> MeasurementsRead:
    """Read an instrument's file, a level's book, a table of measurements, or a Gama file.

    `system` is that of the file's own points. `angles` is the unit of those with no mark: deg,
    dms, gon, rad or packed. Without it, the file or the known points settle the unit, or it is
    asked for when the measurements are computed. `read_as` answers any other question about them:
    slope or horizontal, scaled or unscaled, second-face or first-face, oriented,
    offsets-right or offsets-left, and same-marks or turning-points. `options` may choose a
    workbook's sheet, or the encoding.

    >>> import geocore
    >>> read = geocore.read_measurements("station;target;Hz [gon];HD\\nA;B;0;100\\nA;P;100;25")
    >>> [(each.target, each.direction) for each in read.measurements.setups[0].pointings]
    [('B', 0.0), ('P', 90.0)]
    """
    source, own_system = as_content(content, "content"), find_system(system, "system")
    check_choice(expect(angles, str, "angles"), ("", *ANGLE_UNITS), "angles")
    check_choice(expect(read_as, str, "read_as"), ("", *READINGS, *LEVEL_READINGS), "read_as")
    text, of_file = text_of(source, options)
    known = format_of(text)
    if known and (known.is_instrument or known.is_network):
        document, title = known.read(text, POLAR), known.title
        if angles in document.rivals:
            document = document.rivals[angles]()
        elif angles == document.unit:
            document.rivals, document.is_sure = {}, True
    elif is_levels_book(text):
        document, title = level_books.read(text), _("Table")
    else:
        document, title = tables.read(text, angles, read_as), _("Table")
    of_ids = _observe_levelled(document, read_as)
    measurements = _measurements(document, read_as)
    network = measurements.network
    is_book = measurements.setups or measurements.tape_lines
    if not (is_book or measurements.observations or (network and network.observations)):
        lead = _(
            "No measurement could be read ({format}). A field book holds stations with their "
            "directions and distances.",
            format=title,
        )
        if is_levels_book(text):
            lead = _("No set-up could be read. Each needs a backsight and a foresight.")
        raise GeocoreError(" ".join([lead, *first_cause(document.problems)]))
    return MeasurementsRead(
        measurements,
        entered_points(measurements, own_system),
        tuple(sorted(set(document.problems))),
        (
            *of_file,
            *as_findings("reading", document.notes),
            *(remark("reading", f"{each}.") for each in document.remarks),
            *of_ids,
        ),
        title,
    )
