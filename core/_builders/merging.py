"""Merging convex cells that meet edge to edge."""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from .subdivision import Point, is_convex

Vertex = TypeVar("Vertex", bound=Hashable)


def sides_of(ring: Sequence[Vertex]) -> list[tuple[Vertex, Vertex]]:
    return list(zip(ring, [*ring[1:], ring[0]], strict=True))


def joined(
    one: Sequence[Vertex], other: Sequence[Vertex], place: Callable[[Vertex], Point]
) -> list[Vertex] | None:
    """The ring around two neighbours, if it is convex."""
    shared = set(sides_of(one)) & {(b, a) for a, b in sides_of(other)}
    starts, ends = {a for a, _ in shared}, {b for _, b in shared}
    if len(starts - ends) != 1:
        return None
    (first,), (last,) = starts - ends, ends - starts

    def around(ring: Sequence[Vertex], start: Vertex) -> list[Vertex]:
        at = ring.index(start)
        return [*ring[at:], *ring[:at]][: len(ring) - len(shared)]

    head = around(one, last)
    ring = head + around(other, first)
    corners = ((ring[at - 1], ring[at], ring[(at + 1) % len(ring)]) for at in (0, len(head)))
    return ring if all(is_convex(place(a), place(b), place(c)) for a, b, c in corners) else None
