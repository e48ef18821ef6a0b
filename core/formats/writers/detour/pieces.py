"""Cells cut into convex pieces, each with its part of the height surface."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ....builders.rings import offset, sides_of
from ....geometry import np64
from ....geometry.arrays import cross, groups, norm
from ....geometry.tolerances import GRID
from ....model.values import Point
from ....queries.mesh import QueryMesh
from .heights import project

MAX_CORNERS = 6

Shard = Sequence[Point]  # a convex part of one triangle of the surface, counter-clockwise


@dataclass(frozen=True)
class Piece:
    ring: list[int]  # convex in plan, counter-clockwise
    cell: int
    shards: list[Shard]


def _between(a: Point, b: Point, share: float) -> Point:
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]), a[2] + share * (b[2] - a[2])


def _cut_shards(shards: Sequence[Shard], start: Point, end: Point) -> tuple[list[Shard], list[Shard]]:
    """What lies left of a line, and what lies right."""
    lefts: list[Shard] = []
    rights: list[Shard] = []
    for shard in shards:
        beside = [offset(corner, start, end)[1] for corner in shard]
        beside = [away if abs(away) > 2 * GRID else 0.0 for away in beside]
        if min(beside) >= 0 or max(beside) <= 0:
            (lefts if max(beside) > 0 else rights).append(shard)
            continue
        left, right = [], []
        for (a, from_a), (b, from_b) in sides_of(list(zip(shard, beside, strict=True))):
            left += [a] * (from_a >= 0)
            right += [a] * (from_a <= 0)
            if from_a * from_b < 0:
                # From the left end, so that the shards on both sides of an edge get the very same point.
                (near, p), (far, q) = sorted([(from_a, a), (from_b, b)])
                crossing = _between(p, q, near / (near - far))
                left.append(crossing)
                right.append(crossing)
        lefts.append(left)
        rights.append(right)
    return lefts, rights


def fan(ring: Sequence[int]) -> list[tuple[int, int, int]]:
    return [(ring[0], b, c) for b, c in pairwise(ring[1:])]


class Cutter:
    """Keeps the vertices that cuts add, so that the piece across a cut edge can take them too."""

    def __init__(self, mesh: QueryMesh) -> None:
        self.points: list[Point] = [(x, y, z) for x, y, z in mesh.vertices.tolist()]
        self._added: dict[tuple[int, int], int] = {}
        self._mesh = mesh

    def cells(self) -> Iterator[Piece]:
        surface = self._mesh.surface
        for cell, own in groups(surface.cell):
            corners = surface.vertices[surface.triangles[own]].tolist()
            yield Piece(list(self._mesh.cells[cell]), cell, [list(map(tuple, each)) for each in corners])

    def mended(self, piece: Piece) -> Piece:
        """The piece with the vertices that its neighbours' cuts left on its edges."""

        def stops(a: int, b: int) -> list[int]:
            middle = self._added.get((a, b))
            return [a] if middle is None else stops(a, middle) + stops(middle, b)

        ring = [stop for side in sides_of(piece.ring) for stop in stops(*side)]
        return piece if len(ring) == len(piece.ring) else Piece(ring, piece.cell, piece.shards)

    def across(self, piece: Piece, axis: int, place: float) -> tuple[Piece, Piece]:
        """The parts before and after a line x = place or y = place, which must cross the piece."""
        piece = self.mended(piece)
        line = ((place, 0.0, 0.0), (place, 1.0, 0.0)) if axis == 0 else ((1.0, place, 0.0), (0.0, place, 0.0))
        shards = _cut_shards(piece.shards, *line)
        rings: tuple[list[int], list[int]] = [], []
        for a, b in sides_of(piece.ring):
            start, end = self.points[a], self.points[b]
            rings[start[axis] > place].append(a)
            if start[axis] == place:  # the same line has cut the neighbour
                rings[1].append(a)
            elif (start[axis] - place) * (end[axis] - place) < 0:
                x, y, z = _between(start, end, (place - start[axis]) / (end[axis] - start[axis]))
                x, y = (place, y) if axis == 0 else (x, place)
                near = (
                    project(x, y, [shard[at] for at in triangle])
                    for shard in piece.shards
                    for triangle in fan(range(len(shard)))
                )
                self._added[a, b] = self._added[b, a] = len(self.points)
                for ring in rings:
                    ring.append(len(self.points))
                self.points.append((x, y, min(near, default=(0.0, z))[1]))
        return Piece(rings[0], piece.cell, shards[0]), Piece(rings[1], piece.cell, shards[1])

    def halves(self, piece: Piece) -> tuple[Piece, Piece]:
        """Cut across the way that the ground's vertices spread most, well clear of the piece's own."""
        corners = np.array([self.points[at] for at in self.mended(piece).ring])
        inner = np.concatenate([np.array(shard) for shard in piece.shards])
        axis = int(inner[:, :2].std(axis=0).argmax())
        low, high = corners[:, axis].min(), corners[:, axis].max()
        middle = np.clip((np.median(inner[:, axis]) - low) / (high - low), 0.25, 0.75)
        places = low + (high - low) * (middle + np.linspace(-0.1, 0.1, 9))
        clear = np.abs(places[:, None] - corners[:, axis]).min(axis=1)
        return self.across(piece, axis, float(places[clear.argmax()]))

    def along_diagonal(self, piece: Piece) -> tuple[Piece, Piece]:
        """Cut between two vertices, for wide parts that will make few polygons."""
        ring, count = piece.ring, len(piece.ring)
        corners = np.array([self.points[at] for at in ring])
        corners -= corners[0]
        ahead = np.roll(corners, -1, axis=0)
        swept, walked = (
            np64.cumsum(np.r_[0, each]) for each in (cross(corners, ahead), norm(ahead - corners))
        )
        i, j = np.triu_indices(count, 2)
        i, j = i[j - i < count - 1], j[j - i < count - 1]
        area = swept[j] - swept[i] + cross(corners[j], corners[i])
        rim, chord = walked[j] - walked[i], norm(corners[j] - corners[i])
        width = np.minimum(area / (rim + chord), (swept[-1] - area) / (walked[-1] - rim + chord))
        polygons = np.ceil((np.stack([j - i, count - j + i]) - 1) / (MAX_CORNERS - 2)).sum(axis=0)
        best = (width / 4 ** (polygons - polygons.min())).argmax()
        first, last = int(i[best]), int(j[best])
        left, right = _cut_shards(piece.shards, self.points[ring[first]], self.points[ring[last]])
        return (
            Piece(ring[last:] + ring[: first + 1], piece.cell, left),
            Piece(ring[first : last + 1], piece.cell, right),
        )
