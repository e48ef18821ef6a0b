"""The weighted search's heuristic: the least that the way to the goal can cost, from a distance in plan."""

from bisect import bisect
from collections.abc import Iterable
from heapq import heappop, heappush
from math import dist

from ..directed_links import LinkTable
from .beams import TINY, Side
from .tables import Tables


def _distance(point: complex, start: complex, along: complex, length: float) -> float:
    """From a point to the segment that runs a length along a unit direction."""
    offset = (point - start) / along
    return (
        abs(offset) if offset.real < 0 else abs(offset - length) if offset.real > length else abs(offset.imag)
    )


class Estimate:
    """A lower bound on the cost from anywhere to a goal.

    A path has to cross every ring round the goal. Once it stays inside a ring, it can use only the ground
    and the links that lead to the goal within that ring, so it pays at least their lowest rate. That keeps a
    cheap road far away from sending the search all over the level.
    """

    def __init__(
        self, tables: Tables, links: LinkTable, goal: complex, cells: Iterable[int], reach: float
    ) -> None:
        """Flood outward from the goal's cells, as far as `reach` or the cheapest ground of all."""
        self._goal, self._least = goal, links.least_rate * links.heuristic_scale
        # Per ring: its inner radius, what crossing the rings inside it costs, and its rate. Both of those
        # count only what exceeds the least rate.
        self._radii, self._rings = [0.0], [(0.0, float("inf"))]
        waiting, seen = [(0.0, cell) for cell in sorted(cells)], set()
        while waiting and waiting[0][0] < reach and self._rings[-1][1] > 0:
            radius, cell = heappop(waiting)
            if cell in seen:
                continue
            seen.add(cell)
            self._lower(radius, tables.rates[cell])
            for gate in tables.gates_of[cell]:
                if gate.cell not in seen:
                    gap = _distance(goal, gate.right, gate.along, abs(gate.left - gate.right))
                    heappush(waiting, (max(radius, gap), gate.cell))
            for link in links.arriving.get(cell, ()):
                self._lower(radius, link.cost / (dist(link.start[:2], link.end[:2]) + TINY))
                for spot in link.starts:
                    heappush(waiting, (radius, spot.cell))
        if waiting:
            self._lower(min(waiting[0][0], reach), self._least)

    def _lower(self, radius: float, rate: float) -> None:
        """Start a new ring, if a rate is lower than the last ring's."""
        if (excess := max(rate - self._least, 0.0)) < self._rings[-1][1]:
            self._rings.append((self._surcharge(radius) if radius else 0.0, excess))
            self._radii.append(radius)

    def _surcharge(self, distance: float) -> float:
        ring = bisect(self._radii, distance) - 1
        inside, excess = self._rings[ring]
        return inside + excess * (distance - self._radii[ring])

    def from_point(self, point: complex) -> float:
        """The least cost from a point to the goal."""
        distance = abs(point - self._goal)
        return self._least * distance + self._surcharge(distance)

    def through(self, right: Side, left: Side, along: complex, rate: float) -> float:
        """The least cost of a whole path that is in a beam as far as a portal, at `rate` a metre.

        The cost so far and the distance left are both convex along the portal, so their tangents bound them.
        """
        (a, into_a, cost_a), (b, into_b, cost_b), least = right, left, self._least
        width, goal = abs(b - a), (self._goal - a) / along
        from_a, from_b = abs(goal) + TINY, abs(goal - width) + TINY
        nearest = from_a if goal.real < 0 else from_b if goal.real > width else abs(goal.imag)
        bound = cost_a + least * from_a
        if (slope_a := rate * (into_a / along).real - least * goal.real / from_a) < 0:
            at_b = cost_b + least * from_b
            slope_b = rate * (into_b / along).real + least * (width - goal.real) / from_b
            if slope_b <= 0:
                bound = at_b
            else:
                bound += slope_a * (bound - at_b + slope_b * width) / (slope_b - slope_a)
        return bound + self._surcharge(nearest)
