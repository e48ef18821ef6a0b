"""The detail mesh of cells that are being edited."""

import sys
from collections.abc import Iterable

import numpy as np

from ...geometry.tolerances import DIGITS, SPECK
from ...model.answers import Spot
from ...model.values import Point
from ...queries.ground_index import GroundIndex, Triangles
from ...queries.views import LazyTable
from ..scene import Scene
from .clipping import fan, surface_in


class LiveGroundIndex(GroundIndex):
    """The index of an edited mesh. A new cell gets the baked ground within it, when first asked for."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._baked = scene, scene.mesh._router.ground
        self._corners = LazyTable(self._lay)  # (n, 3, 3) by cell
        super().__init__(scene.mesh.agent, self._baked.is_flat)

    def _lay(self, cell: int) -> None:
        scene, cells = self._scene, self._scene.cells
        if cell < cells.baked:
            self._corners[cell] = self._baked.of_cells([cell]).corners
            return
        ring = list(map(list, cells.rings[cell]))
        corners = np.array(fan(ring)) if self.is_flat else surface_in(scene.base, cells.layer[cell], ring)
        self._corners[cell] = np.round(corners + scene.origin, DIGITS)

    def forget(self, cells: Iterable[int]) -> None:
        for cell in cells:
            self._corners.pop(cell, None)

    def of_cells(self, cells: Iterable[int]) -> Triangles:
        cells = list(cells)
        parts = [self._corners[cell] for cell in cells]
        cell = np.repeat(np.array(cells, np.int64), np.array([len(part) for part in parts], np.int64))
        return Triangles(np.concatenate([np.empty((0, 3, 3)), *parts]), cell)

    def around(self, point: Point, reach: float) -> Triangles:
        (x, y, _), reach = (point - self._scene.origin).tolist(), min(reach + SPECK, sys.float_info.max)
        corners, cell = self.of_cells(self._scene.cells.meeting((x - reach, y - reach, x + reach, y + reach)))
        # One cell of rough ground can have thousands of triangles.
        offsets = corners[..., :2] - point[:2]
        near = ((offsets.min(axis=1) <= reach) & (offsets.max(axis=1) >= -reach)).all(axis=1)
        return Triangles(corners[near], cell[near])

    def beside(self, cell: int) -> list[int]:
        return [cell, *self._scene.cells.neighbours(cell)] if cell in self._scene.cells.rings else []

    def footing(self, point: Point, within: float) -> list[Spot]:
        self._scene.cells.require_some()
        return super().footing(point, within)
