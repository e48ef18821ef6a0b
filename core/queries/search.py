"""The shortest any-angle path, by interval search (Cui, Harabor and Grastien, 2017: Polyanya).

A node is a root and the wedge of directions in which it sees through a portal. Expanding it pushes
the wedge through the next cell. A corner that the wedge grazes becomes a root of its own, whose
wedge is the corner's shadow. Only portals are followed, so floors above each other never mix.
A link whose start the wedge sees makes its end a root, which sees all round.
"""

from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from math import hypot, inf
from typing import NamedTuple

from ..geometry.tolerances import GRID
from .directed_links import DirectedLink, LinkTable
from .views import View, Views

# Metres by which a point may be outside a wedge and still be seen.
_SEEN = 1e-9
# The same for the end of a walk. On a wall it may be a rounding outside its cell, where no wedge reaches.
_BESIDE = 3 * GRID
# Radians by which a ray may dip into a corner and still graze it.
_GRAZES = 1e-7

Wedge = tuple[float, float, float, float]  # unit vectors along its right and left sides

# All around the start, as four quarters.
_QUARTERS: list[Wedge] = [(1, 0, 0, 1), (0, 1, -1, 0), (-1, 0, 0, -1), (0, -1, 1, 0)]
_START = -1  # in place of a corner's number. The ends of links count down from it.


class Leg(NamedTuple):
    """A straight part of a path."""

    corner: int | None  # the corner that it begins at, or None for the path's start or a link's end
    cells: list[int]  # that it crosses
    via: DirectedLink | None  # the link that leads to where it begins


@dataclass(slots=True)
class Root:
    """A point that a path goes straight on from: its start, a corner that it rounds, or a link's end."""

    corner: int
    x: float
    y: float
    walked: float  # metres from the start
    to_goal: tuple[float, float, float]  # x, y and the length of the straight line there
    via: DirectedLink | None = None  # the link whose end it is


# These two are plain tuples, as a search makes thousands: as classes they slow it by a tenth.
# The way that a node was reached: its root, its view, and the same for the node before it.
Trail = tuple[Root, View, "Trail | None"]
# All the paths that leave a root within a wedge, as far as a view. It sorts by the least length of any of
# them to the goal, and then by its number. A new root's view is None until its node is expanded.
SearchNode = tuple[float, int, Root, Wedge, View | None, Trail | None]


def shortest(
    views: Views,
    start: tuple[float, float],
    from_cells: list[int],
    goal: tuple[float, float],
    to_cells: list[int],
    links: LinkTable,
) -> list[Leg] | None:
    """Find the legs of the shortest path, or None. Each end comes with every cell that holds it."""
    trail = _Search(views, goal, to_cells, links).run(start, from_cells)
    return None if trail is None else _legs(trail)


class _Search:
    """A* over search nodes. Vectors are pairs of plain floats, which Python is quickest with."""

    def __init__(
        self, views: Views, goal: tuple[float, float], to_cells: list[int], links: LinkTable
    ) -> None:
        self._views, self._goal, self._to_cells = views, goal, set(to_cells)
        self._leaving, self._heuristic_scale = links.leaving, links.heuristic_scale
        self._queue: list[SearchNode] = []
        self._numbers = count()
        self._shortest_to: dict[int, float] = {}  # by corner

    def run(self, start: tuple[float, float], from_cells: list[int]) -> Trail | None:
        """Expand nodes, and return the trail of the one that sees the goal by the shortest way."""
        queue, shortest_to, to_cells = self._queue, self._shortest_to, self._to_cells
        views, links = self._views, self._leaving
        root, view = self._root(_START, *start, 0.0), views.from_inside(from_cells)
        queue += [(0.0, next(self._numbers), root, wedge, view, None) for wedge in reversed(_QUARTERS)]
        best, best_trail = inf, None
        while queue:
            bound, _, root, wedge, view, before = heappop(queue)
            if bound >= best:
                break
            if view is None:
                if root.walked > shortest_to[root.corner]:
                    continue
                view = views.from_inside(root.via.to_cells) if root.via else views.from_corner(root.corner)
            trail = root, view, before
            if links:
                self._take_links(root, wedge, view, trail)
            if not to_cells.isdisjoint(view.cells) and _faces(wedge, *root.to_goal[:2]):
                if (length := root.walked + root.to_goal[2]) < best:
                    best, best_trail = length, trail
                if self._heuristic_scale == 1:  # else a link farther on may beat the straight walk
                    continue
            if view.corners:
                self._turn_at_corners(root, wedge, view, trail)
            self._pass_portals(root, wedge, view, trail)
        return best_trail

    def _root(self, corner: int, x: float, y: float, walked: float) -> Root:
        dx, dy = self._goal[0] - x, self._goal[1] - y
        return Root(corner, x, y, walked, (dx, dy, hypot(dx, dy)))

    def _take_links(self, root: Root, wedge: Wedge, view: View, trail: Trail) -> None:
        """Queue a new root at the end of each link that starts in the wedge."""
        for link in (link for cell in view.cells for link in self._leaving.get(cell, ())):
            dx, dy, number = link.start[0] - root.x, link.start[1] - root.y, _START - 1 - link.number
            walked = root.walked + hypot(dx, dy) + link.metres
            if walked < self._shortest_to.get(number, inf) and _faces(wedge, dx, dy):
                self._shortest_to[number] = walked
                landing = self._root(number, link.end[0], link.end[1], walked)
                landing.via, bound = link, walked + self._heuristic_scale * landing.to_goal[2]
                for quarter in _QUARTERS:
                    heappush(self._queue, (bound, next(self._numbers), landing, quarter, None, trail))

    def _turn_at_corners(self, root: Root, wedge: Wedge, view: View, trail: Trail) -> None:
        """Queue a new root at each corner in the wedge that hides ground from this root."""
        x, y, shortest_to = root.x, root.y, self._shortest_to
        rx, ry, lx, ly = wedge
        for number, cx, cy, ax, ay, bx, by in view.corners:
            dx, dy = cx - x, cy - y
            if rx * dy - ry * dx < -_SEEN or dx * ly - dy * lx < -_SEEN:
                continue
            length = hypot(dx, dy)
            walked, known = root.walked + length, shortest_to.get(number, inf)
            if length <= _SEEN or walked >= known:
                continue
            if (shadow := _shadow(dx / length, dy / length, ax, ay, bx, by)) is None:
                # Met head on, so no longer way may turn here. The margin is for a cell that is convex
                # only within rounding, where the true way bends by a hair and does graze the corner.
                shortest_to[number] = min(walked + GRID, known)
                continue
            shortest_to[number] = walked
            turn = self._root(number, cx, cy, walked)
            bound = walked + self._heuristic_scale * turn.to_goal[2]
            heappush(self._queue, (bound, next(self._numbers), turn, shadow, None, trail))

    def _pass_portals(self, root: Root, wedge: Wedge, view: View, trail: Trail) -> None:
        """Queue the part of the wedge that goes through each portal, with the same root."""
        x, y, views, scale = root.x, root.y, self._views, self._heuristic_scale
        rx, ry, lx, ly = wedge
        for px, py, qx, qy, edge in view.portals:
            px, py, qx, qy = px - x, py - y, qx - x, qy - y
            # Two angles overlap if the right side of either lies within the other.
            begins_within = rx * py - ry * px > 0
            overlap = px * ly - py * lx if begins_within else rx * qy - ry * qx
            if overlap <= _SEEN or (facing := px * qy - py * qx) <= 0:
                continue
            beyond = views.entering[edge] or views.enter(edge)
            is_closed = not beyond.portals and not beyond.corners
            if is_closed and beyond.cells[0] not in self._to_cells and beyond.cells[0] not in self._leaving:
                continue  # a dead end
            # The part of the portal in the wedge: its ends' directions, and how far away they are.
            ex, ey = qx - px, qy - py
            if begins_within:
                right = hypot(px, py)
                ax, ay = px / right, py / right
            else:
                ax, ay, right = rx, ry, facing / (rx * ey - ry * ex)
            if qx * ly - qy * lx > 0:
                left = hypot(qx, qy)
                bx, by = qx / left, qy / left
            else:
                bx, by, left = lx, ly, facing / (lx * ey - ly * ex)
            narrowed = ax, ay, bx, by
            bound = root.walked + scale * _least_to_goal(root, narrowed, right, left, px, py, ex, ey)
            heappush(self._queue, (bound, next(self._numbers), root, narrowed, beyond, trail))


def _faces(wedge: Wedge, dx: float, dy: float) -> bool:
    rx, ry, lx, ly = wedge
    return rx * dy - ry * dx >= -_BESIDE and dx * ly - dy * lx >= -_BESIDE


def _shadow(dx: float, dy: float, ax: float, ay: float, bx: float, by: float) -> Wedge | None:
    """The wedge that a corner with walls along a and b hides from a ray along d; None if it stops the ray."""
    after, before = dx * ay - dy * ax, dx * by - dy * bx
    # The wall that bounds the shadow is the one more nearly ahead.
    if before > 0 and after >= -_GRAZES and dx * (bx - ax) + dy * (by - ay) >= 0:
        return dx, dy, bx, by
    if after < 0 and before <= _GRAZES:
        return ax, ay, dx, dy
    return None


def _least_to_goal(
    root: Root, wedge: Wedge, right: float, left: float, px: float, py: float, ex: float, ey: float
) -> float:
    """The heuristic: the shortest way from a root to the goal through part of a portal, with no walls.

    The portal runs along e from p, seen from the root. The wedge's sides meet it `right` and `left` away.
    """
    gx, gy, straight = root.to_goal
    ax, ay, bx, by = wedge
    # A goal on this side of the portal is as far as its mirror image beyond it.
    if (depth := ex * (gy - py) - ey * (gx - px)) > 0:
        depth *= 2 / (ex * ex + ey * ey)
        gx, gy = gx + ey * depth, gy - ex * depth
        straight = hypot(gx, gy)
    if ax * gy - ay * gx < 0:
        return right + hypot(gx - ax * right, gy - ay * right)
    if gx * by - gy * bx < 0:
        return left + hypot(gx - bx * left, gy - by * left)
    return straight


def _legs(trail: Trail | None) -> list[Leg]:
    """Follow a trail back to the start. Each run of nodes with one root is a leg."""
    legs, cells = [], []
    while trail:
        root, view, trail = trail
        cells += view.cells
        if trail is None or trail[0] is not root:
            legs.append(Leg(root.corner if root.corner > _START else None, cells, root.via))
            cells = []
    return legs[::-1]
