"""The result of the render: a sheet's outline as polygons, and its heights as images."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, Shapes
from ....geometry.clipper import less, shapes_from, split_rings
from ....geometry.overlay import grow
from ....geometry.shapes import lines, polygons_of, spots
from ....geometry.tolerances import FLUSH, SKEW, SPECK
from ....support.memo import digest
from .canvas import Viewport
from .isolines import refined
from .plane_fit import ROUGH
from .segments import Segments, TriangleIndex

NOTHING = -2  # in place of a plane, for a pixel with no ground
# An outline is at most this many pixels from the nearest sample on its side.
MARGIN = 3
# On an exact plane, one sample in so many pixels each way is enough to keep the detail mesh on it.
_SPARSE = 6
# Pixels: in a sharp corner, the outline can be this far from the nearest sample that it does not cut off.
_FARTHEST = 7


def area_of(mask: Mask, viewport: Viewport) -> Any:
    """The set pixels of a (rows, columns) mask, as a shape in metres."""
    row, column = np.nonzero(np.diff(mask, axis=1, prepend=False, append=False))
    x, y = column.reshape(-1, 2)[:, [0, 1, 1, 0]], row[::2, None] + np.array([0, 0, 1, 1])
    points = viewport.to_metres(np.stack([x, y], axis=2).reshape(-1, 2).astype(float))
    return shapes_from([less(split_rings(points, np64.arange(len(points)) // 4), [])])[0]


def _dilated(mask: Mask, pixels: int) -> Mask:
    mask = mask.copy()
    for view in (mask, mask.T) * pixels:
        view[1:] |= view[:-1].copy()
        view[:-1] |= view[1:].copy()
    return mask


@dataclass(frozen=True, eq=False, kw_only=True)
class RenderedSheet:
    """Rendered ground that has one height over each point of a tile and its margin.

    An image is a flat array with a value for each of the p pixels of the sheet's own viewport.
    """

    tile: Floats  # (2, 2) low and high corner in metres; its patches are cut to this
    outline: Any  # the polygons of its ground in metres, before erosion
    shapes: Shapes  # (n,) that ground divided by floor and area type
    kinds: Ints  # (n, 2) each shape's floor and area type
    viewport: Viewport
    plane: Ints  # (p,) index into planes, or ROUGH, or NOTHING
    rough: Floats  # (p,) heights in metres, for the ROUGH pixels; empty if there are none
    border: Mask  # (p,) whether a pixel beside it has another plane
    exact: Mask  # (p,) whether it and the pixels around it lie exactly in one plane
    planes: Floats  # (3, k) as z = ax + by + c, in pixels
    faces: Floats  # (3, 3, m) by corner and axis: the triangles that give exact heights at borders
    face_planes: Floats  # (3, m) their planes
    step: float  # the agent's max step in metres
    error: float  # metres by which the detail mesh may miss rough ground
    span: tuple[float, float]  # its lowest and highest z

    @cached_property
    def key(self) -> bytes:
        images = self.plane, self.rough, self.border, self.exact, self.planes, self.faces, self.face_planes
        viewport = self.viewport.first, self.viewport.width, self.viewport.pitch
        return digest(self.outline, self.shapes, self.kinds, *viewport, *images, self.step, self.error)

    @property
    def is_one_plane(self) -> bool:
        return self.planes.shape[1] == 1 and not len(self.rough)

    def _z(self, pixel: Ints, points: Floats) -> Floats:
        """The heights at (2, n) points, each by the plane or rough height of its given pixel."""
        plane = self.plane[pixel]
        z = self.rough[pixel].astype(float) if len(self.rough) else np.zeros(len(pixel))
        planar = np.flatnonzero(plane >= 0)
        a, b, c = self.planes.take(plane[planar], axis=1)
        z[planar] = a * points[0][planar] + b * points[1][planar] + c
        return z

    def _nearest_ground(self, points: Floats, reach: int = MARGIN - 1) -> Ints:
        """For (2, n) points in empty pixels: the nearest pixel with ground on their side of the outline.

        If the outline cuts off every pixel nearby, the nearest is taken all the same.
        """
        viewport, count = self.viewport, points.shape[1]
        around = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, 1, -1)
        pixel = viewport.pixel_at((points[:, :, None] + around).reshape(2, -1))
        middles, starts = viewport.middles(pixel), np.repeat(points, around.size // 2, axis=1)
        there = self.plane[pixel] != NOTHING
        distance = np.where(there, np.hypot(*(middles - starts)), np.inf)
        nearest = distance.reshape(count, -1).argmin(axis=1) + np64.arange(count) * (around.size // 2)
        anchor, is_sure = pixel[nearest], there[nearest]
        # Most points see the nearest. The others try them all.
        is_sure[is_sure] = ~self._crosses_outline(points[:, is_sure], middles[:, nearest[is_sure]])
        tried = np.flatnonzero(there & np.repeat(~is_sure, around.size // 2))
        distance[tried[self._crosses_outline(starts[:, tried], middles[:, tried])]] = np.inf
        distance = distance.reshape(count, -1)
        seen = np.isfinite(distance.min(axis=1))
        anchor[seen] = pixel.reshape(count, -1)[seen, distance[seen].argmin(axis=1)]
        if not seen.all() and reach < _FARTHEST:
            anchor[~seen] = self._nearest_ground(points[:, ~seen], _FARTHEST)
        elif len(lost := np.flatnonzero(self.plane[anchor] == NOTHING)):
            every = np.flatnonzero(self.plane != NOTHING)
            tree = shapely.STRtree(spots(viewport.middles(every).T))
            anchor[lost] = every[tree.query_nearest(shapely.points(points[:, lost].T), all_matches=False)[1]]
        return anchor

    @cached_property
    def _boundary(self) -> Any:
        return self.outline.boundary

    def _crosses_outline(self, starts: Floats, ends: Floats) -> Mask:
        shapely.prepare(self._boundary)
        return shapely.intersects(
            self._boundary, lines(self.viewport.to_metres(np.stack([starts.T, ends.T], axis=1)))
        )

    def _blended(self, points: Floats, z: Floats) -> tuple[Floats, Mask]:
        """Bilinear heights from the rough samples around (2, n) points, and whether each point had any.

        z: the heights at the points' own pixels, which stay where it had none.
        """
        viewport, low = self.viewport, np.floor(points - 0.5)
        (u, v), first = points - 0.5 - low, viewport.pixel_at(low)
        total, weights = np.zeros((2, len(z)))
        # Only rough samples are blended, since the step to a plane has a breakline.
        for pixel, weight in zip(
            np.minimum(
                first + np.array([[0], [1], [viewport.width], [viewport.width + 1]]), len(self.plane) - 1
            ),
            ((1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v),
            strict=True,
        ):
            weight = (weight + 1e-9) * (
                (self.plane[pixel] == ROUGH)
                & (np.abs(self.rough[pixel] - z) < 2 * self.step + viewport.pitch)
            )
            total, weights = total + weight * self.rough[pixel], weights + weight
        return np.where(weights > 0, total / np.maximum(weights, 1e-300), z), weights > 0

    def heights_and_slack(self, points: Floats) -> tuple[Floats, Floats]:
        """The ground's height at (n, 2) points in metres, and the slack: the error allowed there."""
        at = self.viewport.to_pixels(points).T
        if self.is_one_plane:
            return self.planes[:2, 0] @ at + self.planes[2, 0], np64.full(len(points), FLUSH)
        anchor = self.viewport.pixel_at(at)
        if len(off := np.flatnonzero(self.plane[anchor] == NOTHING)):
            anchor[off] = self._nearest_ground(at[:, off])
        z, slack = self._z(anchor, at), np.where(self.exact[anchor], FLUSH, self.error)
        is_rough, at_border = self.plane[anchor] == ROUGH, np.flatnonzero(self.border[anchor])
        pixel_z, is_blended = z[at_border], np.zeros(len(z), bool)
        if len(self.rough) and len(blend := np.flatnonzero(is_rough | self.border[anchor])):
            z[blend], is_blended[blend] = self._blended(at[:, blend], z[blend])
        if len(at_border):
            # A pixel at a border holds more than one plane, so the triangles are asked.
            face_z = self._on_faces(np.vstack([at[:, at_border], pixel_z]))
            # Skip a face that is under rough ground, or is seen through a crack, below all the ground around.
            around = anchor[at_border] + (
                np64.arange(-1, 2)[:, None] * self.viewport.width + np64.arange(-1, 2)
            ).reshape(9, 1)
            lowest = self._z(around.ravel(), np.tile(at[:, at_border], 9)).reshape(9, -1)
            lowest = lowest.min(axis=0, where=self.plane[around] != NOTHING, initial=np.inf)
            uses_face = (face_z > lowest - self.error) & ~(
                is_blended[at_border] & is_rough[at_border] & (z[at_border] > face_z + FLUSH)
            )
            z[at_border[uses_face]] = face_z[uses_face]
            slack[at_border[~uses_face & ~is_blended[at_border]]] = np.inf  # over a crack any height will do
        return z, slack

    def _on_faces(self, points: Floats) -> Floats:
        """The height of the uppermost face within a step of each of (3, n) points, or minus infinity."""
        rise = np64.full(points.shape[1], -np.inf)
        # Rounding may leave a point on an edge in neither of its triangles, but not a whole speck.
        speck = SPECK / 4 / self.viewport.pitch * np.array([*SKEW, 0])[:, None]
        specks = Segments(points - speck, points + speck, np64.arange(len(rise)))
        for hits in TriangleIndex(self.faces, self.face_planes, self.viewport).under(specks, self.step):
            fits = np.abs(hits.rises[0]) <= self.step
            np.maximum.at(rise, hits.segment[fits], hits.rises.mean(axis=0)[fits])
        return points[2] + rise

    def heights(self, points: Floats) -> Floats:
        """The ground's height under (n, 2) points in metres."""
        return self.heights_and_slack(points)[0]

    def samples(self, shape: shapely.Polygon) -> tuple[Floats, Floats]:
        """The samples in a shape that the detail mesh must follow: (n, 3) in metres, and each one's slack."""
        viewport = self.viewport
        exact = self.exact.reshape(viewport.height, viewport.width)
        wanted = (self.plane != NOTHING).reshape(exact.shape) & ~exact
        wanted = _dilated(wanted, 1)
        wanted[-viewport.first[1] % _SPARSE :: _SPARSE, -viewport.first[0] % _SPARSE :: _SPARSE] = True
        pixel = np.flatnonzero(wanted.ravel() & (self.plane != NOTHING))
        x, y = viewport.to_metres(viewport.middles(pixel).T).T
        left, bottom, right, top = shape.bounds
        inside = np.flatnonzero((x > left) & (x < right) & (y > bottom) & (y < top))
        shapely.prepare(shape)
        inside = inside[shapely.contains_xy(shape, x[inside], y[inside])]
        shapely.destroy_prepared(shape)
        pixel = pixel[inside]
        points = np.column_stack([x[inside], y[inside], self._z(pixel, viewport.middles(pixel))])
        return points, np.where(self.exact[pixel], FLUSH, self.error)

    def held(self, footprint: Any, low: float, high: float, margin: float) -> tuple[list[Any], bool]:
        """Its ground near a footprint and between two heights, and whether none near is at other heights.

        margin: metres around the footprint that count as near.
        """
        viewport, is_ground = self.viewport, self.plane != NOTHING
        # The outline is a little beyond the pixels that have ground.
        reached = _dilated(is_ground.reshape(viewport.height, viewport.width), MARGIN - 1)
        pixel, near = np.flatnonzero(reached), grow(footprint, 2 * viewport.pitch + margin)
        pixel = pixel[shapely.contains_xy(near, *viewport.to_metres(viewport.middles(pixel).T).T)]
        if not is_ground[pixel].any() or high < self.span[0] - self.step or low > self.span[1] + self.step:
            return [], not is_ground[pixel].any()
        z, mask = self.heights(viewport.to_metres(viewport.middles(pixel).T)), np.zeros_like(reached)
        mask.flat[pixel] = fits = (low <= z) & (z <= high)
        if not fits.any():
            return [], False
        ground = area_of(mask, viewport)
        if fits.all():
            return list(polygons_of(grow(ground, viewport.pitch))[0]), True
        return list(polygons_of(refined(ground, viewport.pitch, self.heights, low, high, margin))[0]), False
