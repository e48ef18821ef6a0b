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
from ...queries.router import Router, least_cost
from ...queries.views import Views
from ...queries.weighted import Costs
from ..cells import Ring
from ..scene import Scene
from .ground_index import LiveGroundIndex
from .islands import LiveIslands
from .views import LazyTable, LiveViews


class LiveRouter(Router):
    """Path queries on an edited mesh. An edit clears the caches of the cells that it changed."""

    def __init__(self, scene: Scene) -> None:
        """The scene must not have been edited yet."""
        self._scene, self._ground_index = scene, LiveGroundIndex(scene)
        super().__init__(self._ground_index)
        self._live_views = LiveViews(scene.cells, scene.origin)
        self.islands = LiveIslands(scene.cells, scene.mesh.island.tolist())
        self._rates, self._least_rate = LazyTable(self._fill_rate), least_cost(scene.mesh)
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
        self.islands.follow(update.removed, beside.union(update.added, update.changed))
        for cell in update.removed:
            self._rates.pop(cell, None)
            self._area.pop(cell, None)
        self._reached.clear()
        self._area_tables.clear()
        if self._is_any_covered or not self._end_cells.isdisjoint(update.removed):
            self._open_table = None

    def _fill_rate(self, cell: int) -> None:
        mesh = self._scene.mesh
        self._rates[cell] = float(mesh.area_types[mesh._untyped(self._scene.cells.layer[cell])[1]].cost)

    def _spots(self, end: Point) -> list[Spot]:
        """The spots of a link's end, or none if an obstacle covers it."""
        spots = self._ends.get(end)
        if not spots or any(spot.cell not in self._scene.cells.rings for spot in spots):
            step = self.ground.agent.max_step + FLUSH
            spots = self._ends[end] = [spot for spot in self.ground.locate(end) if spot.distance <= step]
        return spots

    def _views(self) -> Views:
        return self._live_views

    def _costs(self) -> Costs:
        return self._rates

    def _link_table(self) -> LinkTable:
        if self._open_table is None or self._closed is not self._scene.closed_links:
            self._closed = self._scene.closed_links
            links = [
                (link, self._spots(link.start), self._spots(link.end))
                for link in self._scene.mesh.links
                if link not in self._closed
            ]
            self._open_table = LinkTable(self._least_rate, (located for located in links if all(located[1:])))
            self._open_links = tuple(link for link, starts, ends in links if starts and ends)
            self._end_cells = {spot.cell for spots in self._ends.values() for spot in spots}
            self._is_any_covered = not all(self._ends.values())
        return self._open_table

    def open_links(self) -> tuple[Link, ...]:
        """The links that have both ends on the cells, and no obstacle in their way."""
        self._link_table()
        return self._open_links

    def _islands(self, cells: Ints) -> Ints:
        return np.fromiter(map(self.islands.of, cells.tolist()), np.int64, len(cells))

    def _areas(self) -> tuple[Ints, Floats]:
        cells = self._scene.cells
        cells.require_some()
        if new := sorted(cells.rings.keys() - self._area.keys()):
            self._area.update(zip(new, shapely.area(cells.shapes(new)).tolist(), strict=True))
        return np.fromiter(self._area, np.int64), np.fromiter(self._area.values(), float)
