"""A map that cutouts are added to and taken from. Only arcs whose discs touch the cutout are traced anew."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..geometry.box_index import Shelf
from ..model.errors import Unsound
from .boundary import Boundary
from .cutouts import Cutout, Piece, cut
from .ground import Edge, Ground, edge_lines
from .queries import Queries
from .repair import Repair, Zone
from .sites import Arc, Table


@dataclass(frozen=True, eq=False)
class State:
    """The part of a map that a change replaces."""

    ground: Ground
    cutouts: Sequence[Cutout]
    pieces: dict[Edge, list[Piece]] = field(default_factory=dict)
    arcs: list[Arc] = field(default_factory=list)


Revision = tuple[State, State]  # before and after


class DynamicMap:
    """A corridor map that is edited in place, and whose latest change can be undone."""

    def __init__(
        self, ground: Ground, arcs: Sequence[Arc], pieces: dict[Edge, list[Piece]], cutouts: Sequence[Cutout]
    ) -> None:
        """The arcs and pieces are those of the ground with the cutouts on it."""
        self.ground, self.boundary = ground, Boundary(pieces)
        self.arcs: Shelf[Arc] = Shelf()
        self.cutouts: Shelf[Cutout] = Shelf()
        self._news: dict[Arc, bool] = {}  # whether each came or went
        self.arcs.swap([], arcs, Table.of(arcs).boxes.tolist())
        self._queries: Queries | None = None
        self._swap_cutouts([], cutouts)

    def _swap_arcs(self, old: Sequence[Arc], new: Sequence[Arc]) -> None:
        self.arcs.swap(old, new, Table.of(new).boxes.tolist())
        for came, arcs in ((False, old), (True, new)) if self._queries else ():
            for arc in arcs:
                if self._news.pop(arc, None) is None:
                    self._news[arc] = came

    def queries(self) -> Queries:
        """Queries of the map as it is now. The first call passes over it, and later ones catch up."""
        news, self._news = self._news, {}
        if self._queries is None or self._queries.ground is not self.ground:
            self._queries = Queries(self.ground, list(self.arcs))
        elif news:
            self._queries.swap([a for a, came in news.items() if not came], [a for a in news if news[a]])
        return self._queries

    def _swap_cutouts(self, old: Iterable[Cutout], new: Sequence[Cutout]) -> None:
        self.cutouts.swap(old, new, [cutout.shape.bounds for cutout in new])

    def undo(self, revision: Revision) -> Revision:
        """Take back the latest change, with no tracing. Undoing the result makes it again."""
        before, after = revision
        self.ground = before.ground
        self._swap_cutouts(after.cutouts, before.cutouts)
        self.boundary.replace(before.pieces)
        self._swap_arcs(after.arcs, before.arcs)
        return after, before

    def change(self, gone: Sequence[Cutout], new: Sequence[Cutout], ground: Ground | None = None) -> Revision:
        """Take cutouts away, add others, and mend the axis. If it raises, nothing has changed."""
        before, after = State(self.ground, gone), State(ground or self.ground, new)
        zones = [(cutout.layer, cutout.shape) for cutout in (*gone, *new)]
        moved = set(before.ground.edges) ^ set(ground.edges) if ground else set()
        zones += [(edge.layer, edge_lines([edge])[0]) for edge in moved]
        self.ground = after.ground
        self._swap_cutouts(gone, new)
        try:
            self._cut(zones, before, after, moved)
            repair = Repair(self.boundary, self.ground.crossings, before.pieces, after.pieces)
            old, fresh = repair.arcs(zones if before.pieces else [], self.arcs.meeting)
            if len(set(fresh)) < len(fresh) or not set(old).issuperset(filter(self.arcs.__contains__, fresh)):
                raise Unsound("an arc was traced twice")
            before.arcs.extend(old)
            after.arcs.extend(fresh)
            self._swap_arcs(old, fresh)
        except BaseException:
            self.undo((before, after))
            raise
        return before, after

    def _cutouts_near(self, shape: Any, layers: Sequence[int]) -> list[Cutout]:
        near = self.cutouts.meeting(shape.bounds)
        return [cutout for cutout in near if cutout.layer in layers and cutout.shape.intersects(shape)]

    def _cut(self, zones: list[Zone], before: State, after: State, moved: set[Edge]) -> None:
        """Work out anew the pieces of every edge that a change touches."""
        ground, pieces = self.ground, after.pieces
        pieces.update(
            (edge, []) for edge in (*moved, *(edge for cutout in before.cutouts for edge in cutout.edges))
        )
        cutouts = [cutout for layer, shape in zones for cutout in self._cutouts_near(shape, [layer])]
        if moved:  # a cutout that stood in a hole touches no edge, yet has ground round it now
            cutouts = list(self.cutouts)
        for cutout in dict.fromkeys(cutouts):
            others = [
                other for other in self._cutouts_near(cutout.shape, [cutout.layer]) if other is not cutout
            ]
            walls = [
                edge for edge in ground.touching(cutout.layer, cutout.shape) if edge.layer == cutout.layer
            ]
            pieces.update(
                (edge, cut(edge, others, walls, ground.shapes[cutout.layer])) for edge in cutout.edges
            )
        for edge in dict.fromkeys(edge for layer, shape in zones for edge in ground.touching(layer, shape)):
            line = edge_lines([edge])[0]
            pieces[edge] = cut(edge, self._cutouts_near(line, (edge.layer, edge.beyond)), [], None)
        for edge in list(pieces):
            if pieces[edge] == (old := self.boundary.pieces.get(edge, [])):
                del pieces[edge]
            else:
                before.pieces[edge] = old
        self.boundary.replace(pieces)
