"""A rendered sheet: ground with one height over each point, kept as an image."""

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
# An outline is at most this many pixels from the nearest foothold on its side.
MARGIN = 3
# On open floor, one sample in so many pixels each way is enough to hold the height surface down.
_SPARSE = 6
# Pixels: in a sharp corner it can be this far from one that it sees.
_FARTHEST = 7


def area_of(mask: Mask, viewport: Viewport) -> Any:
    """The pixels of an image as a shape in metres."""
    row, column = np.nonzero(np.diff(mask, axis=1, prepend=False, append=False))
    x, y = column.reshape(-1, 2)[:, [0, 1, 1, 0]], row[::2, None] + np.array([0, 0, 1, 1])
    points = viewport.to_metres(np.stack([x, y], axis=2).reshape(-1, 2).astype(float))
    return shapes_from([less(split_rings(points, np64.arange(len(points)) // 4), [])])[0]


def _dilated(mask: Mask, pixels: int) -> Mask:
    """An image with all that is within some pixels of it, each way."""
    mask = mask.copy()
    for view in (mask, mask.T) * pixels:
        view[1:] |= view[:-1].copy()
        view[:-1] |= view[1:].copy()
    return mask


@dataclass(frozen=True, eq=False)
class RenderedSheet:
    """The outline of a sheet of footholds, and images of its planes and heights."""

    tile: Floats  # (2, 2) low and high corner in metres: the part that this sheet answers for
    outline: Any  # of its ground, before erosion
    shapes: Shapes  # (n,) that ground by floor and area type
    kinds: Ints  # (n, 2) those floors and area types
    viewport: Viewport  # of the arrays below, which have a value a pixel
    plane: Ints  # index into planes, ROUGH or NOTHING
    rough: Floats  # heights where the plane is ROUGH; empty if it is nowhere
    border: Mask  # whether another plane is next to it
    true: Mask  # whether all around it is one plane, with no detail on it
    planes: Floats  # (3, k) as z = ax + by + c, in pixels
    faces: Floats  # (3, 3, m) the triangles around borders
    face_planes: Floats  # (3, m)
    step: float
    error: float  # metres by which rough ground may be missed
    span: tuple[float, float]  # its lowest and highest z

    @cached_property
    def key(self) -> bytes:
        """A digest of its ground, for the cache."""
        images = self.plane, self.rough, self.border, self.true, self.planes, self.faces, self.face_planes
        viewport = self.viewport.first, self.viewport.width, self.viewport.pitch
        return digest(self.outline, self.shapes, self.kinds, *viewport, *images, self.step, self.error)

    @property
    def is_one_plane(self) -> bool:
        """Whether all of its ground is a single plane."""
        return self.planes.shape[1] == 1 and not len(self.rough)

    def _z(self, pixel: Ints, points: Floats) -> Floats:
        """The height over (2, n) points of the ground that was sampled in some pixels."""
        plane = self.plane[pixel]
        z = self.rough[pixel].astype(float) if len(self.rough) else np.zeros(len(pixel))
        flat = np.flatnonzero(plane >= 0)
        a, b, c = self.planes.take(plane[flat], axis=1)
        z[flat] = a * points[0][flat] + b * points[1][flat] + c
        return z

    def _anchors(self, points: Floats, reach: int = MARGIN - 1) -> Ints:
        """For points near the outline: the nearest pixel with ground, and no wall between if that matters."""
        viewport, count = self.viewport, points.shape[1]
        around = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, 1, -1)
        pixel = viewport.pixel_at((points[:, :, None] + around).reshape(2, -1))
        middles, starts = viewport.middles(pixel), np.repeat(points, around.size // 2, axis=1)
        there = self.plane[pixel] != NOTHING
        distance = np.where(there, np.hypot(*(middles - starts)), np.inf)
        nearest = distance.reshape(count, -1).argmin(axis=1) + np64.arange(count) * (around.size // 2)
        found, is_sure = pixel[nearest], there[nearest]
        # Most points see the nearest. The others try them all.
        is_sure[is_sure] = ~self._hidden(points[:, is_sure], middles[:, nearest[is_sure]])
        tried = np.flatnonzero(there & np.repeat(~is_sure, around.size // 2))
        distance[tried[self._hidden(starts[:, tried], middles[:, tried])]] = np.inf
        distance = distance.reshape(count, -1)
        seen = np.isfinite(distance.min(axis=1))
        found[seen] = pixel.reshape(count, -1)[seen, distance[seen].argmin(axis=1)]
        if not seen.all() and reach < _FARTHEST:
            found[~seen] = self._anchors(points[:, ~seen], _FARTHEST)
        elif len(lost := np.flatnonzero(self.plane[found] == NOTHING)):
            every = np.flatnonzero(self.plane != NOTHING)
            tree = shapely.STRtree(spots(viewport.middles(every).T))
            found[lost] = every[tree.query_nearest(shapely.points(points[:, lost].T), all_matches=False)[1]]
        return found

    @cached_property
    def _walls(self) -> Any:
        return self.outline.boundary

    def _hidden(self, starts: Floats, ends: Floats) -> Mask:
        """Whether the outline is between each pair of (2, n) points."""
        shapely.prepare(self._walls)
        return shapely.intersects(
            self._walls, lines(self.viewport.to_metres(np.stack([starts.T, ends.T], axis=1)))
        )

    def _between(self, points: Floats, z: Floats) -> tuple[Floats, Mask]:
        """Heights blended from the four samples around points, and whether any of those is rough."""
        viewport, low = self.viewport, np.floor(points - 0.5)
        (u, v), first = points - 0.5 - low, viewport.pixel_at(low)
        total, weights = np.zeros((2, len(z)))
        # Beside a plane the step to it has a line of its own, so only rough samples count there.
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
        """The ground's height under (n, 2) points in metres, and by how much a surface may miss it there."""
        at = self.viewport.to_pixels(points).T
        if self.is_one_plane:
            return self.planes[:2, 0] @ at + self.planes[2, 0], np64.full(len(points), FLUSH)
        anchor = self.viewport.pixel_at(at)
        if len(off := np.flatnonzero(self.plane[anchor] == NOTHING)):
            anchor[off] = self._anchors(at[:, off])
        z, slack = self._z(anchor, at), np.where(self.true[anchor], FLUSH, self.error)
        is_rough, unsure = self.plane[anchor] == ROUGH, np.flatnonzero(self.border[anchor])
        flat, by_rough = z[unsure], np.zeros(len(z), bool)
        if len(self.rough) and len(own := np.flatnonzero(is_rough | self.border[anchor])):
            z[own], by_rough[own] = self._between(at[:, own], z[own])
        if len(unsure):
            exact = self._on_faces(np.vstack([at[:, unsure], flat]))
            # A floor that shows through a crack is lower than all the ground around.
            around = anchor[unsure] + (
                np64.arange(-1, 2)[:, None] * self.viewport.width + np64.arange(-1, 2)
            ).reshape(9, 1)
            lowest = self._z(around.ravel(), np.tile(at[:, unsure], 9)).reshape(9, -1)
            lowest = lowest.min(axis=0, where=self.plane[around] != NOTHING, initial=np.inf)
            is_top = (exact > lowest - self.error) & ~(
                by_rough[unsure] & is_rough[unsure] & (z[unsure] > exact + FLUSH)
            )
            z[unsure[is_top]] = exact[is_top]
            slack[unsure[~is_top & ~by_rough[unsure]]] = np.inf  # a crack
        return z, slack

    def _on_faces(self, points: Floats) -> Floats:
        """The height of the uppermost face within a step of each of (3, n) points, or minus infinity."""
        rise = np64.full(points.shape[1], -np.inf)
        # Rounding may leave a point on an edge in neither of its triangles, but not a whole speck.
        speck = SPECK / 4 / self.viewport.pitch * np.array([*SKEW, 0])[:, None]
        specks = Segments(points - speck, points + speck, np64.arange(len(rise)))
        for each in TriangleIndex(self.faces, self.face_planes, self.viewport).under(specks, self.step):
            fits = np.abs(each.rises[0]) <= self.step
            np.maximum.at(rise, each.segment[fits], each.rises.mean(axis=0)[fits])
        return points[2] + rise

    def heights(self, points: Floats) -> Floats:
        """The ground's height under (n, 2) points in metres."""
        return self.heights_and_slack(points)[0]

    def samples(self, shape: shapely.Polygon) -> tuple[Floats, Floats]:
        """What the render saw in a shape: (n, 3) points, and by how much a surface may miss each."""
        viewport = self.viewport
        true = self.true.reshape(viewport.height, viewport.width)
        wanted = (self.plane != NOTHING).reshape(true.shape) & ~true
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
        return points, np.where(self.true[pixel], FLUSH, self.error)

    def held(self, footprint: Any, low: float, high: float, margin: float) -> tuple[list[Any], bool]:
        """Its ground near a footprint that is between two heights, and whether all near it is."""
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
