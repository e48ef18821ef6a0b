"""The height of one triangle at a point, or at its nearest edge."""

import math
from collections.abc import Sequence

from ....model.values import Point


def _to_segment(x: float, y: float, a: Point, b: Point) -> tuple[float, float]:
    """The distance in plan to a segment, and the height of its nearest point."""
    dx, dy, x, y = b[0] - a[0], b[1] - a[1], x - a[0], y - a[1]
    share = min(max((x * dx + y * dy) / (dx * dx + dy * dy or 1.0), 0.0), 1.0)
    return math.hypot(x - share * dx, y - share * dy), a[2] + share * (b[2] - a[2])


def _height_in(x: float, y: float, corners: Sequence[Point]) -> float | None:
    (ax, ay, az), (bx, by, bz), (cx, cy, cz) = corners
    if (
        (u := (bx - x) * (cy - y) - (by - y) * (cx - x)) >= 0
        and (v := (cx - x) * (ay - y) - (cy - y) * (ax - x)) >= 0
        and (w := (ax - x) * (by - y) - (ay - y) * (bx - x)) >= 0
        and (total := u + v + w) > 0
    ):
        return (u * az + v * bz + w * cz) / total
    return None


def project(x: float, y: float, corners: Sequence[Point]) -> tuple[float, float]:
    """The distance in plan to a triangle, and the height of its nearest point."""
    if (z := _height_in(x, y, corners)) is not None:
        return 0.0, z
    a, b, c = corners
    return min(_to_segment(x, y, a, b), _to_segment(x, y, b, c), _to_segment(x, y, c, a))
