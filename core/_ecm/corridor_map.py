"""What an "ecm" navmesh carries: the bare ground, the masks on it, and all that follows from them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from .._navmesh import Navmesh
from .boundary import Boundary
from .construct import construct
from .dynamic import DynamicMap
from .graph import Graph
from .ground import Ground
from .masks import Mask
from .queries import Queries
from .sites import Arc


class CorridorMap:
    """It never changes. The arcs are not stored in a file; the first query traces them again."""

    def __init__(self, ground: Ground, masks: Sequence[Mask] = (), arcs: Sequence[Arc] | None = None) -> None:
        self.ground, self.masks, self._known = ground, tuple(masks), arcs

    @cached_property
    def arcs(self) -> Sequence[Arc]:
        if self._known is not None:
            return self._known
        if not self.masks:
            return construct(self.ground)
        live = DynamicMap(self.ground, construct(self.ground))
        for mask in self.masks:
            live.change([], [mask])
        return list(live.arcs)

    @cached_property
    def queries(self) -> Queries:
        return Queries(self.ground, self.arcs)

    def edit(self) -> DynamicMap:
        return DynamicMap(self.ground, self.arcs, self.masks)


def with_corridors(mesh: Navmesh, corridors: CorridorMap, boundary: Boundary) -> Navmesh:
    """The boundary is that of the map's ground with its masks."""
    axis = Graph(corridors.ground, corridors.arcs).axis(boundary)
    return replace(mesh, medial_axis=axis, _corridors=corridors)
