"""Angles that are spread over several cells, and positions that share one."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from geocore.base.i18n import _
from geocore.base.positions import split_position
from geocore.formats.layouts import Layout
from geocore.formats.tables.meanings import meaning_of
from geocore.formats.tables.position import HOME, inside
from geocore.formats.tables.profiles import Profile, look_at, sample_of
from geocore.formats.tables.table import Table, quote_row

_LETTER = "[NSEWnsew]"
_DEGREES = r"[NSEW]?[-+−]?\d{1,3}°?"
_PARTS = {
    "dms": (_DEGREES, r"\d\d?['′]?", r"""[0-6]?\d(?:[.,]\d+)?(?:["″]|'')?[NSEW]?"""),
    "dm": (_DEGREES, r"[0-5]?\d[.,]\d+['′]?[NSEW]?"),
    "whole": (r"[-+−]?\d+(?:[.,]\d+)?°?|\d+[°: ].*",),
}
_MOST_SPARE_WORDS = 3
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
    """The two angles' cells, if each takes several. `names` are the cells' own, if any."""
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


def _joined(cells: list[str], groups: list[Group]) -> list[str]:
    cells = cells + [""] * (groups[-1].stop - len(cells))
    for group in reversed(groups):
        parts = cells[group.start : group.stop]
        # A missing part must spoil the angle, not shorten it.
        angle = " ".join(part or "?" for part in parts) if any(parts) else ""
        cells[group.start : group.stop] = [angle.upper() if group.letter else angle]
    return cells


def _fits(cells: list[str], groups: list[Group]) -> bool:
    for group in groups:
        start = group.start + (group.letter == "before")
        parts = zip(_PARTS[group.form], cells[start:] + [""] * 3, strict=False)
        if not all(re.fullmatch(pattern, cell) for pattern, cell in parts):
            return False
    return True


def join_groups(table: Table, groups: list[Group]) -> None:
    """Makes one cell of each angle. Between spaces, a row may have more words before them."""
    first, second = groups
    usual = Counter(map(len, sample_of(table.rows))).most_common(1)[0][0]
    rows, last = [], max(first.start - 1, 0)
    for row, cells in enumerate(table.rows):
        if table.separator == "space" and len(cells) != usual:
            ways = (
                [
                    *cells[:last],
                    " ".join(cells[last : last + spare + 1]),
                    *cells[last + spare + 1 :],
                ]
                for spare in range(_MOST_SPARE_WORDS * bool(first.start), -1, -1)
                if not any(look_at(cell).decimals for cell in cells[last + 1 : last + spare + 1])
            )
            fitting = [way for way in ways if _fits(way, groups)]
            whole = first.stop == second.start and all(
                look_at(cell).marked or look_at(cell).decimals
                for cell in cells[first.start : first.start + 2]
            )
            if whole and not fitting:
                rows.append(cells)
                continue
            if len(fitting) != 1:
                table.faults[row] = _(
                    "“{row}” does not have its angles in the same cells as the other rows. Write "
                    "it like them, with an id that has spaces in quotes.",
                    row=quote_row(cells),
                )
            cells = fitting[0] if fitting else cells
        rows.append(_joined(cells, groups))
    table.change_rows(rows)


def join_names(names: Sequence[str], groups: list[Group]) -> list[str]:
    joined = list(names)
    for group in reversed(groups):
        own = joined[group.start : group.stop]
        best = [name for name in own if meaning_of(name).role in ("lat", "lon")]
        joined[group.start : group.stop] = (best or own[group.letter == "before" :])[:1]
    return joined


def spread_positions(table: Table, layout: Layout, names: list[str]) -> None:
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
        return
