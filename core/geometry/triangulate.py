"""Triangles for rings of indexed vertices."""

import numpy as np
import shapely

from . import np64
from .arrays import Floats, Ints, cross
from .loops import Loops


def _clip_ears(points: Floats, ring: list[int]) -> list[list[int]]:
    """Triangulate by ear clipping, for a ring that rounding has pinched. Every edge gets a triangle."""
    ring, triangles = list(ring), []
    while len(ring) >= 3:
        b = points[ring]
        corners = np.stack([np.roll(b, 1, axis=0), b, np.roll(b, -1, axis=0)], axis=1)
        sides = np.roll(corners, -1, axis=1) - corners
        area = cross(sides[:, 0], sides[:, 1])
        holds = (cross(sides[:, None], b[:, None] - corners[:, None]) > 0).all(axis=2).any(axis=1)
        ears = (area > 0) & ~holds
        tip = int(np.where(ears, area, 0).argmax() if ears.any() else np.abs(area).argmin())
        if len(set(map(tuple, corners[tip].tolist()))) == 3:
            triangles.append([ring[tip - 1], ring[tip], ring[(tip + 1) % len(ring)]])
        del ring[tip]
    return triangles


def triangulate_loops(loops: Loops) -> Ints:
    """Triangulate rings of points. Returns (n, 3) corner indices, counter-clockwise, ring by ring."""
    points, firsts, is_larger = loops.corners, loops.starts[:-1], loops.sizes > 3
    # The triangulation carries z along, so z carries each corner's index.
    tagged = Loops(np.column_stack([points, np64.arange(len(points), dtype=float)]), loops.sizes)
    shapes = tagged[is_larger].polygons()
    valid = shapely.is_valid(shapes)
    parts = shapely.constrained_delaunay_triangles(shapes[valid])
    triangles = shapely.get_coordinates(parts, include_z=True)[:, 2].reshape(-1, 4)[:, :3].astype(np.int64)
    a, b, c = points[triangles].transpose(1, 0, 2)
    triangles = np.where((cross(b - a, c - a) < 0)[:, None], triangles[:, ::-1], triangles)

    pinched = (list(range(*loops.starts[ring : ring + 2])) for ring in np.flatnonzero(is_larger)[~valid])
    ears = np.array([ear for ring in pinched for ear in _clip_ears(points, ring)], np.int64).reshape(-1, 3)
    triangles = np.concatenate([triangles, firsts[loops.sizes == 3, None] + np64.arange(3), ears])
    return triangles[np.argsort(loops.ring[triangles[:, 0]], kind="stable")]


def triangulate(points: Floats, rings: list[list[int]]) -> tuple[Ints, Ints]:
    """Triangulate rings of vertex indices. Returns the triangles' vertices, and each one's ring."""
    loops = Loops.of_indices(rings)
    corners = triangulate_loops(Loops(points[loops.corners], loops.sizes))
    return loops.corners[corners], loops.ring[corners[:, 0]]
