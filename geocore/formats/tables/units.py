"""The unit of each coordinate: from the user, the header, the titles, or the values."""

import re

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats.found import unless_confirmed
from geocore.formats.layouts import Layout
from geocore.formats.tables.meanings import meaning_of
from geocore.formats.tables.roles import Roles
from geocore.formats.tables.table import Table
from geocore.formats.tables.words import METRES_PER

_FEET = (
    r"\b(?:feet|foot|ft|usft|stopach)\b|(?:ordinates|adnice|units?|jednotk\w)\W+(?:\w+\W+)?[mc]m\b"
)
_GON = r"\b(?:gons?|grads?|gonoch|gonech)\b"


def _stated_unit(table: Table, roles: Roles, cell: int | None, sights: bool) -> str:
    """The user's names for the columns need not repeat the header's units."""
    names = () if cell is None else (roles.name(cell), table.name(cell))
    return next(filter(None, (meaning_of(name, sights).unit for name in names)), "")


def length_unit(table: Table, roles: Roles, cell: int | None, sights: bool = False) -> str:
    unit = _stated_unit(table, roles, cell, sights)
    if unit in METRES_PER or cell is None:
        return unit or "m"
    if table.profile(cell + 1).most("ft|feet"):
        return "ft"
    return ""


def coordinate_units(table: Table, layout: Layout, roles: Roles, angles: str) -> list[str]:
    """Empty where nothing states one. `angles` is the user's choice, which comes first."""
    sights = layout.kind == "polar"
    stated = [_stated_unit(table, roles, roles.coordinates[axis], sights) for axis in layout.angles]
    stated = ["" if unit in METRES_PER else unit for unit in stated]
    units = [length_unit(table, roles, cell, sights) for cell in roles.coordinates]
    for axis, own in zip(layout.angles, stated, strict=True):
        units[axis] = angles or own or max(stated)
        if units[axis] == "dms" and not angles:
            _refuse_unclear_dms(table, roles.places[axis])
    if layout.kind == "geographic" and units[0] in ("", "deg") and not angles:
        units[:2] = (
            [_run_together(table, roles) or units[0]] * 2 if units[0] == units[1] else units[:2]
        )
    unstated = {axis in layout.angles for axis, unit in enumerate(units) if not unit}
    for is_angle, words, unit in ((False, _FEET, "m"), (True, _GON, "°")):
        if is_angle in unstated and re.search(words, table.titles, re.IGNORECASE):
            message = _(
                "The lines above the list speak of another unit, but its values were read in "
                "{unit}. If that is wrong, choose the unit.",
                unit=unit,
            )
            table.doubts.append(unless_confirmed(message))
    return units


def _refuse_unclear_dms(table: Table, cell: int) -> None:
    profile = table.profile(cell)
    if unclear := [value for value in profile.numbers if value % 1]:
        raise GeocoreError(
            _(
                "The header says DMS, so “{text}” is ambiguous: it may be packed DDD.MMSS, "
                "or degrees. Choose the unit of the list's angles.",
                text=unclear[0],
            )
        )


def _run_together(table: Table, roles: Roles) -> str:
    """Receivers write 48°44.04′ as 4844.04, which can be no latitude in degrees."""
    lat = table.profile(roles.places[0])
    digits = [re.sub(r"^[NS +-]*|[.,].*", "", text) for text in lat.texts]
    for unit, pattern in (("ddmm", r"[1-8]\d[0-5]\d"), ("ddmmss", r"[1-8]\d[0-5]\d[0-5]\d")):
        named = meaning_of(roles.name(roles.places[0])).role == "lat" or lat.letters
        if (
            named
            and lat.decimals
            and digits
            and all(re.fullmatch(pattern, text) for text in digits)
        ):
            message = _(
                "Angles such as {text} were read as {form}, since they can be no degrees. If they "
                "are no angles, choose another system.",
                text=lat.texts[0],
                form=unit.upper(),
            )
            table.notes.append(message)
            return unit
    return ""
