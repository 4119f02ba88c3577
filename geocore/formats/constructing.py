"""The one way in for a construction: read its steps, and compute them."""

from dataclasses import replace

from geocore.base.angles import ANGLE_UNITS
from geocore.base.arguments import check_choice, expect
from geocore.base.errors import blaming
from geocore.base.findings import as_findings, naming
from geocore.base.points import PointList
from geocore.formats.content import Content, as_content
from geocore.formats.layouts import POLAR
from geocore.formats.options import ReadOptions
from geocore.formats.readers import format_of, refuse_unless_table
from geocore.formats.reading import text_of
from geocore.formats.tables.steps import read_typed_steps
from geocore.survey.cadastre.criteria import AUTO, Criteria
from geocore.survey.cadastre.plane import Plane
from geocore.survey.constructions.construction import Construction, Steps, constructed


def _read(text: str, angles: str) -> Steps:
    known = format_of(text)
    if known is None or known.title != "MAPA2":
        refuse_unless_table(text)
        return read_typed_steps(text, angles)
    book = known.read(text, POLAR)
    findings = [
        *as_findings("reading", book.notes),
        *naming("unused-block.setup", (each.station for each in book.setups)),
    ]
    return Steps(book.tape_lines, book.problems, findings=findings)


def construct(
    points: PointList,
    steps: Content,
    system: str | None = None,
    *,
    angles: str = "",
    limits: str = AUTO,
    quality: str | int | None = None,
    tolerance: float | None = None,
    options: ReadOptions | None = None,
) -> Construction:
    """Construct new points from known ones, by `steps` as text: one to a row, in any order.

    A MAPA2 book gives its tape lines. `options` may choose a workbook's sheet, or the encoding.

    Lengths and bearings are in the grid. Right and left are as seen on the plan. `angles` is the
    unit of those with no mark; without it their steps wait. `limits`, `quality` and `tolerance`
    are those of `check_measures`, and hold tape lines, chains and points that are made twice.

    >>> import geocore
    >>> points = geocore.read_points("A 1000 2000\\nB 1000 2050", "local").points
    >>> built = geocore.construct(points, "P distances A 30 B 40\\nF foot A B P")
    >>> built.points.coordinates[:, :2].round(3).tolist(), built.verdict()
    ([[1024.0, 2018.0], [1000.0, 2018.0]], 'caution')
    """
    plane = Plane.of(points, system, tolerance=tolerance)
    criteria = Criteria.of(plane.system, limits, quality, tolerance)
    check_choice(expect(angles, str, "angles"), ("", *ANGLE_UNITS), "angles")
    with blaming("steps"):
        text, of_file = text_of(as_content(steps, "steps"), options)
        read = _read(text, angles)
    return constructed(plane, replace(read, findings=[*of_file, *read.findings]), criteria)
