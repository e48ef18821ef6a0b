"""Searches along the medial axis: retract a point onto it, then find the shortest or widest route."""

import math
from dataclasses import dataclass
from heapq import heappop, heappush

from ..geometry.tolerances import SAME_VERTEX
from .bisector import Bisector
from .network import LEVEL, Network
from .sites import Arc, Site, foot

# Halvings that narrow an interval to about the precision of a double.
_BISECTIONS = 50


@dataclass(frozen=True)
class Retraction:
    """A point, and the place on the axis that it reaches by moving straight away from its nearest wall."""

    point: complex
    site: Site  # the nearest one
    arc: int  # its number in the `Network`
    centre: complex  # on that arc

    @property
    def clearance(self) -> float:
        return abs(self.point - foot(self.site, self.point))

    @property
    def room(self) -> float:
        """The clearance at the centre."""
        return abs(self.centre - foot(self.site, self.centre))

    def pushed(self, clearance: float) -> complex:
        """Move the point toward the centre until it has a clearance, or arrives."""
        share = (clearance - self.clearance) / max(self.room - self.clearance, 1e-9)
        return self.point + (self.centre - self.point) * min(max(share, 0.0), 1.0)


def spoke_end(start: complex, direction: complex, other: Site) -> complex:
    """The centre of the disc that leaves a site in a unit direction and touches another."""
    if other.a == other.b:
        above, below = abs(other.a - start) ** 2, 2 * ((other.a - start) / direction).real
    else:
        above, below = ((start - other.a) / other.u).imag, 1 - (direction / other.u).imag
    return start + direction * above / max(below, 1e-18)


class Roads(Network):
    """Searches of the medial axis for routes with enough clearance."""

    def retract(self, number: int, point: complex) -> Retraction:
        """Retract a point in an arc's hexagon onto that arc."""
        arc = self.arcs[number]
        site, other = sorted(arc[:2], key=lambda candidate: abs(foot(candidate, point) - point))
        near = foot(site, point)
        away = 1j * site.u if site.a != site.b else point - near if point != near else arc.start - near
        path = Bisector(arc.left, arc.right, arc.start)
        place = path.place_of(spoke_end(near, away / abs(away), other))
        return Retraction(point, site, number, path.at(min(max(place, 0.0), path.place_of(arc.end))))

    def clear(self, start: Retraction, radius: float, within: float) -> Retraction | None:
        """Move a point away from the walls until an agent fits. None if it would have to move too far."""
        if start.room >= radius:
            moved = Retraction(start.pushed(radius), start.site, start.arc, start.centre)
            return moved if abs(moved.point - start.point) <= within + SAME_VERTEX else None
        waiting, seen = [(0.0, 2 * start.arc), (0.0, 2 * start.arc + 1)], {start.arc}
        while waiting:
            way = heappop(waiting)[1]
            arc = self.arc(way)
            if self._radius[way ^ 1] >= radius:
                centre = at_clearance(arc, radius + 1)
                if abs(centre - start.point) <= within:
                    return Retraction(centre, arc.left, way // 2, centre)
            elif (
                self._radius[way ^ 1] >= start.room - LEVEL and (far := abs(arc.end - start.point)) <= within
            ):
                for other in self._onward(way):
                    if other // 2 not in seen:
                        seen.add(other // 2)
                        heappush(waiting, (far, other))
        return None

    def _legs(self, came: dict[int, int], last: int, start: Retraction, goal: Retraction) -> list[Arc]:
        """A search's route as arcs, trimmed to its two ends. `came` maps each way to the one before."""
        ways = [last]
        while ways[-1] in came:
            ways.append(came[ways[-1]])
        arcs = [self.arc(way) for way in ways[::-1]]
        arcs[0] = arcs[0]._replace(start=start.centre)
        arcs[-1] = arcs[-1]._replace(end=goal.centre)
        return arcs

    def _direct(self, start: Retraction, goal: Retraction) -> list[Arc]:
        """The route between two points that retract onto the same arc."""
        arc = self.arcs[start.arc]
        backward = Bisector(arc.left, arc.right, start.centre).place_of(goal.centre) < 0
        return self._legs({}, 2 * start.arc + backward, start, goal)

    def shortest(self, start: Retraction, goal: Retraction, radius: float) -> list[Arc] | None:
        """A* for an agent of some radius. It measures a walk through the discs, since the axis zigzags."""
        if start.arc == goal.arc:
            return self._direct(start, goal)
        came: dict[int, int] = {}
        reached = set()
        waiting: list[tuple[float, int, int, float, complex]] = []

        def push(way: int, before: int, walked: float, here: complex) -> None:
            if way // 2 == goal.arc:
                heappush(waiting, (walked + abs(goal.point - here), way, before, math.inf, here))
            elif (room := self._radius[way ^ 1]) >= radius:
                centre, closest = self._disc[way ^ 1]
                a, b = (end + (centre - end) * radius / room for end in closest)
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

    def widest(self, start: Retraction, goal: Retraction) -> list[Arc] | None:
        """The arcs of the route whose narrowest place is widest, or None if there is no route."""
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


def at_clearance(arc: Arc, radius: float) -> complex:
    """The point of an arc whose clearance is nearest to a value."""
    path = Bisector(arc.left, arc.right, arc.start)
    low, high = sorted((0.0, path.place_of(arc.end)), key=lambda t: path.radius(path.at(t)))
    for _ in range(_BISECTIONS):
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
