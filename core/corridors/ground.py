"""The un-eroded ground as the map sees it: each layer's edges, with no obstacle on them."""

from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..geometry.arrays import Floats, groups
from ..geometry.shapes import lines, spots
from ..geometry.tolerances import GRID
from ..geometry.voronoi import as_plan, as_points
from ..model.errors import Unsound
from ..queries.base import Base, base_of
from ..queries.mesh import QueryMesh
from .crossings import Crossings


class Edge(NamedTuple):
    """Between whole points, with the ground on its left."""

    layer: int
    a: complex
    b: complex
    beyond: int = -1  # the layer across it, if it is a connection
    owner: int = 0  # the number of the cutout that it bounds; 0 is the ground

    @property
    def twin(self) -> "Edge":
        return Edge(self.beyond, self.b, self.a, self.layer)


def edge_lines(edges: list[Edge]) -> Any:
    return lines(as_plan(np.array([edge[1:3] for edge in edges], complex).reshape(-1, 2)))


def _noded(edges: list[Edge]) -> list[Edge]:
    """Within a layer, edges come to meet only at their ends, and two that lie back to back cancel."""
    for _ in range(8):
        starts = np.array([edge.a for edge in edges])
        stops: dict[Edge, set[complex]] = defaultdict(set)
        for number, other in (
            shapely.STRtree(spots(as_plan(starts))).query(edge_lines(edges), "dwithin", 0.71).T.tolist()
        ):
            edge, point = edges[number], edges[other].a
            if edge.layer == edges[other].layer and point not in (edge.a, edge.b):
                for each in (edge, edge.twin) if edge.beyond >= 0 else (edge,):
                    stops[each].add(point)
        if not stops:
            walls = {edge for edge in edges if edge.beyond < 0}
            return [e for e in edges if e.beyond >= 0 or Edge(e.layer, e.b, e.a) not in walls]
        edges = [
            edge._replace(a=a, b=b)
            for edge in edges
            for a, b in pairwise([edge.a, *sorted(stops[edge], key=lambda p: abs(p - edge.a)), edge.b])
        ]
    raise Unsound("the outline cannot be put on the grid")


class Ground:
    """It never changes, so maps share it."""

    def __init__(self, mesh: QueryMesh, origin: Floats | None = None) -> None:
        """From the mesh for an agent of no width."""
        self.mesh = mesh
        self.origin = mesh._origin if origin is None else origin

    @cached_property
    def base(self) -> Base:
        return base_of(self.mesh, self.origin)

    @cached_property
    def edges(self) -> list[Edge]:
        base = self.base
        walls, links = (as_points(np.round(each / GRID)).tolist() for each in (base.walls, base.connections))
        edges = [Edge(layer, a, b) for layer, (a, b) in zip(base.wall_layer.tolist(), walls, strict=True)]
        for (left, right), (a, b) in zip(base.connected.tolist(), links, strict=True):
            edges += [Edge(left, a, b, right), Edge(right, b, a, left)]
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
    def crossings(self) -> Crossings:
        return Crossings(edge[:4] for edge in self.edges if edge.beyond >= 0)

    def touching(self, layer: int, shape: Any) -> list[Edge]:
        """The edges of a layer that meet a shape, and their twins."""
        found = (self.edges[number] for number in sorted(self._index.query(shape, "intersects").tolist()))
        return [edge for edge in found if layer in (edge.layer, edge.beyond)]

    def to_steps(self, shape: Any) -> Any:
        """From metres around the origin: noded, with whole coordinates."""
        parts = shapely.get_parts(shapely.get_parts(shapely.transform(shape, lambda points: points / GRID)))
        return shapely.union_all(shapely.set_precision(parts, 1), grid_size=1)
