"""The router of a mesh that is being edited."""

from itertools import chain

import numpy as np
import shapely

from ...geometry.arrays import Floats, Ints
from ...geometry.tolerances import FLUSH
from ...model.answers import Spot, Update
from ...model.authoring import Link
from ...model.values import Point
from ...queries.directed_links import LinkTable
from ...queries.priced import KEPT_COSTS, BaseRouter, IslandsOf
from ...queries.views import LazyTable, Views
from ..cells import Ring
from ..scene import Scene
from .ground_index import LiveGroundIndex
from .islands import LiveIslands, flooded
from .views import LiveViews


class LiveRouter(BaseRouter):
    """Path queries on an edited mesh. An edit clears the caches of the cells that it changed."""

    def __init__(self, scene: Scene) -> None:
        """The scene must not have been edited yet."""
        self._scene, self._ground_index = scene, LiveGroundIndex(scene)
        super().__init__(scene.mesh, self._ground_index)
        self._live_views = LiveViews(scene.cells, scene.origin)
        self.islands = LiveIslands(scene.cells.neighbours, dict(enumerate(scene.mesh.island.tolist())))
        self._open_islands: dict[frozenset[int], LiveIslands] = {}  # by the kinds of ground that are shut
        self._cell_rates = LazyTable.of(lambda cell: self._baked_costs.rate[scene.cells.layer[cell]])
        self._area: dict[int, float] = {}
        self._ends: dict[Point, list[Spot]] = {}  # of links; none for an end that is covered
        self._end_cells: set[int] = set()
        self._is_any_covered = False
        self._open_links: tuple[Link, ...] = ()
        self._open_table: LinkTable | None = None
        self._closed = scene.closed_links  # when that table was made
        scene.cells.listener = self._on_edit

    def _on_edit(self, update: Update, before: list[Ring], beside: set[int]) -> None:
        rings = self._scene.cells.rings
        self._live_views.forget(chain(*before, *(rings[cell] for cell in (*update.added, *update.changed))))
        self._ground_index.forget(update.removed)
        for islands in (self.islands, *self._open_islands.values()):
            islands.follow(update.removed, beside.union(update.added, update.changed))
        for cell in update.removed:
            self._cell_rates.pop(cell, None)
            self._area.pop(cell, None)
        self._forget()
        if self._is_any_covered or not self._end_cells.isdisjoint(update.removed):
            self._open_table = None

    def _spots(self, end: Point) -> list[Spot]:
        """The spots of a link's end, or none if an obstacle covers it."""
        spots = self._ends.get(end)
        if not spots or any(spot.cell not in self._scene.cells.rings for spot in spots):
            step = self.ground.agent.max_step + FLUSH
            spots = self._ends[end] = [spot for spot in self.ground.locate(end) if spot.distance <= step]
        return spots

    def _views(self) -> Views:
        return self._live_views

    def _kinds(self) -> dict[int, int]:
        return self._scene.cells.layer

    def _rates(self) -> LazyTable:
        return self._cell_rates

    def _link_table(self) -> LinkTable:
        if self._open_table is None or self._closed is not self._scene.closed_links:
            self._closed = self._scene.closed_links
            links = [
                (link, self._spots(link.start), self._spots(link.end))
                for link in self._scene.mesh.links
                if link not in self._closed
            ]
            self._open_table = LinkTable(
                self._baked_costs.least_rate, (located for located in links if all(located[1:]))
            )
            self._open_links = tuple(link for link, starts, ends in links if starts and ends)
            self._end_cells = {spot.cell for spots in self._ends.values() for spot in spots}
            self._is_any_covered = not all(self._ends.values())
        return self._open_table

    def open_links(self) -> tuple[Link, ...]:
        """The links that have both ends on the cells, and no obstacle in their way."""
        self._link_table()
        return self._open_links

    def _islands(self, cells: Ints) -> Ints:
        return self.islands.of_cells(cells)

    def _islands_without(self, shut: frozenset[int]) -> IslandsOf:
        cells = self._scene.cells

        def open_neighbours(cell: int) -> list[int]:
            around = [] if cells.layer[cell] in shut else cells.neighbours(cell)
            return [other for other in around if cells.layer[other] not in shut]

        if (islands := self._open_islands.pop(shut, None)) is None:
            islands = LiveIslands(open_neighbours, flooded(cells.rings, open_neighbours))
            if len(self._open_islands) >= KEPT_COSTS:
                del self._open_islands[next(iter(self._open_islands))]
        self._open_islands[shut] = islands
        return islands.of_cells

    def _areas(self) -> tuple[Ints, Floats]:
        cells = self._scene.cells
        cells.require_some()
        if new := sorted(cells.rings.keys() - self._area.keys()):
            self._area.update(zip(new, shapely.area(cells.shapes(new)).tolist(), strict=True))
        return np.fromiter(self._area, np.int64), np.fromiter(self._area.values(), float)
