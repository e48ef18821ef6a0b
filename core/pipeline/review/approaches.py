"""Where some islands of a mesh come near to others."""

from collections.abc import Iterable

import numpy as np
import shapely

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, best_of, half_edges, norm, spread, twins
from ...geometry.shapes import boxes, spots
from ...geometry.tolerances import GRID
from ...queries.ground_index import closest_in_space
from ...queries.mesh import QueryMesh

_COARSE = 400  # vertices of each side, which bound the distance between the two
_SAMPLES = 1_500  # along each side's outline, where it is near the other
_ALL_SAMPLES = 20_000  # along the outlines of all islands
_HOP = 1.5  # in the agent's heights: islands that are farther apart are no neighbours


def _outline(mesh: QueryMesh) -> tuple[Floats, Ints]:
    """The (n, 2, 3) edges of the surface's outline, and each one's island."""
    ends = half_edges(mesh.surface.triangles)
    free = np.delete(np64.arange(len(ends)), twins(ends)[0])
    return mesh.surface.vertices[ends[free]], mesh.island[mesh.surface.cell[free // 3]]


def _ground(mesh: QueryMesh, islands: Iterable[int]) -> tuple[Floats, Floats]:
    """The (n, 3, 3) surface triangles of some islands, and the (m, 2, 3) edges of their outline."""
    surface, chosen, (edges, island) = mesh.surface, list(islands), _outline(mesh)
    triangles = surface.triangles[np.isin(mesh.island[surface.cell], chosen)]
    return surface.vertices[triangles], edges[np.isin(island, chosen)]


def _along(edges: Floats, spacing: float, most: int) -> tuple[Floats, Ints]:
    """Points along edges, from the start of each, and each point's edge."""
    lengths = norm(edges[:, 1] - edges[:, 0])
    counts = np.ceil((lengths + GRID) / max(spacing, lengths.sum() / most)).astype(np.int64)
    edge, rank = spread(counts)
    return edges[edge, 0] + (edges[:, 1] - edges[:, 0])[edge] * (rank / counts[edge])[:, None], edge


def _nearest(mesh: QueryMesh, edges: Floats, corners: Floats, reach: float) -> Floats:
    """(n, 2, 3): points along the edges that have triangles in reach, each with the nearest point there."""
    agent, tree = mesh.agent, shapely.STRtree(np.asarray(shapely.polygons(corners[..., :2])))
    edges = edges[np.unique(tree.query(boxes(edges, reach))[0])]
    points = _along(edges, max(agent.radius / 2, agent.height / 16), _SAMPLES)[0]
    # Far from the other side, the triangle that is nearest in plan is as good as any, and bounds the pairs.
    near = tree.query(boxes(points[:, None], _HOP * agent.height))
    pairs = np.hstack([tree.query_nearest(spots(points)), near])
    point, triangle = pairs[:, np.argsort(pairs[0], kind="stable")]
    offsets = closest_in_space(corners[triangle] - points[point, None], (0.0, 0.0, 0.0))
    best = best_of(point, -np.linalg.norm(offsets, axis=1))
    return np.stack([points[point[best]], points[point[best]] + offsets[best]], axis=1)


def approaches(mesh: QueryMesh, home: set[int], other: QueryMesh, goal: set[int]) -> Floats:
    """(n, 2, 3) straight ways from some islands to others, at most the agent's height over the shortest."""
    (near, near_edges), (far, far_edges) = _ground(mesh, home), _ground(other, goal)
    a, b = (edges[:: len(edges) // _COARSE + 1, 0] for edges in (near_edges, far_edges))
    reach = float(np.linalg.norm(a[:, None] - b, axis=2).min()) + mesh.agent.height
    ways = np.concatenate(
        [_nearest(mesh, near_edges, far, reach), _nearest(mesh, far_edges, near, reach)[:, ::-1]]
    )
    length = np.linalg.norm(ways[:, 1] - ways[:, 0], axis=1)
    return ways[length <= length.min() + mesh.agent.height]


def stepping_stone(mesh: QueryMesh, home: set[int], goal: set[int]) -> int | None:
    """The first island after some others on a chain of short hops to a goal, if there is such a chain.

    A hop counts as its length squared, so that a stair with two broken steps beats the drop beside it.
    """
    edges, island = _outline(mesh)
    points, edge = _along(edges, mesh.agent.height / 4, _ALL_SAMPLES)
    a, b = shapely.STRtree(spots(points)).query(boxes(points[:, None], _HOP * mesh.agent.height))
    a, b = (each[island[edge[a]] != island[edge[b]]] for each in (a, b))
    cost = ((points[a] - points[b]) ** 2).sum(axis=1)
    short = cost <= (_HOP * mesh.agent.height) ** 2
    a, b, cost = island[edge[a[short]]], island[edge[b[short]]], cost[short]
    left = np64.full(mesh.island.max() + 1, np.inf)  # from each island to the goal
    left[list(goal)], leaves = 0.0, np.isin(a, list(home))
    while (better := ~leaves & (left[b] + cost < left[a])).any():
        np.minimum.at(left, a[better], (left[b] + cost)[better])
    total = np.where(leaves, left[b] + cost, np.inf)
    return int(b[total.argmin()]) if np.isfinite(total).any() else None
