"""The last check of a bake: a mesh that breaks the format's rules is an error, never a result."""

import numpy as np
import shapely

from .._arrays import Floats, Mask, cross, dot, norm
from .._errors import Unsound
from .._loops import Loops
from .._navmesh import Navmesh
from .._shapes import lines, spots
from .._tolerances import GRID, PASSAGE, SPECK, STRAIGHT


def verify(mesh: Navmesh, origin: Floats) -> None:
    def require(sound: Mask, fault: str) -> None:
        if not sound.all():
            x, y, z = mesh.vertices[list(mesh.cells[sound.argmin()])].mean(axis=0)
            raise Unsound(f"{fault} near ({x:.2f}, {y:.2f}, {z:.2f})")

    rings = Loops.of_indices(mesh.cells)
    vertex, cell, after, sizes = rings.corners, rings.ring, rings.after, rings.sizes
    points = mesh.vertices[vertex] - origin
    edges = points[after] - points
    length = norm(edges)
    area, perimeter = np.bincount(cell, cross(points, edges) / 2), np.bincount(cell, length)
    require(area > 0, "a cell has no area")

    bend = np.arctan2(cross(edges, edges[after]), dot(edges, edges[after]))
    slack = STRAIGHT + 6 * GRID / np.maximum(np.minimum(length, length[after]), GRID)
    require(np.bincount(cell, (bend < -slack) | (length == 0)) == 0, "a cell is not convex")

    key = np.unique(vertex * len(mesh.vertices) + vertex[after], return_inverse=True)[1]
    require(np.bincount(cell, np.bincount(key)[key] > 1) == 0, "an edge is used twice")

    wall = np.flatnonzero((Loops.of_indices(mesh.neighbors).corners < 0) & (length > PASSAGE))
    walls = np.stack([points[wall], points[after[wall]]], axis=1)
    middles = walls.mean(axis=1)
    one, other = shapely.STRtree(lines(walls)).query(spots(middles), "dwithin", 10 * GRID)
    missed = (one != other) & (np.abs(middles[one, 2] - middles[other, 2]) < mesh.agent.max_step)
    require(np.bincount(cell[wall[one[missed]]], minlength=len(sizes)) == 0, "a portal is missing")

    a, b, c = mesh.surface.vertices[mesh.surface.triangles].transpose(1, 0, 2)
    covered = np.bincount(mesh.surface.cell, cross(b - a, c - a) / 2, len(sizes))
    require(np.abs(covered - area) <= SPECK * perimeter, "the height surface does not fill a cell")
