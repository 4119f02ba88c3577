"""What a teacher sets, as the link that the students open. docs/formats.md specifies it."""

import json
import unicodedata
from dataclasses import dataclass

from geocore.base.errors import GeocoreError, wrong_text
from geocore.base.i18n import N_, _
from geocore.formats.stored.projects import link_payload, unpacked_payload
from geocore.formats.stored.versioned import damaged

ASSIGNMENT_VERSION = 1
ANGLE_CHOICES = ("dms", "gon", "deg")
ELLIPSOID_NAMES = ("bessel", "krasovsky", "grs80", "wgs84", "hayford")
_LONGEST_TEXT, _MOST_BYTES, _WIDEST_TOLERANCE = 80, 4096, 1e12


@dataclass(frozen=True)
class Assignment:
    """`tolerances` has the questions that are asked, by their keys."""

    exercise: str
    tolerances: dict[str, float]
    ellipsoid: str = "grs80"
    angles: str = "dms"
    title: str = ""
    class_code: str = ""


def tidy(text: str, field: str) -> str:
    """One spelling on every keyboard, since a class's code decides its data."""
    spaced = unicodedata.normalize("NFC", text.encode(errors="replace").decode())
    if len(text := " ".join(spaced.split())) > _LONGEST_TEXT:
        message = N_("“{text}” is too long. Keep it to {most} characters.")
        raise wrong_text(message, text, field, most=_LONGEST_TEXT)
    return text


def dump_assignment(assignment: Assignment) -> str:
    """The address's fragment."""
    items = [
        assignment.exercise,
        assignment.ellipsoid,
        assignment.angles,
        assignment.title,
        assignment.class_code,
        assignment.tolerances,
    ]
    content = json.dumps(items, ensure_ascii=False, separators=(",", ":")).encode()
    return f"#/practice?x={ASSIGNMENT_VERSION}.{link_payload(content)}"


def load_assignment(link: str) -> Assignment:
    title = _("geocore link")
    content = unpacked_payload(link, "x", ASSIGNMENT_VERSION, _MOST_BYTES)
    if len(content) >= _MOST_BYTES:
        raise GeocoreError(_("This link holds more than any exercise. Ask for a new one."))
    try:
        items = json.loads(content)
    except (ValueError, RecursionError):
        raise damaged(title) from None
    match items:
        case [str(name), str(ellipsoid), str(angles), str(heading), str(code), dict(asked)] if (
            ellipsoid in ELLIPSOID_NAMES
            and angles in ANGLE_CHOICES
            and asked
            and all(type(size) in (int, float) for size in asked.values())
            and all(1e-12 <= size <= _WIDEST_TOLERANCE for size in asked.values())
        ):
            texts = tidy(heading, "title"), tidy(code, "class_code")
            return Assignment(name, asked, ellipsoid, angles, *texts)
    raise damaged(title)
