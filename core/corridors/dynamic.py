"""A corridor map with live obstacles. An edit retraces only the arcs whose discs touch the obstacle."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..geometry.box_index import IndexedSet
from ..model.errors import Unsound
from .boundary import Boundary
from .footprints import EdgePart, LayerFootprint, cut
from .ground import BareGround, BoundaryEdge, edge_lines
from .queries import MapQueries
from .repair import Repair, Zone
from .sites import Arc, ArcTable


@dataclass(frozen=True, eq=False)
class MapState:
    """The parts of a map that one change affects, as they are before it or after it."""

    ground: BareGround
    footprints: Sequence[LayerFootprint]
    parts: dict[BoundaryEdge, list[EdgePart]] = field(default_factory=dict)
    arcs: list[Arc] = field(default_factory=list)


Revision = tuple[MapState, MapState]  # before and after


class DynamicMap:
    """A corridor map that is edited in place, and whose latest change can be undone."""

    def __init__(
        self,
        ground: BareGround,
        arcs: Sequence[Arc],
        parts: dict[BoundaryEdge, list[EdgePart]],
        footprints: Sequence[LayerFootprint],
    ) -> None:
        """The arcs and parts are those of the ground with the footprints on it."""
        self.ground, self.boundary = ground, Boundary(parts)
        self.arcs: IndexedSet[Arc] = IndexedSet()
        self.footprints: IndexedSet[LayerFootprint] = IndexedSet()
        self._pending: dict[Arc, bool] = {}  # arcs that the queries have yet to add (True) or drop
        self.arcs.swap([], arcs, ArcTable.of(arcs).boxes.tolist())
        self._queries: MapQueries | None = None
        self._swap_footprints([], footprints)

    def _swap_arcs(self, old: Sequence[Arc], new: Sequence[Arc]) -> None:
        self.arcs.swap(old, new, ArcTable.of(new).boxes.tolist())
        for came, arcs in ((False, old), (True, new)) if self._queries else ():
            for arc in arcs:
                if self._pending.pop(arc, None) is None:
                    self._pending[arc] = came

    def queries(self) -> MapQueries:
        """Queries of the current map. The first call indexes all arcs, and later calls only the changes."""
        pending, self._pending = self._pending, {}
        if self._queries is None or self._queries.ground is not self.ground:
            self._queries = MapQueries(self.ground, list(self.arcs))
        elif pending:
            self._queries.swap(
                [a for a, came in pending.items() if not came], [a for a in pending if pending[a]]
            )
        return self._queries

    def _swap_footprints(self, old: Iterable[LayerFootprint], new: Sequence[LayerFootprint]) -> None:
        self.footprints.swap(old, new, [footprint.shape.bounds for footprint in new])

    def undo(self, revision: Revision) -> Revision:
        """Take back the latest change, with no tracing. Undoing the result makes it again."""
        before, after = revision
        self.ground = before.ground
        self._swap_footprints(after.footprints, before.footprints)
        self.boundary.replace(before.parts)
        self._swap_arcs(after.arcs, before.arcs)
        return after, before

    def change(
        self, gone: Sequence[LayerFootprint], new: Sequence[LayerFootprint], ground: BareGround | None = None
    ) -> Revision:
        """Remove some footprints, add others, and repair the axis. If it raises, nothing has changed."""
        before, after = MapState(self.ground, gone), MapState(ground or self.ground, new)
        zones = [(footprint.layer, footprint.shape) for footprint in (*gone, *new)]
        moved = set(before.ground.edges) ^ set(ground.edges) if ground else set()
        zones += [(edge.layer, edge_lines([edge])[0]) for edge in moved]
        self.ground = after.ground
        self._swap_footprints(gone, new)
        try:
            self._cut(zones, before, after, moved)
            repair = Repair(self.boundary, self.ground.connections, before.parts, after.parts)
            old, fresh = repair.arcs(zones if before.parts else [], self.arcs.meeting)
            if len(set(fresh)) < len(fresh) or not set(old).issuperset(filter(self.arcs.__contains__, fresh)):
                raise Unsound("an arc was traced twice")
            before.arcs.extend(old)
            after.arcs.extend(fresh)
            self._swap_arcs(old, fresh)
        except BaseException:
            self.undo((before, after))
            raise
        return before, after

    def _footprints_near(self, shape: Any, layers: Sequence[int]) -> list[LayerFootprint]:
        near = self.footprints.meeting(shape.bounds)
        return [
            footprint for footprint in near if footprint.layer in layers and footprint.shape.intersects(shape)
        ]

    def _cut(self, zones: list[Zone], before: MapState, after: MapState, moved: set[BoundaryEdge]) -> None:
        """Cut every edge that a change touches into its new parts, and record both in the two states."""
        ground, parts = self.ground, after.parts
        parts.update(
            (edge, [])
            for edge in (*moved, *(edge for footprint in before.footprints for edge in footprint.edges))
        )
        footprints = [
            footprint for layer, shape in zones for footprint in self._footprints_near(shape, [layer])
        ]
        if moved:  # a footprint that stood in a hole touches no edge, yet has ground round it now
            footprints = list(self.footprints)
        for footprint in dict.fromkeys(footprints):
            others = [
                other
                for other in self._footprints_near(footprint.shape, [footprint.layer])
                if other is not footprint
            ]
            walls = [
                edge
                for edge in ground.touching(footprint.layer, footprint.shape)
                if edge.layer == footprint.layer
            ]
            parts.update(
                (edge, cut(edge, others, walls, ground.shapes[footprint.layer])) for edge in footprint.edges
            )
        for edge in dict.fromkeys(edge for layer, shape in zones for edge in ground.touching(layer, shape)):
            line = edge_lines([edge])[0]
            parts[edge] = cut(edge, self._footprints_near(line, (edge.layer, edge.beyond)), [], None)
        for edge in list(parts):
            if parts[edge] == (old := self.boundary.parts.get(edge, [])):
                del parts[edge]
            else:
                before.parts[edge] = old
        self.boundary.replace(parts)
