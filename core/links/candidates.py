"""Where links might go, by the mesh alone: from its outline straight out to more of it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Mask, cross, dot, matches, norm, spread
from ..geometry.tolerances import GRID, SPECK
from ..model.mesh import MeshData
from .footing import Feet, Footing
from .hops import INSET, Hops, Limits
from .space import Space
from .walls import walls_of

# The sine of the least turn that makes a corner of the outline, about 15 degrees.
_CORNER = 0.25
# The cosine of the widest angle between a hop and the way into the edge that it lands over: 60 degrees.
_FACING = 0.5
_SLANT = math.radians(30)
_BATCH = 2_000  # probes or corners, which bounds the memory that their walls take


def _in_batches(count: int) -> list[Ints]:
    return np.array_split(np64.arange(count), count // _BATCH + 1)


def _moved(points: Floats, ways: Floats, distance: Floats | float) -> Floats:
    """(n, 3) points, moved in plan along (n, 2) unit vectors."""
    return np.column_stack([points[:, :2] + ways * np.reshape(distance, (-1, 1)), points[:, 2]])


def _hops(one: Feet, other: Feet, aside: Floats) -> Hops:
    """Hops between pairs of feet, whichever is the higher."""
    swap = one.points[:, 2] < other.points[:, 2]
    points, cells = np.stack([one.points, other.points], axis=1), np.stack([one.cell, other.cell], axis=1)
    slopes = np.stack([one.slope, other.slope], axis=1)
    for pairs in (points, cells, slopes):
        pairs[swap] = pairs[swap, ::-1]
    return Hops(points[:, 0], points[:, 1], cells, slopes, aside)


class _Probes(NamedTuple):
    """Places on the mesh, just inside its outline, to look out from."""

    feet: Feet
    wall: Ints  # (n,)
    aside: Floats  # (n,) metres from the middle of the wall


class Finder:
    """Finds the hops on one mesh that the agent's limits might allow."""

    def __init__(self, mesh: MeshData, origin: Floats, limits: Limits) -> None:
        # The ends of a hop may be further apart in height than its edges, where the ground slopes.
        self._height = limits.down + 2 * max(limits.step, limits.setback * limits.slope)
        self._reach = max(limits.across, limits.lean) + 2 * limits.setback
        band = 4 * self._height  # a search goes a hop's height up and down, and should meet one or two bands
        self._limits, self._footing = limits, Footing(mesh, origin, band)
        self._walls = walls = walls_of(mesh, origin)
        ends, bulge = (walls.start, walls.end), walls.bulge[:, None] * np.array([0, 0, 1])
        self._space = Space(np.minimum(*ends) - bulge, np.maximum(*ends) + bulge, band)
        self._probes = self._along_walls()

    def straight(self) -> Hops:
        """Hops that are square to the outline, or that cross a gap where it is narrowest."""
        return self._from_probes(np64.arange(len(self._probes.wall)), 0.0) + self._from_corners()

    def slanting(self, is_wanted: Callable[[Ints], Mask]) -> Hops:
        """Hops that leave the outline at an angle, between those (n, 2) pairs of cells that are wanted."""
        walls, probes, near = self._walls, self._probes, []
        for rows in _in_batches(len(walls.cell)):
            one, other = self._walls_near(walls.start[rows], walls.end[rows], self._reach)
            one = rows[one]
            facing = dot(walls.out[one], walls.out[other]) < 0
            one, other = one[facing], other[facing]
            near.append(one[is_wanted(np.column_stack([walls.cell[one], walls.cell[other]]))])
        chosen = np.flatnonzero(np.isin(probes.wall, np.concatenate(near)))
        hops = self._from_probes(chosen, _SLANT) + self._from_probes(chosen, -_SLANT)
        return hops[is_wanted(hops.cells)]

    def _in_reach(self, hops: Hops) -> Hops:
        fall, run, limits = hops.upper[:, 2] - hops.lower[:, 2], hops.run, self._limits
        return hops[(run > INSET) & (run <= np.maximum(limits.across, fall) + 2 * limits.setback)]

    def _overshoots(self, hops: Hops) -> Mask:
        """Whether each hop passes over ground that it could end on instead, as over a terrace."""
        limits = self._limits
        span = hops.run - 2 * limits.setback
        count = np.ceil(span / (limits.pitch / 2)).clip(0).astype(np.int64)
        hop, rank = spread(count)
        points = _moved(
            hops.upper[hop], hops.way[hop], limits.setback + span[hop] * (rank + 0.5) / count[hop]
        )
        feet = self._footing.between(points, self._height, limits.step)
        hop = hop[feet.source]
        return np.bincount(hop[feet.points[:, 2] > hops.lower[hop, 2] - limits.step], minlength=len(hops)) > 0

    def shifted(self, hops: Hops, left: Floats) -> Hops:
        """Hops moved sideways by a distance each, less those that then miss the mesh."""
        side, limits = hops.way[:, ::-1] * (-1, 1), self._limits
        ends = _moved(hops.upper, side, left), _moved(hops.lower, side, left)
        kept, upper, lower = self._footing.pairs(*ends, max(limits.step, limits.pitch * limits.slope))
        return _hops(upper, lower, hops.aside[kept])

    def _onto(self, wall: Ints, points: Floats) -> Feet:
        """The ground at points just inside some walls. A wall's ends say little of the heights between."""
        walls, limits = self._walls, self._limits
        within = walls.bulge[wall].max(initial=0) + limits.step + INSET
        feet = self._footing.between(points, within, within)
        # A point that is moved in from a wall may cross into the next cell, so height decides there.
        off = np.abs(feet.points[:, 2] - points[feet.source, 2])
        off[feet.cell == walls.cell[wall[feet.source]]] = 0
        order = np.lexsort((off, feet.source))
        best = order[np.diff(feet.source[order], prepend=-1) != 0]
        return feet.only(best[off[best] <= limits.step + INSET])

    def _walls_near(self, one: Floats, other: Floats, margin: float) -> tuple[Ints, Ints]:
        """Pairs of a box, given by two corners, and a wall within a margin of it and a hop's height."""
        spare = np.array([margin, margin, self._height])
        return self._space.meeting(np.minimum(one, other) - spare, np.add(np.maximum(one, other), spare))

    def _along_walls(self) -> _Probes:
        """Probes at most a pitch apart, with one at the middle of each wall."""
        walls = self._walls
        count = np.ceil(walls.length / self._limits.pitch).astype(np.int64) | 1
        wall, rank = spread(count)
        share = (rank + 0.5) / count[wall]
        points = walls.start[wall] + (walls.end - walls.start)[wall] * share[:, None]
        feet = self._onto(wall, _moved(points, walls.out[wall], -INSET))
        return _Probes(feet, wall[feet.source], (np.abs(share - 0.5) * walls.length[wall])[feet.source])

    def _from_probes(self, chosen: Ints, angle: float) -> Hops:
        """Hops from some probes, at an angle to the way straight out."""
        walls, limits, found = self._walls, self._limits, []
        clear = (2 * limits.agent.radius + 3 * INSET) / math.cos(angle)
        for rows in (chosen[batch] for batch in _in_batches(len(chosen))):
            feet, wall, aside = (
                self._probes.feet.only(rows),
                self._probes.wall[rows],
                self._probes.aside[rows],
            )
            ways = walls.out[wall] * math.cos(angle) + walls.along[wall] * math.sin(angle)
            probe, distance = self._stations(feet.points, ways, clear)
            targets = _moved(feet.points[probe], ways[probe], distance)
            landed = self._footing.between(targets, self._height, self._height)
            probe, distance = probe[landed.source], distance[landed.source]
            rise = landed.points[:, 2] - feet.points[probe, 2]
            # What lies higher finds this wall by itself, unless it is so short as to fall between probes.
            is_kept = (rise <= limits.step) | (walls.length[wall[probe]] <= limits.pitch) | (angle != 0)
            # As in `_overshoots`, but a probe's nearer landings already say what a hop passes over.
            far, near = matches(probe, probe)
            is_between = rise[near] > np.minimum(rise[far], 0) - limits.step
            is_between &= rise[near] < np.maximum(rise[far], 0) + limits.step
            is_kept[far[is_between & (distance[near] < distance[far] - limits.pitch / 2)]] = False
            kept = np.flatnonzero(is_kept)
            found.append(_hops(feet.only(probe[kept]), landed.only(kept), aside[probe[kept]]))
        return self._in_reach(Hops.joined(found))

    def _stations(self, points: Floats, ways: Floats, clear: float) -> tuple[Ints, Floats]:
        """Distances at which to look for ground from some points, each with its point.

        They are where the body is clear of the edge, and wherever the line comes over a wall after that.
        """
        walls = self._walls
        probe, wall = self._walls_near(points, _moved(points, ways, self._reach), 0.0)
        near = dot(ways[probe], walls.out[wall]) < -_FACING
        probe, wall = probe[near], wall[near]
        offset, turn = walls.start[wall, :2] - points[probe, :2], cross(ways[probe], walls.along[wall])
        distance, at = cross(offset, walls.along[wall]) / turn, cross(offset, ways[probe]) / turn
        met = (at >= 0) & (at <= walls.length[wall]) & (distance > clear - INSET) & (distance <= self._reach)
        probe, distance = probe[met], distance[met] + INSET / np.abs(turn[met])
        every = np64.arange(len(points))
        return np.r_[every, probe], np.r_[np64.full(len(points), clear), distance]

    def _from_corners(self) -> Hops:
        """Hops from the outline's corners to the nearest points of other walls, where gaps are narrowest."""
        walls = self._walls
        before, after = matches(walls.vertex[:, 1], walls.vertex[:, 0])
        sharp = (turn := cross(walls.along[before], walls.along[after])) > _CORNER
        sharp |= (turn > 0) & (dot(walls.along[before], walls.along[after]) < 0)
        before, after = before[sharp], after[sharp]
        return Hops.joined([self._nearest(before[rows], after[rows]) for rows in _in_batches(len(after))])

    def _nearest(self, before: Ints, after: Ints) -> Hops:
        """`_from_corners`, for the corners between some pairs of walls."""
        walls = self._walls
        corner, wall = self._walls_near(walls.start[after], walls.start[after], self._reach)
        before, after = before[corner], after[corner]
        points = walls.start[after]
        at = np.clip(dot(points - walls.start[wall], walls.along[wall]), 0, walls.length[wall])
        targets = walls.start[wall] + (walls.end - walls.start)[wall] * (at / walls.length[wall])[:, None]
        distance = norm(targets - points)
        ways = (targets - points)[:, :2] / np.maximum(distance, GRID)[:, None]
        near = (distance > 2 * self._limits.body) & (distance <= self._reach)
        near &= (dot(ways, walls.along[before]) > -SPECK) & (dot(ways, walls.along[after]) < SPECK)
        near &= dot(ways, walls.out[wall]) < -_FACING
        before, after, wall, at = before[near], after[near], wall[near], at[near]

        inward = walls.along[after] - walls.along[before]
        one = self._onto(after, _moved(points[near], inward / norm(inward)[:, None], 2 * INSET))
        margin = np.minimum(2 * INSET, walls.length[wall] / 2)
        slide = np.clip(at, margin, walls.length[wall] - margin) - at
        other = self._onto(
            wall, _moved(_moved(targets[near], walls.along[wall], slide), walls.out[wall], -INSET)
        )
        a, b = matches(one.source, other.source)
        close = np.abs(one.points[a, 2] - other.points[b, 2]) <= self._height
        hops = self._in_reach(_hops(one.only(a[close]), other.only(b[close]), np64.full(close.sum(), np.inf)))
        return hops[~self._overshoots(hops)]
