"""One GNSS point through a fitted or a saved key, its correction and its height."""

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array, blockwise
from geocore.base.errors import excerpt, listing
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.base.working import Matrix, Step, Term, length
from geocore.datums.helmert import KEY, Convention
from geocore.datums.systems import find_system
from geocore.datums.timing import Epoch
from geocore.geometry.geocentric import cartesian_kernel, geodetic_of
from geocore.keys.corrections import METHODS, Correction
from geocore.keys.gnss_fit import GnssFit
from geocore.keys.gnss_points import GnssPoints, projection_of, through_key
from geocore.keys.height_ties import HeightFit, by_quasigeoid
from geocore.keys.local_key import LocalKey
from geocore.keys.workings.similarity import show_spatial_key

_TERMS = KEY | {
    "G": length(N_("The control points in the plane, through the key")),
    "G_0": length(N_("The control points as they are given")),
    "dC": length(N_("Their residuals, given minus transformed")),
    "U_t": length(N_("The point through the key")),
    "δ": length(N_("Its correction")),
    "d": length(N_("Its distances from the control points")),
    "w": Term(N_("Weights of the residuals")),
    "s_q": length(N_("Smoothing")),
    "G_1": length(N_("The control's first coordinates")),
    "G_2": length(N_("The control's second coordinates")),
    "K": length(N_("The multiquadric between each two control points")),
    "c": Term(N_("Its coefficients")),
    "G_Δ": length(N_("The triangle's corners, from the point")),
    "dC_Δ": length(N_("The residuals at the corners")),
    "F_Δ": Term(N_("Twice the area opposite each corner"), "m²", 0),
    "V": length(N_("All new points, through the key")),
    "G_km": Term(N_("The control points from their centroid"), "km"),
    "w_p": Term(N_("Weights of the pairs, a row for each new point"), "km⁻²"),
    "Q": Term(N_("The pairs' weights, with the corrections eliminated")),
    "N_M": Term(N_("Matrix of the normal equations")),
    "n_M": Term(N_("Their right side")),
    "M_δ": Term(N_("How the correction changes with the place"), "m/km"),
    "dH": length(N_("The control's heights, given minus from the quasigeoid")),
    "w_H": Term(N_("Weights")),
    "G_H": length(N_("Those control points in the plane")),
    "G_c": length(N_("Their centroid")),
    "A_H": Term(N_("Design matrix of the tie")),
    "x_H": Term(N_("The tie: an offset in m, and any slopes in m/km"), "", 4),
}
_MOST_NODES = 60


def _measured(gnss: PointList, row: int, epoch: Epoch | None, geocentric: Array) -> None:
    """The steps to X, Y, Z, if there are any."""
    source = find_system(gnss.system)
    with working.muted():
        assumed = geodetic_of(geocentric, source.geographic.ellipsoid)[2]
    if np.isnan(gnss.coordinates[row, 2]):
        working.begin(
            _("The height for the key"),
            KEY,
            _("The point has no height, so the mean of the others is used."),
        ).state("stated", h=assumed)
    GnssPoints.of(gnss.take([row]), source, assumed, epoch)


def _gradient(step: Step, correction: Correction, others: Array | None) -> None:
    assert correction.gradient is not None
    nodes = step["G"]
    if (
        others is None
        or len(others) > _MOST_NODES
        or np.linalg.norm(others[:, None] - nodes, axis=2).min() < 1
    ):
        step.state("stated", M_δ=Matrix(1000 * correction.gradient))
        return
    step.state("likewise", V=Matrix(others))
    step.show("G_1 = G[i, 1]")
    step.show("G_2 = G[i, 2]")
    step.show("w_p = 10**6 / ((G_1 - V[i, 1])**2 + (G_2 - V[i, 2])**2)")
    step.show("Q = diag(sum(w_p)) - w_p.T @ diag(1 / sum(w_p.T)) @ w_p")
    step.show("G_km = (G - mean(G)) / 1000")
    step.show("N_M = G_km.T @ Q @ G_km")
    step.show("n_M = dC.T @ Q @ G_km")
    if correction.method == "affine":
        step.show("M_δ = n_M @ inv(N_M)")
    else:
        along, across = "n_M[1, 1] + n_M[2, 2]", "n_M[2, 1] - n_M[1, 2]"
        step.show(f"M_δ = [[{along}, -({across})], [{across}, {along}]] / (N_M[1, 1] + N_M[2, 2])")


def _in_triangle(step: Step, correction: Correction, point: Array) -> None:
    (corners,), (shares,) = correction._in_triangles(point[None])
    rows = [corner + 1 for corner in corners]
    step.show(f"dC_Δ = [{', '.join(f'dC[{row}]' for row in rows)}]")
    if len(set(rows)) < 3:
        step.notes.append(
            _("The point is outside, so it takes the value at the nearest point of the rim.")
        )
        step.state("stated", w=Matrix(shares))
        step.show("δ = dC_Δ.T @ w")
        return
    step.show(f"G_Δ = [{', '.join(f'G[{row}]' for row in rows)}] - U_t")
    areas = (
        f"G_Δ[{a}, 1] * G_Δ[{b}, 2] - G_Δ[{a}, 2] * G_Δ[{b}, 1]" for a, b in ("23", "31", "12")
    )
    step.show(f"F_Δ = [{', '.join(areas)}]")
    step.show("w = F_Δ / sum(F_Δ)")
    step.show("δ = dC_Δ.T @ w")


def _correct(correction: Correction, others: Array | None) -> Step:
    """From G, dC and U_t."""
    step = working.begin(_("Correction: {method}", method=_(METHODS[correction.method])), _TERMS)
    point = step["U_t"]
    if (
        len(correction.nodes) > _MOST_NODES
        or np.linalg.norm(step["G"] - point, axis=1).min() < 1e-3
    ):
        step.state("stated", δ=Matrix(correction.at(point[None])[0]))
    elif correction.method == "tin":
        _in_triangle(step, correction, point)
    elif correction.method == "multiquadric":
        step.show("d = norm(G[i] - U_t)")
        step.take(s_q=correction.smoothing)
        step.show("G_1 = G[i, 1]")
        step.show("G_2 = G[i, 2]")
        step.show("K = sqrt((G_1 - G[i, 1])**2 + (G_2 - G[i, 2])**2 + s_q**2)")
        step.show("c = inv(K) @ dC")
        step.show("δ = c.T @ sqrt(d**2 + s_q**2)")
    else:
        step.show("d = norm(G[i] - U_t)")
        step.show("w = 1 / d**2 / sum(1 / d**2)")
        if correction.gradient is None:
            step.show("δ = dC.T @ w")
        else:
            _gradient(step, correction, others)
            step.show("δ = dC.T @ w + M_δ @ (U_t - mean(G) - (G - mean(G)).T @ w) / 1000")
    return step


def _tie(step: Step, key: LocalKey, fit: HeightFit | None) -> None:
    assert key.height_tie
    offset, centre, slopes = key.height_tie.offset, key.height_tie.centre, key.height_tie.slopes
    if fit is None or fit.used.sum() > _MOST_NODES:
        step.state("constant", x_H=Matrix([offset, *np.multiply(slopes, 1000)]), G_c=Matrix(centre))
    else:
        step.state("likewise", dH=Matrix(fit.differences[fit.used]))
        step.state("stated", w_H=Matrix((fit.sigmas[fit.used].min() / fit.sigmas[fit.used]) ** 2))
        if fit.unknowns == 1:
            step.show("x_H = w_H.T @ dH / sum(w_H)")
            step.show("H = H + x_H")
            return
        step.state("likewise", G_H=Matrix(fit.plane[fit.used]))
        step.show("G_c = mean(G_H)")
        step.show("A_H = [1, (G_H[i, 1] - G_c[1]) / 1000, (G_H[i, 2] - G_c[2]) / 1000]")
        step.show("x_H = inv(A_H.T @ diag(w_H) @ A_H) @ A_H.T @ diag(w_H) @ dH")
    step.show("H = H + x_H[1] + [x_H[2], x_H[3]].T @ (U_t - G_c) / 1000")


def _show_height(key: LocalKey, geodetic: Array, fit: HeightFit | None) -> float:
    if key.heights == "key":
        step = working.begin(
            _("The height"), _TERMS, _("The height above this ellipsoid stands for H.")
        )
        return float(step.show("H = h"))
    step = working.begin(
        _("The height"), _TERMS, _("h is the GNSS point's own, above its ellipsoid.")
    )
    step.take("stated", h=geodetic[2])
    with working.muted():
        step.state("table", ζ=geodetic[2] - by_quasigeoid(find_system(key.heights), geodetic[None]))
    step.show("H = h - ζ", at="7.5")
    if key.height_tie:
        _tie(step, key, fit)
    return float(step["H"])


def _finish(
    key: LocalKey, others: Array | None, geodetic: Array, final: Array, heights: HeightFit | None
) -> None:
    """From U_t, and from G and dC if there is a correction."""
    is_corrected, target = key.correction != "none", find_system(key.target)
    if is_corrected:
        _correct(key._correction, others)
    step = working.begin(_("Final coordinates"), _TERMS)
    reached = [
        step.show(f"{name} = U_t[{axis}]" + f" + δ[{axis}]" * is_corrected)
        for axis, name in enumerate(("Y_J", "X_J") if target.is_krovak else ("E_g", "N_g"), 1)
    ]
    height = _show_height(key, geodetic, heights) if np.isfinite(final[2]) else np.nan
    step.compare([*reached, height], final)


def show_saved_key(
    key: LocalKey, gnss: PointList, row: int, epoch: Epoch | None, final: Array
) -> None:
    source = find_system(gnss.system)
    with working.muted():
        assumed = geodetic_of(np.array(key.helmert.pivot), source.geographic.ellipsoid)[2]
        measured = GnssPoints.of(gnss, source, assumed, epoch)
    _measured(gnss, row, epoch, measured.geocentric[row])
    plane = through_key(
        measured.geocentric[row], key.helmert, projection_of(find_system(key.target))
    )
    step = working.begin(_("Residuals at the control points"), _TERMS)
    step.take(U_t=Matrix(plane[:2]))
    if key.correction != "none":
        step.notes.append(_("The rows are {points}.", points=listing(key.control_ids, 20)))
        step.state(
            "constant", G=Matrix(key._correction.nodes), dC=Matrix(key._correction.residuals)
        )
    _finish(key, None, measured.geodetic[row], final, None)


def show_fit(
    fit: GnssFit, gnss: PointList, row: int, epoch: Epoch | None, convention: Convention
) -> None:
    control, measured, source = fit._model.control, fit._lists.measured, fit._lists.source
    projection = projection_of(control.system)
    whole = control.placed & control.levelled
    first = int(np.argmax(whole if whole.any() else control.placed))
    with working.about(excerpt(control.ids[first])):
        place = projection.inverse(control.given[first, :2])
        step = working.begin(
            _("The height for the key"), KEY, _("H stands for the height above this ellipsoid.")
        )
        with working.muted():
            height = geodetic_of(fit._model.fit.problem.target[first], projection.ellipsoid)[2]
        height = control.given[first, 2] if whole.any() else height
        step.state("given" if whole.any() else "stated", h=height)
        blockwise(
            lambda *each: cartesian_kernel(projection.ellipsoid, *each), np.array([*place, height])
        )
    is_given = source.kind == "geocentric" and not source.moves
    if not is_given:
        with working.about(excerpt(control.ids[first])):
            _measured(gnss, fit._lists.rows[first], epoch, control.gnss[first])
    with working.muted():
        printed = fit.estimate(convention).key
    helmert = show_spatial_key(
        fit._model.fit, control.ids, printed, ("given" if is_given else "likewise", "likewise")
    )
    with working.about(excerpt(gnss.ids[row])):
        _measured(gnss, row, epoch, measured.geocentric[row])
        plane = through_key(measured.geocentric[row], helmert, projection)
    with working.muted():
        nodes = through_key(control.gnss[control.placed], helmert, projection)[:, :2]
    note = _("The rows are {points}.", points=listing(fit.key.control_ids, 20))
    step = working.begin(_("Residuals at the control points"), _TERMS, note)
    step.take(U_t=Matrix(plane[:2]))
    step.state("likewise", G=Matrix(nodes))
    step.state("given", G_0=Matrix(control.given[control.placed, :2]))
    step.show("dC = G_0 - G")
    is_new = np.ones(len(gnss), dtype=bool)
    is_new[fit._lists.rows[control.placed]] = False
    final = fit.key._in_plane(fit.points).coordinates[row].copy()
    if fit.is_control[row]:
        step.notes.append(_("A control point keeps the coordinates that it was given."))
        final[2] = np.nan
    if is_new[row]:
        _finish(
            fit.key, fit.transformed[is_new, :2], measured.geodetic[row], final, fit._model.heights
        )
