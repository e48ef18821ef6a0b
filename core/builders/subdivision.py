"""A polygon being cut by portals, as half-edges with a spatial index."""

import math
from collections.abc import Sequence

import numpy as np

from ..geometry.arrays import Floats
from ..geometry.box_index import Box, BoxIndex
from ..geometry.tolerances import SPECK, STRAIGHT
from ..model.values import PlanPoint

# Up to this many edges, testing them all is quicker than asking the index.
_FEW = 16


def turn(a: PlanPoint, b: PlanPoint, c: PlanPoint) -> float:
    """The angle at b from the direction of a, counter-clockwise to that of c, from 0 to 2 pi."""
    return (math.atan2(c[1] - b[1], c[0] - b[0]) - math.atan2(a[1] - b[1], a[0] - b[0])) % math.tau


def box_of(a: PlanPoint, b: PlanPoint, margin: float = 0.0) -> Box:
    """The bounding box of two points, grown by a margin."""
    (left, bottom), (right, top) = a, b
    if left > right:
        left, right = right, left
    if bottom > top:
        bottom, top = top, bottom
    return left - margin, bottom - margin, right + margin, top + margin


def is_convex(before: PlanPoint, corner: PlanPoint, after: PlanPoint) -> bool:
    """Whether a corner with its cell on the left is of at most 180 degrees, but for rounding."""
    x, y = corner
    bend = (after[0] - x) * (before[1] - y) - (after[1] - y) * (before[0] - x)
    return bend > SPECK**2 or 0 < turn(after, corner, before) <= math.pi + STRAIGHT


class Subdivision:
    """A polygon as half-edges, to which portals can be added and from which they can be dropped.

    Each half-edge has its cell on the left, and stands also for the corner that it starts at.
    """

    def __init__(self, edges: Floats) -> None:
        """Start from (n, 2, 2) half-edges. Two that are each other's reverse are a portal."""
        self.start: list[PlanPoint] = [(x, y) for x, y in edges[:, 0].tolist()]
        self.end: list[PlanPoint] = [(x, y) for x, y in edges[:, 1].tolist()]
        self.next, self.previous = [-1] * len(edges), [-1] * len(edges)
        number = {ends: edge for edge, ends in enumerate(zip(self.start, self.end, strict=True))}
        self.twin = [number.get(ends, -1) for ends in zip(self.end, self.start, strict=True)]  # -1 for a wall
        self.corners: dict[PlanPoint, list[int]] = {}
        for edge, start in enumerate(self.start):
            self.corners.setdefault(start, []).append(edge)
        self._index = BoxIndex(np.sort(edges, axis=1).reshape(-1, 4))
        self._given = set(self.corners)
        for edge, (a, b) in enumerate(zip(self.start, self.end, strict=True)):
            outs = self.corners[b]
            if len(outs) > 1:  # Where holes touch, a cell follows the first wall clockwise.
                outs = sorted(outs, key=lambda out: turn(self.end[out], b, a) or math.tau)
            self._link(edge, outs[0])

    def _add(self, start: PlanPoint, end: PlanPoint) -> int:
        edge = self._index.add(box_of(start, end))
        self.start.append(start)
        self.end.append(end)
        for links in (self.next, self.previous, self.twin):
            links.append(-1)
        self.corners.setdefault(start, []).append(edge)
        return edge

    def _link(self, edge: int, following: int) -> None:
        self.next[edge], self.previous[following] = following, edge

    def within(self, box: Box) -> Sequence[int]:
        """The half-edges that may meet a box, in rising order."""
        return range(len(self.start)) if len(self.start) < _FEW else self._index.meeting(box)

    def is_notch(self, corner: int) -> bool:
        return not is_convex(self.start[self.previous[corner]], self.start[corner], self.end[corner])

    def corner_facing(self, vertex: PlanPoint, target: PlanPoint) -> int | None:
        """The corner at a vertex that a portal to the target would leave from."""
        for corner in self.corners[vertex]:
            after, before = self.end[corner], self.start[self.previous[corner]]
            if STRAIGHT < turn(after, vertex, target) < turn(after, vertex, before) - STRAIGHT:
                return corner
        return None

    def connect(self, a: PlanPoint, b: PlanPoint) -> bool:
        """Add a portal between two vertices that see each other, unless it runs along an edge."""
        one, other = self.corner_facing(a, b), self.corner_facing(b, a)
        if one is None or other is None:
            return False
        out, back = self._add(a, b), self._add(b, a)
        self.twin[out], self.twin[back] = back, out
        for edge, leaves, arrives in ((out, self.previous[one], other), (back, self.previous[other], one)):
            self._link(leaves, edge)
            self._link(edge, arrives)
        return True

    def split(self, edge: int, point: PlanPoint) -> None:
        """Add a vertex on a wall or a portal."""
        halves = [edge] if self.twin[edge] < 0 else [edge, self.twin[edge]]
        rests = [self._add(point, self.end[half]) for half in halves]
        for half, rest in zip(halves, rests, strict=True):
            self._link(rest, self.next[half])
            self._link(half, rest)
            self.end[half] = point
        if len(halves) == 2:
            for half, rest in zip(halves, rests[::-1], strict=True):
                self.twin[half], self.twin[rest] = rest, half

    def drop_if_needless(self, portal: int) -> None:
        """Remove a portal if its two cells are convex together."""
        sides = ((portal, self.twin[portal]), (self.twin[portal], portal))
        joins = [(self.previous[edge], self.next[twin]) for edge, twin in sides]
        if all(is_convex(self.start[into], self.start[out], self.end[out]) for into, out in joins):
            for (into, out), (edge, _) in zip(joins, sides, strict=True):
                self._link(into, out)
                self.corners[self.start[edge]].remove(edge)
                self.next[edge] = -1

    def cells(self) -> list[Floats]:
        """Each cell's ring of points, without the vertices that were added for a portal since dropped."""
        cells, seen = [], [following < 0 for following in self.next]
        for edge in range(len(seen)):
            ring = []
            while not seen[edge]:
                seen[edge], point = True, self.start[edge]
                if point in self._given or len(self.corners[point]) > 1:
                    ring.append(point)
                edge = self.next[edge]
            if ring:
                cells.append(np.array(ring))
        return cells
