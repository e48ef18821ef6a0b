"""A mesh's surface against a level's triangles, by sampling, for the default agent.

It knows nothing of how either mesh was made, and counts only what is sure by 2 cm. To it every bump is
ground or a wall, so give it the plain twin of a level with detail that a walker does not notice.
"""

from collections.abc import Iterator

import numpy as np
import shapely

from navmesh_baker.core import Agent
from navmesh_baker.core.geometry.arrays import cross
from navmesh_baker.core.geometry.convex import slab
from navmesh_baker.core.geometry.footprints import footprints
from navmesh_baker.core.geometry.shapes import boxes, spots
from navmesh_baker.core.pipeline.check.rays import enclosing
from navmesh_baker.core.pipeline.check.soup import make_soup

AGENT, SLACK, SAMPLES = Agent(), 0.02, 3000
POINTS_AT_ONCE = 100
RING = np.stack([np.cos(turns := np.arange(16) * np.pi / 8), np.sin(turns), 0 * turns], axis=1)


def _samples(corners: np.ndarray) -> np.ndarray:
    random, area = (
        np.random.default_rng(0),
        np.abs(cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])),
    )
    chosen = corners[random.choice(len(area), SAMPLES, p=area / area.sum())]
    return (chosen * random.dirichlet(np.ones(3), SAMPLES)[..., None]).sum(axis=1)


def _pairs(corners: np.ndarray, points: np.ndarray, reach: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each point with each triangle near it in plan, relative to it. Few at a time, to bound memory."""
    tree = shapely.STRtree(boxes(corners))
    for first in range(0, len(points), POINTS_AT_ONCE):
        some = points[first : first + POINTS_AT_ONCE]
        point, triangle = tree.query(boxes(some[:, None], reach) if reach else spots(some))
        yield first + point, corners[triangle] - some[point, None]


def _gaps(corners: np.ndarray, points: np.ndarray) -> np.ndarray:
    """How far each point is from the nearest triangle straight above or below it."""
    gaps = np.full(len(points), np.inf)
    for point, own in _pairs(corners, points, 0):
        weights = cross(own[:, [1, 2, 0]], own[:, [2, 0, 1]])
        over = (weights > 0).all(axis=1) | (weights < 0).all(axis=1)
        rise = (weights * own[..., 2]).sum(axis=1)[over] / weights[over].sum(axis=1)
        np.minimum.at(gaps, point[over], np.abs(rise))
    return gaps


def _is_hit(corners: np.ndarray, points: np.ndarray, radius: float, low: float, high: float) -> np.ndarray:
    """Whether a triangle reaches into a cylinder over each point."""
    hit = np.zeros(len(points), bool)
    for point, own in _pairs(corners, points, radius):
        # Among small triangles a corner inside settles most points, and spares them the exact test.
        x, y, z = own.transpose(2, 0, 1)
        hit[point[((np.hypot(x, y) < radius) & (z > low) & (z < high)).any(axis=1)]] = True
        unsure = ~hit[point] & (z.max(axis=1) >= low) & (z.min(axis=1) <= high)
        if unsure.any():
            parts, kept = slab(own[unsure], low, high)
            near = shapely.distance(footprints(parts, 1e-6), shapely.Point(0, 0)) < radius
            hit[point[unsure][kept[near]]] = True
    return hit


def score(level: np.ndarray, surface: np.ndarray) -> tuple[float, float, float]:
    """For (n, 3, 3) triangles: coverage and wrong ground in percent, and the height error's 99th centile."""
    normals = np.cross(level[:, 1] - level[:, 0], level[:, 2] - level[:, 0])
    gentle = level[normals[:, 2] > np.cos(np.radians(AGENT.max_slope - 1)) * np.linalg.norm(normals, axis=1)]
    soup = make_soup(level.reshape(-1, 3), np.arange(3 * len(level)).reshape(-1, 3), None)

    def is_inside(points: np.ndarray) -> np.ndarray:
        return enclosing(soup, points - soup.origin + (0, 0, AGENT.height / 2)) >= 0

    points, wide = _samples(gentle), AGENT.radius + SLACK
    fits = ~_is_hit(level, points, wide, AGENT.max_step - SLACK, AGENT.height + SLACK) & ~is_inside(points)
    # Whether a bevel can be stepped over is not sure.
    slope = normals[:, 2] / np.maximum(np.linalg.norm(normals, axis=1), 1e-30)
    fits &= ~_is_hit(
        level[(slope > 0.05) & (slope < np.cos(np.radians(AGENT.max_slope - 1)))],
        points,
        wide,
        -SLACK,
        AGENT.height,
    )
    for share in (0.5, 1):
        around = (points[:, None] + share * wide * RING).reshape(-1, 3)
        fits &= (_gaps(gentle, around) < AGENT.max_step / 2).reshape(-1, len(RING)).all(axis=1)
    coverage = 100 * np.mean(_gaps(surface, points[fits]) < AGENT.max_step + 0.1)

    points = _samples(surface)
    error = _gaps(level, points)
    # Stairs and slopes reach above a step within the radius, so only what is well above one is a wall.
    wrong = _is_hit(level, points, AGENT.radius - SLACK, 2 * AGENT.max_step, AGENT.height - 0.2) | is_inside(
        points
    )
    return coverage, 100 * np.mean(wrong | (error > AGENT.max_step)), np.percentile(np.minimum(error, 9), 99)
