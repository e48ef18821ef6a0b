"""A triangle mesh under small edits, none of which changes what is connected or adds ground."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from typing import Self

import numpy as np

from .._arrays import Floats, Ints
from .._builders.rings import offset
from .._tolerances import DRIFT, FLUSH, PASSAGE
from .._values import Point
from .probes import Probe, altitude, project, share_out, to_segment

Triangle = tuple[int, int, int]


class Facets:
    """Every edit says whether it was made. Its `trim` is how much ground it may take along a wall."""

    def __init__(self, points: Floats, triangles: Ints, labels: Ints, probes: Iterable[list[Probe]]) -> None:
        """Triangles are counter-clockwise. Each has a label, whose borders stay, and probes on it."""
        self.points: list[Point] = [(x, y, z) for x, y, z in points.tolist()]
        self.faces: dict[Triangle, tuple[int, list[Probe]]] = {}
        self.fans: list[set[Triangle]] = [set() for _ in self.points]
        for (a, b, c), label, own in zip(triangles.tolist(), labels.tolist(), probes, strict=True):
            self._add((a, b, c), label, own)

    def clone(self) -> Self:
        other = copy(self)
        other.points, other.faces, other.fans = [*self.points], {**self.faces}, [{*fan} for fan in self.fans]
        return other

    def arrays(self) -> tuple[Floats, Ints, Ints]:
        """The points in use, the triangles, and their labels."""
        used, triangles = np.unique(np.ravel(list(self.faces)), return_inverse=True)
        labels = np.array([label for label, _ in self.faces.values()])
        return np.array(self.points)[used], triangles.reshape(-1, 3), labels

    def around(self, vertex: int) -> set[int]:
        return {other for triangle in self.fans[vertex] for other in triangle} - {vertex}

    def lines(self, vertex: int) -> tuple[list[int], list[int], list[int]]:
        """The far ends of the walls that arrive at a vertex, of those that leave, and of labels' borders."""
        out, into = {}, {}
        for triangle in self.fans[vertex]:
            at = triangle.index(vertex)
            out[triangle[at - 2]] = into[triangle[at - 1]] = self.faces[triangle][0]
        borders = [other for other, label in out.items() if into.get(other, label) != label]
        return [*into.keys() - out.keys()], [*out.keys() - into.keys()], borders

    def collapse(self, vertex: int, onto: int, trim: float) -> bool:
        before, after, borders = self.lines(vertex)
        if before or after:
            if len(before) != 1 or len(after) != 1 or onto not in before + after:
                return False
            beside = offset(self.points[vertex], self.points[before[0]], self.points[after[0]])[1]
            if not -trim <= beside <= FLUSH:
                return False
        old = sorted(self.fans[vertex])
        lost = [triangle for triangle in old if onto in triangle]
        apexes = {other for triangle in lost for other in triangle} - {vertex, onto}
        if self.around(vertex) & self.around(onto) != apexes:
            return False  # it would pinch the mesh, or close a hole
        if not self._keeps(borders, vertex, self.points[onto], trim):
            return False
        if old == lost:  # an ear, whose probes go to the triangle behind it
            old += sorted(self.fans[onto] & self.fans[min(apexes)] - {*lost})
        new = {}
        for triangle in old:
            if triangle not in lost:
                a, b, c = (onto if corner == vertex else corner for corner in triangle)
                new[a, b, c] = self.faces[triangle][0]
        return bool(new) and self._replace(old, new, trim)

    def dropped(self, vertex: int, x: float, y: float) -> Point | None:
        """A place on the triangles around a vertex, if they have it."""
        for triangle in sorted(self.fans[vertex]):
            distance, z = project(x, y, self._corners(triangle))
            if distance <= DRIFT:
                return x, y, z
        return None

    def move(self, vertex: int, place: Point, trim: float) -> bool:
        before, after, borders = self.lines(vertex)
        walls = [(other, vertex) for other in before] + [(vertex, other) for other in after]
        if not all(-DRIFT <= offset(place, self.points[a], self.points[b])[1] <= trim for a, b in walls):
            return False
        if not self._keeps(borders, vertex, place, trim):
            return False
        old, home = sorted(self.fans[vertex]), self.points[vertex]
        least = self._least(old)
        self.points[vertex] = place
        if self._replace(old, {triangle: self.faces[triangle][0] for triangle in old}, trim, least):
            return True
        self.points[vertex] = home
        return False

    def flip(self, a: int, b: int, trim: float) -> bool:
        """Swap an edge for the other diagonal, if that makes the thinner of its triangles wider."""
        old = sorted(self.fans[a] & self.fans[b], key=lambda triangle: triangle[triangle.index(a) - 2] != b)
        if len(old) != 2 or (label := self.faces[old[0]][0]) != self.faces[old[1]][0]:
            return False
        left, right = (sum(triangle) - a - b for triangle in old)
        if self.fans[left] & self.fans[right]:
            return False
        least = 1.05 * abs(min(altitude(self._corners(triangle)) for triangle in old)) + 1e-9
        return self._replace(old, {(a, right, left): label, (b, left, right): label}, trim, least)

    def _corners(self, triangle: Triangle) -> tuple[Point, Point, Point]:
        a, b, c = triangle
        return self.points[a], self.points[b], self.points[c]

    def _add(self, triangle: Triangle, label: int, probes: list[Probe]) -> None:
        self.faces[triangle] = label, probes
        for corner in triangle:
            self.fans[corner].add(triangle)

    def _keeps(self, borders: Sequence[int], vertex: int, place: Point, trim: float) -> bool:
        x, y, _ = self.points[vertex]
        ends = (self.points[other] for other in borders)
        return all(end == place or to_segment(x, y, place, end)[0] <= trim for end in ends)

    def _least(self, old: Sequence[Triangle]) -> float:
        """No edit makes a sliver, unless it replaces a worse one."""
        return min(PASSAGE, *(altitude(self._corners(triangle)) for triangle in old))

    def _replace(
        self, old: Sequence[Triangle], new: dict[Triangle, int], trim: float, least: float = math.inf
    ) -> bool:
        corners = [self._corners(triangle) for triangle in new]
        least = self._least(old) if least == math.inf else least
        if any(altitude(each) < least for each in corners):
            return False
        shares = share_out((probe for triangle in old for probe in self.faces[triangle][1]), corners, trim)
        if shares is None:
            return False
        for triangle in old:
            del self.faces[triangle]
            for corner in triangle:
                self.fans[corner].remove(triangle)
        for (triangle, label), probes in zip(new.items(), shares, strict=True):
            self._add(triangle, label, probes)
        return True
