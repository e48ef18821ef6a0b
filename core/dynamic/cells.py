"""The cells of a mesh that is being edited. Vertices have no numbers, and are known by their coordinates."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from ..builders.rings import sides_of
from ..geometry.arrays import Shapes
from ..geometry.box_index import Box, BoxIndex, box_around
from ..geometry.shapes import from_rings
from ..model.answers import Update
from ..model.errors import NavmeshError
from ..model.values import Point

Ring = Sequence[Point]  # counter-clockwise, around the local origin
Edge = tuple[Point, Point]
# Called after a change with the update, the old rings of its cells, and the removed cells' neighbours.
Listener = Callable[[Update, list[Ring], set[int]], None]


class Cells:
    """The editable cells, each a ring of vertices on a layer, by number.

    A cell keeps its number for as long as it lasts, and no number is used twice.
    """

    def __init__(self, cells: Iterable[tuple[int, Ring]]) -> None:
        self.rings: dict[int, Ring] = {}
        self.layer: dict[int, int] = {}
        self.owner: dict[Edge, int] = {}  # the cell on the left of each edge
        self.users: Counter[Point] = Counter()  # how many cells have each vertex
        self._index = BoxIndex()
        self.listener: Listener | None = None
        self.replace([], cells, {})
        self.baked = len(self.rings)  # cells with this number or a higher one were made by repairs

    def _link(self, cell: int, ring: Ring) -> None:
        self.rings[cell] = ring
        self.owner.update(dict.fromkeys(sides_of(ring), cell))
        self.users.update(ring)

    def _unlink(self, cell: int) -> None:
        for edge in sides_of(self.rings[cell]):
            del self.owner[edge]
            self.users[edge[0]] -= 1
            if not self.users[edge[0]]:
                del self.users[edge[0]]

    def replace(
        self, dropped: Iterable[int], grown: Iterable[tuple[int, Ring]], relinked: Mapping[int, Ring]
    ) -> Update:
        """Drop some cells, add the `grown` ones with their layers, and give the `relinked` new rings."""
        dropped = sorted(dropped)
        beside = {other for cell in dropped for other in self.neighbours(cell)}.difference(dropped)
        before = [self.rings[cell] for cell in (*dropped, *relinked)]
        for cell in (*dropped, *relinked):
            self._unlink(cell)
        for cell in dropped:
            self._index.remove(cell)
            del self.rings[cell], self.layer[cell]
        for cell, ring in relinked.items():
            self._link(cell, ring)
        added = []
        for layer, ring in grown:
            added.append(self._index.add(box_around(ring)))
            self.layer[added[-1]] = layer
            self._link(added[-1], ring)
        update = Update(added=tuple(added), removed=tuple(dropped), changed=tuple(sorted(relinked)))
        if self.listener:
            self.listener(update, before, beside)
        return update

    def require_some(self) -> None:
        """Raise NavmeshError if no cell is left."""
        if not self.rings:
            raise NavmeshError("Obstacles cover all of the mesh; remove or move one.")

    def shapes(self, cells: Iterable[int]) -> Shapes:
        return from_rings([np.array(self.rings[cell])[:, :2] for cell in cells])

    def meeting(self, box: Box) -> list[int]:
        """The cells whose boxes meet one, in rising order."""
        return self._index.meeting(box)

    def touching(self, layer: int, shape: Any, margin: float) -> list[int]:
        """The cells of a layer that are within a margin of a shape."""
        box = box_around(np.reshape(shape.bounds, (2, 2)).tolist(), margin)
        near = [cell for cell in self._index.meeting(box) if self.layer[cell] == layer]
        return [
            cell
            for cell, met in zip(near, shapely.dwithin(self.shapes(near), shape, margin), strict=True)
            if met
        ]

    def neighbours(self, cell: int) -> list[int]:
        across = (self.owner.get((b, a)) for a, b in sides_of(self.rings[cell]))
        return [other for other in dict.fromkeys(across) if other is not None]
