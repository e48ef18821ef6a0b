"""From grown regions to cells: no T-junctions, merged where convex, and no needless vertices."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict

import numpy as np
import shapely

from ...geometry.arrays import Floats
from ...geometry.tolerances import DIGITS, GRID
from ..rings import merge_convex, sides_of
from ..subdivision import Point
from .field import Ring
from .slivers import dissolve_slivers, is_sliver


def _on_grid(ring: Ring) -> list[Point]:
    return list(dict.fromkeys((round(x), round(y)) for x, y in ring))


def _conform(rings: list[list[Point]], given: set[Point]) -> list[list[Point]]:
    """Give every edge along an axis the vertices that lie on it."""
    stations: list[dict[float, list[Point]]] = [defaultdict(list), defaultdict(list)]
    for point in sorted(given.union(*rings)):
        for axis in (0, 1):
            stations[axis][point[axis]].append(point)

    def along(a: Point, b: Point) -> list[Point]:
        line = stations[0][a[0]] if a[0] == b[0] else stations[1][a[1]] if a[1] == b[1] else []
        between = line[bisect_right(line, min(a, b)) : bisect_left(line, max(a, b))]
        return [a, *(between if a < b else between[::-1])]

    return [[point for side in sides_of(ring) for point in along(*side)] for ring in rings]


def _without_spikes(ring: list[Point]) -> list[Point]:
    """Rounding can close a thin end of a region into a line that runs out and back."""
    while len(ring) > 2 and len(set(ring)) < len(ring):
        tip = next((at for at in range(len(ring)) if ring[at - 2] == ring[at]), None)
        if tip is None:
            break
        ring = (ring[tip:] + ring[:tip])[:-2]
    return ring


def _without_idle_vertices(rings: list[list[Point]], given: set[Point]) -> list[list[Point]]:
    """A vertex with only two edges was put there for a portal that has gone."""
    edges = {(min(side), max(side)) for ring in rings for side in sides_of(ring)}
    degree = Counter(point for edge in edges for point in edge)
    return [[point for point in ring if point in given or degree[point] > 2] for ring in rings]


def clean_up(regions: list[Ring], polygon: shapely.Polygon) -> list[Floats]:
    """Cells in metres."""
    given = set(_on_grid((shapely.get_coordinates(polygon) / GRID).tolist()))
    rings = [_without_spikes(ring) for ring in _conform([_on_grid(ring) for ring in regions], given)]
    rings = _without_idle_vertices(merge_convex([ring for ring in rings if len(ring) > 2]), given)
    if len(rings) > 1 and any(map(is_sliver, rings)):
        cells = dissolve_slivers(rings)
        rings = _without_idle_vertices([_on_grid((cell / GRID).tolist()) for cell in cells], given)
    return [np.round(np.array(ring) * GRID, DIGITS) for ring in rings]
