"""A job as a file, and opening whatever a user has stored. docs/formats.md specifies them."""

import json
import sys
from dataclasses import asdict
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.findings import LEVELS
from geocore.base.i18n import _
from geocore.base.points import PointList, repeated_ids
from geocore.datums.surfaces import OPENED
from geocore.datums.systems import find_system
from geocore.drawings.background import Background, Tracing
from geocore.drawings.codes import COLOURS, SYMBOLS, USUAL_CODES, CodeTable, Style
from geocore.drawings.linework import Line
from geocore.formats import limits
from geocore.formats.stored import projects
from geocore.formats.stored.projects import Project
from geocore.formats.stored.versioned import Document, check_document, damaged, parse_document
from geocore.jobs.job import SURVEY_PARTS, UNREVIEWED, Calculation, Covered, Job, Key, Reads
from geocore.jobs.merging import check_count
from geocore.jobs.one_system import realisations
from geocore.jobs.parts import AXES
from geocore.jobs.point_set import Batch, Origin, PointSet
from geocore.survey.cadastre.limits import TABLES

JOB_FORMAT, JOB_VERSION = "geocore-job", 3
# Those whose fields the calculations hold, by the job's version.
_PROJECT_VERSIONS = {1: 2, 2: 3, 3: 3}
_LARGEST = 1e12

Value = TypeVar("Value")
# The job is saved after every edit, so what has not changed is not written again.
_written: WeakKeyDictionary[Batch | Calculation | Tracing, str] = WeakKeyDictionary()


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False)


def _with_nulls(values: Array) -> list[Any]:
    missing = np.isnan(values)
    return np.where(missing, np.array(None), values).tolist() if missing.any() else values.tolist()


def _batch_document(batch: Batch) -> Document:
    points = batch.points
    document = {
        "system": batch.system,
        **{name: value for name, value in asdict(batch.origin).items() if value},
        "height_kind": points.height_kind,
        "ids": points.ids,
        "coordinates": _with_nulls(points.coordinates),
    }
    if not np.isnan(points.sigmas).all():
        document["sigmas"] = _with_nulls(points.sigmas)
    if points.covariances is not None:
        document["covariances"] = _with_nulls(points.covariances)
    return document | ({"extras": points.extras} if points.extras else {})


def _text_of(part: Batch | Calculation) -> str:
    if part not in _written:
        _written[part] = _json(
            _batch_document(part)
            if isinstance(part, Batch)
            else vars(part) | {"reads": vars(part.reads)}
        )
    return _written[part]


def _codes_document(codes: CodeTable) -> Document:
    return {code: style._asdict() for code, style in codes.styles.items()}


def _line_document(line: Line) -> Document:
    members = line._asdict().items()
    return {name: value for name, value in members if value or name not in ("arcs", "radii")}


def _note_written(tracing: Tracing, document: Document) -> None:
    # Interned, or comparing a job's versions would read through each one's copy at every edit.
    _written[tracing] = sys.intern(f'"tracing":{_json(document)},')


def _tracing_line(tracing: Tracing) -> str:
    """The largest line of a job's file by far, which all its versions share."""
    if tracing not in _written:
        from geocore.formats.stored.backgrounds import tracing_document

        _note_written(tracing, tracing_document(tracing))
    return _written[tracing]


def job_lines(job: Job) -> list[str]:
    """Of its file. The tracing's is not copied, so that it costs an edit nothing."""
    head: Document = {
        "format": JOB_FORMAT,
        "version": JOB_VERSION,
        "name": job.name,
        "author": job.author,
        "system": job.system,
        "realisation": job.realisation,
        "limits": job.limits,
        "scale": job.scale,
        "keys": {name: asdict(key) for name, key in job.keys.items()},
    }
    head |= {part: getattr(job, part) for part in SURVEY_PARTS if getattr(job, part)}
    if job.covered:
        head["covered"] = [
            [*key, each.system, _with_nulls(each.numbers)] for key, each in job.covered.items()
        ]
    if job.geoids:
        head["geoids"] = [OPENED[name]._text for name in job.geoids]
    calculations = ",\n".join(f'"{n}":{_text_of(each)}' for n, each in job.calculations.items())
    points = ",\n".join(map(_text_of, job.points.batches))
    parts = [
        _json(head)[:-1],
        *([] if job.codes is USUAL_CODES else [f'"codes":{_json(_codes_document(job.codes))}']),
        f'"lines":{_json([_line_document(each) for each in job.lines])}',
        *([f'"gaps":{_json(job.gaps)}'] if job.gaps else []),
        f'"calculations":{{{calculations}}}',
        f'"points":[{points}]}}\n',
    ]
    if job.background:
        from geocore.formats.stored.backgrounds import background_document

        parts.insert(1, f'"background":{_json(background_document(job.background))}')
    lines = ",\n".join(parts).split("\n")
    if job.background:
        lines.insert(2, _tracing_line(job.background.tracing))
    return lines


def dump_job(job: Job) -> str:
    return "\n".join(job_lines(job))


def _as(kind: type[Value], value: object) -> Value:
    if type(value) is not kind:
        raise TypeError(value)
    return value


def _texts(values: object) -> tuple[str, ...]:
    if not set(map(type, _as(list, values))) <= {str}:
        raise TypeError(values)
    return tuple(_as(list, values))


def _text_map(values: object) -> dict[str, str]:
    _texts(list(_as(dict, values).values()))
    return _as(dict, values)


def _numbers(values: object, *shape: int) -> Array:
    cells = np.array(values, dtype=object)
    if cells.shape != shape or not set(map(type, cells.flat)) <= {float, int, type(None)}:
        raise TypeError(shape)
    numbers = cells.astype(float)
    if (np.abs(numbers) > _LARGEST).any():
        raise ValueError(_LARGEST)
    return numbers


def _read_batch(document: Document) -> Batch:
    ids = _texts(document["ids"])
    optional = {
        name: _numbers(document[name], len(ids), *shape)
        for name, shape in (("sigmas", (2,)), ("covariances", (3, 3)))
        if name in document
    }
    points = PointList(
        ids,
        _numbers(document["coordinates"], len(ids), 3),
        optional.get("sigmas"),
        {name: _texts(texts) for name, texts in document.get("extras", {}).items()},
        height_kind=document["height_kind"],
        covariances=optional.get("covariances"),
        system=_as(str, document["system"]),
    )
    origin = Origin(
        _as(str, document.get("file", "")),
        _as(int, document.get("calculation", 0)),
        _as(bool, document.get("device", False)),
        document.get("given", ""),
        _as(int, document.get("base", 0)),
        _as(bool, document.get("vertex", False)),
    )
    if origin.given != "" and not (origin.computed_axes and origin.calculation):
        raise ValueError(origin.given)
    return Batch(points, origin)


def _read_calculation(document: Document, version: int) -> Calculation:
    if document["level"] not in (None, *LEVELS):
        raise ValueError(document["level"])
    task, values = _as(str, document["task"]), _text_map(document["values"])
    reads = document["reads"]
    sees = (
        None if reads.get("sees") is None else tuple(_as(int, n) for n in _as(list, reads["sees"]))
    )
    return Calculation(
        task,
        projects.upgraded(task, values, _PROJECT_VERSIONS[version]),
        _as(str, document["system"]),
        Reads(_texts(reads["points"]), _texts(reads["keys"]), sees),
        _as(str, document["basis"]),
        document["level"],
        _text_map(document["renamed"]),
        _as(str, document["outdated"]) if version > 1 else UNREVIEWED,
        _texts(document.get("brought", [])),
        _texts(document.get("rejected", [])),
        _texts(document.get("deleted", [])),
        _as(str, document.get("example", "")),
        _as(bool, document.get("is_check", False)),
        _as(bool, document.get("is_partly_checked", False)),
    )


def _read_line(document: Document) -> Line:
    line = Line(
        _texts(document["ids"]),
        _as(str, document["code"]),
        _as(bool, document["is_closed"]),
        _as(str, document["name"]),
        tuple(map(_texts, _as(list, document["holes"]))),
        _as(int, document["calculation"]),
        _texts(document.get("arcs", [])),
        tuple((_as(str, name), _as(float, each)) for name, each in document.get("radii", [])),
    )
    circles = {(name,) for name, radius in line.radii if 0 < radius < _LARGEST}
    is_short = any(len(ring) < 2 and ring not in circles for ring in (line.ids, *line.holes))
    if is_short or (line.is_curved and not (line.name and line.is_closed)):
        raise ValueError(line)
    return line


def _read_style(document: Document) -> Style:
    style = Style(
        _as(str, document["layer"]),
        document["symbol"],
        document["colour"],
        _as(bool, document["is_joined"]),
        _as(bool, document["has_height"]),
    )
    if style.symbol not in SYMBOLS or style.colour not in COLOURS:
        raise ValueError(style)
    return style


def _read_background(document: Document) -> Background | None:
    if "background" not in document:
        return None
    from geocore.formats.stored.backgrounds import background_of, read_tracing

    tracing = read_tracing(document["tracing"])
    _note_written(tracing, document["tracing"])
    return background_of(document["background"], tracing)


def _later_members(document: Document) -> dict[str, Any]:
    own = {code: _read_style(each) for code, each in document.get("codes", {}).items()}
    return {
        **{part: _as(str, document.get(part, "")) for part in SURVEY_PARTS},
        "codes": CodeTable(own) if "codes" in document else USUAL_CODES,
        "lines": tuple(map(_read_line, _as(list, document.get("lines", [])))),
        "gaps": tuple((start, end) for start, end in map(_texts, document.get("gaps", []))),
        "covered": {
            (_as(str, name), part): Covered(
                find_system(_as(str, system)).name, _numbers(row, len(AXES[part]) + 1)
            )
            for name, part, system, row in document.get("covered", [])
        },
        "scale": _as(int, document.get("scale", 0)),
        "background": _read_background(document),
    }


def _is_whole(job: Job) -> bool:
    makers = {number for batch in job.points.batches for number in batch.origin.makers}
    makers |= {key.calculation for key in job.keys.values()}
    return (
        makers <= job.calculations.keys()
        and min(job.calculations, default=1) > 0
        and not repeated_ids(job.points.ids)
        and job.realisation in ("", *realisations())
        and job.scale >= 0
        and job.limits in ("", *TABLES)
        and bool(job.system or not len(job.points))
        and all(batch.system for batch in job.points.batches)
        and len(job.order) == len(job.calculations)
    )


def job_of(document: Document) -> Job:
    title = _("geocore job")
    check_document(document, JOB_FORMAT, JOB_VERSION, title)
    try:
        job = Job(
            _as(str, document["name"]),
            _as(str, document["author"]),
            _as(str, document["system"]),
            PointSet.of(map(_read_batch, _as(list, document["points"]))),
            {
                name: Key(_as(str, key["text"]), _as(int, key["calculation"]))
                for name, key in document["keys"].items()
            },
            {
                int(n): _read_calculation(each, document["version"])
                for n, each in document["calculations"].items()
            },
            _as(str, document.get("realisation", "")),
            _as(str, document.get("limits", "")),
            **_later_members(document),
        )
        grids = _texts(document.get("geoids", []))
        if not _is_whole(job):
            raise damaged(title)
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
        raise damaged(title) from None
    check_count(len(job.points))
    for text in grids:
        from geocore.formats.grids import stored_geoid

        stored_geoid(text)
    # A system of a later release is refused by its name.
    systems = {name: find_system(name) for name in job.systems}
    if any(
        each.name != name or (each.moves and not each.epoch) for name, each in systems.items()
    ) or (job.system and find_system(job.system).kind == "geocentric"):
        raise damaged(title)
    return job


def load_job(content: bytes | str) -> Job:
    return job_of(parse_document(content, _("geocore job")))


def open_stored(content: bytes | str, title: str = "") -> tuple[Project | None, Job | None]:
    """A job, a project, or a project with the part of a job that it reads."""
    title = title or _("geocore project")
    document = parse_document(content, title)
    if document.get("format") == JOB_FORMAT:
        return None, job_of(document)
    project = projects.project_of(document, title)
    return project, None if project.job is None else job_of(project.job)


def open_link(link: str) -> tuple[Project | None, Job | None]:
    return open_stored(projects.unpack_link(link), _("geocore link"))


def project_with(task: str, values: dict[str, str], job: Job, reads: Reads) -> Project:
    return Project(task, values, json.loads(dump_job(job.part_for(reads))))


def check_fits_a_file(job: Job) -> None:
    """A job that could be saved but not opened again would be lost."""
    lines = job_lines(job)
    sizes = (len(each) if each.isascii() else len(each.encode(errors="replace")) for each in lines)
    if sum(sizes) + len(lines) > limits.FILE_BYTES:
        raise GeocoreError(
            _(
                "The job would pass {most} MB, which is the limit. Start another job.",
                most=limits.FILE_BYTES // limits.MEGABYTE,
            )
        )
