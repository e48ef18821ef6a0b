"""The growth of one region (Algorithm 1 and Figure 1).

A region is a box, less whatever lies behind the slanted walls that its corners have run into. A
side moves from event to event and not in unit steps.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from ...geometry.tolerances import GRID
from .field import Exact, ExactRing, Field, Segment

_LEAST_STEP = round(0.25 / GRID)


def _ratio(top: Exact, bottom: Exact) -> Exact:
    """Divide exactly. A whole result stays an int, which is many times quicker than a Fraction."""
    return top // bottom if top % bottom == 0 else Fraction(top, bottom)


class _Rail(NamedTuple):
    """The line that a corner moves along, in its side's frame."""

    u: Exact
    v: Exact
    run: Exact  # positive
    rise: Exact
    wall: int | None = None  # None for the box's own side

    def at(self, u: Exact) -> Exact:
        return _ratio(self.v * self.run + self.rise * (u - self.u), self.run) if self.rise else self.v

    def above(self, u: Exact, v: Exact) -> Exact:
        """A number that is positive if a point is above the line."""
        return (v - self.v) * self.run - self.rise * (u - self.u)

    def overtakes(self, other: "_Rail") -> Exact | None:
        """The u at which this line rises above another, or None if it is not the steeper of the two."""
        gain = self.rise * other.run - other.rise * self.run
        return _ratio(self.u * gain - other.above(self.u, self.v) * self.run, gain) if gain > 0 else None


def _entry(
    blocker: Segment, start: Exact, end: Exact, lower: _Rail, upper: _Rail
) -> tuple[Exact, bool] | None:
    """Where a blocker first enters the strip that a side sweeps, and whether it meets the side head on."""
    u0, v0, u1, v1 = blocker
    if u0 == u1:
        met = v0 < v1 and lower.above(u1, v1) > 0 > upper.above(u0, v0) and start <= u0 < end
        return (u0, True) if met else None
    is_floor = u0 < u1
    if not is_floor:
        u0, v0, u1, v1 = u1, v1, u0, v0
    if u1 <= start or u0 >= end:
        return None
    first, last, across = max(u0, start), min(u1, end), None
    for rail, inward in ((lower, 1), (upper, -1)):
        depth0, depth1 = rail.above(u0, v0) * inward, rail.above(u1, v1) * inward
        if depth0 <= 0 and depth1 <= 0:
            return None
        if depth0 <= 0 or depth1 <= 0:
            crossing = _ratio(u1 * depth0 - u0 * depth1, depth0 - depth1)
            if depth1 <= 0:
                last = min(last, crossing)
            elif crossing >= first:
                first, across = crossing, inward
    if first >= last:
        return None
    if across is None:
        return first, True
    # A blocker that faces away is hidden behind another one, which enters at the same corner.
    return (first, False) if is_floor == (across == 1) else None


def _convex_ring(points: set[tuple[Exact, Exact]]) -> ExactRing:
    """Put the corners of a convex polygon in counter-clockwise order."""
    (x0, y0), *others, (x1, y1) = sorted(points)
    left = [(x1 - x0) * (y - y0) - (y1 - y0) * (x - x0) for x, y in others]
    flat_below = all(side >= 0 for side in left)
    below = [
        point for point, side in zip(others, left, strict=True) if side < 0 or (side == 0 and flat_below)
    ]
    return [(x0, y0), *below, (x1, y1), *(point for point in reversed(others) if point not in below)]


class Quad:
    """A growing region: a box whose sides move outward, and whose corners split along slanted walls."""

    def __init__(self, field: Field, reach: list[Exact], away: int | None = None) -> None:
        """`reach` is each side's u. A seed on another region's edge grows its side `away` first."""
        self._field = field
        self._reach = reach
        self._walls: list[int] = []  # those that split a corner
        self._growing = [0, 1, 2, 3] if away is None else [away, (away + 1) % 4, (away + 3) % 4]

    def grow(self, step: Exact) -> ExactRing:
        """Move the sides in turn, farther each round, until none can. Returns the region, and claims it."""
        step = max(math.ceil(step), _LEAST_STEP)
        while sum(self._advance(side, step) for side in list(self._growing)):
            step *= 4
        ring = self._ring()
        self._field.claim(ring)
        return ring

    def _stop(self, side: int, place: Exact) -> None:
        self._reach[side] = place
        if side in self._growing:
            self._growing.remove(side)

    def _rails(self, side: int, goal: Exact) -> tuple[_Rail, _Rail, Exact]:
        """The rails that a side's two corners move along next, and the u at which those change or meet."""
        here = self._reach[side]
        lowers, uppers = [_Rail(0, -self._reach[side - 1], 1, 0)], [_Rail(0, self._reach[side - 3], 1, 0)]
        if not self._walls:
            return lowers[0], uppers[0], goal
        for wall in self._walls:
            u0, v0, u1, v1 = self._field.blockers[wall][side]
            if u0 < u1:
                lowers.append(_Rail(u0, v0, u1 - u0, v1 - v0, wall))
            else:
                uppers.append(_Rail(u1, v1, u0 - u1, v0 - v1, wall))
        lower, upper = lowers[0], uppers[0]
        if len(lowers) > 1:
            lower = max(lowers, key=lambda rail: (rail.at(here), rail.rise / rail.run, rail.u))
        if len(uppers) > 1:
            upper = min(uppers, key=lambda rail: (rail.at(here), rail.rise / rail.run, -rail.u))
        ends = [rail.overtakes(lower) for rail in lowers] + [upper.overtakes(rail) for rail in uppers]
        return lower, upper, min(end for end in (goal, lower.overtakes(upper), *ends) if end is not None)

    def _follow(self, side: int, blocker: int) -> None:
        """Make a corner follow a slanted wall. A wall parallel to the growth stops the adjacent side."""
        u0, v0, u1, v1 = self._field.blockers[blocker][side]
        if v0 != v1:
            self._walls.append(blocker)
        elif u0 < u1:
            self._stop((side + 3) % 4, -v0)
        else:
            self._stop((side + 1) % 4, v0)

    def _pass_the_end(self, side: int, wall: int) -> None:
        """At a wall's end, follow the next wall, or stop if that turns away from the region.

        Growing on would leave a slanted edge that lies on no wall.
        """
        field = self._field
        u0, v0, u1, v1 = field.blockers[wall][side]
        onward = field.next[wall] if u0 < u1 else field.previous[wall]
        a0, b0, a1, b1 = field.blockers[onward][side]
        bend = ((u1 - u0) * (b1 - b0) - (v1 - v0) * (a1 - a0)) * (u1 - u0)
        if bend >= 0 and (a1 - a0) * (u1 - u0) > 0:
            self._follow(side, onward)
        else:
            self._stop(side, max(u0, u1))

    def _advance(self, side: int, step: int) -> bool:
        """Move a side by up to a step. Returns whether it moved."""
        field, before = self._field, self._reach[side]
        goal = math.floor(before) + step
        while side in self._growing and (here := self._reach[side]) < goal:
            lower, upper, end = self._rails(side, goal)
            if end <= here:
                # The side has shrunk to a point. Move it on anyway, so that the others can reopen it.
                self._reach[side] = goal
                return here > before
            end, shorter = min(
                [(end, None)] + [(r.u + r.run, r.wall) for r in (lower, upper) if r.wall is not None],
                key=lambda pair: pair[0],
            )
            if shorter is not None and end <= here:
                self._pass_the_end(side, shorter)
                continue
            low, high = lower.at(here if lower.rise > 0 else end), upper.at(end if upper.rise > 0 else here)
            events = [
                (*event, blocker)
                for blocker in field.near(side, (here, low, end, high))
                if (event := _entry(field.blockers[blocker][side], here, end, lower, upper))
            ]
            place, head_on, blocker = min(events, default=(end, False, None))
            self._reach[side] = place
            if head_on:
                self._stop(side, place)
            elif blocker is not None:
                self._follow(side, blocker)
        return self._reach[side] > before

    def _ring(self) -> ExactRing:
        """The region's outline: its box, clipped by the walls that split its corners."""
        right, top, left, bottom = (sign * u for sign, u in zip((1, 1, -1, -1), self._reach, strict=True))
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
        if not self._walls:
            return corners
        points = set()
        for wall in self._walls:
            x0, y0, x1, y1 = self._field.blockers[wall][0]
            corners = [(x, y) for x, y in corners if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0)]
            for x, y in ((x0, y0), (x1, y1)):
                if not left <= x <= right:
                    x = min(max(x, left), right)
                    y = y0 + _ratio((y1 - y0) * (x - x0), x1 - x0)
                if not bottom <= y <= top:
                    y = min(max(y, bottom), top)
                    x = x0 + _ratio((x1 - x0) * (y - y0), y1 - y0)
                points.add((x, y))
        return _convex_ring(points.union(corners))
