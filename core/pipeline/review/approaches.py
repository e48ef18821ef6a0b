"""Find the places where some islands of a mesh come nearest to others."""

from collections.abc import Iterable

import numpy as np
import shapely

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, best_of, half_edges, norm, spread, twins
from ...geometry.shapes import boxes, spots
from ...geometry.tolerances import GRID
from ...queries.ground_index import closest_in_space
from ...queries.mesh import QueryMesh

_COARSE = 400  # vertices of each side that give a first upper bound on the distance between the two
_SAMPLES = 1_500  # points along each side's outline, where it is near the other
_ALL_SAMPLES = 20_000  # points along the outlines of all islands
_NEIGHBOURLY = 1.5  # agent heights: islands that are farther apart are no neighbours


def _outline(mesh: QueryMesh) -> tuple[Floats, Ints]:
    """The (n, 2, 3) edges of the detail mesh's outline, and each one's island."""
    ends = half_edges(mesh.surface.triangles)
    free = np.delete(np64.arange(len(ends)), twins(ends)[0])
    return mesh.surface.vertices[ends[free]], mesh.island[mesh.surface.cell[free // 3]]


def _triangles_and_outline(mesh: QueryMesh, islands: Iterable[int]) -> tuple[Floats, Floats]:
    """The (n, 3, 3) detail triangles of some islands, and the (m, 2, 3) edges of their outline."""
    surface, chosen, (edges, island) = mesh.surface, list(islands), _outline(mesh)
    triangles = surface.triangles[np.isin(mesh.island[surface.cell], chosen)]
    return surface.vertices[triangles], edges[np.isin(island, chosen)]


def _along(edges: Floats, spacing: float, most: int) -> tuple[Floats, Ints]:
    """Points about `spacing` apart along edges, or farther to keep near `most`, and each one's edge."""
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
    near = tree.query(boxes(points[:, None], _NEIGHBOURLY * agent.height))
    pairs = np.hstack([tree.query_nearest(spots(points)), near])
    point, triangle = pairs[:, np.argsort(pairs[0], kind="stable")]
    offsets = closest_in_space(corners[triangle] - points[point, None], (0.0, 0.0, 0.0))
    best = best_of(point, -np.linalg.norm(offsets, axis=1))
    return np.stack([points[point[best]], points[point[best]] + offsets[best]], axis=1)


def approaches(mesh: QueryMesh, home: set[int], other: QueryMesh, goal: set[int]) -> Floats:
    """(n, 2, 3) straight ways from the `home` islands of a mesh to the `goal` islands of another or the same.

    None is longer than the shortest by more than the agent's height.
    """
    near, near_edges = _triangles_and_outline(mesh, home)
    far, far_edges = _triangles_and_outline(other, goal)
    a, b = (edges[:: len(edges) // _COARSE + 1, 0] for edges in (near_edges, far_edges))
    reach = float(np.linalg.norm(a[:, None] - b, axis=2).min()) + mesh.agent.height
    ways = np.concatenate(
        [_nearest(mesh, near_edges, far, reach), _nearest(mesh, far_edges, near, reach)[:, ::-1]]
    )
    length = np.linalg.norm(ways[:, 1] - ways[:, 0], axis=1)
    return ways[length <= length.min() + mesh.agent.height]


def stepping_stone(mesh: QueryMesh, home: set[int], goal: set[int]) -> int | None:
    """The first island after `home` on the cheapest chain of neighbouring islands to `goal`, if any.

    A gap costs its length squared, so that a stair with two broken steps beats the drop beside it.
    """
    edges, island = _outline(mesh)
    points, edge = _along(edges, mesh.agent.height / 4, _ALL_SAMPLES)
    a, b = shapely.STRtree(spots(points)).query(boxes(points[:, None], _NEIGHBOURLY * mesh.agent.height))
    differ = island[edge[a]] != island[edge[b]]
    a, b = a[differ], b[differ]
    cost = ((points[a] - points[b]) ** 2).sum(axis=1)
    short = cost <= (_NEIGHBOURLY * mesh.agent.height) ** 2
    a, b, cost = island[edge[a[short]]], island[edge[b[short]]], cost[short]
    to_goal = np64.full(
        mesh.island.max() + 1, np.inf
    )  # the cost from each island to the goal, by Bellman-Ford
    to_goal[list(goal)], from_home = 0.0, np.isin(a, list(home))
    while (better := ~from_home & (to_goal[b] + cost < to_goal[a])).any():
        np.minimum.at(to_goal, a[better], (to_goal[b] + cost)[better])
    total = np.where(from_home, to_goal[b] + cost, np.inf)
    return int(b[total.argmin()]) if np.isfinite(total).any() else None
