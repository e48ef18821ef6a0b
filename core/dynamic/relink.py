"""Joining regrown cells to each other across connections, and to the cells that stayed."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from ..builders.rings import convex_parts, is_cell, offset, sides_of
from ..geometry.tolerances import DRIFT, GRID, PASSAGE, SPECK
from ..model.errors import Unsound
from ..model.values import Point
from ..model.verify import back_to_back
from .cells import Cells, Edge, Ring
from .tidy import THIN

Connects = Callable[[tuple[float, float], tuple[int, int]], bool]  # whether two layers connect at a point

_ROUNDS = 3  # of splitting edges, after which a missing portal is a fault


def _length(edge: Edge) -> float:
    return math.dist(edge[0][:2], edge[1][:2])


@dataclass(frozen=True, eq=False)
class Rim:
    """The cells around those that are dropped."""

    rings: dict[int, Ring]  # less the vertices that only the dropped cells needed
    edges: dict[Edge, int]  # their edges that have lost the cell across, and that cell's layer


def rim_of(cells: Cells, dropped: set[int]) -> Rim:
    """Collect the cells that border on the dropped ones, with the edges along that border."""
    leaving = Counter(vertex for cell in dropped for vertex in cells.rings[cell])
    rim = Rim({}, {})
    for cell in sorted({other for gone in dropped for other in cells.neighbours(gone)} - dropped):
        ring = list(cells.rings[cell])
        across = [cells.owner.get((b, a)) for a, b in sides_of(ring)]
        lost = [cells.layer[other] if other in dropped else None for other in across]
        for at in reversed(range(len(ring))):
            vertex = ring[at]
            is_needless = (
                lost[at] is not None
                and lost[at] == lost[at - 1]
                and cells.users[vertex] == leaving[vertex] + 1
            )
            if (
                is_needless
                and len(ring) > 3
                and abs(offset(vertex, ring[at - 1], ring[(at + 1) % len(ring)])[1]) <= 2 * GRID
            ):
                del ring[at], lost[at]
        rim.rings[cell] = ring
        rim.edges.update(
            (edge, layer) for edge, layer in zip(sides_of(ring), lost, strict=True) if layer is not None
        )
    return rim


def _facing(one: Edge, other: Edge) -> tuple[float, float] | None:
    """A point that two edges share, if they run back to back for some way."""
    if _length(one) < _length(other):
        one, other = other, one
    (far, left0), (near, left1) = offset(other[0], *one), offset(other[1], *one)
    first, last = max(near, 0.0), min(far, _length(one))
    if last - first < GRID / 2 or max(abs(left0), abs(left1)) > 3 * DRIFT:
        return None
    share = (first + last) / 2 / _length(one)
    return one[0][0] + (one[1][0] - one[0][0]) * share, one[0][1] + (one[1][1] - one[0][1]) * share


def _open_edges(grown: Sequence[tuple[int, Ring]], rim: Rim) -> dict[int, list[Edge]]:
    """Per layer: the new edges with no twin yet."""
    every = {edge: layer for layer, ring in grown for edge in sides_of(ring)}
    by_layer = defaultdict(list)
    for (a, b), layer in every.items():
        if (b, a) not in every and (b, a) not in rim.edges:
            by_layer[layer].append((a, b))
    return by_layer


def _back_to_back(
    grown: Sequence[tuple[int, Ring]], rim: Rim, connects: Connects
) -> Iterator[tuple[Edge, Edge]]:
    """Pairs of edges that should be a portal but do not have the same ends. A rim's edge comes first."""
    loose = _open_edges(grown, rim)
    new = {edge for _, ring in grown for edge in sides_of(ring)}
    for edge, layer in rim.edges.items():
        if edge[::-1] not in new:
            yield from ((edge, other) for other in loose.get(layer, ()) if _facing(edge, other))
    for lower, upper in combinations(sorted(loose), 2):
        for one, other in product(loose[lower], loose[upper]):
            if (point := _facing(one, other)) and connects(point, (lower, upper)):
                yield one, other


def _through_each_other(
    grown: Sequence[tuple[int, Ring]], rim: Rim, pairs: list[tuple[Edge, Edge]]
) -> tuple[list[tuple[int, Ring]], Rim]:
    """Split each edge of a pair at the ends of the other, so that the two share vertices."""
    stops: dict[Edge, dict[Point, float]] = defaultdict(dict)
    for pair in pairs:
        for edge, other in (pair, pair[::-1]):
            for vertex in other:
                if vertex not in edge and 0 < (along := offset(vertex, *edge)[0]) < _length(edge):
                    stops[edge][vertex] = along

    def through(edge: Edge) -> list[Point]:
        return [edge[0], *sorted(stops[edge], key=stops[edge].__getitem__)] if edge in stops else [edge[0]]

    def filled(ring: Ring) -> Ring:
        return [vertex for edge in sides_of(ring) for vertex in through(edge)]

    edges = {
        part: layer for edge, layer in rim.edges.items() for part in sides_of([*through(edge), edge[1]])[:-1]
    }
    # A vertex from across a connection may be a hair out of line, and dent a cell.
    parts = [(layer, part) for layer, ring in grown for part in convex_parts(filled(ring))]
    return parts, Rim({cell: filled(ring) for cell, ring in rim.rings.items()}, edges)


def relink(
    grown: Sequence[tuple[int, Ring]], rim: Rim, connects: Connects
) -> tuple[list[tuple[int, Ring]], dict[int, Ring]]:
    """Make the new cells and those of the rim meet edge to edge. Raises Unsound if they cannot."""
    held = {vertex for edge in rim.edges for vertex in edge}
    # Weld the ends of facing edges that are nearly one point. Vertices of the rim do not move.
    same: dict[Point, Point] = {}
    for one, other in _back_to_back(grown, rim, connects):
        for kept, moved in zip(one, other[::-1], strict=True):
            if kept != moved and math.dist(kept[:2], moved[:2]) <= THIN:
                kept, moved = (moved, kept) if moved in held else (kept, moved)
                if moved not in held and kept not in same and moved not in same.values():
                    same[moved] = kept
    grown = [
        (layer, list(dict.fromkeys(same.get(vertex, vertex) for vertex in ring))) for layer, ring in grown
    ]
    grown = [(layer, part) for layer, ring in grown if len(ring) > 2 for part in convex_parts(ring)]

    # Cutting one edge can leave a part of it that faces another.
    for _ in range(_ROUNDS):
        if not (pairs := list(_back_to_back(grown, rim, connects))):
            break
        grown, rim = _through_each_other(grown, rim, pairs)
    else:
        pairs = list(_back_to_back(grown, rim, connects))
    every = [*(ring for _, ring in grown), *rim.rings.values()]
    used = Counter(edge for ring in every for edge in sides_of(ring))
    if not all(map(is_cell, every)) or max(used.values(), default=1) > 1:
        raise Unsound("a cell is not convex")
    # An edge of a few roundings faces whatever is near, and no agent needs it for a portal.
    missed = [pair for pair in pairs if min(map(_length, pair)) > SPECK]
    if missed or any(edge[::-1] not in used for edge in rim.edges):
        raise Unsound("a portal is missing")
    return grown, rim.rings


def check_walls(
    grown: Sequence[Ring], around: dict[int, Ring], cells: Cells, dropped: set[int], step: float
) -> None:
    """Raise Unsound if a repair would leave walls that the whole mesh's check refuses."""
    edges = dict.fromkeys(edge for ring in (*grown, *around.values()) for edge in sides_of(ring))

    def is_wall(a: Point, b: Point) -> bool:
        across = cells.owner.get((b, a))
        return (b, a) not in edges and (across is None or across in dropped or across in around)

    walls = [edge for edge in edges if is_wall(*edge) and _length(edge) > PASSAGE]
    if walls and len(back_to_back(np.array(walls), step)):
        raise Unsound("two walls lie on each other")
