"""The rule for flights: ground that climbs more than a step is no steeper than the max stair slope."""

from dataclasses import dataclass

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask
from ....geometry.tolerances import FLUSH
from .rules import Rules

# A flight is judged over at most this many risers at a time.
_LONGEST = 24


@dataclass(frozen=True, eq=False)
class Risers:
    """The rises from gentle ground to gentle ground along straight lines, line by line and uphill."""

    line: Ints
    foot: Floats  # (2, n) metres along the line, and height
    top: Floats  # (2, n)
    nosing: Floats  # (2, 2, n) each end of its upper edge: metres along the line, and to the side of it


def nosings_of(treads: Floats, way: Floats) -> Floats:
    """The sides by which lines enter some triangles, as `Risers.nosing` has them.

    treads: (3, 2, n) counter-clockwise corners, in metres from a point of each line.
    way: (2, n) the lines' unit vectors.
    """
    x, y = treads.transpose(1, 0, 2)
    corners = np.stack([way[0] * x + way[1] * y, way[0] * y - way[1] * x], axis=1)
    # Seen along the line, the near side is the one that goes from left to right.
    following = corners[[1, 2, 0]]
    side = np.minimum(corners[:, 1], -following[:, 1]).argmax(axis=0)
    return np.stack([ends[side, :, np64.arange(len(side))].T for ends in (corners, following)])


def _widening(risers: Risers, reach: float) -> Floats:
    """(2, n) how much deeper all the treads before each riser are, a reach to the left and to the right."""
    along, aside = risers.nosing.transpose(1, 0, 2)
    across = aside[1] - aside[0]
    skew = (along[1] - along[0]) / np.where(np.abs(across) > FLUSH, across, np.inf)
    room = np.stack([aside.max(axis=0), -aside.min(axis=0)]).clip(0, reach)
    gains = np.diff(skew) * np.minimum(room[:, 1:], room[:, :-1]) * np.array([[1], [-1]])
    return np.pad(gains, [(0, 0), (1, 0)]).cumsum(axis=1)


def too_steep(risers: Risers, rules: Rules, spacing: float = 0.0, doubt: float = 0.0) -> Mask:
    """Per riser: whether it is part of a flight that is a wall.

    As for real stairs, the pitch is taken from nosing to nosing, so one riser does not count: the tallest.
    Only the shortest such flights are marked, which spares the proper stairs that lead up to one.
    Treads that fan out are judged a radius toward their wide end, where the agent's centre would be
    if this line were a wall. So the narrow end of a spiral stair's treads does not narrow the stair.

    spacing: metres between the lines.
    doubt: metres by which a distance along a line may be too short.
    """
    (start, low), (along, high) = risers.foot, risers.top
    tread = start[1:] - along[:-1]
    joins = (np.diff(risers.line) == 0) & (tread > -FLUSH)
    joins &= np.abs(low[1:] - high[:-1]) <= rules.slope * np.abs(tread) + 2 * FLUSH + rules.step / 10
    joins, rise = np.append(joins, False), high - low
    marked, first = np.zeros(len(rise), bool), np.flatnonzero(rise <= rules.step + FLUSH)
    tallest, wider = rise[first], _widening(risers, rules.radius + spacing / 2)
    for count in range(1, _LONGEST):
        # A flight goes on only if both of the shorter ones in it were fine.
        goes_on = np.append(np.diff(first) == 1, False) & joins[first + count - 1] & joins[first]
        if not len(first := first[goes_on[: len(first)]]):
            break
        last = first + count
        tallest, climb = np.maximum(tallest[goes_on], rise[last]), high[last] - low[first]
        run = along[last] - along[first] + doubt + (wider[:, last] - wider[:, first]).max(axis=0).clip(0)
        is_wall = (climb > rules.step) & (climb - tallest > rules.stair_slope * run + FLUSH)
        marked[first[is_wall, None] + np64.arange(count + 1)] = True
        first, tallest = first[~is_wall], tallest[~is_wall]
    return marked
