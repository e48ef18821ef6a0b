"""A map that masks are added to and taken from. Only arcs whose discs touch the mask are traced anew."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..geometry.box_index import Shelf
from ..model.errors import Unsound
from .boundary import Boundary
from .cutouts import Mask, Piece, cut
from .ground import Edge, Ground, edge_lines
from .repair import Repair, Zone
from .sites import Arc, Table


@dataclass(frozen=True, eq=False)
class State:
    """The part of a map that a change replaces."""

    ground: Ground
    masks: Sequence[Mask]
    pieces: dict[Edge, list[Piece]] = field(default_factory=dict)
    arcs: list[Arc] = field(default_factory=list)


Patch = tuple[State, State]  # before and after


class DynamicMap:
    """A corridor map that is edited in place, and whose latest change can be undone."""

    def __init__(
        self, ground: Ground, arcs: Sequence[Arc], pieces: dict[Edge, list[Piece]], masks: Sequence[Mask]
    ) -> None:
        """The arcs and pieces are those of the ground with the masks on it."""
        self.ground, self.boundary = ground, Boundary(pieces)
        self.arcs: Shelf[Arc] = Shelf()
        self.masks: Shelf[Mask] = Shelf()
        self._swap_arcs([], arcs)
        self._swap_masks([], masks)

    def _swap_arcs(self, old: Iterable[Arc], new: Sequence[Arc]) -> None:
        self.arcs.swap(old, new, Table.of(new).boxes.tolist())

    def _swap_masks(self, old: Iterable[Mask], new: Sequence[Mask]) -> None:
        self.masks.swap(old, new, [mask.shape.bounds for mask in new])

    def undo(self, patch: Patch) -> Patch:
        """Take back the latest change, with no tracing. Undoing the result makes it again."""
        before, after = patch
        self.ground = before.ground
        self._swap_masks(after.masks, before.masks)
        self.boundary.replace(before.pieces)
        self._swap_arcs(after.arcs, before.arcs)
        return after, before

    def change(self, gone: Sequence[Mask], new: Sequence[Mask], ground: Ground | None = None) -> Patch:
        """If it raises, nothing has changed."""
        before, after = State(self.ground, gone), State(ground or self.ground, new)
        zones = [(mask.layer, mask.shape) for mask in (*gone, *new)]
        moved = set(before.ground.edges) ^ set(ground.edges) if ground else set()
        zones += [(edge.layer, edge_lines([edge])[0]) for edge in moved]
        self.ground = after.ground
        self._swap_masks(gone, new)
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

    def _masks_near(self, shape: Any, layers: Sequence[int]) -> list[Mask]:
        near = self.masks.meeting(shape.bounds)
        return [mask for mask in near if mask.layer in layers and mask.shape.intersects(shape)]

    def _cut(self, zones: list[Zone], before: State, after: State, moved: set[Edge]) -> None:
        """Work out anew the pieces of every edge that a change touches."""
        ground, pieces = self.ground, after.pieces
        pieces.update(
            (edge, []) for edge in (*moved, *(edge for mask in before.masks for edge in mask.edges))
        )
        masks = [mask for layer, shape in zones for mask in self._masks_near(shape, [layer])]
        if moved:  # a mask that stood in a hole touches no edge, yet has ground round it now
            masks = list(self.masks)
        for mask in dict.fromkeys(masks):
            others = [other for other in self._masks_near(mask.shape, [mask.layer]) if other is not mask]
            walls = [edge for edge in ground.touching(mask.layer, mask.shape) if edge.layer == mask.layer]
            pieces.update((edge, cut(edge, others, walls, ground.shapes[mask.layer])) for edge in mask.edges)
        for edge in dict.fromkeys(edge for layer, shape in zones for edge in ground.touching(layer, shape)):
            line = edge_lines([edge])[0]
            pieces[edge] = cut(edge, self._masks_near(line, (edge.layer, edge.beyond)), [], None)
        for edge in list(pieces):
            if pieces[edge] == (old := self.boundary.pieces.get(edge, [])):
                del pieces[edge]
            else:
                before.pieces[edge] = old
        self.boundary.replace(pieces)
