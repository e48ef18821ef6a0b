"""Triangles for rings of indexed vertices."""

import numpy as np
import shapely

from ._arrays import Floats, Ints, cross
from ._shapes import from_rings, polygons_of


def _clip_ears(points: Floats, ring: list[int]) -> list[list[int]]:
    """For a ring that rounding has pinched. Whatever its shape, each of its edges ends up in a triangle."""
    ring, triangles = list(ring), []
    while len(ring) >= 3:
        b = points[ring]
        corners = np.stack([np.roll(b, 1, axis=0), b, np.roll(b, -1, axis=0)], axis=1)
        sides = np.roll(corners, -1, axis=1) - corners
        area = cross(sides[:, 0], sides[:, 1])
        holds = (cross(sides[:, None], b[:, None] - corners[:, None]) > 0).all(axis=2).any(axis=1)
        ears = (area > 0) & ~holds
        tip = int(np.where(ears, area, 0).argmax() if ears.any() else np.abs(area).argmin())
        ear = [ring[tip - 1], ring[tip], ring[(tip + 1) % len(ring)]]
        if len(set(ear)) == 3:
            triangles.append(ear)
        del ring[tip]
    return triangles


def triangulate(points: Floats, rings: list[list[int]]) -> tuple[Ints, Ints]:
    """Counter-clockwise triangles that use every vertex of their ring, and each one's ring."""
    sizes = np.array([len(ring) for ring in rings])
    larger = np.flatnonzero(sizes > 3)
    # The triangulation carries z along, so z carries each vertex's index.
    tagged = np.column_stack([points, np.arange(len(points), dtype=float)])
    shapes = from_rings([tagged[rings[index]] for index in larger])
    valid = shapely.is_valid(shapes)
    parts, source = polygons_of(shapely.constrained_delaunay_triangles(shapes[valid]))
    found = shapely.get_coordinates(parts, include_z=True)[:, 2].reshape(-1, 4)[:, :3].astype(np.int64)
    a, b, c = points[found].transpose(1, 0, 2)
    found = np.where((cross(b - a, c - a) < 0)[:, None], found[:, ::-1], found)

    rest = [[*rings[index], index] for index in np.flatnonzero(sizes == 3)]
    rest += [[*ear, index] for index in larger[~valid] for ear in _clip_ears(points, rings[index])]
    rows = np.vstack(
        [np.column_stack([found, larger[valid][source]]), np.array(rest, np.int64).reshape(-1, 4)]
    )
    return rows[:, :3], rows[:, 3]
