"""A* over beams, vertices and the ends of links.

A beam is all the paths that have come the same way as far as a stretch of a portal. Within one cost it goes
straight on, which adds no error. On a border it refracts, and is split until a circular wavefront fits it
well enough. A vertex starts new beams into what its neighbouring rays leave uncovered. A beam ends where the
way by one end of its portal is cheaper for all of it.
"""

from cmath import rect
from collections.abc import Iterable
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Any, NamedTuple

from ...geometry.tolerances import GRID
from ..directed_links import DirectedLink, LinkTable
from ..walks import ends_of
from .beams import Side, Wavefront, point_source, refracted, side_at, side_with_cosine, split_point
from .estimate import Estimate
from .tables import NEARLY, Gate, Tables
from .tighten import SAME_POINT, Waypoint

# The share of a path's cost by which all its refractions together may be off, either way. Each may use a
# third of what is left. Two paths can be mistaken for each other by twice this.
_ERROR = 0.004
# A way to a vertex that has to bend for no reason counts this many times its cost. It then gives way to the
# true one, whose direction decides what the vertex hides. It is only there lest rounding lose the vertex.
_BENT = 1 + 2 * _ERROR
# A way must cost less than this share of a known one to replace it, so that rounding breaks no ties.
_BETTER = 1 - 1e-9
# Radians: a shadow this narrow comes from rounding a straight line to the grid.
_NO_SHADOW = 2e-6
# Metres: a beam this narrow only touches its portal.
_NO_WIDTH = 1e-9


class PathEnd(NamedTuple):
    """A path's start or goal."""

    point: complex  # in plan
    cells: list[int]  # all that hold it


# The way so far: the right and left ends of the stretch that it passed last, which are one point at a vertex
# or a link's end; the source of its rays from there on; the gate or the link that it took, if any; the cell
# that it came by; and the trail before that. A plain tuple, as a search makes thousands.
Trail = tuple[complex, complex, Wavefront, Gate | DirectedLink | None, int, "Trail | None"]


def cheapest(tables: Tables, start: PathEnd, goal: PathEnd, links: LinkTable) -> list[Waypoint] | None:
    """Find the portals, vertices and links that the cheapest path passes, or None if there is no path."""
    arrival = _WeightedSearch(tables, start, goal, links).run()
    return arrival and _waypoints(goal.point, *arrival)


class _WeightedSearch:
    """One search. An entry of its queue is a bound, a number, a method to call, and that one's arguments."""

    def __init__(self, tables: Tables, start: PathEnd, goal: PathEnd, links: LinkTable) -> None:
        self._tables, self._start, self._goal, self._links = tables, start, goal, links
        self._estimate = Estimate(tables, links, *goal, abs(goal.point - start.point))
        self._queue: list[tuple[float, int, Any, tuple]] = []
        self._numbers = count()
        self._bound = 0.0  # no path costs less
        self._has_target = {*goal.cells, *links.leaving}  # cells with the goal or the start of a link
        self._at_most: dict[int, float] = {}  # by vertex: a cost that some way to it surely keeps to
        self._queued: dict[int, float] = {}  # by vertex: the cost of the way that it will go on from
        self._landed: dict[int, float] = {}  # the same by link
        self._best: float = inf
        self._arrival: tuple[int, Trail] | None = None

    def run(self) -> tuple[int, Trail] | None:
        """Return the cell by which the cheapest path comes to the goal, and its trail."""
        point, queue = self._start.point, self._queue
        self._shine(self._start.cells, (point, point, point_source(point, 0.0, 0.0, 0.0), None, -1, None))
        while queue and queue[0][0] < self._best:
            bound, _, expand, arguments = heappop(queue)
            if bound > self._bound:
                self._bound = bound
            expand(*arguments)
        return self._arrival

    def _shine(self, cells: list[int], trail: Trail) -> None:
        """Send rays all round from the start, or from the end of a link."""
        tables, (point, _, arrived, link, cell_before, before) = self._tables, trail
        for cell in cells:
            # From a hair inside the cell, a point on a border sees that as it does any other.
            corners = [ends_of(tables.views, edge)[0] for edge in tables.views.edges[cell]]
            inward = sum(corners) / len(corners) - point
            inside = point + inward * min(1.0, SAME_POINT / (abs(inward) + GRID))
            source = point_source(inside, arrived.paid, tables.rates[cell], arrived.error)
            gates = tables.gates_of[cell]
            all_round = inside, 0j, source.paid
            self._spread(cell, gates, all_round, all_round, (point, point, source, link, cell_before, before))

    def _spread(self, cell: int, gates: Iterable[Gate], right: Side, left: Side, trail: Trail) -> None:
        """Take a beam across a cell, to the gates ahead and their ends. A side of no direction is open."""
        (a, ray_a, _), (b, ray_b, _), source = right, left, trail[2]
        across_a, across_b = ray_a.conjugate(), ray_b.conjugate()
        # The ends of the gate behind were reached from the cell before, whose rays tell what they hide.
        passed = (entry.right_vertex, entry.left_vertex) if isinstance(entry := trail[3], Gate) else ()
        if cell in self._has_target:
            self._reach_targets(cell, right, left, trail)
        for gate in gates:
            p, q = gate[0], gate[1]
            first, last = 0.0, 1.0  # the part of the gate that is in the beam
            # Going round the cell, gates enter the beam by its right side and leave by its left. Ends in
            # the other order only touch the line of a side, so the end that is clear of it decides.
            p_inside, q_inside = (across_a * (p - a)).imag, (across_a * (q - a)).imag
            if p_inside < 0 <= q_inside:
                first = p_inside / (p_inside - q_inside)
            elif p_inside + q_inside < 0:
                continue
            p_inside, q_inside = (across_b * (b - p)).imag, (across_b * (b - q)).imag
            if q_inside < 0 <= p_inside:
                last = p_inside / (p_inside - q_inside)
            elif p_inside + q_inside < 0:
                continue
            near, far = side_at(source, p + (q - p) * first), side_at(source, p + (q - p) * last)
            if gate[2] not in passed:
                self._reach_corner(gate[2], gate[3], near, cell, trail)
            if gate[4] not in passed:
                self._reach_corner(gate[4], gate[5], far, cell, trail)
            if abs(q - p) * (last - first) > _NO_WIDTH and (near[1] / gate[6]).imag < 0:
                self._queue_beam(gate, near, far, trail)

    def _reach_corner(self, vertex: int, point: complex, side: Side, cell: int, trail: Trail) -> None:
        """Offer the way to an end of a gate: by one side of a beam to the gate, and then along that."""
        (passing, direction, cost), source = side, trail[2]
        gap = abs(point - passing)
        if (cost := cost + source.rate * gap) < self._queued.get(vertex, inf) * _BETTER:
            self._offer(vertex, point, cost, gap <= SAME_POINT, (cell, direction, trail))

    def _offer(
        self, vertex: int, point: complex, cost: float, is_straight: bool, way: tuple[int, complex, Trail]
    ) -> None:
        """Note a way to a vertex, by its last cell, its direction and its trail. Queue it if it is best."""
        if (at_most := cost + way[2][2].error) < self._at_most.get(vertex, inf):
            self._at_most[vertex] = at_most
        rank = cost if is_straight else cost * _BENT
        if rank < self._queued.get(vertex, inf) * _BETTER:
            self._queued[vertex] = rank
            bound = rank + self._estimate.from_point(point)
            heappush(self._queue, (bound, next(self._numbers), self._turn, (vertex, rank, cost, *way)))

    def _reach_targets(self, cell: int, right: Side, left: Side, trail: Trail) -> None:
        """Go to the goal and the links in a cell: along a ray of a beam, or else from its nearer side."""
        source = trail[2]

        def cost_to(point: complex) -> float:
            for (passing, direction, cost), sense in ((right, 1), (left, -1)):
                if sense * (direction.conjugate() * (point - passing)).imag < 0:
                    return max(cost + source.rate * abs(point - passing), source.cost_at(point))
            return source.cost_at(point)

        if cell in self._goal.cells and (cost := cost_to(self._goal.point)) < self._best:
            self._best, self._arrival = cost, (cell, trail)
        for link in self._links.leaving.get(cell, ()):
            cost = cost_to(complex(*link.start[:2])) + link.cost
            if cost < self._landed.get(link.number, inf) * _BETTER:
                self._landed[link.number], end = cost, complex(*link.end[:2])
                landing = end, end, point_source(end, cost, 0.0, source.error), link, cell, trail
                bound = cost + self._estimate.from_point(end)
                heappush(self._queue, (bound, next(self._numbers), self._land, (link, landing)))

    def _land(self, link: DirectedLink, trail: Trail) -> None:
        if trail[2].paid == self._landed[link.number]:
            self._shine(link.to_cells, trail)

    def _is_beaten(self, gate: Gate, right: Side, left: Side, source: Wavefront) -> bool:
        """Whether all of a beam's stretch of a gate is cheaper to reach along the gate from one end."""
        rate, at_most = min(source.rate, gate.rate), self._at_most
        return (
            at_most.get(gate[2], inf) + rate * abs(left[0] - gate[3]) < (left[2] - source.error) * _BETTER
            or at_most.get(gate[4], inf) + rate * abs(right[0] - gate[5])
            < (right[2] - source.error) * _BETTER
        )

    def _queue_beam(self, gate: Gate, right: Side, left: Side, trail: Trail) -> None:
        """Queue a beam that has come to a gate, less the rays that are too oblique for cheaper ground."""
        source, along = trail[2], gate.along
        if (critical := gate.rate / source.rate) < 1:
            low, high = (right[1] / along).real, (left[1] / along).real
            if low > critical + NEARLY or high < -critical - NEARLY:
                return
            ends = right[0], left[0], along
            if low < -critical:
                right = side_with_cosine(source, *ends, -critical)
            if high > critical:
                left = side_with_cosine(source, *ends, critical)
        if not self._is_beaten(gate, right, left, source):
            bound = self._estimate.through(right, left, along, source.rate)
            heappush(self._queue, (bound, next(self._numbers), self._cross, (gate, right, left, trail)))

    def _cross(self, gate: Gate, right: Side, left: Side, before: Trail) -> None:
        """Take a beam through a gate and across the cell beyond, or split it if it is too wide to refract."""
        source, a, b = before[2], right[0], left[0]
        if self._is_beaten(gate, right, left, source):
            return
        if gate.rate != source.rate:
            beyond, width = None, abs(b - a)
            if width > _NO_WIDTH:
                beyond = refracted(source, right, left, gate.along, gate.rate)
                allowed = (_ERROR * self._bound - source.error) / 3
                if beyond[0].error - source.error > allowed and width > GRID:
                    middle = side_at(source, split_point(source, a, b))
                    self._queue_beam(gate, right, middle, before)
                    self._queue_beam(gate, middle, left, before)
                    return
            if gate.rate < source.rate:
                self._start_runs(gate, right, left, before)
            if beyond is None:
                return
            source, ray_a, ray_b = beyond
            right, left = (a, ray_a, right[2]), (b, ray_b, left[2])
        trail = a, b, source, gate, gate.cell_before, before
        self._spread(gate.cell, self._tables.gates_after[gate.edge], right, left, trail)

    def _start_runs(self, gate: Gate, right: Side, left: Side, before: Trail) -> None:
        """Where a side of a beam meets cheaper ground at the critical angle, run on along the border."""
        source = before[2]
        for (point, direction, cost), heading, vertex, end in (
            (right, -gate.along, gate.right_vertex, gate.right_corner),
            (left, gate.along, gate.left_vertex, gate.left_corner),
        ):
            if (direction / heading).real > gate.rate / source.rate - NEARLY:
                run = point_source(point, cost, gate.rate, source.error)
                trail = point, point, run, gate, gate.cell_before, before
                self._offer(vertex, end, run.cost_at(end), True, (gate.cell, heading, trail))
                self._run_along(self._tables.gate[self._tables.views.twin[gate.edge]], end, trail)

    def _run_along(self, dearer: Gate, end: complex, trail: Trail) -> None:
        """Queue the paths that follow a border toward one of its ends, and leave it for the dearer side."""
        source = trail[2]
        if abs(end - source.anchor) > GRID:
            heading = dearer.along if end == dearer.left else -dearer.along
            sides = (source.anchor, heading, source.paid), (end, heading, source.cost_at(end))
            right, left = sides if end == dearer.left else sides[::-1]
            self._queue_beam(dearer, right, left, trail)

    def _turn(
        self, vertex: int, rank: float, cost: float, cell: int, direction: complex, before: Trail
    ) -> None:
        """Go on from a vertex: to its neighbours, along its borders, and with beams into its shadows."""
        if rank != self._queued[vertex]:
            return
        star, error = self._tables.star[vertex], before[2].error
        point, shadows = star.point, star.shadows(cell, direction)

        def trail_at(rate: float) -> Trail:
            return point, point, point_source(point, cost, rate, error), None, cell, before

        for angle, other, there, beside, rate, dearer in star.spokes:
            is_straight = any(low - NEARLY <= angle <= high + NEARLY for low, high in shadows)
            if (onward := cost + rate * abs(there - point)) < self._queued.get(other, inf) * _BETTER:
                self._offer(other, there, onward, is_straight, (beside, there - point, trail_at(rate)))
            if dearer and is_straight:
                self._run_along(dearer, there, trail_at(rate))
        for sector in star.sectors:
            if sector.cell in self._has_target:
                all_round = point, 0j, cost
                self._reach_targets(sector.cell, all_round, all_round, trail_at(sector.rate))
            for low, high in shadows:
                low, high = max(low, sector.first_useful), min(high, sector.last_useful)
                if high - low > _NO_SHADOW:
                    sides = (point, rect(1, low), cost), (point, rect(1, high), cost)
                    self._spread(sector.cell, sector.gates, *sides, trail_at(sector.rate))


def _waypoints(goal: complex, cell: int, trail: Trail | None) -> list[Waypoint]:
    """Follow the rays back from the goal to the start."""
    waypoints = [Waypoint(goal, goal, goal, cell)]
    while trail:
        a, b, source, taken, cell, trail = trail
        after = waypoints[-1].point
        across = source.ray_at(after).conjugate()
        share = (across * (after - a)).imag / facing if (facing := (across * (b - a)).imag) else 0.0
        point = a + (b - a) * min(max(share, 0.0), 1.0)
        if isinstance(taken, Gate):
            waypoints.append(Waypoint(point, taken.right_corner, taken.left_corner, cell))
        elif taken:
            start = complex(*taken.start[:2])
            waypoints += [Waypoint(point, point, point, -1, taken), Waypoint(start, start, start, cell)]
        else:
            waypoints.append(Waypoint(point, point, point, cell))
    return waypoints[::-1]
