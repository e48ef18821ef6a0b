"""A mesh's boundary edges, as arrays. Links start from these."""

from typing import NamedTuple

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, norm
from ..geometry.loops import Loops
from ..geometry.tolerances import GRID
from ..model.mesh import MeshData


class BoundaryEdges(NamedTuple):
    """The edges that have a cell on their left and none on their right."""

    start: Floats  # (n, 3)
    end: Floats  # (n, 3)
    length: Floats  # (n,) in plan
    along: Floats  # (n, 2) unit vectors from start to end
    outward: Floats  # (n, 2) unit normals, away from the mesh
    vertex: Ints  # (n, 2)
    cell: Ints  # (n,)
    height_range: Floats  # (n,) of its cell: the ground along it is within this of the straight edge


def boundary_edges(mesh: MeshData, origin: Floats) -> BoundaryEdges:
    """The edges of a mesh's cells that have no neighbour, relative to `origin`."""
    rings = Loops.of_indices(mesh.cells)
    is_boundary = Loops.of_indices(mesh.neighbors).corners < 0
    vertex, cell = rings.edges()[is_boundary], rings.ring[is_boundary]
    start, end = (mesh.vertices - origin)[vertex.T]
    length = np.maximum(norm(end - start), GRID)
    along = (end - start)[:, :2] / length[:, None]
    z = mesh.surface.vertices[mesh.surface.triangles, 2]
    low, high = np64.full(len(mesh.cells), np.inf), np64.full(len(mesh.cells), -np.inf)
    np.minimum.at(low, mesh.surface.cell, z.min(axis=1))
    np.maximum.at(high, mesh.surface.cell, z.max(axis=1))
    height_range = np.maximum(high - low, 0)[cell]
    return BoundaryEdges(start, end, length, along, along[:, ::-1] * (1, -1), vertex, cell, height_range)
