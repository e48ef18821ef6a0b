"""Where vertical lines through points meet triangles."""

import numpy as np

from .arrays import Floats, Ints, cross, least, most
from .pairing import points_in_boxes


def near_in_plan(points: Floats, low: Floats, high: Floats, reach: float = 0.0) -> tuple[Ints, Ints]:
    """Pairs of a point and a box that is within reach of it along X and Y. The boxes' corners are (n, 2+)."""
    if not (len(points) and len(low)):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    lows, highs = (low[:, 0] - reach, low[:, 1] - reach), (high[:, 0] + reach, high[:, 1] + reach)
    point, box = map(
        np.concatenate, zip(*points_in_boxes(points[:, 0], points[:, 1], lows, highs), strict=True)
    )
    return point, box


def heights_over(points: Floats, corners: Floats) -> Floats:
    """The z of each (n, 3, 3) triangle over or under its point, or NaN if the point is outside it in plan."""
    offsets = corners[..., :2] - points[:, None, :2]
    weights = cross(offsets[:, [1, 2, 0]], offsets[:, [2, 0, 1]])
    total = weights.sum(axis=1)
    is_inside = ((least(weights) >= 0) | (most(weights) <= 0)) & (total != 0)
    return (weights * corners[..., 2]).sum(axis=1) / np.where(is_inside, total, np.nan)


def plumb(points: Floats, corners: Floats) -> tuple[Ints, Ints, Floats]:
    """Each crossing of a triangle by the vertical line through a point: the point, the triangle and its z."""
    point, triangle = near_in_plan(points, least(corners), most(corners))
    z = heights_over(points[point], corners[triangle])
    is_met = ~np.isnan(z)
    return point[is_met], triangle[is_met], z[is_met]
