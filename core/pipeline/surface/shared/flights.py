"""The one measure of a stair's steepness, which the bake and the diagnosis share.

A flight is ground that climbs more than a step by risers. Its slope is taken from nosing to nosing, as for
real stairs, and one that is steeper than the max stair slope is a wall. A caller follows the ground along
straight lines and lists the `Risers` on them. `too_steep` then judges them, and `flight_degrees` gives the
slope to report.
"""

import math
from dataclasses import dataclass

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask
from ....geometry.tolerances import FLUSH
from .rules import Rules

# A flight is judged over at most this many risers at a time.
_LONGEST = 24
# In steps: how much more than the max slope allows a tread may rise or fall, and still be one tread.
_UNEVEN_TREAD = 0.1


@dataclass(frozen=True, eq=False)
class Risers:
    """The risers that some straight lines cross, sorted by line and then uphill.

    A riser is a rise from one tread to the next. Its upper edge is the nosing.
    """

    line: Ints  # (n,) the line that crosses it
    foot: Floats  # (2, n) in metres: the distance along the line, and the height
    top: Floats  # (2, n) the same, at the nosing
    nosing: Floats  # (2, 2, n) each end of the nosing, in metres along the line and to the side of it


def riser_feet(line: Ints, heights: Floats, runs: Floats, rules: Rules) -> Ints:
    """The points of a ground profile from which the next point is higher than the max slope allows.

    line, heights: (n,) for points on gentle ground, in order along each line.
    runs: (n - 1,) metres in plan from each point to the next.
    """
    return np.flatnonzero((np.diff(line) == 0) & (np.diff(heights) > rules.slope * runs + FLUSH))


def flight_degrees(rise: float, run: float) -> float:
    """A flight's slope, from the metres that lie between its first nosing and its last, up and in plan."""
    return math.degrees(math.atan2(abs(rise), run))


def nosings_of(treads: Floats, way: Floats) -> tuple[Floats, Ints]:
    """`Risers.nosing` for lines that climb onto some treads: the side by which each enters its triangle.

    Also returns that side's number. Side k runs from corner k to the next.
    treads: (3, 2, n) counter-clockwise corners, in metres from a point of each line.
    way: (2, n) the lines' unit vectors.
    """
    x, y = treads.transpose(1, 0, 2)
    corners = np.stack([way[0] * x + way[1] * y, way[0] * y - way[1] * x], axis=1)
    # Seen along the line, the near side is the one that goes from left to right.
    following = corners[[1, 2, 0]]
    side = np.minimum(corners[:, 1], -following[:, 1]).argmax(axis=0)
    return np.stack([ends[side, :, np64.arange(len(side))].T for ends in (corners, following)]), side


def _widening(risers: Risers, reach: float, stair_slope: float) -> Floats:
    """(2, n) how much the treads fan out, summed up to each riser.

    That is the run which a line would gain if it moved by `reach` metres to the left, and to the right.
    """
    along, aside = risers.nosing.transpose(1, 0, 2)
    across = aside[1] - aside[0]
    skew = (along[1] - along[0]) / np.where(np.abs(across) > FLUSH, across, np.inf)
    room = np.stack([aside.max(axis=0), -aside.min(axis=0)]).clip(0, reach)
    gains = np.diff(skew) * np.minimum(room[:, 1:], room[:, :-1]) * np.array([[1], [-1]])
    # A tread that is deep enough on the line itself stays so. A line that climbs onto a spiral stair from the
    # side meets its first tread as a wedge that points the other way, which must not make the rest a wall.
    run, rise = np.diff(risers.top)
    surplus = run - rise / stair_slope
    gains = np.where(surplus > 0, np.maximum(gains, -surplus), gains)
    return np.pad(gains, [(0, 0), (1, 0)]).cumsum(axis=1)


def too_steep(risers: Risers, rules: Rules, spacing: float = 0.0, doubt: float = 0.0) -> Mask:
    """Per riser: whether it is part of a flight that is steeper than the max stair slope.

    From nosing to nosing there is one riser fewer than the flight has, and the tallest is left out.
    Only the shortest such flights are marked, which spares the proper stairs that lead up to one.
    Treads that fan out are judged a radius toward their wide end, where the agent's centre would be
    if this line were a wall. So the narrow end of a spiral stair's treads does not narrow the stair.

    spacing: metres between the lines.
    doubt: metres by which a distance along a line may be too short.
    """
    (start, low), (along, high) = risers.foot, risers.top
    tread = start[1:] - along[:-1]
    leads_to_next = (np.diff(risers.line) == 0) & (tread > -FLUSH)
    leads_to_next &= (
        np.abs(low[1:] - high[:-1]) <= rules.slope * np.abs(tread) + 2 * FLUSH + _UNEVEN_TREAD * rules.step
    )
    leads_to_next, rise = np.append(leads_to_next, False), high - low
    marked, first = np.zeros(len(rise), bool), np.flatnonzero(rise <= rules.step + FLUSH)
    tallest, wider = rise[first], _widening(risers, rules.radius + spacing / 2, rules.stair_slope)
    for count in range(1, _LONGEST):
        # Each flight takes in one more riser, if neither of the two shorter flights in it was a wall.
        goes_on = (
            np.append(np.diff(first) == 1, False) & leads_to_next[first + count - 1] & leads_to_next[first]
        )
        if not len(first := first[goes_on[: len(first)]]):
            break
        last = first + count
        tallest, climb = np.maximum(tallest[goes_on], rise[last]), high[last] - low[first]
        run = along[last] - along[first] + doubt + (wider[:, last] - wider[:, first]).max(axis=0).clip(0)
        is_wall = (climb > rules.step) & (climb - tallest > rules.stair_slope * run + FLUSH)
        marked[first[is_wall, None] + np64.arange(count + 1)] = True
        first, tallest = first[~is_wall], tallest[~is_wall]
    return marked
