"""Removing the slivers, steps and cracks that rounding leaves in the free area of an edit."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from ..builders.rings import offset
from ..geometry.shapes import edges_of, lines, polygons_of, rings_of, spots
from ..geometry.tolerances import DIGITS, DRIFT, GRID

Vertex = tuple[float, float]
Side = tuple[Vertex, Vertex]

# Ground or a crack that is thinner than this closes. A mesh's check takes walls a third as far apart for one.
THIN = 2 * DRIFT
# Moving a vertex can bring it near another side, but seldom more than once or twice.
_ROUNDS = 4
# The ranks of vertices. Of two that nearly meet, the lower gives way.
_FREE, _BAKED, _ON_RIM = range(3)


def _smooth(ring: list[Vertex], pinned: set[Vertex]) -> list[Vertex]:
    """Remove the steps and needles that rounding leaves where old walls meet restored ones."""
    at = checked = 0
    while checked < len(ring) > 2:
        at %= len(ring)
        a, b, c = ring[at - 1], ring[at], ring[(at + 1) % len(ring)]
        # The longest side of the corner's triangle, against which its width is measured.
        start, end, apex = max(
            (a, c, b), (a, b, c), (b, c, a), key=lambda corners: math.dist(corners[0], corners[1])
        )
        if abs(offset(apex, start, end)[1]) <= DRIFT and b not in pinned:
            del ring[at]
            at, checked = at - 1, 0
        else:
            at, checked = at + 1, checked + 1
    return ring


def _smoothed(area: Any, rim: set[Vertex], outline: set[Vertex]) -> list[Any]:
    """The polygons of an area, each smoothed, less those that are only slivers."""
    polygons = []
    for part in polygons_of(area)[0]:
        rings = [[(x, y) for x, y in np.round(ring, DIGITS).tolist()] for ring in rings_of(part)]
        uses = Counter(vertex for ring in rings for vertex in ring)
        if part.area < DRIFT * part.length and rim.isdisjoint(uses):
            continue
        pinned = {vertex for vertex, count in uses.items() if count > 1 or vertex in rim or vertex in outline}
        outer, *holes = (_smooth(ring, pinned) for ring in rings)
        if len(outer) > 2:
            smooth = shapely.Polygon(outer, [hole for hole in holes if len(hole) > 2])
            polygons.append(smooth if smooth.is_valid else part)
    return polygons


def _welded(sides: list[Side], rank: Callable[[Vertex], int]) -> list[Side]:
    """Weld vertices that nearly coincide onto the one of the highest rank. Two of the rim stay apart."""
    vertices = sorted({start for start, _ in sides}, key=lambda vertex: (-rank(vertex), vertex))
    points, same = spots(np.array(vertices)), {}
    for one, other in sorted(shapely.STRtree(points).query(points, "dwithin", THIN).T.tolist()):
        if one < other and vertices[one] not in same and rank(vertices[other]) < _ON_RIM:
            same.setdefault(vertices[other], vertices[one])
    return [(same.get(a, a), same.get(b, b)) for a, b in sides if same.get(a, a) != same.get(b, b)]


def _zipped(sides: list[Side], rank: Callable[[Vertex], int]) -> list[Side]:
    """Close cracks: split each side at the vertices beside it, and cancel sides that run back to back."""
    vertices = sorted({start for start, _ in sides})
    near = shapely.STRtree(lines(np.array(sides))).query(spots(np.array(vertices)), "dwithin", THIN)
    stops: dict[Side, dict[Vertex, float]] = defaultdict(dict)
    moved: dict[Vertex, Vertex] = {}
    for vertex, (a, b) in ((vertices[at], sides[side]) for at, side in sorted(near.T.tolist())):
        along, length = offset(vertex, a, b)[0], math.dist(a, b)
        if vertex not in (a, b) and 0 < along < length and min(rank(a), rank(b)) < _ON_RIM:
            stops[a, b][vertex] = along
            if rank(vertex) == _FREE:  # it gives way, so that the side stays straight
                x, y = (round(p + (q - p) * along / length, DIGITS) for p, q in zip(a, b, strict=True))
                moved.setdefault(vertex, (x, y))
    count: Counter[Side] = Counter()
    for a, b in sides:
        through = (a, *sorted(stops[a, b], key=stops[a, b].__getitem__), b)
        count.update(pairwise(moved.get(vertex, vertex) for vertex in through))
    return [(a, b) for (a, b), uses in count.items() if uses > count[b, a]]


def _enclosed(sides: list[Side]) -> Any:
    """The area on the left of some closed chains of sides, which may cross by a rounding."""
    return shapely.build_area(shapely.union_all(lines(np.array(sides)), grid_size=GRID))


def tidy(area: Any, rim: set[Vertex], outline: set[Vertex]) -> list[Any]:
    """The polygons of an area, with no step, sliver or crack that is only rounding.

    An obstacle that is exactly the agent's width from a wall leaves such a sliver, and so shuts the way.

    rim: the vertices of the cells around it, which stay. outline: those of the bake, which stay if they can.
    """
    polygons = _smoothed(area, rim, outline)
    for _ in range(_ROUNDS):
        if not polygons or shapely.minimum_clearance(shapely.multipolygons(polygons)) >= THIN:
            break

        def rank(vertex: Vertex) -> int:
            return _ON_RIM if vertex in rim else _BAKED if vertex in outline else _FREE

        edges = np.round(edges_of(polygons)[0], DIGITS).tolist()
        before: list[Side] = [((ax, ay), (bx, by)) for (ax, ay), (bx, by) in edges]
        sides = _welded(before, rank)
        sides = sides and _zipped(sides, rank)
        if set(sides) == set(before):
            break
        polygons = _smoothed(_enclosed(sides), rim, outline) if sides else []
    return polygons
