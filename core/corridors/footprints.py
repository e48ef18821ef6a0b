"""Obstacle footprints, and the parts of edges that still border free ground once they are cut out.

Nothing is rounded here. Crossings are worked out in integers from the original edges, so the
walls depend on which footprints there are, and not on the order in which they came.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from ..geometry.shapes import edges_of, polygons_of, segments_of
from ..geometry.voronoi import as_points
from .ground import BoundaryEdge
from .sites import Site, heading

EdgePart = tuple[Site, int]  # a stretch of an edge, and the layer across it, or -1 for a wall

_PROBE = 1e-3  # steps beside an edge at which its side is tested; less for a part under a step long


@dataclass(frozen=True, eq=False)
class LayerFootprint:
    """The footprint of one obstacle on one layer."""

    number: int  # the obstacle's, from 1
    layer: int
    shape: Any  # noded, with whole coordinates; areas, and lines for walls of no thickness

    @cached_property
    def area(self) -> Any:
        return shapely.MultiPolygon(list(polygons_of(self.shape)[0]))

    @cached_property
    def edges(self) -> list[BoundaryEdge]:
        parts = shapely.get_parts(self.shape)
        thin = segments_of(parts[shapely.get_dimensions(parts) == 1])[0]
        solid = edges_of(shapely.get_parts(self.area))[0][:, ::-1]
        ends = as_points(np.concatenate([solid, thin, thin[:, ::-1]])).tolist()
        return [BoundaryEdge(self.layer, a, b, -1, self.number) for a, b in ends]


def _meetings(
    edge: BoundaryEdge, others: Iterable[BoundaryEdge]
) -> tuple[list[complex], list[tuple[float, float, BoundaryEdge]]]:
    """Where other edges meet an edge.

    Returns the points in order along it, with its own ends. Also returns each collinear edge, with the
    positions of its two ends along this one, where 0 and 1 are this one's ends.
    """
    x, y = int(edge.a.real), int(edge.a.imag)
    dx, dy = int(edge.b.real) - x, int(edge.b.imag) - y
    square = dx * dx + dy * dy
    stops, overlaps = {edge.a: 0.0, edge.b: 1.0}, []
    for other in others:
        px, py, qx, qy = (
            int(other.a.real) - x,
            int(other.a.imag) - y,
            int(other.b.real) - x,
            int(other.b.imag) - y,
        )
        first, second = dx * py - dy * px, dx * qy - dy * qx
        if first == second == 0:
            shares = (dx * px + dy * py) / square, (dx * qx + dy * qy) / square
            stops.update((end, share) for end, share in zip(other[1:3], shares, strict=True) if 0 < share < 1)
            overlaps.append((*shares, other))
        elif first * second <= 0:
            above, below = px * qy - py * qx, second - first
            if 0 < (share := above / below) < 1:
                stops[complex((x * below + dx * above) / below, (y * below + dy * above) / below)] = share
    return sorted(stops, key=stops.__getitem__), overlaps


def _covered(footprints: Sequence[LayerFootprint], layer: int, point: complex) -> bool:
    return any(m.layer == layer and shapely.contains_xy(m.area, point.real, point.imag) for m in footprints)


def cut(
    edge: BoundaryEdge,
    footprints: Sequence[LayerFootprint],
    ground_edges: Sequence[BoundaryEdge],
    ground: Any,
) -> list[EdgePart]:
    """The parts of an edge that have free ground on their left.

    footprints: the others that may touch it, in its layer or the one across it.
    ground_edges, ground: for a footprint's edge, those of its layer that may touch it, and that layer's area.
    """
    u = heading(edge.a, edge.b)
    points, overlaps = _meetings(
        edge, [*ground_edges, *(other_edge for footprint in footprints for other_edge in footprint.edges)]
    )
    parts = []
    for a, b in pairwise(points):
        middle, aside = (a + b) / 2, 1j * u * _PROBE * min(abs(b - a), 1.0)
        share, left = abs(middle - edge.a) / abs(edge.b - edge.a), middle + aside
        along = [(start < end, other) for start, end, other in overlaps if (start < share) != (end < share)]
        if _covered(footprints, edge.layer, left):
            continue
        # Of edges that lie on each other the same way round, the lowest owner's stands.
        if any(forward and other.owner < edge.owner for forward, other in along):
            continue
        if edge.owner and not shapely.contains_xy(ground, left.real, left.imag):
            continue
        is_open = edge.beyond >= 0 and not along and not _covered(footprints, edge.beyond, middle - aside)
        parts.append((Site(edge.layer, a, b, u, u), edge.beyond if is_open else -1))
    return parts
