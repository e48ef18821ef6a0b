"""A chunk's border under edits. It keeps the baked vertices, and gains only those where obstacles cross it.

The next chunk then has the same edges there if it gets the same edits, which engines need to join the two.
"""

from collections import defaultdict

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, groups, half_edges
from ..geometry.convex import join_spans
from ..geometry.loops import Loops
from ..geometry.tolerances import DIGITS, GRID
from ..model.mesh import MeshData
from ..pipeline.cells.border import Border
from ..pipeline.cells.border_crossings import BorderCrossing


class BakedBorder:
    """The border crossings that a chunk was baked with, around a local origin. A whole level has none."""

    def __init__(self, mesh: MeshData, origin: Floats) -> None:
        self._crossings: dict[int, list[BorderCrossing]] = defaultdict(list)  # by layer and area type
        edges = half_edges(mesh.surface.triangles)
        edge, side = np.nonzero(mesh._on_cut(mesh.surface.vertices)[edges].all(axis=1))
        cell, cell_ends = mesh.surface.cell[edge // 3], np.round(mesh.vertices - origin, DIGITS)
        for key, rows in groups(4 * cell + side):  # by cell, and by side of the chunk
            axis, used = 1 - key % 2, np.unique(edges[edge[rows]])
            points = np.round(mesh.surface.vertices[used] - origin, DIGITS) + 0.0
            points = points[points[:, axis].argsort()]
            # One cell may have several crossings in line.
            corners = cell_ends[list(mesh.cells[key // 4])]
            is_end = np.isin(points[:, :2] @ (1, 1j), corners[:, :2] @ (1, 1j))
            for part in np.split(np64.arange(len(points)), np.flatnonzero(is_end[1:-1]) + 1):
                self._crossings[mesh._typed_layer[key // 4]].append(
                    BorderCrossing(axis, points[part[0] : part[-1] + 2])
                )

    def along(self, layer: int, rings: Loops) -> Border:
        """The parts of a layer's border crossings that lie on the edges of some rings in plan."""
        if layer not in self._crossings or not len(rings.sizes):
            return Border()
        edges, crossings = rings.edges(), []
        for baked in self._crossings[layer]:
            axis, stops = baked.axis, baked.points[:, baked.axis]
            is_on_cut = (np.abs(edges[..., 1 - axis] - baked.points[0, 1 - axis]) <= 2 * GRID).all(axis=1)
            covered = np.sort(edges[is_on_cut, :, axis]).clip(stops[0], stops[-1])
            covered = covered[covered[:, 1] - covered[:, 0] > GRID / 2]
            first, last = join_spans(np.zeros(len(covered), np.int64), covered)
            for low, high in zip(covered[first, 0], covered[last, 1], strict=True):
                kept = np.r_[low, stops[(stops > low) & (stops < high)], high]
                points = np.column_stack([np.interp(kept, stops, column) for column in baked.points.T])
                crossings.append(BorderCrossing(axis, points.round(DIGITS) + 0.0))
        return Border(crossings)
