"""A fitted key with its corrections: all that is needed to transform further GNSS points."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from geocore.base.arrays import Array, Mask
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding, Judged, finding, naming
from geocore.base.i18n import N_
from geocore.base.points import PointList, ids_where, numbered_if_bare, refuse_points
from geocore.base.questions import Question
from geocore.datums.conversion import to_geographic
from geocore.datums.height_kinds import kind_of
from geocore.datums.helmert import Helmert
from geocore.datums.sources import Origin, ask_origin, in_source, with_origin
from geocore.datums.systems import System, find_system
from geocore.datums.timing import Epoch
from geocore.geometry.plane_axes import from_east_north, to_east_north
from geocore.geometry.polygons import beyond_ring
from geocore.keys.corrections import Correction
from geocore.keys.gnss_points import GnssPoints, projection_of, through_key, within_area
from geocore.keys.height_ties import HeightTie, by_quasigeoid
from geocore.keys.key_checks import rough_point_findings
from geocore.keys.key_model import Delivered
from geocore.keys.key_records import KeyRecord
from geocore.statistics.reliability import Reliability

# A point this close to the rim of the control, in metres, is on it.
_ON_THE_RIM = 1e-3
# From the deepest mine to above the Tatras, in metres.
_LIKELY_HEIGHTS = (-1500.0, 3000.0)
_HIGHEST_SUMMIT = 9000.0


@dataclass(frozen=True, eq=False)
class Placement(Judged):
    """GNSS points through a key: before and after the correction, and which are extrapolated."""

    points: PointList
    transformed: Array
    extrapolated: Mask
    findings: tuple[Finding, ...]
    reliability: Reliability | None = None


@dataclass(frozen=True, eq=False)
class LocalKey:
    """`helmert` takes GNSS X, Y, Z to the target's ellipsoid; its projection and the correction
    follow. Points of an ITRF are brought to ETRS89 first.

    `heights` is `key`, `none`, or the name of the system whose quasigeoid gives them;
    `height_tie` is then what is added to those, if anything. `grid` names a local one, in whose
    axes points are given; the `target` is then a plane through the site, with east and north.
    """

    helmert: Helmert
    source: str
    target: str
    heights: str
    control_ids: tuple[str, ...]
    _correction: Correction
    height_tie: HeightTie | None
    _record: KeyRecord
    grid: str = ""

    @property
    def correction(self) -> str:
        return self._correction.method

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What was found when the key was fitted."""
        return self._record.findings

    def _noting(self, findings: Sequence[Finding]) -> "LocalKey":
        """The same key, remembering what was found outside the fit too."""
        noted = [each for each in findings if not (each.waits or each.remark)]
        return replace(self, _record=replace(self._record, findings=(*noted, *self.findings)))

    def _in_grid(self, points: PointList) -> PointList:
        if not self.grid:
            return points
        turned = from_east_north(points.coordinates, find_system(self.grid).axes)
        return points.with_coordinates(turned, system=self.grid)

    def _in_plane(self, points: PointList) -> PointList:
        """Delivered points, back in the columns of the `target`."""
        if not self.grid:
            return points
        turned = to_east_north(points.coordinates, find_system(self.grid).axes)
        return points.with_coordinates(turned, system=self.target)

    def apply(
        self,
        points: PointList | ArrayLike,
        source: str | None = None,
        *,
        epoch: Epoch | None = None,
        origin: Origin | None = None,
    ) -> Placement:
        """Transform new points: in `source`, or else in their own system, or else in the key's.

        The key's own findings are repeated, and its reliability is judged for these points.
        """
        points, own = numbered_if_bare(points, "points"), find_system(self.source)
        unnamed = source is None or (isinstance(source, str) and not source)
        points, name = in_source(points, points.system or self.source if unnamed else source)
        system = find_system(with_origin(name, origin), "source")
        of_frame = _other_frame(own, system, origin)
        pivot = to_geographic(np.array([self.helmert.pivot]), find_system("etrs89-xyz"))
        gnss = GnssPoints.of(points, system, pivot[0, 2], epoch)
        transformed = through_key(
            gnss.geocentric, self.helmert, projection_of(find_system(self.target))
        )
        placed = place(self, points, gnss, transformed, np.ones(len(points), dtype=bool))
        final = placed.points.coordinates
        delivered = Delivered(points.ids, gnss.geocentric, transformed, np.isfinite(final[:, 1:]))
        reliability, of_key = self._record.judge(self._correction, delivered)
        findings = (
            *of_key,
            *of_frame,
            *(each for each in placed.findings if each not in of_key),
            *rough_point_findings(points, delivered.parts, self._record.tolerances),
            *self._record.on_control(points.ids, final),
        )
        return replace(
            placed, points=self._in_grid(placed.points), findings=findings, reliability=reliability
        )


def _other_frame(own: System, system: System, origin: str | None) -> list[Finding]:
    """A key absorbs the frame of its own points, and of no others."""
    # An ITRF names its epoch, and has been brought to ETRS89.
    frames = ["etrs89" if each.moves else each.geographic.name for each in (own, system)]
    if frames[0] == frames[1] or system.kind == "projected":
        return []
    doubt = finding("other-frame", words={"own": own.name, "system": system.name})
    if origin == "rough" and "bessel" not in frames:
        return [doubt]
    if frames == ["etrs89", "wgs84"]:
        raise ask_origin()
    alike = own.geocentric if system.kind == "geocentric" else own.geographic
    question = Question.of("source", {alike.base: N_("They were measured as the key's were")})
    raise GeocoreError(doubt.message, "source", question)


def place(
    key: LocalKey,
    points: PointList,
    gnss: GnssPoints,
    transformed: Array,
    new: Mask,
    benchmarks: Mask | None = None,
) -> Placement:
    """Correct the `new` points, give all their heights, and flag those outside the control.

    Nobody stakes out `benchmarks`, so those may lie outside without a caution.
    """
    correction, target = key._correction, find_system(key.target)
    lost = ~within_area(target, transformed[:, :2])
    message = N_(
        "{points} would land outside the area of {system}. Check the digits and the order of the "
        "columns."
    )
    refuse_points(
        points.ids, lost, message, "gnss", system="S-JTSK" if target.is_krovak else target.name
    )
    transformed = transformed.copy()
    transformed[np.isnan(gnss.geodetic[:, 2]) | (key.heights == "none"), 2] = np.nan
    final = transformed.copy()
    final[new, :2] += correction.at(transformed[new, :2])
    uncovered = np.zeros(len(points), dtype=bool)
    if key.heights not in ("key", "none"):
        final[:, 2] = by_quasigeoid(find_system(key.heights), gnss.geodetic)
        final[:, 2] += key.height_tie.at(transformed) if key.height_tie else 0
        uncovered = np.isnan(final[:, 2]) & np.isfinite(gnss.geodetic[:, 2])
    extrapolated = new & beyond_ring(
        correction.nodes[correction.rim], transformed[:, :2], _ON_THE_RIM
    )
    doubted = extrapolated if benchmarks is None else extrapolated & ~benchmarks
    highest = _LIKELY_HEIGHTS[1] if target.is_krovak else _HIGHEST_SUMMIT
    aloft = (final[:, 2] < _LIKELY_HEIGHTS[0]) | (final[:, 2] > highest)
    findings = (
        *gnss.findings,
        *naming("outside-quasigeoid", ids_where(points.ids, uncovered), part="height"),
        *naming("unlikely-height", ids_where(points.ids, aloft)),
        *naming("extrapolated", ids_where(points.ids, doubted)),
    )
    return Placement(
        points.with_coordinates(final, kind_of(target), target.name),
        transformed,
        extrapolated,
        findings,
    )
