"""The Voronoi sites (walls and corners), the arcs between them, and a check that arcs cover the ground."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..geometry.arrays import Floats
from ..geometry.tolerances import SAME_VERTEX
from ..geometry.voronoi import ComplexPoints, feet
from ..model.errors import Unsound


class Site(NamedTuple):
    """A Voronoi site: a wall with the ground on its left, or a corner that juts into the ground.

    It can be nearest only to points that are past `a` along `u`, and short of `b` along `v`. Where the
    ground wraps more than once round a corner, one of the two is enough.
    """

    layer: int
    a: complex
    b: complex  # the same as a, for a corner
    u: complex  # a wall's unit direction; for a corner, that of the wall that arrives
    v: complex  # the same again; for a corner, that of the wall that leaves

    @property
    def is_wrapped(self) -> bool:
        """Whether it is a corner with over a full turn of ground round it, as on a spiral stair."""
        return (self.v * self.u.conjugate()).imag > 0


class Arc(NamedTuple):
    """A part of the bisector of two sites: a parabola between a wall and a corner, otherwise straight."""

    left: Site
    right: Site
    start: complex
    end: complex


def heading(a: complex, b: complex) -> complex:
    """The unit vector between two integer points. Parallel lines get exactly equal vectors."""
    x, y = int(b.real - a.real), int(b.imag - a.imag)
    step = complex(x // (common := math.gcd(x, y)), y // common)
    return step / abs(step)


def juts(arriving: complex, leaving: complex) -> bool:
    """Whether walls in these directions meet in a corner that is a site."""
    turn = leaving * arriving.conjugate()
    return turn.imag < 0 or (turn.imag == 0 and turn.real < 0)


def foot(site: Site, point: complex) -> complex:
    """The point of a site that is nearest to a point."""
    return site.a + site.u * min(max(((point - site.a) / site.u).real, 0.0), abs(site.b - site.a))


@dataclass(frozen=True, eq=False)
class ArcTable:
    """A list of arcs as arrays, for arithmetic on all of them at once."""

    ends: ComplexPoints  # (n, 2) start and end
    a: ComplexPoints  # (n, 2) of the left and the right site
    b: ComplexPoints

    @staticmethod
    def of(arcs: Iterable[Arc]) -> "ArcTable":
        rows = [(start, end, left.a, right.a, left.b, right.b) for left, right, start, end in arcs]
        return ArcTable(*np.array(rows, complex).reshape(-1, 3, 2).transpose(1, 0, 2))

    @cached_property
    def feet(self) -> ComplexPoints:
        """(n, 2, 2) by end, then side: the closest points."""
        return feet(self.a[:, None], self.b[:, None], self.ends[..., None])

    @cached_property
    def radii(self) -> Floats:
        """(n, 2) the clearance at each end."""
        return np.abs(self.feet[..., 1] - self.ends)

    @cached_property
    def hexagons(self) -> ComplexPoints:
        """(n, 6) counter-clockwise: the area between each arc and its sites. They tile the ground."""
        start, end = self.feet[:, 0], self.feet[:, 1]
        return np.column_stack(
            [self.ends[:, 0], start[:, 1], end[:, 1], self.ends[:, 1], end[:, 0], start[:, 0]]
        )

    @cached_property
    def boxes(self) -> Floats:
        """(n, 4) around all the empty discs along each arc."""
        reach = (self.radii + SAME_VERTEX) * (1 + 1j)
        low, high = self.ends - reach, self.ends + reach
        return np.column_stack([low.real.min(1), low.imag.min(1), high.real.max(1), high.imag.max(1)])


def _swept(edges: Any, origin: complex) -> float:
    """The signed area that edges sweep, seen from an origin."""
    return float(((edges[0] - origin).conj() * (edges[1] - edges[0])).imag.sum() / 2)


def check_tiling(old: ArcTable, new: ArcTable, old_walls: Sequence[Site], new_walls: Sequence[Site]) -> None:
    """Raise Unsound unless the arcs' hexagons changed in area and wall length by as much as the outline."""
    walls = [
        np.array([(w.a, w.b) for w in sites], complex).reshape(-1, 2).T for sites in (old_walls, new_walls)
    ]
    origin = next(iter(np.concatenate([old.ends, new.ends]).ravel()), 0j)
    area = length = 0.0
    for sign, table, edges in ((-1, old, walls[0]), (1, new, walls[1])):
        rings = table.hexagons
        area += sign * (_swept((rings, np.roll(rings, -1, axis=1)), origin) - _swept(edges, origin))
        length += sign * (np.abs(np.diff(table.feet, axis=1)).sum() - np.abs(edges[1] - edges[0]).sum())
    extent = sum(table.radii.sum() + np.abs(np.diff(table.ends)).sum() for table in (old, new))
    count = len(old.ends) + len(new.ends) + 1
    if not (abs(area) <= SAME_VERTEX * (extent + count) and abs(length) <= SAME_VERTEX * count):
        raise Unsound("the medial axis does not fill the ground")
