"""Welds polygons into an indexed mesh, within regions and across their connections."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from ...geometry import np64
from ...geometry.arrays import (
    Floats,
    Ints,
    components,
    distance_to,
    first_rows,
    groups,
    least,
    most,
    spread,
    twins,
)
from ...geometry.convex import frame
from ...geometry.loops import Loops
from ...geometry.seams import Heights, Seams, heights_of
from ...geometry.tolerances import DIGITS, GRID
from ...support.memo import Memo


@dataclass(frozen=True, eq=False)
class Welded:
    """Rings that share their vertices wherever they meet."""

    vertices: Floats  # (n, 3) on the ground, from the local origin
    rings: Loops  # of their indices, with no T-junctions


def _near_connections(points: Floats, home: Ints, connections: Seams) -> tuple[Ints, Ints, Floats]:
    """The points that lie on their region's connections: (connection, point, distance along).

    home: each point's region, in rising order.
    """
    connection, point = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    for side, rows in groups(connections.pairs.ravel()):
        first, stop = np.searchsorted(home, [side, side + 1])
        ends, rows = connections.segments[rows // 2], rows // 2  # a connection has two sides
        # A region's points are sorted by x.
        low = first + np.searchsorted(points[first:stop, 0], least(ends)[:, 0] - 3 * GRID)
        high = first + np.searchsorted(points[first:stop, 0], most(ends)[:, 0] + 3 * GRID, "right")
        row, rank = spread(high - low)
        connection.append(rows[row])
        point.append(low[row] + rank)
    connection, point = np.concatenate(connection), np.concatenate(point)
    along = frame(connections.segments[connection], points[point, None])[0][:, 0]
    near = np.flatnonzero(
        distance_to(connections.segments[connection, 0], connections.segments[connection, 1], points[point])
        <= 3 * GRID
    )
    near = near[np.lexsort((point[near], along[near], connection[near]))]
    return connection[near], point[near], along[near]


def _with_stops(rings: Loops, between: dict[tuple[int, int], list[int]]) -> Loops:
    """Insert vertices into the rings. `between` lists them by the two ends of their edge."""
    edges = np.flatnonzero(np.isin(rings.corners, [start for start, _ in between]))
    ends = rings.corners[edges].tolist(), rings.corners[rings.after[edges]].tolist()
    stops = [between.get(edge, ()) for edge in zip(*ends, strict=True)]
    edge = np.repeat(edges, list(map(len, stops)))
    sizes = rings.sizes + np.bincount(rings.ring[edge], minlength=len(rings.sizes))
    return Loops(np.insert(rings.corners, edge + 1, list(chain(*stops))), sizes)


def _indexed(rings: Loops) -> tuple[Floats, Loops]:
    """The points on the grid, sorted, and the rings as their indices."""
    points = np.round(rings.corners, DIGITS)
    vertex, first = first_rows(points)
    return points[first], Loops(vertex, rings.sizes)


def weld(parts: Sequence[Loops], grounds: Sequence[Heights], connections: Seams, memo: Memo) -> Welded:
    """Index each region's counter-clockwise rings in plan, which must already meet edge to edge."""
    # 1. Index each region alone.
    by_region = memo.each(
        "indices", [part.key for part in parts], lambda new: [_indexed(parts[at]) for at in new]
    )
    counts = [len(points) for points, _ in by_region]
    points = np.concatenate([points for points, _ in by_region])
    home = np.repeat(np64.arange(len(by_region)), counts)
    firsts = np64.cumsum([0, *counts])
    indexed = Loops.joined(
        [Loops(r.corners + first, r.sizes) for (_, r), first in zip(by_region, firsts, strict=False)]
    )
    vertex = indexed.corners

    # 2. Along each connection, weld the near points, and give each side the points that only the other has.
    connection, on_seam, along = _near_connections(points, home, connections)
    is_on_seam = np.isin(vertex, on_seam)
    edge = np.flatnonzero(is_on_seam | is_on_seam[indexed.after])
    edges = np.column_stack([vertex[edge], vertex[indexed.after[edge]]])
    on_border = np.isin(on_seam, np.delete(edges, twins(edges)[0], axis=0))
    connection, on_seam, along = connection[on_border], on_seam[on_border], along[on_border]
    close = np.flatnonzero((np.diff(connection) == 0) & (np.diff(along) <= 2.5 * GRID))
    # Points that are welded count as one here: a region may have two, in either order along a connection.
    root = components(len(points), on_seam[close], on_seam[close + 1])
    between: dict[tuple[int, int], list[int]] = {}
    for index, members in groups(connection):
        line = list(zip(root[on_seam[members]].tolist(), home[on_seam[members]].tolist(), strict=True))
        for side, way in zip(connections.pairs[index].tolist(), (line, line[::-1]), strict=True):
            stops = [at for at, (_, region) in enumerate(way) if region == side]
            for start, end in pairwise(stops):
                between[way[start][0], way[end][0]] = [point for point, _ in way[start + 1 : end]]

    # 3. Give the vertices their heights, and drop the edges that welding closed.
    is_kept = root == np64.arange(len(root))
    z = heights_of(grounds, home[is_kept], points[is_kept])
    vertices = np.column_stack([points[is_kept], np.round(z, DIGITS)])
    # Regions that only touch at a corner have no connection, yet share that vertex.
    label, first = first_rows(vertices)
    full = _with_stops(Loops(root[vertex], indexed.sizes), between)
    corners = label[(np64.cumsum(is_kept) - 1)[full.corners]]
    moves = corners != corners[full.after]
    return Welded(
        vertices[first], Loops(corners[moves], np.bincount(full.ring[moves], minlength=len(full.sizes)))
    )
