"""Clipping the baked detail mesh to one new cell."""

from itertools import pairwise

import numpy as np
import shapely

from ...geometry.arrays import Floats, cross
from ...geometry.overlay import merge, subtract
from ...geometry.shapes import polygons_of, triangles_of
from ...geometry.tolerances import DRIFT
from ...queries.baked_ground import BakedGround

Corners = list[list[float]]  # the x, y and z of a convex polygon's corners


def fan(ring: Corners) -> list[Corners]:
    """The triangles from the first corner of a convex ring."""
    return [[ring[0], a, b] for a, b in pairwise(ring[1:])]


def _clipped(ring: Corners, lines: list[list[float]]) -> Corners:
    """The part of a convex ring where ax + by + c is not negative for each of some lines."""
    for a, b, c in lines:
        sides, kept = [a * x + b * y + c for x, y, _ in ring], []
        for at, (point, side) in enumerate(zip(ring, sides, strict=True)):
            if (side < 0) != ((before := sides[at - 1]) < 0):
                share = before / (before - side)
                kept.append([p + (q - p) * share for p, q in zip(ring[at - 1], point, strict=True)])
            if side >= 0:
                kept.append(point)
        ring = kept
    return ring


def _is_planar(corners: Floats) -> bool:
    a, b, c = corners[cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]).argmax()]
    normal = np.cross(b - a, c - a)
    return bool(np.abs((corners - a) @ normal).max() <= DRIFT * normal[2])


def surface_in(base: BakedGround, layer: int, ring: Corners) -> Floats:
    """The (n, 3, 3) triangles of a layer's ground within a convex ring that lies on it.

    A drag makes a dozen cells a step, of a few triangles each, and plain Python clips those quickest.
    """
    # Rounding may have dented the ring, and the line along a dent would cut into it.
    shape = shapely.convex_hull(shapely.linestrings([point[:2] for point in ring]))
    corners = base.triangles_at(layer, shape)
    if len(corners) < 2 or not shape.area or _is_planar(corners):
        return np.array(fan(ring))
    hull = shapely.get_coordinates(shape)  # clockwise
    normals = np.diff(hull, axis=0)[:, ::-1] * (1, -1)
    lines = np.column_stack([normals, -(normals * hull[1:]).sum(axis=1)])
    is_cut, rows = (corners[..., :2] @ normals.T + lines[:, 2] < 0).any(axis=1), lines.tolist()
    crossed, parts = is_cut.any(axis=1), []
    for triangle, is_cut_by in zip(corners[crossed].tolist(), is_cut[crossed].tolist(), strict=True):
        parts += fan(_clipped(triangle, [line for line, cuts in zip(rows, is_cut_by, strict=True) if cuts]))
    triangles = np.concatenate([corners[~crossed], np.reshape(parts, (-1, 3, 3))])
    areas = cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2
    triangles = triangles[areas > DRIFT**2]
    if shape.area - areas.sum() > DRIFT * shape.length:  # the cell reaches into a restored mitre
        rest = subtract(shape, merge(shapely.polygons(corners[..., :2])))
        beyond = triangles_of(polygons_of(rest)[0])[0]
        heights = base.heights(layer, beyond.reshape(-1, 2)).reshape(-1, 3)
        triangles = np.concatenate([triangles, np.dstack([beyond, heights])])
    return triangles if len(triangles) else np.array(fan(ring))
