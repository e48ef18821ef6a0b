"""The axis as a road map. Arcs are split where narrowest, so clearance only rises or falls on each."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush

import numpy as np

from ..geometry import np64
from ..geometry.arrays import components
from ..geometry.tolerances import SAME_VERTEX
from ..geometry.voronoi import feet
from .bisector import Bisector
from .graph import Graph
from .ground import Ground
from .sites import Arc, Site, Table, foot

# Clearances that differ by less than this many steps are level.
_LEVEL = 2 * SAME_VERTEX


@dataclass(frozen=True)
class Stop:
    """A place on the ground, and where it gets to by moving straight away from its nearest wall."""

    point: complex
    site: Site
    arc: int
    centre: complex

    @property
    def clearance(self) -> float:
        return abs(self.point - foot(self.site, self.point))

    @property
    def room(self) -> float:
        return abs(self.centre - foot(self.site, self.centre))

    def pushed(self, clearance: float) -> complex:
        """The first point on its way with that clearance, or else the centre."""
        share = (clearance - self.clearance) / max(self.room - self.clearance, 1e-9)
        return self.point + (self.centre - self.point) * min(max(share, 0.0), 1.0)


def spoke_end(start: complex, direction: complex, other: Site) -> complex:
    """The centre of the disc that leaves a site in a unit direction and touches another."""
    if other.a == other.b:
        above, below = abs(other.a - start) ** 2, 2 * ((other.a - start) / direction).real
    else:
        above, below = ((start - other.a) / other.u).imag, 1 - (direction / other.u).imag
    return start + direction * above / max(below, 1e-18)


def _split(arcs: Sequence[Arc]) -> list[Arc]:
    table, rows = Table.of(arcs), np64.arange(len(arcs))
    corner = (table.a == table.b).argmax(axis=1)
    near = table.a[rows, corner]
    far = feet(table.a[rows, 1 - corner], table.b[rows, 1 - corner], near)
    apex = (near + far) / 2
    sides = ((table.ends - apex[:, None]) * (far - near).conj()[:, None]).imag
    inner = (table.a == table.b).any(axis=1) & (sides.prod(axis=1) < 0)
    inner &= np.abs(table.ends - apex[:, None]).min(axis=1) > SAME_VERTEX
    return [
        part
        for arc, split, point in zip(arcs, inner.tolist(), apex.tolist(), strict=True)
        for part in ((arc._replace(end=point), arc._replace(start=point)) if split else (arc,))
    ]


class Roads:
    """A way is an arc in one direction: twice its number, plus one if it is taken backward."""

    def __init__(self, ground: Ground, arcs: Sequence[Arc]) -> None:
        self.graph = graph = Graph(ground, _split(arcs))
        self._tail: list[int] = graph.vertex.ravel().tolist()
        self._radius: list[float] = graph.table.radii.ravel().tolist()  # at each way's tail
        self._leaving: list[list[int]] = [[] for _ in range(max(self._tail, default=-1) + 1)]
        for way, vertex in enumerate(self._tail):
            self._leaving[vertex].append(way)

    def arc(self, way: int) -> Arc:
        left, right, start, end = arc = self.graph.arcs[way // 2]
        return Arc(right, left, end, start) if way % 2 else arc

    def _onward(self, way: int) -> Iterator[int]:
        return (other for other in self._leaving[self._tail[way ^ 1]] if other != way ^ 1)

    def stop(self, number: int, point: complex) -> Stop:
        """For a point in an arc's hexagon."""
        arc = self.graph.arcs[number]
        site, other = sorted(arc[:2], key=lambda each: abs(foot(each, point) - point))
        near = foot(site, point)
        away = 1j * site.u if site.a != site.b else point - near if point != near else arc.start - near
        path = Bisector(arc.left, arc.right, arc.start)
        place = path.place_of(spoke_end(near, away / abs(away), other))
        return Stop(point, site, number, path.at(min(max(place, 0.0), path.place_of(arc.end))))

    def clear(self, stop: Stop, radius: float, within: float) -> Stop | None:
        """Move a stop away from the walls until an agent fits, if it does within a distance."""
        if stop.room >= radius:
            found = Stop(stop.pushed(radius), stop.site, stop.arc, stop.centre)
            return found if abs(found.point - stop.point) <= within + SAME_VERTEX else None
        waiting, seen = [(0.0, 2 * stop.arc), (0.0, 2 * stop.arc + 1)], {stop.arc}
        while waiting:
            way = heappop(waiting)[1]
            arc = self.arc(way)
            if self._radius[way ^ 1] >= radius:
                centre = at_clearance(arc, radius + 1)
                if abs(centre - stop.point) <= within:
                    return Stop(centre, arc.left, way // 2, centre)
            elif self._radius[way ^ 1] >= stop.room - _LEVEL and (far := abs(arc.end - stop.point)) <= within:
                for other in self._onward(way):
                    if other // 2 not in seen:
                        seen.add(other // 2)
                        heappush(waiting, (far, other))
        return None

    def _legs(self, came: dict[int, int], last: int, start: Stop, goal: Stop) -> list[Arc]:
        ways = [last]
        while ways[-1] in came:
            ways.append(came[ways[-1]])
        arcs = [self.arc(way) for way in ways[::-1]]
        arcs[0] = arcs[0]._replace(start=start.centre)
        arcs[-1] = arcs[-1]._replace(end=goal.centre)
        return arcs

    def _direct(self, start: Stop, goal: Stop) -> list[Arc]:
        arc = self.graph.arcs[start.arc]
        backward = Bisector(arc.left, arc.right, start.centre).place_of(goal.centre) < 0
        return self._legs({}, 2 * start.arc + backward, start, goal)

    def shortest(self, start: Stop, goal: Stop, radius: float) -> list[Arc] | None:
        """A* that measures a walk through the arcs' closest points, since the axis itself zigzags."""
        if start.arc == goal.arc:
            return self._direct(start, goal)
        came: dict[int, int] = {}
        reached, closest = set(), self.graph.table.feet.reshape(-1, 2)
        ends = self.graph.table.ends.ravel()
        waiting: list[tuple[float, int, int, float, complex]] = []

        def push(way: int, before: int, walked: float, here: complex) -> None:
            if way // 2 == goal.arc:
                heappush(waiting, (walked + abs(goal.point - here), way, before, math.inf, here))
            elif (room := self._radius[way ^ 1]) >= radius:
                centre = complex(ends[way ^ 1])
                a, b = (end + (centre - end) * radius / room for end in closest[way ^ 1].tolist())
                there = _passing(here, goal.point, a, b)
                walked += abs(there - here)
                heappush(waiting, (walked + abs(goal.point - there), way, before, walked, there))

        for way in (2 * start.arc, 2 * start.arc + 1):
            push(way, -1, 0.0, start.point)
        while waiting:
            _, way, before, walked, here = heappop(waiting)
            if way // 2 != goal.arc and self._tail[way ^ 1] in reached:
                continue
            if before >= 0:
                came[way] = before
            if way // 2 == goal.arc:
                return self._legs(came, way, start, goal)
            reached.add(self._tail[way ^ 1])
            for other in self._onward(way):
                if other // 2 != start.arc:
                    push(other, way, walked, here)
        return None

    def widest(self, start: Stop, goal: Stop) -> list[Arc] | None:
        """The arcs of a way whose least clearance is the greatest."""
        if start.arc == goal.arc:
            return self._direct(start, goal)
        came: dict[int, int] = {}
        reached = set()
        waiting = sorted((-self._radius[way ^ 1], way) for way in (2 * start.arc, 2 * start.arc + 1))
        while waiting:
            least, way = heappop(waiting)
            if self._tail[way ^ 1] in reached:
                continue
            reached.add(self._tail[way ^ 1])
            for other in self._onward(way):
                if other // 2 != start.arc:
                    came[other] = way
                    if other // 2 == goal.arc:
                        return self._legs(came, other, start, goal)
                    heappush(waiting, (max(least, -self._radius[other ^ 1]), other))
        return None

    def narrows(self) -> list[tuple[Arc, complex]]:
        """A point of each level stretch or vertex from which the clearance rises in two directions."""
        graph = self.graph
        radii, vertex, spokes = (
            graph.table.radii,
            graph.vertex,
            graph.table.feet - graph.table.ends[..., None],
        )
        # Clearance is level where the two closest points are opposite each other.
        opposite = np.abs(spokes.sum(axis=2)) <= 1e-3 * radii + _LEVEL
        level = opposite.all(axis=1) & (np.abs(radii[:, 0] - radii[:, 1]) <= _LEVEL)
        group = components(len(self._leaving), *vertex[level].T)[vertex]
        rises = ~level[:, None] & (radii < radii[:, ::-1])
        chosen = np.bincount(group[rises], minlength=len(self._leaving))[group] >= 2
        rank = np.where(level, -np.abs(np.diff(graph.table.ends)[:, 0]), 0)[:, None] + ~opposite
        ways = np.flatnonzero(chosen & (radii > SAME_VERTEX))
        ways = ways[np.argsort(rank.ravel()[ways], kind="stable")]
        ways = ways[np.unique(group.ravel()[ways], return_index=True)[1]].tolist()
        arcs = [self.arc(way) for way in ways]
        return [
            (a, (a.start + a.end) / 2 if level[w // 2] else a.start) for w, a in zip(ways, arcs, strict=True)
        ]


def at_clearance(arc: Arc, radius: float) -> complex:
    """The point of an arc whose clearance is nearest to a value."""
    path = Bisector(arc.left, arc.right, arc.start)
    low, high = sorted((0.0, path.place_of(arc.end)), key=lambda t: path.radius(path.at(t)))
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if path.radius(path.at(middle)) < radius else (low, middle)
    return path.at(high)


def _passing(start: complex, goal: complex, a: complex, b: complex) -> complex:
    """Where a walk toward the goal passes through a portal."""
    if a == b:
        return a
    near, far = (start - a) / (b - a), (goal - a) / (b - a)
    depth = abs(near.imag) + abs(far.imag)
    share = near.real + (far.real - near.real) * abs(near.imag) / depth if depth else near.real
    return a + (b - a) * min(max(share, 0.0), 1.0)
