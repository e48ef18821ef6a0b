"""Find a short path through a corridor: shrink its discs by the agent's radius, and run the funnel."""

import cmath
import math
from collections.abc import Sequence
from itertools import dropwhile
from typing import NamedTuple

from ..geometry.tolerances import SAME_VERTEX
from .roads import Retraction, at_clearance, spoke_end
from .sites import Arc, foot

# Radians between discs around a corner; the second is for an agent that only just fits.
_TURN, _TIGHT_TURN = math.radians(6), math.radians(0.5)
# Points are this much farther from a corner than the radius, so that the lines between them are not nearer.
_SPARE = 1 / math.cos(_TURN / 2)


class Disc(NamedTuple):
    """A largest empty disc, with its centre on an arc of the axis and a wall touching each side."""

    arc: Arc
    centre: complex
    left: complex  # its closest points
    right: complex

    @staticmethod
    def at(arc: Arc, centre: complex) -> "Disc":
        return Disc(arc, centre, foot(arc.left, centre), foot(arc.right, centre))

    @property
    def radius(self) -> float:
        return abs(self.centre - self.right)

    def portal(self, clearance: float) -> tuple[complex, complex]:
        """The left and right ends of the portal through this disc, each a clearance from its wall."""
        if clearance >= self.radius:
            return self.centre, self.centre
        share = clearance / self.radius
        return self.left + (self.centre - self.left) * share, self.right + (self.centre - self.right) * share


def discs_along(arcs: Sequence[Arc], radius: float, margin: float) -> list[Disc]:
    """Sample the discs along a corridor's arcs, for a path to be pulled through."""
    discs = []
    for arc in arcs:
        first, last, between = Disc.at(arc, arc.start), Disc.at(arc, arc.end), []
        corner, other = (arc.left, arc.right) if arc.left.a == arc.left.b else (arc.right, arc.left)
        narrow, wide = sorted((first.radius, last.radius))
        if corner.a == corner.b and narrow:
            turn = cmath.phase((arc.end - corner.a) / (arc.start - corner.a))
            steps = math.ceil(abs(turn) / (_TURN if narrow >= radius * _SPARE else _TIGHT_TURN))
            away = cmath.phase(arc.start - corner.a)
            between = [
                spoke_end(corner.a, cmath.rect(1, away + turn * n / steps), other) for n in range(1, steps)
            ]
        elif narrow < (radius + margin) * _SPARE < wide:
            between = [at_clearance(arc, (radius + margin) * _SPARE)]
        discs += [first, *(Disc.at(arc, centre) for centre in between), last]
    return discs


def _left_of(apex: complex, a: complex, b: complex) -> bool:
    """Whether b is to the left of the ray through a."""
    return ((b - apex) * (a - apex).conjugate()).imag > 0


def _pull(start: complex, portals: Sequence[tuple[complex, complex]]) -> list[complex]:
    """The funnel algorithm. The last portal is the goal."""
    path, at = [start], 0
    sides: list[int | None] = [None, None]  # the portals whose left and right ends bound the funnel
    while at < len(portals):
        apex, turn = path[-1], None
        for side in (0, 1):
            point, bound, opposite = portals[at][side], sides[side], sides[1 - side]
            if abs(point - apex) <= SAME_VERTEX:
                sides[side] = None
            elif bound is None or _left_of(apex, portals[bound][side], point) == bool(side):
                if opposite not in (None, at) and _left_of(apex, portals[opposite][1 - side], point) == bool(
                    side
                ):
                    turn = opposite, portals[opposite][1 - side]
                    break
                sides[side] = at
        if turn is None and portals[at][0] == portals[at][1]:
            turn = at, portals[at][0]
        if turn is None:
            at += 1
        else:
            if abs(turn[1] - apex) > SAME_VERTEX or turn[0] == len(portals) - 1:
                path.append(turn[1])
            at, sides[:] = turn[0] + (turn[0] == at), (None, None)
    return path


def short_path(discs: Sequence[Disc], start: Retraction, goal: Retraction, clearance: float) -> list[complex]:
    """Find a short path through discs. Where there is no room for the clearance, it follows the axis."""
    clearance *= _SPARE
    first, last = start.pushed(clearance), goal.pushed(clearance)

    def is_past(point: complex, disc: Disc, way: int) -> bool:
        """Whether an end of the path, which lies off the axis, is already beyond a disc's portal."""
        ahead = way * ((point - disc.portal(clearance)[0]) * (disc.right - disc.left).conjugate()).imag
        inside = abs(point - disc.centre) <= max(disc.radius - clearance, 0) + SAME_VERTEX
        return inside and ahead >= -SAME_VERTEX * abs(disc.right - disc.left)

    discs = list(dropwhile(lambda disc: is_past(first, disc, 1), discs))
    discs = list(dropwhile(lambda disc: is_past(last, disc, -1), discs[::-1]))[::-1]
    path = _pull(first, [*(disc.portal(clearance) for disc in discs), (last, last)])
    return [start.point] * (first != start.point) + path + [goal.point] * (last != goal.point)
