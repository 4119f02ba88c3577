"""A plane key's matrix, the height for a key, and velocities in the working."""

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array
from geocore.base.i18n import _
from geocore.datums.helmert import KEY
from geocore.projections.workings import PLANE


def show_plane_similarity(rotation: float, scale_ppm: float, mirrored: bool) -> None:
    step = working.begin(_("Matrix of the key"), KEY)
    step.take(ω_k=rotation, s=scale_ppm)
    second = ("sin(ω_k)", "-cos(ω_k)") if mirrored else ("-sin(ω_k)", "cos(ω_k)")
    step.show(f"M = (1 + s / 10**6) * [[cos(ω_k), {second[0]}], [sin(ω_k), {second[1]}]]")


def show_key_height(height: Array, is_zero: bool) -> None:
    """Where the height that goes through a key is not the point's own."""
    note = (
        _("The position is computed at the height 0.")
        if is_zero
        else _("The height above this ellipsoid comes from a trial run of the key.")
    )
    step = working.begin(_("The height for the key"), PLANE, note)
    step.state("constant" if is_zero else "stated", h=height)


def show_carried(points: Array, is_geocentric: bool) -> None:
    step = working.begin(_("Carried by its velocity to the other epoch"), PLANE)
    step.state(
        "stated",
        **dict(zip("XYZ" if is_geocentric else "φλh", np.atleast_2d(points)[0], strict=True)),
    )
