"""Proposing link candidates from the mesh alone: look outward from its boundary for more of it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Mask, cross, dot, matches, norm, spread
from ..geometry.tolerances import GRID, SPECK
from ..model.mesh import MeshData
from .banded_index import BandedIndex
from .boundary import boundary_edges
from .candidates import Candidates
from .limits import INSET, Limits
from .mesh_points import MeshPoints, MeshSampler

# The sine of the least turn that makes a corner of the boundary, about 15 degrees.
_CORNER_SINE = 0.25
# A candidate enters the mesh at most 60 degrees off the inward normal of the edge there. This is the cosine.
_FACING_COSINE = 0.5
# The angle at which islands that no straight candidate joins are tried again.
_SLANT = math.radians(30)
_BATCH = 2_000  # probes or corners, which bounds the memory that their edges take


def _in_batches(count: int) -> list[Ints]:
    return np.array_split(np64.arange(count), count // _BATCH + 1)


def _moved_in_plan(points: Floats, directions: Floats, distance: Floats | float) -> Floats:
    return np.column_stack([points[:, :2] + directions * np.reshape(distance, (-1, 1)), points[:, 2]])


def _candidates_between(one: MeshPoints, other: MeshPoints, off_centre: Floats) -> Candidates:
    swap = one.points[:, 2] < other.points[:, 2]
    points, cells = np.stack([one.points, other.points], axis=1), np.stack([one.cell, other.cell], axis=1)
    slopes = np.stack([one.slope, other.slope], axis=1)
    for pairs in (points, cells, slopes):
        pairs[swap] = pairs[swap, ::-1]
    return Candidates(points[:, 0], points[:, 1], cells, slopes, off_centre)


class _Probes(NamedTuple):
    """Places on the mesh, just inside its boundary, to look out from."""

    ground: MeshPoints
    edge: Ints  # (n,)
    off_centre: Floats  # (n,) metres from the middle of the edge


class CandidateSearch:
    """Finds the candidates that the agent's limits might allow."""

    def __init__(self, mesh: MeshData, origin: Floats, limits: Limits) -> None:
        # On a slope, a candidate's ends may differ more in height than the ground's true edges between them.
        uneven = max(limits.max_step, limits.max_setback * limits.max_gradient)
        self._max_fall = limits.max_height + 2 * uneven
        self._reach = limits.max_run
        band = 4 * self._max_fall  # a query spans that fall up and down, so it meets one or two bands
        self._limits, self._sampler = limits, MeshSampler(mesh, origin, band)
        self._edges = edges = boundary_edges(mesh, origin)
        ends, height_range = (edges.start, edges.end), edges.height_range[:, None] * np.array([0, 0, 1])
        self._index = BandedIndex(np.minimum(*ends) - height_range, np.maximum(*ends) + height_range, band)
        self._probes = self._place_probes()

    def straight(self) -> Candidates:
        """Candidates that are square to the boundary, or that cross a gap where it is narrowest."""
        return self._from_probes(np64.arange(len(self._probes.edge)), 0.0) + self._from_corners()

    def slanting(self, is_wanted: Callable[[Ints], Mask]) -> Candidates:
        """Candidates that leave the boundary at a slant. `is_wanted` picks among (n, 2) pairs of cells."""
        edges, probes, wanted_edges = self._edges, self._probes, []
        for rows in _in_batches(len(edges.cell)):
            one, other = self._edges_near(edges.start[rows], edges.end[rows], self._reach)
            one = rows[one]
            facing = dot(edges.outward[one], edges.outward[other]) < 0
            one, other = one[facing], other[facing]
            wanted_edges.append(one[is_wanted(np.column_stack([edges.cell[one], edges.cell[other]]))])
        chosen = np.flatnonzero(np.isin(probes.edge, np.concatenate(wanted_edges)))
        candidates = self._from_probes(chosen, _SLANT) + self._from_probes(chosen, -_SLANT)
        return candidates[is_wanted(candidates.cells)]

    def _in_reach(self, candidates: Candidates) -> Candidates:
        """The candidates that are short enough in plan for a jump, a vault or a leaning ledge."""
        fall, run, limits = candidates.upper[:, 2] - candidates.lower[:, 2], candidates.run, self._limits
        span = np.maximum(max(limits.max_jump, limits.max_vault_width), fall)
        return candidates[(run > INSET) & (run <= span + 2 * limits.max_setback)]

    def _overshoots(self, candidates: Candidates) -> Mask:
        """Whether each candidate passes over ground that it could end on instead, as over a terrace."""
        limits = self._limits
        middle_length = candidates.run - 2 * limits.max_setback
        count = np.ceil(middle_length / (limits.probe_spacing / 2)).clip(0).astype(np.int64)
        candidate, rank = spread(count)
        along = limits.max_setback + middle_length[candidate] * (rank + 0.5) / count[candidate]
        points = _moved_in_plan(candidates.upper[candidate], candidates.direction[candidate], along)
        ground = self._sampler.between(points, self._max_fall, limits.max_step)
        candidate = candidate[ground.source]
        could_end = ground.points[:, 2] > candidates.lower[candidate, 2] - limits.max_step
        return np.bincount(candidate[could_end], minlength=len(candidates)) > 0

    def shifted(self, candidates: Candidates, left: Floats) -> Candidates:
        """Move each candidate to its left by a distance, and drop those that then miss the mesh."""
        side, limits = candidates.direction[:, ::-1] * (-1, 1), self._limits
        ends = _moved_in_plan(candidates.upper, side, left), _moved_in_plan(candidates.lower, side, left)
        within = max(limits.max_step, limits.probe_spacing * limits.max_gradient)
        kept, upper, lower = self._sampler.pairs(*ends, within)
        return _candidates_between(upper, lower, candidates.off_centre[kept])

    def _ground_inside(self, edge: Ints, points: Floats) -> MeshPoints:
        """The detail mesh at points just inside some edges. Their z, from the straight edge, is a guess."""
        edges, limits = self._edges, self._limits
        within = edges.height_range[edge].max(initial=0) + limits.max_step + INSET
        ground = self._sampler.between(points, within, within)
        # A point that is moved in from an edge may cross into the next cell, so height decides there.
        off = np.abs(ground.points[:, 2] - points[ground.source, 2])
        off[ground.cell == edges.cell[edge[ground.source]]] = 0
        order = np.lexsort((off, ground.source))
        best = order[np.diff(ground.source[order], prepend=-1) != 0]
        return ground.only(best[off[best] <= limits.max_step + INSET])

    def _edges_near(self, one: Floats, other: Floats, margin: float) -> tuple[Ints, Ints]:
        """Pairs of a box, given by two corners, and an edge within a margin in plan and a fall in height."""
        spare = np.array([margin, margin, self._max_fall])
        return self._index.meeting(np.minimum(one, other) - spare, np.add(np.maximum(one, other), spare))

    def _place_probes(self) -> _Probes:
        """Space probes evenly along each edge. Their count is odd, so that one is at its middle."""
        edges = self._edges
        count = np.ceil(edges.length / self._limits.probe_spacing).astype(np.int64) | 1
        edge, rank = spread(count)
        share = (rank + 0.5) / count[edge]
        points = edges.start[edge] + (edges.end - edges.start)[edge] * share[:, None]
        ground = self._ground_inside(edge, _moved_in_plan(points, edges.outward[edge], -INSET))
        return _Probes(ground, edge[ground.source], (np.abs(share - 0.5) * edges.length[edge])[ground.source])

    def _from_probes(self, chosen: Ints, angle: float) -> Candidates:
        """Candidates from some probes, at an angle in radians to the outward normal."""
        edges, limits, probes, batches = self._edges, self._limits, self._probes, []
        nearest = (2 * limits.agent.radius + 3 * INSET) / math.cos(angle)
        for rows in (chosen[batch] for batch in _in_batches(len(chosen))):
            ground, edge, off_centre = probes.ground.only(rows), probes.edge[rows], probes.off_centre[rows]
            directions = edges.outward[edge] * math.cos(angle) + edges.along[edge] * math.sin(angle)
            probe, distance = self._landing_distances(ground.points, directions, nearest)
            targets = _moved_in_plan(ground.points[probe], directions[probe], distance)
            landed = self._sampler.between(targets, self._max_fall, self._max_fall)
            probe, distance = probe[landed.source], distance[landed.source]
            rise = landed.points[:, 2] - ground.points[probe, 2]
            # Higher ground finds this edge with its own probes, unless it is short or the ray slants.
            is_short = edges.length[edge[probe]] <= limits.probe_spacing
            is_kept = (rise <= limits.max_step) | is_short | (angle != 0)
            # Drop a landing if the same probe has a nearer one on the way to it, as on a terrace.
            far, near = matches(probe, probe)
            is_between = rise[near] > np.minimum(rise[far], 0) - limits.max_step
            is_between &= rise[near] < np.maximum(rise[far], 0) + limits.max_step
            is_kept[far[is_between & (distance[near] < distance[far] - limits.probe_spacing / 2)]] = False
            kept = np.flatnonzero(is_kept)
            batches.append(
                _candidates_between(ground.only(probe[kept]), landed.only(kept), off_centre[probe[kept]])
            )
        return self._in_reach(Candidates.joined(batches))

    def _landing_distances(self, points: Floats, directions: Floats, nearest: float) -> tuple[Ints, Floats]:
        """Where to look for ground along rays from some points: pairs of a point and a distance.

        A ray is tried at `nearest`, where the body has left the ledge, and just past each later edge that it
        crosses into the mesh.
        """
        edges = self._edges
        probe, edge = self._edges_near(points, _moved_in_plan(points, directions, self._reach), 0.0)
        near = dot(directions[probe], edges.outward[edge]) < -_FACING_COSINE
        probe, edge = probe[near], edge[near]
        offset, turn = edges.start[edge, :2] - points[probe, :2], cross(directions[probe], edges.along[edge])
        distance, at = cross(offset, edges.along[edge]) / turn, cross(offset, directions[probe]) / turn
        met = (
            (at >= 0) & (at <= edges.length[edge]) & (distance > nearest - INSET) & (distance <= self._reach)
        )
        probe, distance = probe[met], distance[met] + INSET / np.abs(turn[met])
        every = np64.arange(len(points))
        return np.r_[every, probe], np.r_[np64.full(len(points), nearest), distance]

    def _from_corners(self) -> Candidates:
        """Candidates from convex corners to the nearest points of other edges, where gaps are narrowest."""
        edges = self._edges
        before, after = matches(edges.vertex[:, 1], edges.vertex[:, 0])
        sharp = (turn := cross(edges.along[before], edges.along[after])) > _CORNER_SINE
        sharp |= (turn > 0) & (dot(edges.along[before], edges.along[after]) < 0)
        before, after = before[sharp], after[sharp]
        return Candidates.joined(
            [self._across_from_corners(before[rows], after[rows]) for rows in _in_batches(len(after))]
        )

    def _across_from_corners(self, before: Ints, after: Ints) -> Candidates:
        """One batch of `_from_corners`. Each corner is given by the edges before and after it."""
        edges = self._edges
        corner, edge = self._edges_near(edges.start[after], edges.start[after], self._reach)
        before, after = before[corner], after[corner]
        points = edges.start[after]
        at = np.clip(dot(points - edges.start[edge], edges.along[edge]), 0, edges.length[edge])
        targets = edges.start[edge] + (edges.end - edges.start)[edge] * (at / edges.length[edge])[:, None]
        distance = norm(targets - points)
        directions = (targets - points)[:, :2] / np.maximum(distance, GRID)[:, None]
        near = (distance > 2 * self._limits.body_radius) & (distance <= self._reach)
        # The way must leave within the corner's fan of normals, and meet the other edge from its front.
        near &= dot(directions, edges.along[before]) > -SPECK
        near &= dot(directions, edges.along[after]) < SPECK
        near &= dot(directions, edges.outward[edge]) < -_FACING_COSINE
        before, after, edge, at = before[near], after[near], edge[near], at[near]

        # Move both ends a little into the mesh, and find their heights.
        inward = edges.along[after] - edges.along[before]
        inward /= norm(inward)[:, None]
        one = self._ground_inside(after, _moved_in_plan(points[near], inward, 2 * INSET))
        margin = np.minimum(2 * INSET, edges.length[edge] / 2)
        slide = np.clip(at, margin, edges.length[edge] - margin) - at
        targets = _moved_in_plan(targets[near], edges.along[edge], slide)
        other = self._ground_inside(edge, _moved_in_plan(targets, edges.outward[edge], -INSET))
        a, b = matches(one.source, other.source)
        close = np.abs(one.points[a, 2] - other.points[b, 2]) <= self._max_fall
        candidates = self._in_reach(
            _candidates_between(one.only(a[close]), other.only(b[close]), np64.full(close.sum(), np.inf))
        )
        return candidates[~self._overshoots(candidates)]
