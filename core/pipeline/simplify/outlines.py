"""The rings of many polygons as one array of vertices, with what simplifying must remember of each."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import shapely

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, Mask, Shapes, cross, dot, first_rows, matches, norm, spread
from ...geometry.convex import frame
from ...geometry.shapes import boxes, lines
from ...geometry.tolerances import GRID


@dataclass(eq=False)
class Outlines:
    """Vertices ring after ring, with the ground on the left. Edge i starts at vertex i."""

    points: Floats  # (n, 2)
    ring: Ints  # (n,) rising
    polygon: Ints  # (n,) rising
    pinned: Mask  # (n,) it must stay: it is on a connection, a chunk's cut or a dead end
    lost: Floats  # (n,) per edge: the square metres given up behind it
    over: Floats  # (n,) per edge: the metres that it may be outside the exact outline
    farthest: Floats  # (n, 2) per edge: the farthest corner that was cut off behind it, or its start

    def __getitem__(self, chosen: Mask | Ints) -> "Outlines":
        return Outlines(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @cached_property
    def size(self) -> Ints:
        """Per vertex: the number of vertices in its ring."""
        return np.bincount(self.ring)[self.ring]

    @cached_property
    def rank(self) -> Ints:
        """Each vertex's place in its ring."""
        return spread(np.bincount(self.ring))[1]

    @cached_property
    def after(self) -> Ints:
        """Per vertex: the next in its ring."""
        return np.add(np64.arange(len(self.ring)), np.where(self.rank == self.size - 1, -self.rank, 1))

    @cached_property
    def before(self) -> Ints:
        """Per vertex: the previous in its ring."""
        return np.add(np64.arange(len(self.ring)), np.where(self.rank == 0, self.size - 1, -1))


def read_outlines(shapes: Shapes, pins: Sequence[Floats]) -> Outlines:
    """The rings of some polygons. Each polygon has (k, 2) pins, which become pinned vertices of it."""
    loops, polygon = shapely.get_rings(shapely.orient_polygons(shapes), return_index=True)
    points, ring = shapely.get_coordinates(loops, return_index=True)
    is_start = np.append(ring[1:] == ring[:-1], False)
    points, ring, polygon = points[is_start], ring[is_start], polygon[ring[is_start]]
    lost, over = np.zeros((2, len(ring)))
    rings = Outlines(
        points, ring, polygon, pinned=np.zeros(len(ring), bool), lost=lost, over=over, farthest=points
    )

    # Pin the vertices that are at pins already. The other pins are inserted into the edges that they lie on.
    ends, side = np.concatenate(pins), np.repeat(np64.arange(len(pins)), list(map(len, pins)))
    known, first = first_rows(np.column_stack([np.r_[polygon, side], np.r_[points, ends]]))
    rings.pinned[matches(known[len(ring) :], known[: len(ring)])[1]] = True
    fresh = first - len(ring)
    ends, side = ends[fresh[fresh >= 0]], side[fresh[fresh >= 0]]
    edges, owners = np.stack([points, points[rings.after]], axis=1), np.flatnonzero(np.isin(polygon, side))
    edge, end = shapely.STRtree(boxes(ends[:, None], 2 * GRID)).query(lines(edges[owners]))
    edge = owners[edge]
    along, left = (value[:, 0] for value in frame(edges[edge], ends[end, None]))
    on = (polygon[edge] == side[end]) & (np.abs(left) <= 3 * GRID)
    on &= (along > 0) & (along < norm(edges[edge, 1] - edges[edge, 0]))
    on = np.flatnonzero(on)
    on = on[np.argsort(np.abs(left[on]), kind="stable")]
    on = on[np.unique(end[on], return_index=True)[1]]  # beside a corner, an end is near two edges
    source = np.r_[np64.arange(len(ring)), edge[on]]
    rings = rings[source]
    rings.points[len(ring) :], rings.pinned[len(ring) :] = ends[end[on]], True
    return rings[np.lexsort((np.r_[np.zeros(len(ring)), along[on]], source))]


def turns_of(rings: Outlines) -> Floats:
    """Per vertex: radians to the left, which is positive at a convex corner."""
    into, out = rings.points - rings.points[rings.before], rings.points[rings.after] - rings.points
    return np.arctan2(cross(into, out), dot(into, out))
