"""A calculation's inputs, as a project file and as a link. docs/formats.md specifies both."""

import base64
import re
import zlib
from dataclasses import dataclass

from geocore.base.angles import ANGLE_UNITS
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats import limits
from geocore.formats.stored.versioned import (
    Document,
    check_document,
    check_version,
    damaged,
    dump_document,
)

PROJECT_FORMAT, PROJECT_VERSION, LINK_VERSION = "geocore-project", 3, 1


@dataclass(frozen=True)
class Project:
    """A task's name, the text of each field as it was entered, and what it reads of a job."""

    task: str
    values: dict[str, str]
    job: Document | None = None


def dump_project(project: Project, indent: int | None = 1) -> str:
    body = {"task": project.task, "values": project.values}
    more = {} if project.job is None else {"job": project.job}
    return dump_document(PROJECT_FORMAT, PROJECT_VERSION, body | more, None if more else indent)


def project_of(document: Document, title: str) -> Project:
    check_document(document, PROJECT_FORMAT, PROJECT_VERSION, title)
    task, values, job = document.get("task"), document.get("values"), document.get("job")
    if not (
        isinstance(task, str)
        and isinstance(values, dict)
        and all(isinstance(value, str) for value in values.values())
        and values.get("angles", "deg") in ANGLE_UNITS
        and isinstance(job, dict | None)
    ):
        raise damaged(title)
    return Project(task, upgraded(task, values, document["version"]), job)


def upgraded(task: str, values: dict[str, str], version: int) -> dict[str, str]:
    """The fields of a project of this version, so that they mean the same today."""
    if version > 2 or task not in ("direct-inverse", "intersection"):
        return values
    # Refraction was 0 unless given, and the two rays had a field of their own for it.
    is_rays = task == "intersection" and values.get("method") != "adjustment"
    stated = values.get("ray_refraction" if is_rays else "refraction", "").strip()
    kept = {key: text for key, text in values.items() if key != "ray_refraction"}
    return kept | {"refraction": stated or "0"}


def dump_link(project: Project) -> str:
    return pack_link(project.task, dump_project(project, indent=None))


def link_payload(content: bytes) -> str:
    return base64.urlsafe_b64encode(zlib.compress(content, 9)).decode().rstrip("=")


def _cut_link() -> GeocoreError:
    return GeocoreError(
        _("This link was cut short or damaged. Copy all of it, or ask for it again.")
    )


def unpacked_payload(link: str, name: str, newest: int, most: int) -> bytes:
    """What `name=VERSION.PAYLOAD` holds. One that is too long is cut at `most` bytes."""
    pattern = rf"[?&]{name}=(\d{{1,6}})\.([\w-]*)"
    match = re.search(pattern, link[: limits.LINK_UNPACKED_BYTES], re.ASCII)
    if not match or not int(match[1]):
        raise _cut_link()
    check_version(int(match[1]), newest, _("geocore link"))
    unpacker = zlib.decompressobj()
    try:
        content = unpacker.decompress(base64.urlsafe_b64decode(match[2] + "=="), most)
    except (ValueError, zlib.error):
        raise _cut_link() from None
    if len(content) < most and not unpacker.eof:
        raise _cut_link()
    return content


def pack_link(route: str, text: str) -> str:
    """The address's fragment, which browsers send to no server."""
    content = text.encode(errors="replace")
    fragment = f"#/{route}?w={LINK_VERSION}.{link_payload(content[: limits.LINK_UNPACKED_BYTES])}"
    if len(fragment) > limits.LINK_CHARACTERS or len(content) > limits.LINK_UNPACKED_BYTES:
        raise GeocoreError(
            _(
                "This is too long for a link, which holds {most} characters. Save it as a file, "
                "and send that.",
                most=limits.LINK_CHARACTERS,
            )
        )
    return fragment


def unpack_link(link: str) -> bytes:
    content = unpacked_payload(link, "w", LINK_VERSION, limits.LINK_UNPACKED_BYTES)
    if len(content) >= limits.LINK_UNPACKED_BYTES:
        raise GeocoreError(
            _(
                "This link unpacks to more than {most} MB, which is the limit. Ask for the "
                "project file.",
                most=limits.LINK_UNPACKED_BYTES // limits.MEGABYTE,
            )
        )
    return content
