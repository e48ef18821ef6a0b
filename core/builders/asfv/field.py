"""What a growing region can run into: the walls, and the regions grown before it.

Coordinates are exact, in units of the grid. Levels are full of walls that miss an axis by a hair,
and floating point cannot tell where a side that runs along one meets it.

A quad's sides are numbered 0 to 3 for +x, +y, -x and -y. Each side has a frame, turned so that the
side faces along u, with v to its left, and so one routine grows all four.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
import shapely

from ...geometry.box_index import BoxIndex
from ...geometry.shapes import edges_of
from ...geometry.tolerances import GRID
from ..rings import sides_of
from ..subdivision import Subdivision

Exact = int | Fraction
ExactRing = list[tuple[Exact, Exact]]  # counter-clockwise
Segment = tuple[Exact, Exact, Exact, Exact]  # from (u, v) to (u, v), with free ground on the left
AxisSide = tuple[int, Exact, Exact, Exact]  # its number, then its u and its range of v in that frame


def _turned(x0: Exact, y0: Exact, x1: Exact, y1: Exact) -> tuple[Segment, ...]:
    """A segment in each side's frame."""
    return (x0, y0, x1, y1), (y0, -x0, y1, -x1), (-x0, -y0, -x1, -y1), (-y0, x0, -y1, x1)


def _box(segment: Segment) -> tuple[float, float, float, float]:
    x0, y0, x1, y1 = map(float, segment)
    return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


def axis_sides(ring: ExactRing) -> Iterator[AxisSide]:
    """The edges of a region that run along an axis."""
    for start, end in sides_of(ring):
        for side, (u0, v0, u1, v1) in enumerate(_turned(*start, *end)):
            if u0 == u1 and v0 < v1:
                yield side, u0, v0, v1


class Field:
    """The walls of a polygon and the regions grown in it so far, indexed for a growing region to query."""

    def __init__(self, polygon: shapely.Polygon) -> None:
        self.outline = edges_of(polygon)[0]  # in metres
        walls = Subdivision(self.outline)
        self.next, self.previous = walls.next, walls.previous
        self.blockers: list[tuple[Segment, ...]] = []  # in each frame; the walls come first
        self._index = BoxIndex()
        self._stops: dict[tuple[int, Exact], list[tuple[Exact, Exact]]] = defaultdict(list)
        for wall in np.round(self.outline / GRID).astype(np.int64).reshape(-1, 4).tolist():
            self._add(*wall)

    def _add(self, x0: Exact, y0: Exact, x1: Exact, y1: Exact) -> None:
        self.blockers.append(_turned(x0, y0, x1, y1))
        self._index.add(_box((x0, y0, x1, y1)))
        for side, (u0, v0, u1, v1) in enumerate(self.blockers[-1]):
            # A corner that only touches a side divides it too.
            if isinstance(u0, int):
                self._stops[side, u0].append((v0, v1 if u0 == u1 and v0 < v1 else v0))

    def claim(self, ring: ExactRing) -> None:
        """Add a finished region's sides as blockers. Its slanted edges lie on walls, which block already."""
        for start, end in sides_of(ring):
            if start[0] == end[0] or start[1] == end[1]:
                self._add(*end, *start)

    def near(self, side: int, window: Segment) -> list[int]:
        """The blockers that may meet a box given by two corners in a side's frame."""
        return self._index.meeting(_box(_turned(*window)[-side]))

    def free_stretch(self, side: int, place: Exact, low: Exact, high: Exact) -> tuple[Exact, Exact] | None:
        """The first stretch of a side, between low and high, that touches no wall or region."""
        for start, end in sorted(
            stop for stop in self._stops[side, place] if stop[1] > low and stop[0] < high
        ):
            if start > low:
                return low, start
            low = max(low, end)
        return (low, high) if high > low else None
