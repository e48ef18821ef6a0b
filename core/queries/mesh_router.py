"""The router of a finished mesh."""

from functools import cached_property

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, components
from ..geometry.tolerances import LINK_SNAP
from ..model.answers import Spot
from ..model.mesh import MeshData
from ..model.values import Point
from .directed_links import LinkTable
from .ground_index import MeshGroundIndex
from .priced import KEPT_COSTS, BaseRouter, IslandsOf
from .sampling import areas_of
from .views import MeshViews, Views


class MeshRouter(BaseRouter):
    """The router of a finished mesh. It makes each table when that is first needed."""

    def __init__(self, mesh: MeshData) -> None:
        super().__init__(mesh, MeshGroundIndex(mesh))
        self._open_islands: dict[frozenset[int], Ints] = {}  # by the kinds of ground that are shut

    @cached_property
    def _mesh_views(self) -> Views:
        return MeshViews(self.mesh)

    @cached_property
    def _cell_kinds(self) -> list[int]:
        return self.mesh._typed_layer.tolist()

    @cached_property
    def _cell_rates(self) -> list[float]:
        return [self._baked_costs.rate[kind] for kind in self._cell_kinds]

    @cached_property
    def _located_links(self) -> LinkTable:
        def spots(end: Point) -> list[Spot]:
            return self.ground.snap(end, LINK_SNAP, "end of a link")

        located = ((link, spots(link.start), spots(link.end)) for link in self.mesh.links)
        return LinkTable(self._baked_costs.least_rate, located)

    def _views(self) -> Views:
        return self._mesh_views

    def _kinds(self) -> list[int]:
        return self._cell_kinds

    def _rates(self) -> list[float]:
        return self._cell_rates

    def _link_table(self) -> LinkTable:
        return self._located_links

    def _islands(self, cells: Ints) -> Ints:
        return self.mesh.island[cells]

    def _islands_without(self, shut: frozenset[int]) -> IslandsOf:
        if (island := self._open_islands.pop(shut, None)) is None:
            sides = self.mesh.portals[:, 2:]
            sides = sides[~np.isin(self.mesh._typed_layer, list(shut))[sides].any(axis=1)]
            island = components(len(self.mesh.cells), sides[:, 0], sides[:, 1])
            if len(self._open_islands) >= KEPT_COSTS:
                del self._open_islands[next(iter(self._open_islands))]
        self._open_islands[shut] = island
        return island.__getitem__

    def _areas(self) -> tuple[Ints, Floats]:
        surface, count = self.mesh.surface, len(self.mesh.cells)
        areas = np.bincount(surface.cell, areas_of(surface.vertices[surface.triangles]), count)
        return np64.arange(count), areas.astype(float)
