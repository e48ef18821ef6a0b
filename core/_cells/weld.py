"""Shared vertices for polygons, within regions and across their connections."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from .._arrays import Floats, Ints, components, groups, label_rows
from .._shapes import lines, spots
from .._surface.clipping import frame
from .._surface.seams import Heights, Seams, heights_of
from .._tolerances import DIGITS, GRID


@dataclass(frozen=True, eq=False)
class Welded:
    vertices: Floats  # (n, 3) on the ground, from the local origin
    rings: list[list[int]]  # with no T-junctions


def weld(rings: Sequence[Floats], region: Ints, grounds: Sequence[Heights], links: Seams) -> Welded:
    """Index counter-clockwise rings in plan. Those of one region must already meet edge to edge."""
    sizes = np.array([len(ring) for ring in rings])
    rows = np.column_stack([np.repeat(region, sizes), np.round(np.concatenate(rings), DIGITS)])
    vertex = label_rows(rows)
    rows = rows[np.unique(vertex, return_index=True)[1]]
    home, points = rows[:, 0].astype(np.int64), rows[:, 1:].astype(float)
    indexed = [ring.tolist() for ring in np.split(vertex, np.cumsum(sizes)[:-1])]
    edges = {edge for ring in indexed for edge in zip(ring, ring[1:] + ring[:1], strict=True)}
    border = {edge for edge in edges if edge[::-1] not in edges}
    on_border = np.unique([start for start, _ in border])

    link, found = shapely.STRtree(spots(points[on_border])).query(lines(links.segments), "dwithin", 3 * GRID)
    found = on_border[found]
    own = (links.pairs[link] == home[found, None]).any(axis=1)
    link, found = link[own], found[own]
    along = frame(links.segments[link], points[found, None])[0][:, 0]
    same: list[tuple[int, int]] = []
    between: dict[tuple[int, int], list[int]] = {}
    for index, members in groups(link):
        order = members[np.argsort(along[members], kind="stable")]
        chain, place = found[order], along[order]
        close = np.flatnonzero(np.diff(place) <= 2.5 * GRID)
        same += zip(chain[close].tolist(), chain[close + 1].tolist(), strict=True)
        for side, way in zip(links.pairs[index], (chain, chain[::-1]), strict=True):
            stops = np.flatnonzero(home[way] == side).tolist()
            for first, last in pairwise(stops):
                between[int(way[first]), int(way[last])] = way[first + 1 : last].tolist()

    kept, final = np.unique(
        components(len(points), *np.array(same, np.int64).reshape(-1, 2).T), return_inverse=True
    )
    z = heights_of(grounds, home[kept], points[kept])
    vertices = np.column_stack([points[kept], np.round(z, DIGITS)])
    # Regions that only touch at a corner have no connection, yet share that vertex.
    label = label_rows(vertices)
    vertices, renamed = vertices[np.unique(label, return_index=True)[1]], label[final].tolist()
    welded = []
    for ring in indexed:
        edges_around = zip(ring, ring[1:] + ring[:1], strict=True)
        full = [renamed[v] for edge in edges_around for v in (edge[0], *between.get(edge, ()))]
        welded.append([v for v, before in zip(full, full[-1:] + full[:-1], strict=True) if v != before])
    return Welded(vertices, welded)
