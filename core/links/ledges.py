"""Measuring hops on the level: where the ground ends on each side, in an upright section along the hop."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Mask, dot, least, most, norm
from ..geometry.tolerances import GRID, SPECK
from ..pipeline.surface.shared.rules import Rules
from .hops import Hops, Limits
from .nearby import Nearby


@dataclass(frozen=True, eq=False)
class Ledges:
    """What each hop crosses."""

    ahead: Floats  # (n, 2) the distances along it of the edges of its upper end's ground and its lower end's
    z: Floats  # (n, 2) their heights
    is_jump: Mask  # (n,) or else it is a drop or a climb
    two_way: Mask  # (n,)
    is_allowed: Mask  # (n,) by the agent's limits and by the objects at its ends

    def __getitem__(self, chosen: Ints) -> "Ledges":
        return Ledges(*(each[chosen] for each in vars(self).values()))


class _Section(NamedTuple):
    """Segments in which triangles cut the upright planes of hops."""

    hop: Ints  # (n,)
    triangle: Ints  # (n,)
    ahead: Floats  # (2, n) the nearer end, and the farther
    z: Floats  # (2, n)

    def only(self, rows: Ints) -> "_Section":
        return _Section(self.hop[rows], self.triangle[rows], self.ahead[:, rows], self.z[:, rows])

    def where(self, values: Floats, low: Floats | float, high: Floats | float) -> "_Section":
        """The parts in which something that has (2, n) values at the ends lies between two limits."""
        change = values[1] - values[0]
        change = np.where(np.abs(change) < GRID**2, GRID**2, change)
        a, b = (low - values[0]) / change, (high - values[0]) / change
        shares = np.stack([np.maximum(np.minimum(a, b), 0), np.minimum(np.maximum(a, b), 1)])
        rows = np.flatnonzero(shares[0] <= shares[1])
        (hop, triangle, ahead, z), shares = self.only(rows), shares[:, rows]
        return _Section(hop, triangle, *(ends[0] + (ends[1] - ends[0]) * shares for ends in (ahead, z)))

    def reversed(self, run: Floats) -> "_Section":
        """As seen from the lower ends."""
        return self._replace(ahead=run[self.hop] - self.ahead[::-1], z=self.z[::-1])


def _section(near: Nearby, run: Floats) -> _Section:
    near = near[(least(near.left) < 0) & (most(near.left) >= 0)]
    is_right = near.left < 0
    row, side = np.nonzero(is_right != is_right[:, [1, 2, 0]])  # two sides of each triangle
    a, b = 3 * row + side, 3 * row + (side + 1) % 3
    share = near.left.take(a) / (near.left.take(a) - near.left.take(b))
    ahead, z = ((v.take(a) + (v.take(b) - v.take(a)) * share).reshape(-1, 2).T for v in (near.ahead, near.z))
    back = ahead[0] > ahead[1]
    section = _Section(
        near.hop, near.triangle, np.where(back, ahead[::-1], ahead), np.where(back, z[::-1], z)
    )
    return section.where(section.ahead, 0.0, run[section.hop])


def _unbroken(section: _Section, start: Floats, crack: float) -> Floats:
    """Per hop: how far the segments go on from a distance with no gap wider than a crack."""
    # Each hop gets a stretch of the number line, so that one running maximum serves them all.
    stretch = max(section.ahead.max(initial=0), start.max(initial=0)) + 2 * crack + 1
    shift = np64.arange(len(start)) * stretch
    near, far = np.concatenate(
        [np.stack([np.zeros_like(start), start]) + shift, section.ahead + shift[section.hop]], 1
    )
    order = np.argsort(near, kind="stable")
    near, far = near[order], np.maximum.accumulate(far[order])
    breaks = np.flatnonzero(np.r_[near[1:] > far[:-1] + crack, True])
    return far[breaks[np.searchsorted(near[breaks], shift - crack / 2)]] - shift


def _highest(section: _Section, score: Floats, count: int) -> Ints:
    """Per hop: its segment with the highest score, or -1."""
    order, best = np.argsort(score, kind="stable"), np64.full(count, -1)
    best[section.hop[order]] = order
    return best


class _Edge(NamedTuple):
    """Where the ground ends, going on from one end of each hop."""

    distance: Floats
    z: Floats
    rim: Floats  # how far anything goes on within a step of that ground, steep or not
    is_fit: Mask  # whether there is ground, of objects that allow links


def _edge(section: _Section, z: Floats, slope: Floats, stop: Floats, rules: Rules, is_open: Mask) -> _Edge:
    """Follow the ground from (n,) heights and slopes, up to a distance each."""
    band, count = max(rules.step, rules.crack), len(z)
    section = section.where(section.ahead, 0.0, stop[section.hop])
    section = section.where(section.z - z[section.hop] - slope[section.hop] * section.ahead, -band, band)
    # Cobbles and bevels carry the ground on, but only what can be stood on is its edge.
    rim = _unbroken(section, np.zeros(count), rules.crack)
    ground = section.only(
        np.flatnonzero(rules.gentle[section.triangle] & (section.ahead[1] <= rim[section.hop] + GRID))
    )
    if not len(ground.hop):
        return _Edge(rim, z, rim, np.zeros(count, bool))
    # Of grounds that end together, or that lie under the end, the top one counts.
    last = _highest(ground, ground.ahead[1] + ground.z[1] * rules.crack / band, count)
    first = _highest(ground, ground.z[0] * SPECK - ground.ahead[0], count)
    is_fit = (last >= 0) & is_open[ground.triangle[last]] & is_open[ground.triangle[first]]
    return _Edge(
        np.where(is_fit, ground.ahead[1, last], 0), np.where(is_fit, ground.z[1, last], z), rim, is_fit
    )


def measure(hops: Hops, near: Nearby, limits: Limits, rules: Rules, is_open: Mask) -> Ledges:
    """Measure hops from edge to edge. `is_open` says of each triangle whether a link may end on it."""
    run, radius = hops.run, limits.agent.radius
    section = _section(near, run)
    # The height surface is steeper than any ground where it climbs a step.
    slopes = dot(hops.slopes, hops.way[:, None]) * (norm(hops.slopes) <= limits.slope + SPECK)
    top = _edge(section, hops.upper[:, 2], slopes[:, 0], run, rules, is_open)

    # The ledge's face leads on from the edge, down to a step over the lower ground, which it may hide.
    over = (
        section.z - hops.lower[section.hop, 2] - slopes[section.hop, 1] * (section.ahead - run[section.hop])
    )
    face = section.where(over, limits.step, np.inf)
    face = face.where(face.z, -np.inf, top.z[face.hop] + limits.step)
    foot = _unbroken(face, top.distance, rules.crack)
    bottom = _edge(section.reversed(run), hops.lower[:, 2], -slopes[:, 1], run - foot, rules, is_open)

    gap, fall = run - bottom.distance - top.distance, top.z - bottom.z
    is_ledge = (fall > limits.step) & (gap <= np.minimum(fall, limits.lean) + radius)
    # The body comes down a radius from the face anyway, so a slit up to that wide needs no jump.
    is_ledge &= run - bottom.rim - foot <= max(radius, rules.crack)
    two_way = np.abs(fall) <= limits.both_ways
    is_allowed = top.is_fit & bottom.is_fit & (is_ledge | ((gap > rules.crack) & (gap <= limits.across)))
    is_allowed &= two_way | ((fall > 0) & (fall <= limits.down))
    # A face that leans runs on for a step below its foot.
    hidden = np.where(is_ledge, np.minimum(limits.step, foot - top.distance), 0)
    is_allowed &= (top.distance <= limits.setback) & (bottom.distance <= limits.setback + hidden)
    ahead = np.column_stack([top.distance, run - bottom.distance])
    return Ledges(ahead, np.column_stack([top.z, bottom.z]), ~is_ledge, two_way, is_allowed)
