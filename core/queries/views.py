"""The mesh as the path search reads it: the portals and corners ahead on entering a cell."""

import math
from collections.abc import Callable
from itertools import accumulate, pairwise, starmap
from typing import Any, NamedTuple

from ..builders.rings import offset
from ..model.mesh import MeshData


class Corner(NamedTuple):
    """A vertex that paths can turn around. Where obstacles touch, each side has its own."""

    number: int
    x: float
    y: float
    after_x: float  # unit vectors along its two walls; the ground spans counter-clockwise from this one
    after_y: float
    before_x: float
    before_y: float


# The x and y of its right end and of its left, as seen from inside, and its half-edge in the next cell.
Portal = tuple[float, float, float, float, int]


class View(NamedTuple):
    """What lies ahead of a search that has entered a cell, or stands at a corner or at the start."""

    portals: tuple[Portal, ...]
    corners: tuple[tuple, ...]  # each a `Corner` as a plain tuple, which unpacks faster
    cells: tuple[int, ...]  # the cells that the view covers


def _ahead(portal: Portal, start: list[float], end: list[float]) -> Portal | None:
    """The part of a portal that is beyond the edge that its cell is entered by.

    Rounding can leave a dent in a cell, through which a ray would leave backward and go round for ever.
    """
    x0, y0, x1, y1, edge = portal
    depth0, depth1 = offset((x0, y0), start, end)[1], offset((x1, y1), start, end)[1]
    if depth0 <= 0 and depth1 <= 0:
        return None
    if depth0 >= 0 and depth1 >= 0:
        return portal
    share = depth0 / (depth0 - depth1)
    x, y = x0 + (x1 - x0) * share, y0 + (y1 - y0) * share
    return (x, y, x1, y1, edge) if depth0 < 0 else (x0, y0, x, y, edge)


class LazyTable(dict[int, Any]):
    """A dict that calls a function to fill in a missing key."""

    def __init__(self, fill: Callable[[int], None]) -> None:
        self._fill = fill

    def __missing__(self, key: int) -> Any:
        self._fill(key)
        return self.get(key)

    @staticmethod
    def of(value_for: Callable[[int], Any]) -> "LazyTable":
        """A table that keeps what a function returns for each key."""
        table = LazyTable(lambda key: table.__setitem__(key, value_for(key)))
        return table


class Views:
    """A mesh as half-edges, with the view through each portal and from each corner kept once it is made.

    The half-edges of a cell have consecutive numbers, and stand also for the vertex that they start at.
    """

    # Lists for a finished mesh, and tables that fill themselves for one that is being edited.
    points: Any  # by vertex: x, y and z
    edges: Any  # by cell: a range of half-edges
    vertex: Any  # these are by half-edge
    cell: Any
    next: Any
    previous: Any
    twin: Any  # -1 for a wall
    entering: Any  # a view, or None until `enter` has made it

    def __init__(self) -> None:
        self._corner: dict[int, tuple | None] = {}  # by half-edge
        self._from_corner: dict[int, View] = {}

    def wall_from(self, edge: int) -> int | None:
        """The wall that leaves a half-edge's vertex, on the same ground. None if ground is all round it."""
        wall = edge
        while (twin := self.twin[wall]) >= 0:
            if (wall := self.next[twin]) == edge:
                return None
        return wall

    def fan(self, wall: int) -> list[int]:
        """The half-edges that leave a wall's first vertex, in order from that wall round to the next wall."""
        fan = [wall]
        while (twin := self.twin[self.previous[fan[-1]]]) >= 0:
            fan.append(twin)
        return fan

    def _corner_at(self, edge: int) -> tuple | None:
        if edge in self._corner:
            return self._corner[edge]
        corner, fan = None, [edge]
        if (wall := self.wall_from(edge)) is not None:
            fan = self.fan(wall)
            (x, y, _), (x1, y1, _), (x0, y0, _) = (
                self.points[self.vertex[half_edge]]
                for half_edge in (wall, self.next[wall], self.previous[fan[-1]])
            )
            after, before = math.hypot(x1 - x, y1 - y), math.hypot(x0 - x, y0 - y)
            bend = (x1 - x) * (y0 - y) - (y1 - y) * (x0 - x)
            if bend < 0 or (bend == 0 and (x1 - x) * (x0 - x) + (y1 - y) * (y0 - y) > 0):
                ways = (x1 - x) / after, (y1 - y) / after, (x0 - x) / before, (y0 - y) / before
                corner = tuple(Corner(wall, x, y, *ways))
        self._corner |= dict.fromkeys(fan, corner)
        return corner

    def _portals(self, edges: list[int]) -> tuple[Portal, ...]:
        portals = []
        for edge in edges:
            if self.twin[edge] >= 0:
                (x0, y0, _), (x1, y1, _) = (
                    self.points[self.vertex[edge]],
                    self.points[self.vertex[self.next[edge]]],
                )
                portals.append((x0, y0, x1, y1, self.twin[edge]))
        return tuple(portals)

    def _corners(self, edges: list[int]) -> tuple[tuple, ...]:
        return tuple(dict.fromkeys(filter(None, map(self._corner_at, edges))))

    def _view(self, edges: list[int], corners: list[int], cells: list[int]) -> View:
        return View(self._portals(edges), self._corners(corners), tuple(cells))

    def _beyond(self, edge: int) -> list[int]:
        """The other edges of a cell, in order."""
        edges = self.edges[self.cell[edge]]
        return [*range(edge + 1, edges.stop), *range(edges.start, edge)]

    def portals_ahead(self, edge: int) -> tuple[Portal, ...]:
        """The portals that a ray can leave a cell by, if it has come in through one of its edges."""
        entry = self.points[self.vertex[edge]], self.points[self.vertex[self.next[edge]]]
        return tuple(filter(None, (_ahead(portal, *entry) for portal in self._portals(self._beyond(edge)))))

    def enter(self, edge: int) -> View:
        """The view into a cell through one of its edges."""
        corners = self._corners(self._beyond(edge)[1:])
        view = self.entering[edge] = View(self.portals_ahead(edge), corners, (self.cell[edge],))
        return view

    def from_corner(self, number: int) -> View:
        """The view from a corner into all the cells around it."""
        if number not in self._from_corner:
            fan = self.fan(number)
            # Noted for each cell, so that an edit to any of them drops this view.
            self._corner |= dict.fromkeys(fan, self._corner_at(number))
            others = [self._beyond(edge) for edge in fan]
            self._from_corner[number] = self._view(
                [edge for edges in others for edge in edges[:-1]],
                [edge for edges in others for edge in edges],
                [self.cell[edge] for edge in fan],
            )
        return self._from_corner[number]

    def from_inside(self, cells: list[int]) -> View:
        """The view from a point that all of these cells hold."""
        edges = [edge for cell in cells for edge in self.edges[cell]]
        outward = [edge for edge in edges if self.twin[edge] < 0 or self.cell[self.twin[edge]] not in cells]
        return self._view(outward, edges, cells)


class OpenViews(Views):
    """Other views with some cells shut: each portal into one of those is a wall."""

    def __init__(self, whole: Views, is_open: Callable[[int], bool]) -> None:
        super().__init__()
        self.points, self.edges, self.vertex, self.cell = whole.points, whole.edges, whole.vertex, whole.cell
        self.next, self.previous = whole.next, whole.previous

        def open_twin(edge: int) -> int:
            twin = whole.twin[edge]
            return twin if twin >= 0 and is_open(whole.cell[twin]) else -1

        self.twin, self.entering = LazyTable.of(open_twin), LazyTable.of(lambda _: None)


class MeshViews(Views):
    """The views of a finished mesh."""

    def __init__(self, mesh: MeshData) -> None:
        super().__init__()
        self.points = mesh.vertices.tolist()
        self.vertex = [vertex for cell in mesh.cells for vertex in cell]
        self.cell = [index for index, cell in enumerate(mesh.cells) for _ in cell]
        self.edges = list(starmap(range, pairwise(accumulate(map(len, mesh.cells), initial=0))))
        self.next = [edge for edges in self.edges for edge in (*edges[1:], edges[0])]
        self.previous = [edge for edges in self.edges for edge in (edges[-1], *edges[:-1])]
        ends = [(vertex, self.vertex[after]) for vertex, after in zip(self.vertex, self.next, strict=True)]
        number = {pair: edge for edge, pair in enumerate(ends)}
        self.twin = [number.get((b, a), -1) for a, b in ends]
        self.entering = [None] * len(ends)
