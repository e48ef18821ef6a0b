"""The medial axis as a searchable graph that is updated in place after an edit."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

import numpy as np
import shapely

from ..geometry import np64
from ..geometry.arrays import Shapes
from ..geometry.box_index import Box, BoxIndex
from ..geometry.tolerances import SAME_VERTEX
from ..geometry.voronoi import as_plan, feet
from .graph import Graph
from .ground import BareGround
from .sites import Arc, ArcTable

# Clearances that differ by less than this many steps are level.
LEVEL = 2 * SAME_VERTEX


def _split(arcs: Sequence[Arc]) -> list[tuple[Arc, ...]]:
    """Split each arc in two at its narrowest point, if that is not one of its ends."""
    table, rows = ArcTable.of(arcs), np64.arange(len(arcs))
    corner = (table.a == table.b).argmax(axis=1)
    near = table.a[rows, corner]
    far = feet(table.a[rows, 1 - corner], table.b[rows, 1 - corner], near)
    apex = (near + far) / 2
    sides = ((table.ends - apex[:, None]) * (far - near).conj()[:, None]).imag
    inner = (table.a == table.b).any(axis=1) & (sides.prod(axis=1) < 0)
    inner &= np.abs(table.ends - apex[:, None]).min(axis=1) > SAME_VERTEX
    return [
        (arc._replace(end=point), arc._replace(start=point)) if split else (arc,)
        for arc, split, point in zip(arcs, inner.tolist(), apex.tolist(), strict=True)
    ]


def directed(arc: Arc, way: int) -> Arc:
    """An arc, turned round if the way is odd."""
    left, right, start, end = arc
    return Arc(right, left, end, start) if way % 2 else arc


class Network:
    """Numbered arcs, joined at their vertices. Along each one, clearance only rises or only falls.

    A way is an arc in one direction: twice its number, plus one if it is taken backward.
    """

    def __init__(self, ground: BareGround, arcs: Sequence[Arc]) -> None:
        self._ground, self._index, self._vertices = ground, BoxIndex(), count()
        self.arcs: dict[int, Arc] = {}
        self._parts: dict[Arc, list[int]] = {}  # by the arc that was given
        # By way, at its tail: the vertex, the clearance, and the centre with its closest points.
        self._tail: dict[int, int] = {}
        self._radius: dict[int, float] = {}
        self._disc: dict[int, tuple[complex, list[complex]]] = {}
        self._leaving: dict[int, list[int]] = {}  # by vertex
        self._join(self._add(arcs))

    def _add(self, arcs: Sequence[Arc]) -> list[int]:
        """Index some arcs. Returns their ways, which `_join` has yet to give vertices."""
        parts = _split(arcs)
        table = ArcTable.of(part for arc_parts in parts for part in arc_parts)
        corners, ways = as_plan(table.hexagons), []
        boxes = iter(np.hstack([corners.min(axis=1), corners.max(axis=1)]).tolist())
        for arc, arc_parts in zip(arcs, parts, strict=True):
            self._parts[arc] = [self._index.add(next(boxes)) for _ in arc_parts]
            for number, part in zip(self._parts[arc], arc_parts, strict=True):
                self.arcs[number] = part
                ways += 2 * number, 2 * number + 1
        discs = zip(table.ends.ravel().tolist(), table.feet.reshape(-1, 2).tolist(), strict=True)
        self._disc.update(zip(ways, discs, strict=True))
        self._radius.update(zip(ways, table.radii.ravel().tolist(), strict=True))
        return ways

    def _join(self, ways: list[int]) -> None:
        """Number the vertices at the tails of some ways. No other way may start at those vertices."""
        rows = {number: row for row, number in enumerate(dict.fromkeys(way // 2 for way in ways))}
        labels = Graph(self._ground, [self.arcs[number] for number in rows]).vertex.tolist()
        vertices: dict[int, int] = {}
        for way in ways:
            self._tail[way] = vertex = vertices.setdefault(
                labels[rows[way // 2]][way % 2], next(self._vertices)
            )
            self._leaving.setdefault(vertex, []).append(way)

    def swap(self, old: Iterable[Arc], new: Sequence[Arc]) -> None:
        """Take arcs out and put others in. Only the vertices that they touch are worked out again."""
        loose: set[int] = set()
        for number in (number for arc in old for number in self._parts.pop(arc)):
            self._index.remove(number)
            del self.arcs[number]
            for way in (2 * number, 2 * number + 1):
                loose.update(self._leaving.pop(self._tail.pop(way), ()))
                del self._radius[way], self._disc[way]
        fresh = self._add(new)
        for point in {self._disc[way][0] for way in fresh}:
            for number in self._index.meeting(_box(point, SAME_VERTEX)):
                for way in (2 * number, 2 * number + 1):
                    if way in self._tail and abs(self._disc[way][0] - point) <= SAME_VERTEX:
                        loose.update(self._leaving.pop(self._tail[way], ()))
        self._join(sorted(way for way in loose if way in self._tail) + fresh)

    def hexagons(self, point: complex, within: float) -> tuple[list[int], Shapes]:
        """The arcs whose hexagons (see `ArcTable`) are within a distance of a point, and those shapes."""
        near = np.array(self._index.meeting(_box(point, within)), np.int64)
        corners = as_plan(ArcTable.of(self.arcs[number] for number in near.tolist()).hexagons)
        shapes = np.asarray(shapely.polygons(corners))
        met = shapely.dwithin(shapes, shapely.Point(point.real, point.imag), within)
        return near[met].tolist(), shapes[met]

    def arc(self, way: int) -> Arc:
        return directed(self.arcs[way // 2], way)

    def _onward(self, way: int) -> Iterator[int]:
        """The ways that continue from a way's head, other than its own reverse."""
        return (other for other in self._leaving[self._tail[way ^ 1]] if other != way ^ 1)


def _box(centre: complex, reach: float) -> Box:
    return centre.real - reach, centre.imag - reach, centre.real + reach, centre.imag + reach
