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
from .placing import afresh
from .queries import Queries
from .sites import Arc

Traced = tuple[Sequence[Arc], dict[Edge, list[Piece]]]  # the arcs, and the pieces of the boundary


class CorridorMap:
    """An immutable corridor map: the ground, the obstacles on it, and their medial axis.

    What is not given is worked out when it is first needed; a file has only the axis.
    """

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
        if self._traced is None and self.cutouts:
            made = CorridorMap.of(afresh(self.ground, self.cutouts))
            self.cutouts, self._traced = made.cutouts, made.traced()
        elif self._traced is None:
            self._traced = construct(self.ground), uncut(self.ground)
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
        arcs, pieces = self.traced()
        return DynamicMap(self.ground, arcs, pieces, self.cutouts)
