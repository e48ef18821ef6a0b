"""Convex polygons and intervals, clipped many at a time."""

from typing import Any

import numpy as np
import shapely

from .._arrays import Floats, Ints, Mask, Shapes, cross, dot, groups, label_rows, least, most, norm
from .._clipper import Rings, split_rings
from .._overlay import merge
from .._shapes import lines, polygons_of, strips, thicken
from .._tolerances import GRID, SPECK


def clip(polygons: Floats, side: Floats) -> Floats:
    """The parts of (n, k, d) convex polygons where a linear value, given per corner, is positive.

    The result has k + 1 corners, padded by repeats. Every polygon needs a corner that stays.
    """
    whole = least(side) > 0
    if whole.any():
        parts = np.concatenate([polygons, polygons[:, -1:]], axis=1)
        parts[~whole] = clip(polygons[~whole], side[~whole])
        return parts
    count, corners, depth = polygons.shape
    ahead, side_ahead = np.roll(polygons, -1, axis=1), np.roll(side, -1, axis=1)
    crosses = (side > 0) != (side_ahead > 0)
    share = side / np.where(crosses, side - side_ahead, 1.0)
    points = np.stack([polygons, polygons + (ahead - polygons) * share[..., None]], axis=2)
    keep = np.stack([side > 0, crosses], axis=2).reshape(count, 2 * corners)
    order = np.argsort(~keep, axis=1, kind="stable")
    slots = np.minimum(np.arange(corners + 1), keep.sum(axis=1)[:, None] - 1)
    rows = np.arange(count)[:, None]
    return points.reshape(count, 2 * corners, depth)[rows, order[rows, slots]]


def slab(polygons: Floats, low: Floats | float, high: Floats | float) -> tuple[Floats, Ints]:
    """The parts of polygons whose last coordinate is between limits, and which polygons have one."""
    low, high = np.broadcast_to(low, len(polygons)), np.broadcast_to(high, len(polygons))
    values = polygons[..., -1]
    kept = np.flatnonzero((most(values) > low) & (least(values) < high) & (low < high))
    polygons = clip(polygons[kept], values[kept] - low[kept, None])
    side = high[kept, None] - polygons[..., -1]
    some = most(side) > 0
    return clip(polygons[some], side[some]), kept[some]


def apart(triangles: Floats, polygons: Floats, gap: Floats | float) -> Mask:
    """Whether each polygon lies beyond an edge of its counter-clockwise triangle by the gap."""
    x, y = np.ascontiguousarray(polygons[..., :2].transpose(2, 1, 0))
    corners, found = (
        np.ascontiguousarray(triangles[..., :2].transpose(1, 2, 0)),
        np.zeros(len(triangles), bool),
    )
    for (x0, y0), (x1, y1) in zip(corners, corners[[1, 2, 0]], strict=True):
        dx, dy = x1 - x0, y1 - y0
        found |= (dx * (y - y0) - dy * (x - x0)).max(axis=0) <= -gap * np.sqrt(dx * dx + dy * dy) - 1e-300
    return found


def _thin(points: Floats, margin: float) -> tuple[Mask, Floats]:
    """Which convex polygons are thinner than a margin, and the (n, 2, 2) longest lines of those."""
    rows = np.arange(len(points))
    a = points[rows, norm(points - points[:, :1]).argmax(axis=1)]
    b = points[rows, norm(points - a[:, None]).argmax(axis=1)]
    thin = np.abs(cross((b - a)[:, None], points - a[:, None])).max(axis=1) <= norm(b - a) * margin / 2
    return thin, np.stack([a, b], axis=1)[thin]


def footprints(polygons: Floats, margin: float) -> Shapes:
    """Convex polygons seen from above. Those thinner than the margin become strips of that half-width."""
    points, shapes = polygons[..., :2], np.empty(len(polygons), object)
    if len(points):
        thin, spines = _thin(points, margin)
        shapes[thin], shapes[~thin] = thicken(spines, margin), shapely.convex_hull(lines(points[~thin]))
    return shapes


def footprint_rings(polygons: Floats, margin: float, label: Ints) -> dict[int, Rings]:
    """The same as rings, by label. Repeats are left out, as where many faces of a wall stand on one line."""
    if not len(polygons):
        return {}
    points = np.pad(polygons[..., :2], [(0, 0), (0, max(4 - polygons.shape[1], 0)), (0, 0)], "edge")
    thin, spines = _thin(points, margin)
    backward = cross(points - points[:, :1], np.roll(points, -1, axis=1) - points).sum(axis=1) < 0
    points = np.where(backward[:, None, None], points[:, ::-1], points)
    turned = (spines[:, 0] @ (1, 0.618) > spines[:, 1] @ (1, 0.618))[:, None, None]
    points[thin] = strips(np.where(turned, spines[:, ::-1], spines), margin)[
        :, np.minimum(np.arange(points.shape[1]), 3)
    ]
    # Equal rings get equal sums; two others do once in 2**64 times.
    steps = np.round(points.reshape(len(points), -1) / GRID).astype(np.int64)
    sums = steps @ np.random.default_rng(0).integers(-(2**63), 2**63, steps.shape[1])
    first = np.unique(label_rows(np.column_stack([label, sums])), return_index=True)[1]
    points, label = points[first], label[first]
    real = (points != np.roll(points, 1, axis=1)).any(axis=2)
    real[:, 0] = True
    rings = split_rings(points[real], real.nonzero()[0])
    return {number: rings[members[0] : members[-1] + 1] for number, members in groups(label)}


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
