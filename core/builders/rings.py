"""Single cells as lists of vertices, counter-clockwise: checking, cutting and merging them."""

import cmath
import math
from collections.abc import Hashable, Sequence
from typing import Any, TypeVar

import numpy as np

from ..geometry.tolerances import GRID, SPECK, STRAIGHT
from ..geometry.triangulate import triangulate
from .subdivision import is_convex

AnyVertex = TypeVar("AnyVertex", bound=Hashable)
Coordinates = TypeVar("Coordinates", bound=tuple[float, ...])


def sides_of(ring: Sequence[AnyVertex]) -> list[tuple[AnyVertex, AnyVertex]]:
    """The sides of a ring, as pairs of consecutive vertices."""
    return list(zip(ring, [*ring[1:], ring[0]], strict=True))


def offset(point: Any, start: Any, end: Any) -> tuple[float, float]:
    """How far a point is along a line from its start, and to its left."""
    dx, dy, x, y = end[0] - start[0], end[1] - start[1], point[0] - start[0], point[1] - start[1]
    length = math.hypot(dx, dy) or 1.0
    return (dx * x + dy * y) / length, (dx * y - dy * x) / length


def is_cell(ring: Sequence[Coordinates]) -> bool:
    """Whether a ring has an area, and is convex but for the rounding of its vertices."""
    points = [complex(vertex[0], vertex[1]) for vertex in ring]
    edges = [b - a for a, b in sides_of(points)]
    # An edge a few steps long has no direction to speak of, and could hide a dent between its neighbours.
    long = [edge for edge in edges if abs(edge) > SPECK]
    for into, out in sides_of(edges) + (sides_of(long) if 2 < len(long) < len(edges) else []):
        if not into or not out:
            return False
        if (bend := cmath.phase(out / into)) < 0 and bend < -STRAIGHT - 4 * GRID / min(abs(into), abs(out)):
            return False
    area = sum(
        ((point - points[0]).conjugate() * edge).imag for point, edge in zip(points, edges, strict=True)
    )
    return area > GRID**2 / 2 and len(set(points)) == len(ring)


def convex_parts(ring: Sequence[Coordinates]) -> list[Sequence[Coordinates]]:
    """Split a ring into convex parts: the ring itself, or its triangles if it has a dent."""
    if is_cell(ring):
        return [ring]
    triangles = triangulate(np.array(ring)[:, :2], [list(range(len(ring)))])[0]
    return [[ring[at] for at in triangle] for triangle in triangles.tolist()]


def joined(one: Sequence[Coordinates], other: Sequence[Coordinates]) -> list[Coordinates] | None:
    """The ring around two neighbouring cells, or None if it would not be convex."""
    shared = set(sides_of(one)) & {(b, a) for a, b in sides_of(other)}
    starts, ends = {a for a, _ in shared}, {b for _, b in shared}
    if len(starts - ends) != 1:
        return None
    (first,), (last,) = starts - ends, ends - starts

    def around(ring: Sequence[Coordinates], start: Coordinates) -> list[Coordinates]:
        at = ring.index(start)
        return [*ring[at:], *ring[:at]][: len(ring) - len(shared)]

    head = around(one, last)
    ring = head + around(other, first)
    corners = [(ring[at - 1], ring[at], ring[(at + 1) % len(ring)]) for at in (0, len(head))]
    if not all(is_convex((a[0], a[1]), (b[0], b[1]), (c[0], c[1])) for a, b, c in corners):
        return None
    is_clear = all(math.dist(b[:2], end[:2]) > SPECK for a, b, c in corners for end in (a, c))
    return ring if is_clear or is_cell(ring) else None


def merge_convex(rings: list[list[Coordinates]]) -> list[list[Coordinates]]:
    """Join cells that meet edge to edge while they stay convex, across the longest portals first."""
    cells = dict(enumerate(rings))
    owner = {side: cell for cell, ring in cells.items() for side in sides_of(ring)}
    portals = [(a, b) for a, b in owner if a < b and (b, a) in owner]
    for a, b in sorted(portals, key=lambda side: -math.dist(*side)):
        one, other = owner[a, b], owner[b, a]
        if one != other and (ring := joined(cells[one], cells[other])):
            owner |= dict.fromkeys(sides_of(cells[one]) + sides_of(cells.pop(other)), -1)
            owner |= dict.fromkeys(sides_of(ring), one)
            cells[one] = ring
    return list(cells.values())
