"""Project points onto a mesh's ground, and measure how far a level stands above it."""

import math

import numpy as np
import shapely

from ...core.addon_api.arrays import FLUSH, Floats, Ints, boxes, cross, norm, np64, spots
from ...core.addon_api.files import InputLevel
from ...core.addon_api.tools import MeshData

_MOST_SAMPLES = 10_000  # triangles, which bounds the time for a dense level
_INWARD = 0.1  # of the way from a triangle's corner to its middle: peaks count, and a stair's nosing does not
_CLUTTER = 2.0  # in height errors: what stands higher above the mesh is a thing on the ground, and not ground


def settle(mesh: MeshData, points: Floats, reach: float = FLUSH) -> tuple[Floats, Ints]:
    """Move points up or down onto the nearest ground. Also returns their cells, or -1 if there is none."""
    return settle_on(mesh.surface.vertices[mesh.surface.triangles], mesh.surface.cell, points, reach)


def settle_on(corners: Floats, cells: Ints, points: Floats, reach: float = FLUSH) -> tuple[Floats, Ints]:
    """`settle` for (n, 3, 3) triangles, each with its cell. reach: how far outside one a point may be."""
    triangle, point = shapely.STRtree(spots(points)).query(boxes(corners, reach))
    offsets = corners[triangle] - points[point, None]
    sides = offsets[:, [1, 2, 0]] - offsets
    weights = np.maximum(cross(offsets, sides), 0)[:, [1, 2, 0]] + 1e-30  # barycentric, and never all 0
    rise = (weights * offsets[..., 2]).sum(axis=1) / weights.sum(axis=1)
    outside = np.maximum(-(cross(offsets, sides) / np.maximum(norm(sides), 1e-12)).min(axis=1), 0)
    order = np.flatnonzero(outside <= reach)
    order = order[np.argsort(-np.abs(rise[order]) - outside[order])]  # the nearest is written last
    settled, cell = points.copy(), np64.full(len(points), -1)
    settled[point[order], 2] = points[point[order], 2] + rise[order]
    cell[point[order]] = cells[triangle[order]]
    return settled, cell


def ground_above(level: InputLevel, mesh: MeshData, height_error: float) -> float:
    """The most metres by which a sample of a level's ground stands above its mesh, as rough ground does."""
    stride = len(level.triangles) // _MOST_SAMPLES + 1
    corners = level.vertices[level.triangles[::stride]]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    is_gentle = norm(normals) < np.abs(normals[:, 2]) * math.tan(math.radians(mesh.agent.max_slope))
    corners = corners[is_gentle]
    points = (corners + _INWARD * (corners.mean(axis=1, keepdims=True) - corners)).reshape(-1, 3)
    rises = points[:, 2] - settle(mesh, points, 0.0)[0][:, 2]
    return float(rises[rises <= _CLUTTER * height_error].max(initial=0))
