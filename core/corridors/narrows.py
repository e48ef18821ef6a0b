"""Find bottlenecks: the places on the medial axis where clearance has a local minimum."""

import numpy as np

from ..geometry.arrays import components
from ..geometry.tolerances import SAME_VERTEX
from .graph import Graph
from .network import LEVEL, directed
from .sites import Arc

# Radians by which the two closest points may miss being opposite each other at a bottleneck.
_OPPOSITE = 1e-3


def narrows(graph: Graph) -> list[tuple[Arc, complex]]:
    """An arc and a point for each vertex, or stretch of even clearance, that widens in two directions.

    The graph's arcs must be split where they are narrowest.
    """
    radii, vertex, spokes = graph.table.radii, graph.vertex, graph.table.feet - graph.table.ends[..., None]
    count = vertex.max(initial=-1) + 1
    # Clearance is level where the two closest points are opposite each other.
    opposite = np.abs(spokes.sum(axis=2)) <= _OPPOSITE * radii + LEVEL
    level = opposite.all(axis=1) & (np.abs(radii[:, 0] - radii[:, 1]) <= LEVEL)
    group = components(count, *vertex[level].T)[vertex]
    rises = ~level[:, None] & (radii < radii[:, ::-1])
    chosen = np.bincount(group[rises], minlength=count)[group] >= 2
    rank = np.where(level, -np.abs(np.diff(graph.table.ends)[:, 0]), 0)[:, None] + ~opposite
    ways = np.flatnonzero(chosen & (radii > SAME_VERTEX))
    ways = ways[np.argsort(rank.ravel()[ways], kind="stable")]
    ways = ways[np.unique(group.ravel()[ways], return_index=True)[1]].tolist()
    arcs = [directed(graph.arcs[way // 2], way) for way in ways]
    return [(a, (a.start + a.end) / 2 if level[w // 2] else a.start) for w, a in zip(ways, arcs, strict=True)]
