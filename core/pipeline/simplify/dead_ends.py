"""Dead ends that the agent fits into, which simplifying must not cut short."""

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, components, norm
from ...geometry.tolerances import GRID
from .outlines import Outlines, turns_of

# Radians. The outline turns back by at least the first in a dead end. A turn under the second is no corner.
_ABOUT, _SLIGHT = np.radians(135), 0.02
# In radii: a recess that widens by more than this, a radius from its end, is a nook and may be cut.
_FLARE = 0.25


def _walked(rings: Outlines, starts: Ints, distance: float) -> Floats:
    """The points at a signed distance along the outline from some vertices."""
    out = rings.points[rings.after] - rings.points
    length = norm(out)
    along = np64.cumsum(length) - length
    first, around = along[starts - rings.rank[starts]], np.bincount(rings.ring, length)[rings.ring[starts]]
    at = first + (along[starts] - first + distance) % np.maximum(around, GRID)
    edge = np.searchsorted(along, at, "right") - 1
    return rings.points[edge] + out[edge] * ((at - along[edge]) / np.maximum(length[edge], GRID))[:, None]


def dead_ends(rings: Outlines, radius: float) -> Ints:
    """The vertices at the ends of narrow dead ends, which must be pinned.

    Such an end is narrower than the radius, and its sides stay close for a radius or more. It has so little
    area that the allowance would let all of it go.
    """
    turn = turns_of(rings)
    if not len(corners := np.flatnonzero(np.abs(turn) > _SLIGHT)):
        return corners
    rings, turn = rings[corners], turn[corners]
    points, after = rings.points, rings.after
    joined = (turn > 0) & (turn[after] > 0) & (norm(points[after] - points) <= radius)
    end = components(len(turn), np.flatnonzero(joined), after[joined])
    is_end = (np.bincount(end, turn) >= _ABOUT)[end]
    first, last = (
        np.flatnonzero(is_end & is_outermost)
        for is_outermost in (joined & ~joined[rings.before], joined[rings.before] & ~joined)
    )
    first, last = first[np.argsort(end[first])], last[np.argsort(end[last])]
    mouth = norm(_walked(rings, first, -radius) - _walked(rings, last, radius))
    narrow = mouth <= norm(points[first] - points[last]) + _FLARE * radius
    return corners[np.isin(end, end[first[narrow]])]
