"""Routers for a query's own costs. Each is a view of the mesh's router, and is kept for later calls."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from ..geometry.arrays import Floats, Ints, Mask
from ..model.answers import Spot
from ..model.mesh import MeshData
from .costs import Costs, Overrides, as_overrides
from .directed_links import LinkTable
from .ground_index import GroundIndex
from .router import Router
from .views import LazyTable, OpenViews, Views

# How many sets of costs keep their tables, so that a few kinds of agent can ask in turn.
KEPT_COSTS = 16

IslandsOf = Callable[[Ints], Ints]  # gives the island of each of some cells


class BaseRouter(Router):
    """The router of a mesh with its baked costs. It makes the routers for other costs."""

    def __init__(self, mesh: MeshData, ground: GroundIndex) -> None:
        super().__init__(ground)
        self.mesh = mesh
        self._priced: dict[Overrides, PricedRouter] = {}  # the one that was used last is last

    @abstractmethod
    def _kinds(self) -> Sequence[int] | Mapping[int, int]:
        """The kind of ground of each cell, which is its typed layer."""

    @abstractmethod
    def _islands_without(self, shut: frozenset[int]) -> IslandsOf:
        """The islands that are left when some kinds of ground are shut. Shut cells join nothing."""

    @cached_property
    def _all_kinds(self) -> list[int]:
        return np.unique(self.mesh._typed_layer).tolist()

    @cached_property
    def _baked_costs(self) -> Costs:
        return Costs(self.mesh, self._all_kinds)

    def _costs(self) -> Costs:
        return self._baked_costs

    def priced(self, costs: Mapping[str, float] | None) -> Router:
        """The router for a query's `costs`. Raises NavmeshError for a bad name or number."""
        if costs is None or not (overrides := as_overrides(costs)):
            return self
        router = self._priced.pop(overrides, None)
        router = self._priced[overrides] = router or PricedRouter(
            self, Costs(self.mesh, self._all_kinds, overrides)
        )
        if len(self._priced) > KEPT_COSTS:
            del self._priced[next(iter(self._priced))]
        return router

    def _forget(self) -> None:
        super()._forget()
        for router in self._priced.values():
            router._forget()


class PricedRouter(Router):
    """A mesh's router with other costs. Ground that they shut has walls round it."""

    def __init__(self, base: BaseRouter, costs: Costs) -> None:
        super().__init__(base.ground)
        self._base, self._own_costs = base, costs
        self._base_links: LinkTable | None = None  # what `_links` was made from
        self._links = LinkTable(costs.least_rate)
        self._forget()

    def _forget(self) -> None:
        super()._forget()
        kinds, rate = self._base._kinds(), self._own_costs.rate
        rates = self._cell_rates = LazyTable.of(lambda cell: rate[kinds[cell]])
        views = self._base._views()
        self._open_views = (
            OpenViews(views, lambda cell: rates[cell] < math.inf) if self._own_costs.shut else views
        )

    def _views(self) -> Views:
        return self._open_views

    def _costs(self) -> Costs:
        return self._own_costs

    def _rates(self) -> Mapping[int, float]:
        return self._cell_rates

    def _is_open(self, cells: Ints) -> Mask:
        return np.array([self._cell_rates[cell] < math.inf for cell in cells.tolist()], bool)

    def _open(self, spots: list[Spot]) -> list[Spot]:
        return [spot for spot in spots if self._cell_rates[spot.cell] < math.inf]

    def _link_table(self) -> LinkTable:
        if (table := self._base._link_table()) is not self._base_links:
            costs, self._base_links = self._own_costs, table
            self._links = LinkTable(costs.least_rate)
            for way in table.all:
                starts, ends, cost = self._open(way.starts), self._open(way.ends), costs.of_link(way.link)
                if starts and ends and cost < math.inf:
                    self._links.add(way.link, (way.start, way.end), starts, ends, cost)
        return self._links

    def _islands(self, cells: Ints) -> Ints:
        shut = self._own_costs.shut
        return self._base._islands_without(shut)(cells) if shut else self._base._islands(cells)

    def _areas(self) -> tuple[Ints, Floats]:
        cells, areas = self._base._areas()
        is_open = self._is_open(cells)
        return cells[is_open], areas[is_open]
