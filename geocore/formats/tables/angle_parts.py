"""Angles that are spread over several cells, and positions that share one."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from geocore.formats.layouts import Layout
from geocore.formats.tables.meanings import meaning_of
from geocore.formats.tables.position import HOME, inside
from geocore.formats.tables.profiles import Profile
from geocore.formats.tables.table import Table
from geocore.positions import split_position

_LETTER = "[NSEWnsew]"
_DEGREES = r"[NSEW]?[-+−]?\d{1,3}°?"
_PARTS = {
    "dms": (_DEGREES, r"\d\d?['′]?", r"""[0-6]?\d(?:[.,]\d+)?(?:["″]|'')?[NSEW]?"""),
    "dm": (_DEGREES, r"[0-5]?\d[.,]\d+['′]?[NSEW]?"),
    "whole": (r"[-+−]?\d+(?:[.,]\d+)?°?|\d+[°: ].*",),
}
_WKT = re.compile(r"POINT ?Z? ?\((\S+) (\S+)(?: (\S+))?\)", re.IGNORECASE)


class Group(NamedTuple):
    """The cells of one angle. `letter` is where its hemisphere stands: before, after or nowhere."""

    start: int
    stop: int
    form: str
    letter: str
    sound: bool


def _groups(profiles: Sequence[Profile]) -> Iterator[Group]:
    def is_letter(cell: int) -> bool:
        return 0 <= cell < len(profiles) and profiles[cell].most(_LETTER)

    for start in range(len(profiles)):
        for form, parts in _PARTS.items():
            stop = start + len(parts)
            if stop > len(profiles) or not profiles[start].most(parts[0]):
                continue
            sound = all(profiles[start + step].most(part) for step, part in enumerate(parts))
            if is_letter(stop):
                yield Group(start, stop + 1, form, "after", sound)
            if is_letter(start - 1):
                yield Group(start - 1, stop, form, "before", sound)
            if form != "whole":
                yield Group(start, stop, form, "", sound)


def _role(group: Group, names: Sequence[str], sights: bool) -> str | None:
    """What the names make of a group. None if they give its cells to different things."""
    roles = {meaning_of(name, sights).role for name in names[group.start : group.stop]}
    roles -= {"", "part", "unit"} | ({"north", "east", "other"} if group.letter else set())
    # The minutes and seconds of a sight are m and s, which also name a distance.
    roles -= {"distance"} if sights and len(roles) > 1 else set()
    return None if len(roles) > 1 else "".join(roles)


def find_angle_groups(table: Table, layout: Layout, names: Sequence[str]) -> list[Group]:
    """The two angles' cells, if they take more than one each. `names` are the cells' own, if any."""
    sights, profiles = layout.kind == "polar", table.profiles[: table.width]
    wanted = (
        {"azimuth", "direction", "zenith"} if sights else {"lat", "lon", "x", "y", "north", "east"}
    )
    roles = {group: _role(group, names, sights) for group in _groups(profiles)}
    usable = [group for group, role in roles.items() if role in ("", *wanted)]
    ranked = []
    for first, second in combinations(usable[:80], 2):
        gap = second.start - first.stop
        named = bool(roles[first] and roles[second])
        if (first.form, first.letter) != (second.form, second.letter) or not first.sound or gap < 0:
            continue
        # A mistyped second angle is still taken as one, so that it is reported.
        fine = sum(bool(profiles[group.stop - 1].decimals) for group in (first, second))
        evident = named or first.letter or (sights and gap == 1) or (fine, first.form) == (2, "dms")
        if gap and not (second.sound and evident):
            continue
        if not second.sound and first.form == "dm":
            continue
        cells = {*range(first.start, first.stop), *range(second.start, second.stop)}
        whole_angles = sum(
            each.marked or (each.angular and each.decimals > 5 and each.size < 360)
            for cell, each in enumerate(profiles)
            if cell not in cells
        )
        if whole_angles < 2 or named:
            degrees = [profiles[each.start + (each.letter == "before")] for each in (first, second)]
            lat, lon = (each.middle for each in degrees)
            steady = max(each.spread for each in degrees) < 2
            at_home = inside(HOME, lat, lon) or inside(HOME, lon, lat)
            if (
                first.form == "dm"
                and profiles[first.stop - 1].decimals > 6
                and not (named or at_home or (steady and len(table.rows) > 2))
            ):
                continue
            merit = (
                named,
                second.sound,
                sights or steady,
                at_home,
                bool(first.letter),
                len(cells),
                fine,
                first.start == 1,
            )
            ranked.append((merit, -first.start, [first, second]))
    return max(ranked)[2] if ranked else []


def join_groups(cells: list[str], groups: list[Group], spaced: bool) -> list[str]:
    """A spaced row that breaks the list's pattern keeps its cells if they hold whole angles."""
    first, second = groups
    plain_order = (
        spaced and first.start < 2 and first.stop == second.start and first.form != "whole"
    )
    if plain_order and re.search(r"[.,:]|°\d", "".join(cells[first.start : first.start + 1])):
        return cells
    cells = cells + [""] * (groups[-1].stop - len(cells))
    for group in reversed(groups):
        parts = cells[group.start : group.stop]
        # A missing part must spoil the angle, not shorten it.
        angle = " ".join(part or "?" for part in parts) if any(parts) else ""
        cells[group.start : group.stop] = [angle.upper() if group.letter else angle]
    return cells


def join_names(names: Sequence[str], groups: list[Group]) -> list[str]:
    joined = list(names)
    for group in reversed(groups):
        own = joined[group.start : group.stop]
        best = [name for name in own if meaning_of(name).role in ("lat", "lon")]
        joined[group.start : group.stop] = (best or own[group.letter == "before" :])[:1]
    return joined


def spread_positions(table: Table, layout: Layout, names: list[str]) -> bool:
    """Gives each coordinate a cell of its own, where one cell holds a whole position."""
    for cell, profile in enumerate(table.profiles[: table.width]):
        if profile.most(_WKT):
            labels = ["x", "y", "z"]

            def parts(text: str) -> Sequence[str]:
                return found.groups("") if (found := _WKT.fullmatch(text)) else (text, "", "")
        elif (
            layout.kind == "geographic"
            and not profile.angular
            and profile.texts
            and (2 * sum(bool(split_position(text)) for text in profile.texts) > len(profile.texts))
        ):
            labels = ["lat", "lon"]

            def parts(text: str) -> Sequence[str]:
                return split_position(text) or (text, "")
        else:
            continue
        table.change_rows(
            [
                [*cells[:cell], *parts("".join(cells[cell : cell + 1])), *cells[cell + 1 :]]
                for cells in table.rows
            ]
        )
        if names:
            names[cell : cell + 1] = labels
        return True
    return False
