"""Vertical sections of the level along link candidates, and following the ground in them."""

from typing import NamedTuple

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Mask, dot, least, most, norm
from ..geometry.tolerances import GRID, SPECK
from ..pipeline.surface.shared.rules import Rules
from .candidates import Candidates
from .limits import Limits
from .nearby import NearbyTriangles


class Section(NamedTuple):
    """The segments in which triangles cut the vertical planes through candidates."""

    candidate: Ints  # (n,)
    triangle: Ints  # (n,)
    ahead: Floats  # (2, n) the distances along the candidate of the nearer end and of the farther
    z: Floats  # (2, n)

    def only(self, rows: Ints) -> "Section":
        return Section(self.candidate[rows], self.triangle[rows], self.ahead[:, rows], self.z[:, rows])

    def clipped(self, values: Floats, low: Floats | float, high: Floats | float) -> "Section":
        """Clip the segments to where a linear quantity is within limits. `values` has it at their ends."""
        change = values[1] - values[0]
        change = np.where(np.abs(change) < GRID**2, GRID**2, change)
        a, b = (low - values[0]) / change, (high - values[0]) / change
        shares = np.stack([np.maximum(np.minimum(a, b), 0), np.minimum(np.maximum(a, b), 1)])
        rows = np.flatnonzero(shares[0] <= shares[1])
        (candidate, triangle, ahead, z), shares = self.only(rows), shares[:, rows]
        return Section(candidate, triangle, *(ends[0] + (ends[1] - ends[0]) * shares for ends in (ahead, z)))

    def reversed(self, run: Floats) -> "Section":
        """Measured from the candidates' lower ends."""
        return self._replace(ahead=run[self.candidate] - self.ahead[::-1], z=self.z[::-1])


def section_of(near: NearbyTriangles, run: Floats) -> Section:
    """Cut the triangles by each candidate's vertical plane, between its two ends."""
    near = near[(least(near.left) < 0) & (most(near.left) >= 0)]
    is_right = near.left < 0
    row, side = np.nonzero(is_right != is_right[:, [1, 2, 0]])  # two sides of each triangle
    a, b = 3 * row + side, 3 * row + (side + 1) % 3
    share = near.left.take(a) / (near.left.take(a) - near.left.take(b))
    ahead, z = ((v.take(a) + (v.take(b) - v.take(a)) * share).reshape(-1, 2).T for v in (near.ahead, near.z))
    back = ahead[0] > ahead[1]
    section = Section(
        near.candidate, near.triangle, np.where(back, ahead[::-1], ahead), np.where(back, z[::-1], z)
    )
    return section.clipped(section.ahead, 0.0, run[section.candidate])


def continues_to(section: Section, start: Floats, crack: float) -> Floats:
    """Per candidate: how far the segments continue from `start`, with no gap wider than a crack."""
    # Each candidate gets a stretch of the number line, so that one running maximum serves them all.
    stretch = max(section.ahead.max(initial=0), start.max(initial=0)) + 2 * crack + 1
    shift = np64.arange(len(start)) * stretch
    near, far = np.concatenate(
        [np.stack([np.zeros_like(start), start]) + shift, section.ahead + shift[section.candidate]], 1
    )
    order = np.argsort(near, kind="stable")
    near, far = near[order], np.maximum.accumulate(far[order])
    gaps = np.flatnonzero(np.r_[near[1:] > far[:-1] + crack, True])
    return far[gaps[np.searchsorted(near[gaps], shift - crack / 2)]] - shift


def _highest(section: Section, score: Floats, count: int) -> Ints:
    """Per candidate: its segment with the highest score, or -1."""
    order, best = np.argsort(score, kind="stable"), np64.full(count, -1)
    best[section.candidate[order]] = order
    return best


class GroundEnd(NamedTuple):
    """Where the ground ends, when it is followed from one end of each candidate toward the other."""

    distance: Floats  # (n,) to the last ground that can be stood on
    z: Floats  # (n,) its height there
    solid_to: Floats  # (n,) how far any surface, however steep, continues within a step of that ground
    is_usable: Mask  # (n,) there is ground, and its objects allow links


def ground_end(
    section: Section, z: Floats, slope: Floats, stop: Floats, rules: Rules, allows_links: Mask
) -> GroundEnd:
    """Follow the ground from one end of each candidate, at height `z`, for at most `stop` metres."""
    leeway, count = max(rules.step, rules.crack), len(z)
    section = section.clipped(section.ahead, 0.0, stop[section.candidate])
    above_plane = section.z - z[section.candidate] - slope[section.candidate] * section.ahead
    section = section.clipped(above_plane, -leeway, leeway)
    # Steep faces of cobbles and bevels do not end the ground, but its edge must be on a gentle face.
    solid_to = continues_to(section, np.zeros(count), rules.crack)
    is_connected = section.ahead[1] <= solid_to[section.candidate] + GRID
    ground = section.only(np.flatnonzero(rules.gentle[section.triangle] & is_connected))
    if not len(ground.candidate):
        return GroundEnd(solid_to, z, solid_to, np.zeros(count, bool))
    # The ground that ends last, and the one that starts first. Small weights on z give ties to the higher.
    last = _highest(ground, ground.ahead[1] + ground.z[1] * rules.crack / leeway, count)
    first = _highest(ground, ground.z[0] * SPECK - ground.ahead[0], count)
    is_usable = (last >= 0) & allows_links[ground.triangle[last]] & allows_links[ground.triangle[first]]
    distance = np.where(is_usable, ground.ahead[1, last], 0)
    return GroundEnd(distance, np.where(is_usable, ground.z[1, last], z), solid_to, is_usable)


def slopes_along(candidates: Candidates, limits: Limits) -> Floats:
    """(n, 2) the ground's rise over run at the upper and the lower end, in the candidate's direction."""
    # A slope over the max is the detail mesh climbing a step, not the ground's, so it counts as zero.
    is_true_slope = norm(candidates.slopes) <= limits.max_gradient + SPECK
    return dot(candidates.slopes, candidates.direction[:, None]) * is_true_slope
