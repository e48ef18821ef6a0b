"""The true world, cut into the slices that an explorer can see."""

from typing import Any

import numpy as np
import shapely

from ..geometry import np64
from ..geometry.overlay import intersect, subtract
from ..geometry.shapes import polygons_of
from ..geometry.tolerances import SPECK


class World:
    """The true obstacles of a floor plan, cut into slices no larger than a size.

    A slice's key is its geometry, so a team still knows the slices that a change of the plan leaves alone.
    """

    def __init__(self, bounds: Any, plan: Any, size: float) -> None:
        self._plan = plan
        slices = []
        for obstacle in polygons_of(subtract(bounds, plan))[0]:
            low, high = np.reshape(obstacle.bounds, (2, 2))
            if (high - low).max() <= size + SPECK:
                slices.append(obstacle)
                continue
            x, y = np.meshgrid(*(np64.arange(low[axis] // size, high[axis] // size + 1) for axis in (0, 1)))
            tiles = shapely.box(x * size, y * size, (x + 1) * size, (y + 1) * size).ravel()
            shapely.prepare(obstacle)
            slices += list(polygons_of(intersect(tiles[shapely.intersects(obstacle, tiles)], obstacle))[0])
        self.slices: dict[bytes, Any] = {shapely.normalize(part).wkb: part for part in slices}
        self._keys = list(self.slices)
        self._index = shapely.STRtree(list(self.slices.values()))
        self._noticeable: dict[float, list[bytes]] = {}

    def in_sight(self, place: Any, sight: float) -> list[bytes]:
        """The keys of the slices within a distance of a shape."""
        return [self._keys[index] for index in np.sort(self._index.query(place, "dwithin", sight)).tolist()]

    def noticeable(self, sight: float) -> list[bytes]:
        """The slices that are in sight of the floor. The middle of a large building is not."""
        if sight not in self._noticeable:
            self._noticeable[sight] = self.in_sight(self._plan, sight)
        return self._noticeable[sight]
