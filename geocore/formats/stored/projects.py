"""A calculation's inputs, as a project file and as a link. docs/formats.md specifies both."""

import base64
import re
import zlib
from dataclasses import dataclass

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats import limits
from geocore.formats.stored.versioned import check_version, damaged, dump_document, load_document

PROJECT_FORMAT, PROJECT_VERSION, LINK_VERSION = "geocore-project", 1, 1


@dataclass(frozen=True)
class Project:
    """A task's name, and the text of each of its fields as it was entered."""

    task: str
    values: dict[str, str]


def dump_project(project: Project, indent: int | None = 1) -> str:
    return dump_document(
        PROJECT_FORMAT, PROJECT_VERSION, {"task": project.task, "values": project.values}, indent
    )


def load_project(content: bytes | str, title: str = "") -> Project:
    title = title or _("geocore project")
    document = load_document(content, PROJECT_FORMAT, PROJECT_VERSION, title)
    task, values = document.get("task"), document.get("values")
    if not (
        isinstance(task, str)
        and isinstance(values, dict)
        and all(isinstance(value, str) for value in values.values())
    ):
        raise damaged(title)
    return Project(task, values)


def dump_link(project: Project) -> str:
    """The address's fragment, which browsers send to no server."""
    content = dump_project(project, indent=None).encode(errors="replace")
    packed = zlib.compress(content[: limits.LINK_UNPACKED_BYTES], 9)
    fragment = (
        f"#/{project.task}?w={LINK_VERSION}.{base64.urlsafe_b64encode(packed).decode().rstrip('=')}"
    )
    if len(fragment) > limits.LINK_CHARACTERS or len(content) > limits.LINK_UNPACKED_BYTES:
        raise GeocoreError(
            _(
                "This calculation is too long for a link, which holds {most} characters. Send "
                "the project file instead.",
                most=limits.LINK_CHARACTERS,
            )
        )
    return fragment


def load_link(link: str) -> Project:
    title = _("geocore link")
    match = re.search(r"[?&]w=(\d{1,6})\.([\w-]*)", link[: limits.LINK_UNPACKED_BYTES], re.ASCII)
    if not match:
        raise damaged(title)
    check_version(int(match[1]), LINK_VERSION, title)
    unpacker = zlib.decompressobj()
    try:
        content = unpacker.decompress(
            base64.urlsafe_b64decode(match[2] + "=="), limits.LINK_UNPACKED_BYTES
        )
    except (ValueError, zlib.error):
        raise damaged(title) from None
    if len(content) >= limits.LINK_UNPACKED_BYTES:
        raise GeocoreError(
            _(
                "This link unpacks to more than {most} MB, which is the limit. Ask for the "
                "project file.",
                most=limits.LINK_UNPACKED_BYTES // limits.MEGABYTE,
            )
        )
    if not unpacker.eof:
        raise damaged(title)
    return load_project(content, title)
