"""Step 2: where walkable polygons meet, along a shared edge, at a step, or across a crack."""

from dataclasses import dataclass

import numpy as np
import shapely

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, first_rows, least, most, norm, twins
from ....geometry.convex import beside, frame, narrow, stretch
from ....geometry.shapes import boxes, lines
from ....geometry.tolerances import FLUSH, OFF_ROUND, SKIN, SPECK
from ..shared.rules import Rules
from .box_search import BATCH, near_in_height
from .polygons import WalkablePolygons

# Two edges are the sides of one crack only if the cosine between them is under this.
_OPPOSITE = -0.9


@dataclass(frozen=True, eq=False, kw_only=True)
class Contacts:
    """Stretches of a polygon's edge from which another polygon is a step away. A wall may lie between."""

    pairs: Ints  # (n, 2) the polygon that the stretch is on, and the other
    edges: Ints  # (n, 2) into the polygons' edges: the one that it is on, and its twin or else the same
    segments: Floats  # (n, 2, 2) in plan
    bent: Mask  # (n,) whether the two polygons' planes differ
    border: Ints  # (n,) index into borders
    borders: Floats  # (m, 2, 2) per edge with contacts: the stretch that holds them all
    shared: Mask  # (m,) whether two polygons have this very edge, so that it is a crease and no step
    cracks: Floats  # (k, 4, 3) the gaps between two polygons, a little widened, at the heights of both


def twin_edges(edges: Floats) -> tuple[Ints, Ints, Floats]:
    """Find which of (n, 2, 3) edges are each other's reverse.

    Returns the two indices of each ordered pair, and all the edges with their near ends welded.
    """
    ends, first = first_rows(np.floor(edges.reshape(-1, 3) / (SPECK, SPECK, FLUSH) + OFF_ROUND))
    return *twins(ends.reshape(-1, 2)), edges.reshape(-1, 3)[first[ends]].reshape(edges.shape)


def nearby_edges(edges: Floats, gap: float, rules: Rules) -> tuple[Ints, Ints]:
    """Ordered pairs of different edges whose boxes are within a gap in plan and a step in height."""
    tree, spans, pairs = shapely.STRtree(lines(edges)), np.sort(edges[..., 2]).T.copy(), []
    for batch in np.array_split(np.argsort(spans[0], kind="stable"), len(edges) // BATCH + 1):
        row, b = near_in_height(
            tree, spans, boxes(edges[batch], gap), spans[:, batch] + [[-rules.step], [rules.step]], rules
        )
        pairs.append(np.stack([batch[row], b])[:, batch[row] != b])
    a, b = np.concatenate(pairs, axis=1)
    return a, b


def _extents(keys: Ints, spans: Floats) -> tuple[Ints, Floats]:
    """For each key in rising order: its first position, and the span that holds all of its spans."""
    _, first, label = np.unique(keys, return_index=True, return_inverse=True)
    extents = spans[first]
    np.minimum.at(extents[:, 0], label, spans[:, 0])
    np.maximum.at(extents[:, 1], label, spans[:, 1])
    return first, extents


def _cracks(one: Floats, other: Floats, span: Floats, along: Floats) -> Floats:
    """(k, 4, 3) the gaps between edges that face each other. Each stops a skin short of its ends."""
    length, way = norm(other[:, 1] - other[:, 0]), np.diff(along)[:, 0] / norm(one[:, 1] - one[:, 0])
    span = narrow(span, along, 0.0, length)
    # A wall may cross at an end, and must not be taken for one that stands in the crack.
    span += SKIN / norm(one[:, 1] - one[:, 0])[:, None] * (1, -1)
    near = stretch(one, span)
    along, left = frame(other, near)
    real = (way < _OPPOSITE) & (span[:, 1] > span[:, 0]) & (least(left) < -2 * SPECK) & (most(left) < SPECK)
    near, other, length = near[real], other[real], length[real, None]
    far = stretch(other, along[real] / length)
    aside = (other[:, 1] - other[:, 0])[:, [1, 0, 2]] * (-3 * SKIN, 3 * SKIN, 0) / length
    return np.concatenate([near - aside[:, None], far[:, ::-1] + aside[:, None]], axis=1)


def find_contacts(polygons: WalkablePolygons, rules: Rules) -> Contacts:
    """Find where polygons share an edge, or have edges within a crack and a step of each other."""
    edges, polygon = polygons.edges
    one, twin, welded = twin_edges(edges)
    loose = np.setdiff1d(np64.arange(len(edges)), one)
    one, twin = one[one < twin], twin[one < twin]

    a, b = (loose[index] for index in nearby_edges(edges[loose], rules.crack, rules))
    a, b = a[polygon[a] != polygon[b]], b[polygon[a] != polygon[b]]
    span, along = beside(edges[a], edges[b], rules.crack)
    length = norm(edges[b, 1] - edges[b, 0])
    # A very short edge has no slope worth extending.
    climb = np.where(length > 10 * SPECK, (edges[b, 1, 2] - edges[b, 0, 2]) / length, 0.0)
    rise = edges[a, :, 2] - (edges[b, :1, 2] + climb[:, None] * along)
    span = narrow(span, rise, -rules.step - FLUSH, rules.step + FLUSH)
    met = span[:, 1] > span[:, 0]
    cracks = _cracks(edges[a[met]], edges[b[met]], span[met], along[met])
    a, other, span = a[met], polygon[b[met]], span[met]
    # In fine clutter an edge has hundreds of others nearby, so only the extent of each meeting is kept.
    first, span = _extents(a * len(polygons.shapes) + other, span)
    a, other = a[first], other[first]
    border, whole = _extents(a, span)
    pairs = np.column_stack([polygon[np.r_[one, a]], np.r_[polygon[twin], other]])
    return Contacts(
        pairs=pairs,
        edges=np.column_stack([np.r_[one, a], np.r_[twin, a]]),
        segments=np.concatenate([edges[one], stretch(edges[a], span)])[..., :2],
        bent=(polygons.planes[pairs[:, 0]] != polygons.planes[pairs[:, 1]]).any(axis=1),
        border=np.r_[np64.arange(len(one)), len(one) + np.searchsorted(a[border], a)],
        borders=np.concatenate([welded[one], stretch(edges[a[border]], whole)])[..., :2],
        shared=np64.arange(len(one) + len(border)) < len(one),
        cracks=cracks,
    )
