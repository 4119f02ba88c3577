"""What is particular to polar lists: the order of their columns, and their unit."""

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats.angle_units import LEVEL, off_level
from geocore.formats.found import ask_unit, unless_confirmed
from geocore.formats.layouts import Layout
from geocore.formats.tables.meanings import meaning_of
from geocore.formats.tables.position import ask_which
from geocore.formats.tables.profiles import Profile
from geocore.formats.tables.roles import Roles
from geocore.formats.tables.table import Table


def refuse_other_measures(names: list[str]) -> None:
    roles = {meaning_of(name, True).role: name for name in names}
    for given, needed in (("level", "distance"), ("raised", "zenith")):
        if given in roles and needed not in roles:
            raise GeocoreError(
                _(
                    "The column “{name}” is a horizontal distance or an angle above the horizon. "
                    "Give slope distances and zenith angles.",
                    name=roles[given],
                )
            )


def _near_horizon(profile: Profile) -> bool:
    return profile.angular and all(
        75 < angle < 115 or 255 < angle < 315 for angle in profile.angles
    )


def settle_order(table: Table, layout: Layout, roles: Roles) -> None:
    """Instruments write the zenith angle before the distance."""
    if roles.by_name:
        return
    _azimuth, distance, zenith = roles.places
    middle, last = table.profile(distance), table.profile(zenith)
    spare = [
        cell
        for cell in range(zenith + 1, table.width)
        if table.profile(cell).angular and table.profile(cell).decimals
    ]
    level = [cell for cell in spare if _near_horizon(table.profile(cell))]
    if level or (spare and not _near_horizon(last)):
        ask_which(table, zenith, (level + spare)[0], layout.columns[2])
    if middle.marked or (_near_horizon(middle) and last.numeric and not _near_horizon(last)):
        roles.coordinates[1:] = zenith, distance
        if not middle.marked:
            ask_which(table, distance, zenith, layout.columns[2])
    elif _near_horizon(middle) and last.numeric and middle.decimals > last.decimals:
        ask_which(table, zenith, distance, layout.columns[2])


def doubt_angles(table: Table, coordinates: Array, is_bare: bool) -> None:
    """`is_bare` if they were taken as degrees only because nothing named their unit."""
    azimuths, _distances, zeniths = coordinates.T
    in_gon, in_degrees = off_level(zeniths, "gon"), off_level(zeniths, "deg")
    if is_bare and (azimuths.max() > 360 or in_gon < min(LEVEL, in_degrees)):
        message = _("The angles were read as degrees, but look like gon. If so, choose that unit.")
        table.doubts.append(ask_unit(message, "deg", "gon"))
    if not (np.abs(np.cos(np.radians(zeniths))) < 0.9).any():
        message = _(
            "Every sight is nearly vertical. If the angles count from the horizon, give zenith "
            "angles instead."
        )
        table.doubts.append(unless_confirmed(message))


def doubt_heights(table: Table, roles: Roles) -> None:
    """A polar list gives the point that was sighted, from the instrument's own centre."""
    for cell, name in enumerate(roles.names):
        if meaning_of(name, True).role in ("hi", "ht") and any(table.profile(cell).numbers):
            message = _(
                "The column {name} was not applied: results are of the point sighted, from the "
                "instrument's centre.",
                name=table.label(cell),
            )
            table.notes.append(message)
