"""The router of a mesh that is being edited."""

from itertools import chain

import numpy as np
import shapely

from ...geometry.arrays import Floats, Ints
from ...geometry.tolerances import FLUSH
from ...model.answers import Spot, Update
from ...model.authoring import Link
from ...model.values import Point
from ...queries.leaps import Leaps
from ...queries.router import Router, least_cost
from ...queries.views import Views
from ...queries.weighted import Costs
from ..cells import Ring
from ..scene import Scene
from .ground import LiveGround
from .islands import Islands
from .views import Filling, LiveViews


class LiveRouter(Router):
    """It hears of each change to the cells, and drops only what it knew of those."""

    def __init__(self, scene: Scene) -> None:
        """The scene has not been edited yet."""
        self._scene, self._surface = scene, LiveGround(scene)
        super().__init__(self._surface)
        self._seen = LiveViews(scene.cells, scene.origin)
        self.islands = Islands(scene.cells, scene.mesh.island.tolist())
        self._rates, self._least = Filling(self._price), least_cost(scene.mesh)
        self._area: dict[int, float] = {}
        self._ends: dict[Point, list[Spot]] = {}  # of links; none for an end that is covered
        self._end_cells: set[int] = set()
        self._is_any_covered = False
        self._links: tuple[Link, ...] = ()
        self._open: Leaps | None = None
        scene.cells.listener = self._follow

    def _follow(self, update: Update, before: list[Ring], beside: set[int]) -> None:
        rings = self._scene.cells.rings
        self._seen.forget(chain(*before, *(rings[cell] for cell in (*update.added, *update.changed))))
        self._surface.forget(update.removed)
        self.islands.follow(update.removed, beside.union(update.added, update.changed))
        for cell in update.removed:
            self._rates.pop(cell, None)
            self._area.pop(cell, None)
        self._reached.clear()
        self._tables.clear()
        if self._is_any_covered or not self._end_cells.isdisjoint(update.removed):
            self._open = None

    def _price(self, cell: int) -> None:
        mesh = self._scene.mesh
        self._rates[cell] = float(
            mesh.area_types[self._scene.cells.layer[cell] // len(mesh.layer_names)].cost
        )

    def _spots(self, end: Point) -> list[Spot]:
        spots = self._ends.get(end)
        if not spots or any(spot.cell not in self._scene.cells.rings for spot in spots):
            step = self.ground.agent.max_step + FLUSH
            spots = self._ends[end] = [spot for spot in self.ground.locate(end) if spot.distance <= step]
        return spots

    def _views(self) -> Views:
        return self._seen

    def _costs(self) -> Costs:
        return self._rates

    def _leaps(self) -> Leaps:
        if self._open is None:
            links = [
                (link, self._spots(link.start), self._spots(link.end)) for link in self._scene.mesh.links
            ]
            self._open = Leaps(self._least, (landed for landed in links if all(landed[1:])))
            self._links = tuple(link for link, starts, ends in links if starts and ends)
            self._end_cells = {spot.cell for spots in self._ends.values() for spot in spots}
            self._is_any_covered = not all(self._ends.values())
        return self._open

    def open_links(self) -> tuple[Link, ...]:
        """The links that have both ends on the cells."""
        self._leaps()
        return self._links

    def _islands(self, cells: Ints) -> Ints:
        return np.fromiter(map(self.islands.of, cells.tolist()), np.int64, len(cells))

    def _areas(self) -> tuple[Ints, Floats]:
        cells = self._scene.cells
        cells.require_some()
        if new := sorted(cells.rings.keys() - self._area.keys()):
            self._area.update(zip(new, shapely.area(cells.shapes(new)).tolist(), strict=True))
        return np.fromiter(self._area, np.int64), np.fromiter(self._area.values(), float)
