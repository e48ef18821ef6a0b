"""The views of cells that are being edited."""

from collections.abc import Iterable

from ...geometry.arrays import Floats
from ...geometry.tolerances import DIGITS
from ...model.values import Point
from ...queries.views import LazyTable, Views
from ..cells import Cells

# A half-edge's number is its cell's, shifted by this many bits, plus its place in the ring.
_SHIFT = 24


class LiveViews(Views):
    """The half-edges of an edited mesh. A cell's are made when a search first reaches it."""

    def __init__(self, cells: Cells, origin: Floats) -> None:
        super().__init__()
        self._cells, self._origin = cells, origin.tolist()
        self._opened_at: dict[Point, set[int]] = {}
        self.edges = LazyTable(self._open)
        self._by_edge = [LazyTable(self._open_edge) for _ in range(7)]
        self.points, self.vertex, self.cell, self.next, self.previous, self.twin, self.entering = (
            self._by_edge
        )

    def _open_edge(self, edge: int) -> None:
        self._open(edge >> _SHIFT)

    def _open(self, cell: int) -> None:
        rings, (x, y, z) = self._cells.rings, self._origin
        ring = rings[cell]
        self.edges[cell] = edges = range(cell << _SHIFT, (cell << _SHIFT) + len(ring))
        for at, (edge, a) in enumerate(zip(edges, ring, strict=True)):
            following = (at + 1) % len(ring)
            other = self._cells.owner.get((b := ring[following], a))
            self.points[edge] = round(a[0] + x, DIGITS), round(a[1] + y, DIGITS), round(a[2] + z, DIGITS)
            self.vertex[edge], self.cell[edge], self.entering[edge] = edge, cell, None
            self.next[edge], self.previous[edge] = edges[following], edges[at - 1]
            self.twin[edge] = -1 if other is None else (other << _SHIFT) + rings[other].index(b)
            self._opened_at.setdefault(a, set()).add(cell)

    def forget(self, vertices: Iterable[Point]) -> None:
        """Drop the half-edges of the cells at some vertices, whose twins and corners may have changed."""
        for cell in {cell for vertex in vertices for cell in self._opened_at.pop(vertex, ())}:
            for edge in self.edges.pop(cell, ()):
                if corner := self._corner.pop(edge, None):
                    self._from_corner.pop(corner[0], None)
                for table in self._by_edge:
                    del table[edge]
