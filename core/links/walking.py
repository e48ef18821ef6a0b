"""Short walking distances on a mesh. A search stops at a limit, so its cost does not grow with the level."""

from collections import defaultdict
from heapq import heappop, heappush
from itertools import count

from ..geometry.arrays import Floats
from ..model.mesh import MeshData


def _portal_point(a: complex, side: complex, here: complex, goal: complex) -> complex:
    """The point of the portal from `a` to `a + side` that is on the shortest way from `here` to `goal`."""
    one, other = (here - a) / side, (goal - a) / side
    apart = abs(one.imag) + abs(other.imag)
    share = one.real + (other.real - one.real) * abs(one.imag) / apart if apart else one.real
    return a if share <= 0 else a + side if share >= 1 else a + side * share


class WalkDistances:
    """Walking distances in plan, through one point on each portal. They are never under the true ones.

    Points in plan are complex numbers.
    """

    def __init__(self, mesh: MeshData, origin: Floats) -> None:
        points = [complex(x, y) for x, y, _ in (mesh.vertices - origin).tolist()]
        self._portals: list[list[tuple[int, complex, complex]]] = [[] for _ in mesh.cells]
        self._links: dict[int, list[tuple[int, complex, complex, int, float]]] = defaultdict(list)
        self._link_numbers = count(
            -1, -1
        )  # negative, since they stand in for the cell that a search came from
        for a, b, left, right in mesh.portals.tolist():
            if side := points[b] - points[a]:
                self._portals[left].append((right, points[a], side))
                self._portals[right].append((left, points[a], side))

    def add_link(self, start: complex, start_cell: int, end: complex, end_cell: int, length: float) -> None:
        """Let `is_within` take a link in one direction. It must be no shorter than it is in plan."""
        self._links[start_cell].append((next(self._link_numbers), start, end, end_cell, length))

    def is_within(self, start: complex, start_cell: int, goal: complex, goal_cell: int, limit: float) -> bool:
        queue, seen = [(0.0, 0.0, start_cell, start_cell, start.real, start.imag)], set()
        while queue:
            _, walked, cell, previous, x, y = heappop(queue)
            if cell == goal_cell:
                return True
            if (cell, previous) not in seen:
                seen.add((cell, previous))
                here = complex(x, y)
                for beyond, a, side in self._portals[cell]:
                    if beyond != previous:
                        there = _portal_point(a, side, here, goal)
                        total = walked + abs(there - here)
                        if (bound := total + abs(goal - there)) <= limit:
                            heappush(queue, (bound, total, beyond, cell, there.real, there.imag))
                for number, entry, there, beyond, length in self._links.get(cell, ()):
                    total = walked + abs(entry - here) + length
                    if (bound := total + abs(goal - there)) <= limit:
                        heappush(queue, (bound, total, beyond, number, there.real, there.imag))
        return False

    def around(self, start: complex, start_cell: int, limit: float) -> dict[int, tuple[float, complex]]:
        """The cells within a walk of a point, each with the walk's length and the point where it enters."""
        queue, reached = [(0.0, start_cell, start.real, start.imag)], {}
        while queue:
            walked, cell, x, y = heappop(queue)
            if cell not in reached:
                reached[cell] = walked, (here := complex(x, y))
                for beyond, a, side in self._portals[cell]:
                    if beyond not in reached:
                        there = _portal_point(a, side, here, here)
                        if (total := walked + abs(there - here)) <= limit:
                            heappush(queue, (total, beyond, there.real, there.imag))
        return reached
