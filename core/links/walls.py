"""A mesh's outline, as arrays."""

from typing import NamedTuple

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, norm
from ..geometry.loops import Loops
from ..geometry.tolerances import GRID
from ..model.mesh import MeshData


class Walls(NamedTuple):
    """The edges of a mesh's outline, with the mesh on their left."""

    start: Floats  # (n, 3)
    end: Floats  # (n, 3)
    length: Floats  # (n,) in plan
    along: Floats  # (n, 2) unit vectors
    out: Floats  # (n, 2) unit vectors
    vertex: Ints  # (n, 2)
    cell: Ints  # (n,)
    bulge: Floats  # (n,) how far the ground along each may be from the straight line between its ends


def walls_of(mesh: MeshData, origin: Floats) -> Walls:
    """The edges of a mesh's cells that have no neighbour, around an origin."""
    rings = Loops.of_indices(mesh.cells)
    is_wall = Loops.of_indices(mesh.neighbors).corners < 0
    vertex, cell = rings.edges()[is_wall], rings.ring[is_wall]
    start, end = (mesh.vertices - origin)[vertex.T]
    length = np.maximum(norm(end - start), GRID)
    along = (end - start)[:, :2] / length[:, None]
    z = mesh.surface.vertices[mesh.surface.triangles, 2]
    low, high = np64.full(len(mesh.cells), np.inf), np64.full(len(mesh.cells), -np.inf)
    np.minimum.at(low, mesh.surface.cell, z.min(axis=1))
    np.maximum.at(high, mesh.surface.cell, z.max(axis=1))
    bulge = np.maximum(high - low, 0)[cell]
    return Walls(start, end, length, along, along[:, ::-1] * (1, -1), vertex, cell, bulge)
