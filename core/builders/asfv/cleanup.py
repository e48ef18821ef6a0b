"""Turn grown regions into cells: remove T-junctions, merge where convex, and drop needless vertices."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict

import numpy as np
import shapely

from ...geometry.arrays import Floats
from ...geometry.tolerances import DIGITS, GRID
from ...model.values import PlanPoint
from ..rings import merge_convex, sides_of
from .field import ExactRing
from .slivers import dissolve_slivers, is_sliver


def _on_grid(ring: ExactRing) -> list[PlanPoint]:
    return list(dict.fromkeys((round(x), round(y)) for x, y in ring))


def _conform(rings: list[list[PlanPoint]], given: set[PlanPoint]) -> list[list[PlanPoint]]:
    """Remove T-junctions, by inserting into each axis-aligned edge the vertices that lie on it."""
    stations: list[dict[float, list[PlanPoint]]] = [defaultdict(list), defaultdict(list)]
    for point in sorted(given.union(*rings)):
        for axis in (0, 1):
            stations[axis][point[axis]].append(point)

    def along(a: PlanPoint, b: PlanPoint) -> list[PlanPoint]:
        line = stations[0][a[0]] if a[0] == b[0] else stations[1][a[1]] if a[1] == b[1] else []
        between = line[bisect_right(line, min(a, b)) : bisect_left(line, max(a, b))]
        return [a, *(between if a < b else between[::-1])]

    return [[point for side in sides_of(ring) for point in along(*side)] for ring in rings]


def _without_spikes(ring: list[PlanPoint]) -> list[PlanPoint]:
    """Remove the spikes where rounding has closed a region's thin end into a line out and back."""
    while len(ring) > 2 and len(set(ring)) < len(ring):
        tip = next((at for at in range(len(ring)) if ring[at - 2] == ring[at]), None)
        if tip is None:
            break
        ring = (ring[tip:] + ring[:tip])[:-2]
    return ring


def _without_idle_vertices(rings: list[list[PlanPoint]], given: set[PlanPoint]) -> list[list[PlanPoint]]:
    """Remove added vertices that have only two edges, since their portal has gone."""
    edges = {(min(side), max(side)) for ring in rings for side in sides_of(ring)}
    degree = Counter(point for edge in edges for point in edge)
    return [[point for point in ring if point in given or degree[point] > 2] for ring in rings]


def clean_up(regions: list[ExactRing], polygon: shapely.Polygon) -> list[Floats]:
    """Turn regions in units of the grid into cells in metres, which meet edge to edge."""
    given = set(_on_grid((shapely.get_coordinates(polygon) / GRID).tolist()))
    rings = [_without_spikes(ring) for ring in _conform([_on_grid(ring) for ring in regions], given)]
    rings = _without_idle_vertices(merge_convex([ring for ring in rings if len(ring) > 2]), given)
    if len(rings) > 1 and any(map(is_sliver, rings)):
        cells = dissolve_slivers(rings)
        rings = _without_idle_vertices([_on_grid((cell / GRID).tolist()) for cell in cells], given)
    return [np.round(np.array(ring) * GRID, DIGITS) for ring in rings]
