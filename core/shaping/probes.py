"""Points of the baked ground, which reshaped triangles must go on passing near."""

import math

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Mask, best_of, cross, dot, half_edges, norm, spread, twins
from ..model.mesh import MeshData
from .tolerances import HEIGHT, TREAD

# In a triangle, by weights of its corners: the middle, then points by each edge and toward each corner.
_WEIGHTS = np.vstack([np64.full(3, 1 / 3), 0.48 - 0.44 * np.eye(3), 0.1 + 0.7 * np.eye(3)])
_BEND = 0.01  # radians between two triangles, above which their edge is a crease
_PAIRS = 8192  # of a point and a triangle; fewer than this cost numpy no less time


def _along_creases(mesh: MeshData, slack: Floats) -> tuple[Floats, Ints]:
    """Probes along the long edges at which the ground bends, with their triangles."""
    points, ends = mesh.surface.vertices, half_edges(mesh.surface.triangles)
    side, twin = twins(ends)
    side, twin = side[side < twin], twin[side < twin]
    a, b, c = points[mesh.surface.triangles].transpose(1, 0, 2)
    normals = np.cross(b - a, c - a)
    normals /= np.maximum(np.linalg.norm(normals, axis=1), 1e-300)[:, None]
    side = side[np.linalg.norm(normals[side // 3] - normals[twin // 3], axis=1) > _BEND]
    start, end = np.column_stack([points, slack])[ends[side].T]
    counts = (norm(end - start) // TREAD).astype(np.int64)
    edge, rank = spread(counts)
    return start[edge] + ((rank + 1) / (counts[edge] + 1))[:, None] * (end - start)[edge], side[edge] // 3


def probes_of(mesh: MeshData) -> tuple[Floats, Ints, Mask]:
    """Probes for the surface, with their triangles and whether they are its vertices, as `Facets` holds them.

    On a tread or beside a step, a probe allows the step's height.
    """
    points, triangles = mesh.surface.vertices, mesh.surface.triangles
    corners = points[triangles]
    sides = np.roll(corners, -1, axis=1) - corners
    area = cross(sides[:, 0], sides[:, 1])
    steepest = math.tan(math.radians(mesh.agent.max_slope)) + 0.5
    riser = norm(np.cross(sides[:, 0], sides[:, 1])) > steepest * area
    step = np.zeros(len(points))
    np.maximum.at(step, triangles[riser], np.ptp(corners[riser, :, 2], axis=1)[:, None])
    slack = np.maximum(np.minimum(step, mesh.agent.max_step) + HEIGHT / 5, HEIGHT)

    longest = norm(sides).max(axis=1)
    owner, rank = spread(np.where((longest > TREAD) & ~riser, len(_WEIGHTS), 1))
    places = np.einsum("nk,nkd->nd", _WEIGHTS[rank], corners[owner])
    tread = (step[triangles] > 0).all(axis=1) & (area < TREAD * longest)
    allowed, stepped = (
        np64.full(len(owner), HEIGHT),
        np.flatnonzero((slack[triangles] > HEIGHT).any(axis=1)[owner]),
    )
    holder = owner[stepped]
    near = tread[holder, None] | (norm(places[stepped, None] - corners[holder]) < TREAD)
    allowed[stepped] = np.where(near, slack[triangles[holder]], HEIGHT).max(axis=1)
    on_creases, crease_owner = _along_creases(mesh, slack)
    vertex, corner = np.unique(triangles, return_index=True)
    at_vertices = np.column_stack([points, slack])[vertex]
    probes = np.vstack([np.column_stack([places, allowed]), on_creases, at_vertices])
    owner = np.concatenate([owner, crease_owner, corner // 3])
    return probes, owner, np64.arange(len(probes)) >= len(probes) - len(vertex)


def locate(points: Floats, first: Ints, count: Ints, corners: Floats) -> tuple[Ints, Floats, Floats]:
    """For each point, the nearest in plan of `count` triangles from `first` on: it, its distance, its height.

    corners: (m, 3, 3), counter-clockwise. Every count is at least 1.
    """
    table, (xs, ys) = corners.reshape(-1, 9).T.copy(), points[:, :2].T.copy()
    nearest, (distance, height) = np64.full(len(points), -1, np.int64), np.zeros((2, len(points)))
    waiting, tried = np64.arange(len(points), dtype=np.int64), 0
    # A few triangles at a time, since a point that is in one need not be tested against the rest.
    while len(waiting):
        width = max(1, tried // 2, _PAIRS // len(waiting))
        point, triangle = waiting, first[waiting] + tried
        if width > 1:
            at, rank = spread(np.minimum(count[waiting] - tried, width))
            point, triangle = point[at], triangle[at] + rank
        x, y = xs[point], ys[point]
        ax, bx, cx = (table[row][triangle] - x for row in (0, 3, 6))
        ay, by, cy = (table[row][triangle] - y for row in (1, 4, 7))
        u, v, w = bx * cy - by * cx, cx * ay - cy * ax, ax * by - ay * bx
        inside = np.flatnonzero((u >= 0) & (v >= 0) & (w >= 0) & (u + v + w > 0))
        point, triangle, u, v, w = (column[inside] for column in (point, triangle, u, v, w))
        nearest[point] = triangle
        height[point] = (u * table[2][triangle] + v * table[5][triangle] + w * table[8][triangle]) / (
            u + v + w
        )
        tried += width
        waiting = waiting[(nearest[waiting] < 0) & (count[waiting] > tried)]

    if len(outside := np.flatnonzero(nearest < 0)):
        at, rank = spread(count[outside])
        triangle = first[outside][at] + rank
        starts = corners[triangle]
        run, offset = starts[:, [1, 2, 0]] - starts, points[outside][at, None, :2] - starts[..., :2]
        share = np.clip(dot(offset, run) / np.maximum(dot(run, run), 1e-300), 0, 1)
        x, y = (offset[..., axis] - share * run[..., axis] for axis in (0, 1))
        best = best_of(at.repeat(3), -(squares := (x * x + y * y).ravel()))
        nearest[outside], distance[outside] = triangle[best // 3], np.sqrt(squares[best])
        height[outside] = (starts[..., 2] + share * run[..., 2]).ravel()[best]
    return nearest, distance, height
