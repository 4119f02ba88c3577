"""Which system a list is in, and whether that is known well enough to leave it."""

import re
from dataclasses import replace
from typing import Literal

from geocore.base.arguments import check_choice
from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.base.questions import Question
from geocore.datums.chains import Chain
from geocore.datums.systems import System, are_tied, find_system

Origin = Literal["network", "global", "rough"]

ORIGINS = {
    "network": N_("Corrected by SKPOS or CZEPOS"),
    "global": N_("PPP, Galileo HAS, or no corrections"),
    "rough": N_("Not known, and 1 m is enough"),
}
_FRAME_OF = {"network": "etrs89", "global": "itrf2020"}


def is_on_wgs84(system: System) -> bool:
    return any(each.name == "wgs84" for each in system.lineage)


def with_origin(name: str | int, origin: str | None) -> str | int:
    """What “WGS 84” stands for, once it is said how the points were measured."""
    if origin is not None:
        check_choice(origin, ORIGINS, "origin")
    if origin in _FRAME_OF and is_on_wgs84(system := find_system(name, "source")):
        return re.sub(r"\bwgs84\b", _FRAME_OF[origin], system.name)
    return name


def ask_origin() -> GeocoreError:
    message = _(
        "Receivers write “WGS 84” for frames that are a metre apart, so the origin of these points "
        "is needed. How were they measured?"
    )
    return GeocoreError(message, "origin", Question.of("origin", ORIGINS))


def check_tie(source: System, target: System, origin: str | None) -> None:
    """Refuses a step whose size nobody has given."""
    chain = Chain.between(source, target)
    if not are_tied(source, target):
        foreign, field = (source, "source") if source.lacks_datum else (target, "target")
        message = _(
            "Your system lies on {ellipsoid}, and names no datum, so it may be hundreds of metres "
            "from any other. Give its key (+towgs84, with 0,0,0 if it is geocentric), or the "
            "system whose datum it shares (such as +on=s42-4), or fit a key to control points.",
            ellipsoid=foreign.ellipsoid.name or _("your own ellipsoid"),
        )
        raise GeocoreError(message, field)
    if origin != "rough" and any(each.name == "wgs84" for each in chain.up):
        raise ask_origin()


def in_source(points: PointList, source: str | int | None) -> tuple[PointList, str | int]:
    """The list, and the name of its system. A name wins over the list's own, but for what the
    file told: the surface of its heights, or that it is in an ITRF.
    """
    if source is None or (isinstance(source, str) and not source):
        if not points.system:
            raise GeocoreError(_("Choose the system that these points are in."), "source")
        return points, points.system
    named = find_system(source, "source")
    if "/" in str(source):
        # Naming the heights answers any question about them.
        return replace(points, height_kind="unknown", in_doubt=False), source
    try:
        own = find_system(points.system)
    except GeocoreError:
        return points, source
    if own.kind != named.kind and not {own.kind, named.kind} <= {"projected", "local"}:
        message = _(
            "{point} is in {source}, and its numbers cannot be those of {target}.",
            point=points.ids[0] if len(points) else "–",
            source=own.name,
            target=named.name,
        )
        raise GeocoreError(message, "source")
    if own.moves and not named.moves and named.kind != "projected":
        return points, own.name
    return points, f"{source}/{own.surface}" if own.surface else source
