"""Frames, grids and a plane key's matrix in the working."""

import numpy as np
from numpy.typing import ArrayLike

from geocore.base import working
from geocore.base.arrays import Array
from geocore.base.i18n import N_, _
from geocore.base.working import Matrix, Term, length, small_angle, vector
from geocore.datums.helmert import KEY
from geocore.projections.workings import PLANE, Pair

_FRAME = KEY | {
    "t": Term(N_("Epoch"), "", 3),
    "t_0": Term(N_("Reference epoch")),
    "T_0": length(N_("Translation at the reference epoch")),
    "T_v": length(N_("Its change in a year")),
    "ε_0": small_angle(N_("Rotations at the reference epoch")),
    "ε_v": small_angle(N_("Their change in a year")),
    "ε_t": small_angle(N_("Rotations at the epoch")),
    "s_0": Term(N_("Scale change at the reference epoch"), "ppm"),
    "s_v": Term(N_("Its change in a year"), "ppm"),
}
_GRID = PLANE | {
    **{name: length(N_("Shift")) for name in ("dY", "dX")},
    **{name: Term(N_("Shift"), working.SECONDS, 6) for name in ("dφ", "dλ")},
}


def show_plane_similarity(rotation: float, scale_ppm: float, mirrored: bool) -> None:
    step = working.begin(_("Matrix of the key"), KEY)
    step.take(ω_k=rotation, s=scale_ppm)
    second = ("sin(ω_k)", "-cos(ω_k)") if mirrored else ("-sin(ω_k)", "cos(ω_k)")
    step.show(f"M = (1 + s / 10**6) * [[cos(ω_k), {second[0]}], [sin(ω_k), {second[1]}]]")


def show_frame_shift(
    title: str,
    epochs: tuple[ArrayLike, float],
    values: Array,
    rates: Array,
    given: Array,
    result: Array,
) -> None:
    """`values` and `rates` are in mm, mas and ppb. `epochs` are the point's and the key's."""
    step = working.begin(title, _FRAME)
    step.take(t=epochs[0], r_a=vector(given))
    step.state("constant", t_0=epochs[1])
    for index, key in (("0", values / 1000 + 0.0), ("v", rates / 1000 + 0.0)):
        step.state(
            "constant",
            **{
                f"T_{index}": Matrix(key[:3]),
                f"ε_{index}": Matrix(key[3:6] / 3600),
                f"s_{index}": key[6],
            },
        )
    step.show("T = T_0 + T_v * (t - t_0)")
    step.show("ε_t = ε_0 + ε_v * (t - t_0)")
    step.show("s = s_0 + s_v * (t - t_0)")
    step.show("r_b = r_a + T + s / 10**6 * r_a + cross(ε_t / rad, r_a)", vector(result))


def show_grid_shift(
    title: str, given: Pair, shifts: Pair, result: Pair, geographic: bool, offset: float, sign: str
) -> None:
    step = working.begin(title, _GRID)
    for name, old, shift, new in zip(
        ("φ", "λ") if geographic else ("Y_J", "X_J"), given, shifts, result, strict=True
    ):
        step.take(**{name: old})
        step.state("table", **{f"d{name[0]}": shift})
        step.show(f"{name} = {name}{f' {sign} {offset:.0f}' * bool(offset)} {sign} d{name[0]}", new)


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
