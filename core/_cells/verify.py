"""The last check of a bake: a mesh that breaks the format's rules is an error, never a result."""

import numpy as np
import shapely

from .._arrays import Ints, Mask, cross, dot, norm, spread
from .._errors import NavmeshError
from .._navmesh import Navmesh
from .._surface.layers import Layers
from .._tolerances import GRID, SPECK, STRAIGHT


def verify(mesh: Navmesh, region: Ints, layers: Layers) -> None:
    """`region` gives each cell's region in the layers that the mesh was built from."""

    def require(sound: Mask, fault: str) -> None:
        if not sound.all():
            x, y, z = mesh.vertices[list(mesh.cells[sound.argmin()])].mean(axis=0)
            raise NavmeshError(
                f"The bake failed its own check near ({x:.2f}, {y:.2f}, {z:.2f}): {fault}. "
                "Changing the agent's radius by a millimetre may get round it; please report the level."
            )

    sizes = np.array([len(cell) for cell in mesh.cells])
    cell, rank = spread(sizes)
    points = mesh.vertices[np.concatenate(mesh.cells)] - layers.origin
    after = np.arange(len(cell)) - rank + (rank + 1) % sizes[cell]
    edges = points[after] - points
    length = norm(edges)
    area, perimeter = np.bincount(cell, cross(points, edges) / 2), np.bincount(cell, length)
    require(area > 0, "a cell has no area")

    bend = np.arctan2(cross(edges, edges[after]), dot(edges, edges[after]))
    slack = STRAIGHT + 6 * GRID / np.maximum(np.minimum(length, length[after]), GRID)
    require(np.bincount(cell, (bend < -slack) | (length == 0)) == 0, "a cell is not convex")

    wanted = shapely.area([each.shape for each in layers.regions])
    filled = np.abs(np.bincount(region, area) - wanted) <= SPECK * np.bincount(region, perimeter)
    require(filled[region], "the cells do not fill the ground")

    a, b, c = mesh.surface.vertices[mesh.surface.triangles].transpose(1, 0, 2)
    covered = np.bincount(mesh.surface.cell, cross(b - a, c - a) / 2, len(sizes))
    require(np.abs(covered - area) <= SPECK * perimeter, "the height surface does not fill a cell")
