"""Laying the detail mesh over triangles that were shaped in plan alone."""

from dataclasses import dataclass

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Mask, cross, half_edges, least, matches, most, norm, twins
from ..geometry.convex import apart, clip
from ..geometry.loops import Loops
from ..geometry.tolerances import DIGITS, GRID
from ..model.mesh import MeshData
from .facets import find
from .probes import locate
from .tolerances import TRIM


@dataclass(frozen=True, eq=False)
class Overlay:
    """The detail mesh, cut along the edges of other triangles that cover the same ground."""

    shards: Floats  # (k, 6, 3) convex parts of its triangles, counter-clockwise, padded by repeated corners
    triangle: Ints  # (k,) rising: the other triangle that each lies in
    heights: Floats  # (n,) the ground's height at each point that those triangles use


def _across(triangles: Ints) -> Ints:
    """(m, 3) the triangle beyond each side, or -1."""
    side, twin = twins(half_edges(triangles))
    across = np64.full(triangles.size, -1)
    across[side] = twin // 3
    return across.reshape(-1, 3)


def _sides_touch(corners: Floats, others: Floats) -> Mask:
    """(n, 3) whether each side of (n, 3, d) triangles touches the other triangle of its row."""
    touches = []
    for side in range(3):
        ends = corners[:, [side, (side + 1) % 3]]
        run = ends[:, 1] - ends[:, 0]
        beside, reach = cross(run[:, None], others - ends[:, :1]), TRIM * norm(run)
        touches.append((least(beside) <= reach) & (most(beside) >= -reach) & ~apart(others, ends, TRIM))
    return np.column_stack(touches)


def _first_pairs(mesh: MeshData, triangles: Ints) -> tuple[Ints, Ints]:
    """Each triangle at a vertex of the cells, paired with the triangles of the detail mesh there."""
    cells, surface = Loops.of_indices(mesh.cells), mesh.surface
    order, counts = np.argsort(surface.cell, kind="stable"), np.bincount(surface.cell)
    firsts, ground = np64.cumsum(counts) - counts, surface.vertices[surface.triangles[order]]
    under = order[locate(mesh.vertices[cells.corners], firsts[cells.ring], counts[cells.ring], ground)[0]]
    corner, cell_corner = matches(triangles.ravel(), cells.corners)
    return corner // 3, under[cell_corner]


def _touching_pairs(mesh: MeshData, points: Floats, triangles: Ints) -> tuple[Ints, Ints]:
    """Every triangle, rising, with each triangle of the detail mesh that it touches on its own floor.

    The search spreads across the edges of both meshes, so it never gets to a floor above or below.
    """
    surface = mesh.surface
    across, across_ground, count = _across(triangles), _across(surface.triangles), len(surface.triangles)
    shaped, ground = _first_pairs(mesh, triangles)
    fresh = seen = np.unique(shaped * count + ground)
    while len(fresh):
        shaped, ground = np.divmod(fresh, count)
        corners, under = points[triangles[shaped]], surface.vertices[surface.triangles[ground]]
        beyond, beyond_ground = across[shaped], across_ground[ground]
        fresh = np.union1d(
            (beyond * count + ground[:, None])[(beyond >= 0) & _sides_touch(corners, under)],
            (shaped[:, None] * count + beyond_ground)[(beyond_ground >= 0) & _sides_touch(under, corners)],
        )
        fresh = fresh[find(seen, fresh) < 0]
        seen = np.insert(seen, np.searchsorted(seen, fresh), fresh)
    return np.divmod(seen, count)


def overlay(mesh: MeshData, points: Floats, triangles: Ints) -> Overlay:
    """Cut a mesh's detail mesh along some triangles, whose first points are the mesh's own vertices."""
    shaped, ground = _touching_pairs(mesh, points, triangles)
    shards = mesh.surface.vertices[mesh.surface.triangles[ground]]

    heights, counts = points[:, 2].copy(), np.bincount(shaped, minlength=len(triangles))
    vertex, corner = np.unique(triangles, return_index=True)
    vertex, holder = vertex[vertex >= len(mesh.vertices)], corner[vertex >= len(mesh.vertices)] // 3
    heights[vertex] = locate(points[vertex], (np64.cumsum(counts) - counts)[holder], counts[holder], shards)[
        2
    ]

    for side in range(3):
        start, end = (points[triangles[shaped, at % 3]] for at in (side, side + 1))
        inside = cross((end - start)[:, None], shards - start[:, None]) / norm(end - start)[:, None]
        # Rounding must not put the copies of a corner on both sides of the line, or a shard is cut twice.
        inside[np.abs(inside) < GRID / 1000] = 0
        kept = most(inside) > 2 * GRID
        shards, shaped = clip(shards[kept], inside[kept]), shaped[kept]
    return Overlay(shards.round(DIGITS), shaped, heights)
