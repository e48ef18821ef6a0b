"""Conversions between shapely geometries and arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from .arrays import Floats, Ints, Mask, Shapes, least, most, norm
from .loops import Loops
from .tolerances import DIGITS, SPECK


def polygons_of(shapes: Any) -> tuple[Shapes, Ints]:
    """The non-empty polygons in shapes of any kind, and the shape that each came from."""
    members, outer = shapely.get_parts(shapes, return_index=True)
    parts, inner = shapely.get_parts(members, return_index=True)
    keep = (shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)
    return parts[keep], outer[inner[keep]]


def on_grid(shapes: Shapes) -> Shapes:
    """Round every vertex of some shapes to the grid, which may leave a shape invalid."""
    return shapely.transform(shapes, lambda points: np.round(points, DIGITS))


def triangles_of(polygons: Any) -> tuple[Floats, Ints]:
    """The (n, 3, 2) counter-clockwise Delaunay triangles of polygons, and the polygon that each came from."""
    triangles, source = polygons_of(shapely.constrained_delaunay_triangles(polygons))
    return shapely.get_coordinates(shapely.orient_polygons(triangles)).reshape(-1, 4, 2)[:, :3], source


def segments_of(lines: Any) -> tuple[Floats, Ints]:
    """The (n, 2, 2) segments of lines, rings or multi-lines, and the line that each came from."""
    parts, line = shapely.get_parts(lines, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    start = np.flatnonzero((part[1:] == part[:-1]) & (points[1:] != points[:-1]).any(axis=1))
    return np.stack([points[start], points[start + 1]], axis=1), line[part[start]]


def edges_of(polygons: Any) -> tuple[Floats, Ints]:
    """The (n, 2, 2) edges of polygons, with the inside on their left, and the shape that each came from."""
    return segments_of(shapely.boundary(shapely.orient_polygons(polygons)))


def rings_of(polygon: Any) -> list[Floats]:
    """A polygon's rings, outer first, with the inside on their left and no repeated end."""
    return [
        shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shapely.orient_polygons(polygon))
    ]


def from_rings(rings: Sequence[Floats]) -> Shapes:
    """A polygon with no holes for each ring of points."""
    return Loops.of(rings).polygons()


def lines(points: Floats) -> Shapes:
    """Lines in plan through (n, k, 2 or 3) points."""
    return np.asarray(shapely.linestrings(points[..., :2])) if len(points) else np.empty(0, object)


def spots(points: Floats) -> Shapes:
    """Shapely points in plan, from (..., 2 or 3) coordinates."""
    return np.asarray(shapely.points(points[..., :2]))


def boxes(points: Floats, margin: Floats | float = 0.0) -> Shapes:
    """The diagonals in plan of the boxes around (n, k, 2 or 3) points. A tree needs only their bounds."""
    return lines(np.stack([least(points[..., :2]) - margin, most(points[..., :2]) + margin], axis=1))


def strips(segments: Floats, distance: float) -> Floats:
    """The (n, 4, 2) rectangle that reaches a distance beyond each of (n, 2, 2) segments."""
    run = segments[:, 1] - segments[:, 0]
    length = norm(run)[:, None]
    forward = distance * np.where(length > 0, run / np.maximum(length, 1e-300), (1.0, 0.0))
    left = forward[:, ::-1] * (-1, 1)
    a, b = segments[:, 0] - forward, segments[:, 1] + forward
    return np.stack([a - left, b - left, b + left, a + left], axis=1)


def thicken(segments: Floats, distance: float) -> Any:
    """The `strips` around segments, as polygons."""
    return shapely.polygons(strips(segments, distance))


def near_pairs(shapes: Shapes) -> Ints:
    """The (n, 2) pairs of shapes whose boxes meet, sorted, with the lower index first."""
    a, b = shapely.STRtree(shapes).query(boxes(shapely.bounds(shapes).reshape(-1, 2, 2), SPECK))
    return np.column_stack(np.divmod(np.sort((a * len(shapes) + b)[a < b]), len(shapes)))


def overlap(shapes: Shapes, pairs: Ints) -> Mask:
    """Whether the insides of each pair of polygons meet."""
    a, b = pairs.T
    used, inner = np.unique(pairs), np.empty((len(shapes), 2))
    # Stacked floors mostly hold a point of each other, which is much the quicker test.
    inner[used] = shapely.get_coordinates(shapely.point_on_surface(shapes[used]))
    shapely.prepare(shapes[used])
    meet = shapely.contains_xy(shapes[a], *inner[b].T) | shapely.contains_xy(shapes[b], *inner[a].T)
    unsure = np.flatnonzero(~meet)
    unsure = unsure[shapely.intersects(shapes[a[unsure]], shapes[b[unsure]])]
    shapely.destroy_prepared(shapes[used])
    meet[unsure] = shapely.relate_pattern(shapes[a[unsure]], shapes[b[unsure]], "T********")
    return meet
