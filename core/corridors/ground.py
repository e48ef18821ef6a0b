"""The ground before erosion, as the edges of each layer, with no obstacles."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..geometry.arrays import Floats, Ints, groups
from ..geometry.shapes import lines, spots
from ..geometry.tolerances import DIGITS, GRID, SAME_VERTEX
from ..geometry.voronoi import ComplexPoints, as_plan, as_points, feet
from ..model.errors import Unsound
from ..queries.baked_ground import BakedGround, baked_ground
from ..queries.mesh import QueryMesh
from .connections import ConnectionIndex
from .sites import Site

# In steps: half the diagonal of a square of the grid, the farthest that rounding moves a point.
_ROUNDING = 0.71
# Bending an edge to a point can bring it near another point, but seldom more than once or twice.
_NODING_ROUNDS = 8


class BoundaryEdge(NamedTuple):
    """A wall or connection of one layer, between points of the grid, with the ground on its left."""

    layer: int
    a: complex
    b: complex
    beyond: int = -1  # the layer across it, if it is a connection
    owner: int = 0  # the number of the obstacle that it bounds; 0 is the ground

    @property
    def twin(self) -> "BoundaryEdge":
        return BoundaryEdge(self.beyond, self.b, self.a, self.layer)


def edge_lines(edges: list[BoundaryEdge]) -> Any:
    """Convert edges to shapely lines, in steps of the grid."""
    return lines(as_plan(np.array([edge[1:3] for edge in edges], complex).reshape(-1, 2)))


def _noded(edges: list[BoundaryEdge]) -> list[BoundaryEdge]:
    """Split edges so that those of a layer meet only at their ends, and drop walls that are back to back."""
    for _ in range(_NODING_ROUNDS):
        starts = np.array([edge.a for edge in edges])
        stops: dict[BoundaryEdge, set[complex]] = defaultdict(set)
        for number, other in (
            shapely.STRtree(spots(as_plan(starts))).query(edge_lines(edges), "dwithin", _ROUNDING).T.tolist()
        ):
            edge, point = edges[number], edges[other].a
            if edge.layer == edges[other].layer and point not in (edge.a, edge.b):
                for half in (edge, edge.twin) if edge.beyond >= 0 else (edge,):
                    stops[half].add(point)
        if not stops:
            walls = {edge for edge in edges if edge.beyond < 0}
            return [e for e in edges if e.beyond >= 0 or BoundaryEdge(e.layer, e.b, e.a) not in walls]
        edges = [
            edge._replace(a=a, b=b)
            for edge in edges
            for a, b in pairwise([edge.a, *sorted(stops[edge], key=lambda p: abs(p - edge.a)), edge.b])
        ]
    raise Unsound("the outline cannot be put on the grid")


class BareGround:
    """The un-eroded ground as edges on the integer grid, by layer. It is immutable, so maps share it."""

    def __init__(self, mesh: QueryMesh, origin: Floats | None = None) -> None:
        """`mesh` must be baked for an agent of radius 0."""
        self.mesh = mesh
        self.origin = mesh._origin if origin is None else origin

    @cached_property
    def base(self) -> BakedGround:
        return baked_ground(self.mesh, self.origin)

    @cached_property
    def edges(self) -> list[BoundaryEdge]:
        base = self.base
        walls, connections = (
            as_points(np.round(segments / GRID)).tolist() for segments in (base.walls, base.connections)
        )
        edges = [
            BoundaryEdge(layer, a, b) for layer, (a, b) in zip(base.wall_layer.tolist(), walls, strict=True)
        ]
        for (left, right), (a, b) in zip(base.connected.tolist(), connections, strict=True):
            edges += [BoundaryEdge(left, a, b, right), BoundaryEdge(right, b, a, left)]
        return _noded(edges)

    @cached_property
    def _index(self) -> shapely.STRtree:
        return shapely.STRtree(edge_lines(self.edges))

    @cached_property
    def shapes(self) -> dict[int, Any]:
        """Each layer as an area."""
        shapes = {}
        for layer, members in groups(np.array([edge.layer for edge in self.edges], np.int64)):
            border = shapely.multilinestrings(self._index.geometries[members])
            if not shapely.is_simple(border):  # Boost would crash or hang
                raise Unsound("the outline crosses itself")
            shapes[layer] = shapely.build_area(border)
            shapely.prepare(shapes[layer])
        return shapes

    @cached_property
    def connections(self) -> ConnectionIndex:
        return ConnectionIndex(edge[:4] for edge in self.edges if edge.beyond >= 0)

    def touching(self, layer: int, shape: Any) -> list[BoundaryEdge]:
        """The edges of a layer that meet a shape, and their twins."""
        met = (self.edges[number] for number in sorted(self._index.query(shape, "intersects").tolist()))
        return [edge for edge in met if layer in (edge.layer, edge.beyond)]

    def to_steps(self, shape: Any) -> Any:
        """Convert a shape from metres around the origin to whole steps of the grid, and node it."""
        parts = shapely.get_parts(shapely.get_parts(shapely.transform(shape, lambda points: points / GRID)))
        return shapely.union_all(shapely.set_precision(parts, 1), grid_size=1)

    def on_ground(self, layers: Ints, points: ComplexPoints) -> Floats:
        """Lift points onto the ground, as (n, 3) in world space."""
        plan, z = as_plan(points) * GRID, np.empty(len(points))
        for layer, members in groups(layers):
            z[members] = self.base.heights(layer, plan[members])
        return np.round(np.column_stack([plan, z]) + self.origin, DIGITS) + 0.0

    def lift(self, sites: Sequence[Site], points: ComplexPoints) -> Floats:
        """Lift points onto the ground, given the site nearest to each one."""
        return self.on_ground(self.layers_at(sites, points), points)

    def layers_at(self, sites: Sequence[Site], points: ComplexPoints) -> Ints:
        """The layer of each point, from a site that is nearest to it."""
        layers, base = np.array([site.layer for site in sites], np.int64), self.base
        if len(base.connections) and len(points):
            a, b = np.array([site[1:3] for site in sites]).T
            spokes = lines(as_plan(np.column_stack([points, feet(a, b, points)])) * GRID)
            crossing = base.connection_index.query(shapely.envelope(spokes), "dwithin", SAME_VERTEX * GRID)[0]
            for number in np.unique(crossing).tolist():
                layers[number] = self.connections.layer_at(sites[number], complex(points[number]))
        return layers
