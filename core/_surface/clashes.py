"""Clashes: the places that keep connected ground from being treated as one flat plan."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from .._arrays import Floats, Ints, Shapes, height_on, most, norm
from .._overlay import grow, intersect
from .._shapes import boxes, polygons_of
from .pieces import Pieces
from .rules import Rules

_CORNERS = 6  # a piece with more is bounded by its box


@dataclass(frozen=True, eq=False)
class Clashes:
    """Where one piece is over, or within a crack of, a piece on another storey."""

    pairs: Ints  # (n, 2)
    shapes: Shapes  # (n,) the part of the second, upper piece


def find_clashes(pieces: Pieces, island: Ints, rules: Rules) -> Clashes:
    """Only pieces with the same island label are compared."""
    edges, piece = pieces.edges
    starts = np.searchsorted(piece, np.arange(len(pieces.shapes)))
    low, high = np.minimum.reduceat(edges[:, 0, 2], starts), np.maximum.reduceat(edges[:, 0, 2], starts)
    bounds = shapely.bounds(pieces.shapes).reshape(-1, 2, 2)
    a, b = shapely.STRtree(pieces.shapes).query(boxes(bounds, rules.crack))
    possible = (island[a] == island[b]) & (high[b] - low[a] > rules.height) & (a != b)
    a, b = a[possible], b[possible]
    # The rise from one plane to the other must be a storey somewhere over each piece.
    sizes = np.diff(starts, append=len(edges))
    outline = edges[starts[:, None] + np.minimum(np.arange(_CORNERS), sizes[:, None] - 1), 0, :2]
    corner = np.arange(_CORNERS) % 4
    outline[sizes > _CORNERS] = bounds[sizes > _CORNERS][
        :, np.column_stack([corner % 2, corner // 2]), [0, 1]
    ]
    rise = pieces.planes[b] - pieces.planes[a]
    spare = 4 * rules.crack * (norm(pieces.planes[a]) + norm(pieces.planes[b]))
    possible = (
        np.minimum(*(most(height_on(rise[:, None], outline[each])) for each in (a, b))) + spare > rules.storey
    )
    a, b = a[possible], b[possible]
    near = shapely.dwithin(pieces.shapes[a], pieces.shapes[b], rules.crack)
    a, b = a[near], b[near]
    lower, slot = np.unique(a, return_inverse=True)
    shapes, pair = polygons_of(intersect(grow(pieces.shapes[lower], rules.crack)[slot], pieces.shapes[b]))
    a, b = a[pair], b[pair]

    points, shape = shapely.get_coordinates(shapes, return_index=True)
    under = np.clip(height_on(pieces.planes[a[shape]], points), low[a[shape]], high[a[shape]])
    tall = height_on(pieces.planes[b[shape]], points) - under > (rules.storey + rules.height) / 2
    above = np.bincount(shape[tall], minlength=len(shapes))
    # Where a ramp climbs away from the floor beside it, only its high end clashes.
    for index in np.flatnonzero((above > 0) & (above < np.bincount(shape, minlength=len(shapes)))):
        rise = pieces.planes[b[index]] - pieces.planes[a[index]]
        shapes[index] = where_above(shapes[index], rise, rules.storey)
    return Clashes(np.column_stack([a, b])[above > 0], shapes[above > 0])


def where_above(shape: Any, plane: Floats, level: float) -> shapely.Geometry:
    """The part of a shape over which a plane is above a level."""
    steepness = np.hypot(*plane[:2])
    if steepness < 1e-9:
        return shape
    uphill = plane[:2] / steepness
    point = shapely.get_coordinates(shape)[0]
    shortfall = (level - height_on(plane, point)) / steepness
    foot, size = point + uphill * shortfall, shape.length + abs(shortfall)
    side = uphill[::-1] * (-size, size)
    corners = np.array([side, -side, uphill * size - side, uphill * size + side])
    return intersect(shape, shapely.Polygon(foot + corners))
