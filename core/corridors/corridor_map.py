"""What an "ecm" navmesh carries: the bare ground, the cutouts on it, and all that follows from them."""

from collections.abc import Sequence
from functools import cached_property

from ..model.answers import MedialAxis
from .boundary import Boundary, uncut
from .construct import construct
from .cutouts import Cutout, Piece
from .dynamic import DynamicMap
from .graph import Graph
from .ground import Edge, Ground
from .queries import Queries
from .sites import Arc

Traced = tuple[Sequence[Arc], dict[Edge, list[Piece]]]  # the arcs, and the pieces of the boundary


class CorridorMap:
    """It never changes. What is not given is worked out when it is first needed; a file has only the axis."""

    def __init__(
        self,
        ground: Ground,
        cutouts: Sequence[Cutout] = (),
        traced: Traced | None = None,
        axis: MedialAxis | None = None,
    ) -> None:
        self.ground, self.cutouts, self._traced, self._axis = ground, tuple(cutouts), traced, axis

    @staticmethod
    def of(live: DynamicMap) -> "CorridorMap":
        return CorridorMap(live.ground, list(live.cutouts), (list(live.arcs), dict(live.boundary.pieces)))

    def traced(self) -> Traced:
        if self._traced is None:
            traced = construct(self.ground), uncut(self.ground)
            if self.cutouts:
                live = DynamicMap(self.ground, *traced, ())
                for cutout in self.cutouts:
                    live.change([], [cutout])
                traced = CorridorMap.of(live).traced()
            self._traced = traced
        return self._traced

    @property
    def axis(self) -> MedialAxis:
        if self._axis is None:
            arcs, pieces = self.traced()
            self._axis = Graph(self.ground, arcs).axis(Boundary(pieces))
        return self._axis

    @cached_property
    def queries(self) -> Queries:
        return Queries(self.ground, self.traced()[0])

    def edit(self) -> DynamicMap:
        return DynamicMap(self.ground, *self.traced(), self.cutouts)
