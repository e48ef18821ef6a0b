"""Random points on triangles, even by their area in plan."""

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, cross
from ..model.values import Point
from .ground_index import Triangles, closest_in_space

# Halving a triangle this often takes it from any level's size to under a rounding.
_HALVINGS = 40
# The corners of a triangle's four quarters, among its own corners and then the middles of its sides.
_QUARTERS = np.array([(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)])
# Draws between two halvings. Most ground near a point is in reach, so halving is seldom needed.
_DRAWS = 4


def areas_of(corners: Floats) -> Floats:
    """The area in plan of each of (n, 3, 3) triangles."""
    return np.maximum(cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2, 0)


def draw(rng: np.random.Generator, running: Floats) -> int:
    """Draw an index at random, weighted by its share of a running total."""
    return min(int(np.searchsorted(running, rng.random() * running[-1], "right")), len(running) - 1)


def point_on(rng: np.random.Generator, triangles: Triangles) -> tuple[Floats, int]:
    """A random point on some triangles, and its cell."""
    chosen = draw(rng, np64.cumsum(areas_of(triangles.corners)))
    (a, b, c), (u, v) = triangles.corners[chosen], np.sort(rng.random(2))
    return a + (b - a) * u + (c - a) * (1 - v), int(triangles.cell[chosen])


def point_near(
    rng: np.random.Generator, triangles: Triangles, centre: Point, within: float
) -> tuple[Floats, int] | None:
    """A random point on some triangles within a distance of a centre. None if they have no area there.

    Draws that are too far are rejected. After a few, the triangles are quartered and the far parts dropped.
    """
    corners, cells = triangles
    for _ in range(_HALVINGS):
        near = np.linalg.norm(closest_in_space(corners, centre) - centre, axis=1) < within
        corners, cells = corners[near := near & (areas_of(corners) > 0)], cells[near]
        for _ in range(_DRAWS if len(cells) else 0):
            point, cell = point_on(rng, Triangles(corners, cells))
            if np.linalg.norm(point - centre) <= within:
                return point, cell
        six = np.concatenate([corners, (corners + corners[:, [1, 2, 0]]) / 2], axis=1)
        corners, cells = six[:, _QUARTERS].reshape(-1, 3, 3), np.repeat(cells, 4)
    return None
