"""The bisector of two sites, and when the empty disc that rolls along it meets a third (section 3).

Every such meeting is a root of a quadratic in the bisector's parameter.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..geometry.arrays import Floats
from ..model.errors import Unsound
from .sites import Site

# The rounding of a disc's centre, in steps of the grid: a fixed part, and a share of its radius.
_FIXED_SLACK, _SLACK_A_STEP = 1e-4, 1e-8
# Two positions that are each computed to within the slack count as one if they are this many slacks apart.
SAME_WITHIN = 10
# Radians. Walls that are more nearly parallel meet too far away to correct a bisector's origin by.
_PARALLEL = 1e-3


def slack(radius: Any) -> Any:
    """How far rounding may misplace the centre of a disc of some radius, in steps of the grid."""
    return _FIXED_SLACK + _SLACK_A_STEP * radius


class SiteTable:
    """Sites as arrays, the walls first."""

    def __init__(self, sites: Sequence[Site]) -> None:
        self.all = sorted(sites, key=lambda s: (s.a == s.b, s.layer, s.a.real, s.a.imag, s.u.real, s.u.imag))
        self.number = {site: number for number, site in enumerate(self.all)}
        self.a, self.b, u, v = np.array([site[1:] for site in self.all], complex).reshape(-1, 4).T.copy()
        self.from_u, self.from_v = u.conj(), v.conj()  # multiply to turn a site's direction onto x
        self.wrapped = np.array([site.is_wrapped for site in self.all], bool)
        self.walls = int((self.a != self.b).sum())


class Bisector:
    """The line or parabola of the centres of the discs that touch two sites.

    At t the centre is `origin + t * run + t**2 * bend`. It starts at 0 and has `left` on its left.
    """

    def __init__(self, left: Site, right: Site, near: complex) -> None:
        self.left, self.right = left, right
        self.bend, self.focus, self.wall = 0j, None, None
        if left.a == left.b and right.a == right.b:
            self.focus, middle = left.a, (left.a + right.a) / 2
            self.forward = self.run = 1j * (right.a - left.a) / abs(right.a - left.a)
            self.origin = middle + self.run * ((near - middle) / self.run).real
        elif left.a == left.b:
            self._parabola(left.a, right, right.u, near)
        elif right.a == right.b:
            self._parabola(right.a, left, -left.u, near)
        else:
            self._between_walls(left, right, near)

    def _parabola(self, focus: complex, wall: Site, forward: complex, near: complex) -> None:
        """Set up the parabola between a corner, which is its focus, and a wall."""
        self.focus, self.wall, self.forward = focus, wall, forward
        normal, height = 1j * wall.u, ((focus - wall.a) / wall.u).imag
        if height <= 0:
            raise Unsound("a corner is behind the wall that it faces")
        along = ((near - focus) / forward).real
        if abs(along) > 2 * height:  # where it is steep, the clearance tells the place more exactly
            square = height * (2 * ((near - wall.a) / wall.u).imag - height)
            along = math.copysign(math.sqrt(max(square, 0.0)), along)
        self.origin = focus + forward * along + normal * (along**2 - height**2) / (2 * height)
        self.run, self.bend = forward + normal * along / height, normal / (2 * height)

    def _between_walls(self, left: Site, right: Site, near: complex) -> None:
        """Set up the straight line that halves the angle between two walls."""
        if left.u == right.u:
            raise Unsound("two walls lie on each other")
        # Both terms point the same way. The first vanishes at a flat corner, the second in a corridor.
        run = right.u - left.u + math.copysign(1, (right.u / left.u).imag) * 1j * (left.u + right.u)
        self.wall, self.forward = right, run / abs(run)
        self.origin, self.run = near, self.forward
        if left.b == right.a or left.a == right.b:
            joint = left.b if left.b == right.a else left.a
            self.origin = joint + self.run * ((near - joint) / self.run).real
        elif abs(apart := 1j * (right.u - left.u)) > _PARALLEL:
            excess = ((near - right.a) / right.u).imag - ((near - left.a) / left.u).imag
            self.origin = near - apart * excess / abs(apart) ** 2

    def at(self, t: Any) -> Any:
        """The disc's centre at a value of the parameter."""
        return self.origin + t * (self.run + t * self.bend)

    def radius(self, centre: Any) -> Any:
        """The radius of the disc that has a centre on this bisector."""
        return ((centre - self.wall.a) / self.wall.u).imag if self.wall else abs(centre - self.focus)

    def place_of(self, point: complex) -> float:
        """The parameter at which the bisector passes a point."""
        return ((point - self.origin) / self.forward).real

    def crosses(self, point: complex, normal: complex) -> float:
        """The parameter at which the centre crosses a line, going along the line's normal. It may be inf."""
        a, b, c = (-(term / normal).real for term in (self.bend, self.run, self.origin - point))
        if b < 0 and c <= 0:
            return 0.0
        if (square := b * b - 4 * a * c) < 0 or (b >= 0 and a >= 0):
            return math.inf
        return 2 * c / (math.sqrt(square) - b) if b < 0 else max((b + math.sqrt(square)) / (-2 * a), 0.0)

    def _gaps(self, sites: SiteTable) -> Floats:
        """(3, n) coefficients of a quadratic for each site, which falls through 0 where the disc meets it."""
        terms, count, radius = np.empty((3, len(sites.all))), sites.walls, self.radius(self.origin)
        turn, points = sites.from_u[:count], sites.a[count:]
        height, run = ((self.origin - sites.a[:count]) * turn).imag, self.run * turn
        if wall := self.wall:
            terms[0, :count] = (self.bend * turn).imag - (self.bend / wall.u).imag
            terms[1, :count] = run.imag - (self.run / wall.u).imag
            terms[2, :count] = height - radius
        else:
            terms[0, :count] = -(run.real**2)
            terms[1, :count] = 2 * (height * run.imag - ((self.origin - self.left.a) / self.run).real)
            terms[2, :count] = (height - radius) * (height + radius)
        if self.focus is not None:
            apart = (self.focus - points).conj()
            terms[0, count:] = (apart * self.bend).real
            terms[1, count:] = (apart * self.run).real
            terms[2, count:] = (apart * (self.origin - (points + self.focus) / 2)).real
        else:
            wall = self.right
            along, height = ((self.origin - points) / wall.u).real, ((points - wall.a) / wall.u).imag
            step = self.run / wall.u
            terms[0, count:] = step.real**2
            terms[1, count:] = 2 * (along * step.real - height * step.imag)
            terms[2, count:] = along**2 + height * (height - 2 * radius)
        return terms

    def meetings(self, sites: SiteTable, limit: float) -> list[tuple[float, Site]]:
        """The parameters up to a limit at which the disc may meet each site. `touches` confirms them."""
        a, b, c = self._gaps(sites)
        root = np.sqrt(b * b - 4 * a * c)
        t = np.where(b < 0, np.where(c > 0, 2 * c / (root - b), 0.0), (b + root) / (-2 * a))
        met = ((t >= 0) & (t <= limit) & (t < math.inf)).nonzero()[0]
        t = t[met]
        centre = self.at(t)
        room = slack(self.radius(centre))
        past = ((centre - sites.a[met]) * sites.from_u[met]).real >= -room
        short = ((centre - sites.b[met]) * sites.from_v[met]).real <= room
        within = (past & short) | sites.wrapped[met]
        return [
            (when, sites.all[n]) for when, n in zip(t[within].tolist(), met[within].tolist(), strict=True)
        ]

    def touches(self, t: float, site: Site) -> bool:
        """Whether the disc at t touches a site in plan, from the front."""
        radius = self.radius(centre := self.at(t))
        local, room = (centre - site.a) / site.u, slack(radius)
        distance = abs(local) if site.a == site.b else local.imag
        within = (any if site.is_wrapped else all)(
            (local.real >= -room, ((centre - site.b) / site.v).real <= room)
        )
        return within and radius > SAME_WITHIN * room and abs(distance - radius) <= SAME_WITHIN * room
