"""The last check of a bake. A mesh that breaks the format's rules is never returned."""

from collections.abc import Callable

import numpy as np
import shapely

from ..geometry.arrays import Floats, Ints, Mask, cross, distance_to, dot, least, most, norm
from ..geometry.loops import Loops
from ..geometry.shapes import boxes, spots
from ..geometry.tolerances import GRID, PASSAGE, SPECK, STRAIGHT
from ..support.memo import Memo, digest
from .errors import Unsound
from .findings import place
from .mesh import MeshData


def back_to_back(walls: Floats, step: float) -> Ints:
    """The (n, 2, 3) walls whose middle lies on another wall within a step, where a portal should be."""
    middles = walls.mean(axis=1)
    one, other = shapely.STRtree(boxes(walls, 10 * GRID)).query(spots(middles))
    level = (one != other) & (np.abs(middles[:, 2][one] - middles[:, 2][other]) < step)
    one, other = one[level], other[level]
    return one[distance_to(walls[other, 0], walls[other, 1], middles[one]) <= 10 * GRID]


def unsound_at(fault: str, point: Floats) -> Unsound:
    """The error for a fault at a point of the world."""
    return Unsound(f"{fault} near {place(point)}", point)


def verify(mesh: MeshData, origin: Floats, region: Ints | None = None, memo: Memo | None = None) -> None:
    """Raise Unsound if a mesh breaks the format's rules.

    region, memo: each cell's region, in rising order, and the cache. Walls that passed before are then
    not tested again.
    """

    def require(sound: Mask, fault: str, where: Callable[[int], Floats]) -> None:
        if not sound.all():
            raise unsound_at(fault, where(int(sound.argmin())) + origin)

    def middle_of(cell: int) -> Floats:
        return mesh.vertices[list(mesh.cells[cell])].mean(axis=0) - origin

    rings = Loops.of_indices(mesh.cells)
    vertex, cell, after, sizes = rings.corners, rings.ring, rings.after, rings.sizes
    points = mesh.vertices[vertex] - origin
    edges = points[after] - points
    length = norm(edges)
    area, perimeter = np.bincount(cell, cross(points, edges) / 2), np.bincount(cell, length)
    require(area > 0, "a cell has no area", middle_of)

    bend = np.arctan2(cross(edges, edges[after]), dot(edges, edges[after]))
    slack = STRAIGHT + 6 * GRID / np.maximum(np.minimum(length, length[after]), GRID)
    require((bend >= -slack) & (length > 0), "a cell is not convex", lambda edge: points[after[edge]])

    keys = vertex * len(mesh.vertices) + vertex[after]
    ordered = np.sort(keys)
    is_single = ~np.isin(keys, ordered[1:][np.diff(ordered) == 0])
    require(is_single, "an edge is used twice", lambda edge: points[edge] + edges[edge] / 2)

    wall = np.flatnonzero((Loops.of_indices(mesh.neighbors).corners < 0) & (length > PASSAGE))
    walls = np.stack([points[wall], points[after[wall]]], axis=1)
    home = np.zeros_like(wall) if region is None else region[cell[wall]]
    parts, step = np.split(walls, np.flatnonzero(np.diff(home)) + 1), mesh.agent.max_step

    def test_walls(new: list[int]) -> list[None]:
        fresh = np.concatenate([parts[at] for at in new]).reshape(-1, 3)
        low, high = fresh.min(axis=0, initial=np.inf), fresh.max(axis=0, initial=-np.inf)
        reach = (SPECK, SPECK, step)
        near = np.flatnonzero(((most(walls) >= low - reach) & (least(walls) <= high + reach)).all(axis=1))
        if len(missed := near[back_to_back(walls[near], step)]):
            raise unsound_at("a portal is missing", walls[missed[0]].mean(axis=0) + origin)
        return [None] * len(new)

    (memo or Memo()).each(("walls", step), list(map(digest, parts)), test_walls)

    a, b, c = mesh.surface.vertices[mesh.surface.triangles].transpose(1, 0, 2)
    covered = np.bincount(mesh.surface.cell, cross(b - a, c - a) / 2, len(sizes))
    require(np.abs(covered - area) <= SPECK * perimeter, "the detail mesh does not fill a cell", middle_of)
