"""A meridian ellipse drawn flatter than it is, so that the three latitudes can be told apart."""

import numpy as np

from geocore.base.arrays import Array, sincos, stack
from geocore.base.i18n import _
from geocore.geometry.ellipsoid import Ellipsoid
from geocore.reports.charts import Chart, Lines, Marks, circle


def _arc(centre: Array, radius: float, degrees: float) -> Array:
    return centre + radius * stack(*sincos(np.linspace(0, degrees, 20))[::-1])


class MeridianFigure:
    """In kilometres, on an ellipsoid of the real `a` and the drawn flattening."""

    def __init__(self, ellipsoid: Ellipsoid, flattening: float, lat: float) -> None:
        self.drawn, self.lat = Ellipsoid(max(ellipsoid.a / 1000, 1e-3), flattening), lat
        self.point = self.drawn.meridian_point(lat)
        self.foot = stack(self.point.x, self.point.y)
        self.up = stack(*sincos(lat)[::-1])
        self.on_axis = self.foot - self.drawn.radii(lat).prime_vertical * self.up

    def _chart(self, title: str, layers: list[Lines | Marks]) -> Chart:
        a, b = self.drawn.a, self.drawn.b
        axes = Lines("", [np.array([[-a, 0], [a, 0]]), np.array([[0, -b], [0, b]])], "muted")
        caption = _("Drawn with the flattening {flattening}.", flattening=f"{self.drawn.f:.3g}")
        return Chart(
            title,
            "x [km]",
            "y [km]",
            [axes, Lines("", [circle(1) * [a, b]]), *layers],
            caption=caption,
        )

    def latitudes(self) -> Chart:
        drawn, origin = self.drawn, np.zeros(2)
        reduced = float(drawn.convert_latitude(self.lat, "geodetic", "reduced"))
        geocentric = float(drawn.convert_latitude(self.lat, "geodetic", "geocentric"))
        on_circle = drawn.a * stack(*sincos(reduced)[::-1])
        half = drawn.meridian_point(np.linspace(-90, 90, 91))
        evolute = stack(half.evolute_x, half.evolute_y)
        centre = stack(self.point.evolute_x, self.point.evolute_y)
        crossing = np.array([drawn.e2 * self.foot[0], 0])
        arcs = [
            _arc(crossing, 0.16 * drawn.a, self.lat),
            _arc(origin, 0.55 * drawn.a, geocentric),
            _arc(origin, 0.88 * drawn.a, reduced),
        ]
        return self._chart(
            _("The meridian ellipse"),
            [
                Lines(_("Evolute"), [evolute, evolute * [-1, 1]], "alert"),
                Lines(
                    _("Normal, at φ"),
                    [np.array([self.on_axis, self.foot + 0.12 * drawn.a * self.up]), arcs[0]],
                    "accent",
                ),
                Lines(
                    _("Radius, at β"), [np.array([origin, self.foot]), arcs[1]], "ink", dashed=True
                ),
                Lines(
                    _("Circle of radius a, at ψ"),
                    [circle(drawn.a), np.array([origin, on_circle, self.foot]), arcs[2]],
                    "muted",
                    dashed=True,
                ),
                Marks("", np.array([arc[6] for arc in arcs]), ["φ", "β", "ψ"], "ink", "none"),
                Marks(
                    "",
                    np.array([self.foot, centre]),
                    ["P", "C"],
                    details=["", _("Centre of the meridian's curvature")],
                ),
            ],
        )

    def section(self, name: str, height: float) -> Chart:
        """With the point at its height, which is drawn no shorter than can be seen."""
        shown = np.sign(height) * np.clip(abs(height) / 1000, 0.18 * self.drawn.a, 4 * self.drawn.a)
        point = self.foot + max(shown, -0.5 * self.drawn.b) * self.up
        across = np.array([[0, point[1]], point, [point[0], 0]])
        middles = np.array(
            [
                (self.on_axis + self.foot) / 2,
                (self.foot + point) / 2,
                across[:2].mean(axis=0),
                across[1:].mean(axis=0),
            ]
        )
        return self._chart(
            _("Meridian section, height not to scale"),
            [
                Lines("N", [np.array([self.on_axis, self.foot])], "ink", dashed=True),
                Lines("h", [np.array([self.foot, point])], "accent"),
                Lines("p, Z", [across], "muted", dashed=True),
                Marks("", middles, ["N", "h", "p", "Z"], "ink", "none"),
                Marks("", point[None], [name], details=[f"h {height:.3f} m"]),
            ],
        )
