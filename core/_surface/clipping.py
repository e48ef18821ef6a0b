"""Convex polygons and intervals, clipped many at a time."""

from typing import Any

import numpy as np
import shapely

from .._arrays import Floats, Ints, Mask, Shapes, cross, dot, norm
from .._overlay import merge
from .._shapes import lines, polygons_of, thicken
from .._tolerances import SPECK


def clip(polygons: Floats, side: Floats) -> Floats:
    """The parts of (n, k, d) convex polygons where a linear value, given per corner, is positive.

    The result has k + 1 corners, padded by repeats. Every polygon needs a corner that stays.
    """
    count, corners, depth = polygons.shape
    ahead, side_ahead = np.roll(polygons, -1, axis=1), np.roll(side, -1, axis=1)
    crosses = (side > 0) != (side_ahead > 0)
    share = side / np.where(crosses, side - side_ahead, 1.0)
    points = np.stack([polygons, polygons + (ahead - polygons) * share[..., None]], axis=2)
    keep = np.stack([side > 0, crosses], axis=2).reshape(count, 2 * corners)
    order = np.argsort(~keep, axis=1, kind="stable")
    slots = np.minimum(np.arange(corners + 1), keep.sum(axis=1)[:, None] - 1)
    chosen = np.take_along_axis(order, slots, axis=1)
    return np.take_along_axis(points.reshape(count, 2 * corners, depth), chosen[..., None], axis=1)


def slab(polygons: Floats, low: Floats | float, high: Floats | float) -> tuple[Floats, Ints]:
    """The parts of polygons whose last coordinate is between limits, and which polygons have one."""
    low, high = np.broadcast_to(low, len(polygons)), np.broadcast_to(high, len(polygons))
    values = polygons[..., -1]
    kept = np.flatnonzero((values.max(axis=1) > low) & (values.min(axis=1) < high) & (low < high))
    polygons = clip(polygons[kept], values[kept] - low[kept, None])
    side = high[kept, None] - polygons[..., -1]
    some = (side > 0).any(axis=1)
    return clip(polygons[some], side[some]), kept[some]


def apart(triangles: Floats, polygons: Floats, gap: float) -> Mask:
    """Whether each polygon lies beyond an edge of its counter-clockwise triangle by the gap."""
    edges = np.roll(triangles[..., :2], -1, axis=1) - triangles[..., :2]
    offsets = polygons[:, None, :, :2] - triangles[:, :, None, :2]
    return (cross(edges[:, :, None], offsets).max(axis=2) <= -gap * norm(edges)).any(axis=1)


def footprints(polygons: Floats, margin: float) -> Shapes:
    """Convex polygons seen from above. Those thinner than the margin become strips of that half-width."""
    points = polygons[..., :2]
    if not len(points):
        return np.empty(0, object)
    rows = np.arange(len(points))
    a = points[rows, norm(points - points[:, :1]).argmax(axis=1)]
    b = points[rows, norm(points - a[:, None]).argmax(axis=1)]
    thin = np.abs(cross((b - a)[:, None], points - a[:, None])).max(axis=1) <= norm(b - a) * margin / 2
    shapes = np.empty(len(points), object)
    shapes[thin] = thicken(np.stack([a, b], axis=1)[thin], margin)
    shapes[~thin] = shapely.convex_hull(lines(points[~thin]))
    return shapes


def silhouette(polygons: Floats, *, filled: bool = False) -> Any:
    """The area that convex polygons cover from above. Filled, it has no holes."""
    parts = polygons_of(merge(footprints(polygons, SPECK)))[0]
    if filled:
        parts = polygons_of(merge(shapely.polygons(shapely.get_exterior_ring(parts))))[0]
    return shapely.simplify(shapely.MultiPolygon(list(parts)), 3 * SPECK)


def narrow(span: Floats, values: Floats, low: float | Floats, high: float | Floats) -> Floats:
    """Shrink (n, 2) spans of t to where a linear value, given at t = 0 and 1, is between limits.

    A span with nothing left ends before it starts.
    """
    rate = values[:, 1] - values[:, 0]
    rate = np.where(np.abs(rate) < 1e-12, 1e-12, rate)
    one, other = (low - values[:, 0]) / rate, (high - values[:, 0]) / rate
    return np.column_stack(
        [np.maximum(span[:, 0], np.minimum(one, other)), np.minimum(span[:, 1], np.maximum(one, other))]
    )


def stretch(segments: Floats, span: Floats) -> Floats:
    """The parts of (n, 2, d) segments between two values of t."""
    return segments[:, :1] + (segments[:, 1:] - segments[:, :1]) * span[..., None]


def frame(segments: Floats, points: Floats) -> tuple[Floats, Floats]:
    """How far (n, k, d) points are along each segment from its start, and to its left."""
    direction = segments[:, 1, :2] - segments[:, 0, :2]
    direction = (direction / norm(direction)[:, None])[:, None]
    offsets = points[..., :2] - segments[:, :1, :2]
    return dot(direction, offsets), cross(direction, offsets)
