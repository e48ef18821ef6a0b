"""The corridor map that an "ecm" navmesh carries."""

from collections.abc import Sequence
from functools import cached_property

from ..model.answers import MedialAxis
from .boundary import Boundary, uncut
from .construct import construct
from .dynamic import DynamicMap
from .footprints import EdgePart, LayerFootprint
from .graph import Graph
from .ground import BareGround, BoundaryEdge
from .placing import afresh
from .queries import MapQueries
from .sites import Arc

TracedAxis = tuple[Sequence[Arc], dict[BoundaryEdge, list[EdgePart]]]  # the arcs, and the boundary's parts


class CorridorMap:
    """An immutable corridor map: the ground, the obstacles on it, and their medial axis.

    What is not given is worked out when it is first needed; a file has only the axis.
    """

    def __init__(
        self,
        ground: BareGround,
        footprints: Sequence[LayerFootprint] = (),
        traced: TracedAxis | None = None,
        axis: MedialAxis | None = None,
    ) -> None:
        self.ground, self.footprints, self._traced, self._axis = ground, tuple(footprints), traced, axis

    @staticmethod
    def of(live: DynamicMap) -> "CorridorMap":
        """A snapshot of a map that is being edited."""
        return CorridorMap(live.ground, list(live.footprints), (list(live.arcs), dict(live.boundary.parts)))

    def traced(self) -> TracedAxis:
        """The arcs and the boundary, which are built on the first call."""
        if self._traced is None and self.footprints:
            made = CorridorMap.of(afresh(self.ground, self.footprints))
            self.footprints, self._traced = made.footprints, made.traced()
        elif self._traced is None:
            self._traced = construct(self.ground), uncut(self.ground)
        return self._traced

    @property
    def axis(self) -> MedialAxis:
        if self._axis is None:
            arcs, parts = self.traced()
            self._axis = Graph(self.ground, arcs).axis(Boundary(parts))
        return self._axis

    @cached_property
    def queries(self) -> MapQueries:
        return MapQueries(self.ground, self.traced()[0])

    def edit(self) -> DynamicMap:
        """A copy that obstacles can be added to and taken from."""
        arcs, parts = self.traced()
        return DynamicMap(self.ground, arcs, parts, self.footprints)
