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


def too_steep(risers: Risers, rules: Rules, doubt: float = 0.0) -> Mask:
    """Per riser: whether it is part of a flight that is a wall.

    As for real stairs, the pitch is taken from nosing to nosing, so one riser does not count: the tallest.
    Only the shortest such flights are marked, which spares the proper stairs that lead up to one.

    doubt: metres by which a distance along a line may be too short.
    """
    (start, low), (along, high) = risers.foot, risers.top
    tread = start[1:] - along[:-1]
    joins = (np.diff(risers.line) == 0) & (tread > -FLUSH)
    joins &= np.abs(low[1:] - high[:-1]) <= rules.slope * np.abs(tread) + 2 * FLUSH + rules.step / 10
    joins, rise = np.append(joins, False), high - low
    marked, first = np.zeros(len(rise), bool), np.flatnonzero(rise <= rules.step + FLUSH)
    tallest = rise[first]
    for count in range(1, _LONGEST):
        # A flight goes on only if both of the shorter ones in it were fine.
        goes_on = np.append(np.diff(first) == 1, False) & joins[first + count - 1] & joins[first]
        if not len(first := first[goes_on[: len(first)]]):
            break
        last = first + count
        tallest, climb = np.maximum(tallest[goes_on], rise[last]), high[last] - low[first]
        is_wall = (climb > rules.step) & (
            climb - tallest > rules.stair_slope * (along[last] - along[first] + doubt) + FLUSH
        )
        marked[first[is_wall, None] + np64.arange(count + 1)] = True
        first, tallest = first[~is_wall], tallest[~is_wall]
    return marked
