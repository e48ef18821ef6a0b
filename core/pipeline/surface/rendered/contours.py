"""Step 4: trace the contours of the open samples, and put their vertices on the barriers.

As in Recast and the paper's section 3.4, a walk follows the boundary sides: the sides of samples' pixels at
which there is no open neighbour. But a side's vertex is the nearest point of the barrier beyond it, not a
pixel's corner. The contour is then corrected where it would cut through a barrier, straightened, and given
back the corners that the walk cut off.
"""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, best_of, spread
from ....geometry.loops import Loops
from ....geometry.tolerances import SKEW_WEIGHT, SPECK
from .barriers import TREAD_NOISE, Barriers, Probes
from .canvas import DIRECTIONS, Canvas

# Metres by which a point of a barrier may stay on the ground's side of the contour.
_SLACK = 1e-3
# Rounds of `_around_barriers`, each of which adds at most one point to each edge of the contour.
_ROUNDS = 3
# Boundary sides around the largest hole that may be a fault of the render: one of 2 by 2 pixels.
_PINHOLE = 8
# Pixels: the longest edge that the walk draws across a room's corner, and the shortest wall beside that edge.
_CHAMFER, _SHORTEST_WALL = 3.0, 1.5
# Boundary sides for each pixel of a straight edge, at most. One at 45 degrees has 1.41.
_SIDES_PER_PIXEL = 1.5
_HALFWAY = 0.499  # pixels; just short of half, so that two contours on one border do not touch


@dataclass(frozen=True, eq=False)
class _BarrierPoints:
    """The points of the barriers beyond each boundary side."""

    xy: Floats  # (2, m) in pixels, side after side
    starts: Ints  # (sides + 1,) the index of each side's first point

    def of(self, sides: Ints) -> tuple[Ints, Ints]:
        """All points of some sides: each one's position in `sides`, and its index in `xy`."""
        row, rank = spread(self.starts[sides + 1] - self.starts[sides])
        return row, self.starts[sides][row] + rank

    def nearest(self, sides: Ints, to: Floats) -> Floats:
        """(2, n) for n sides that have points: the point of each that is nearest to its point in `to`."""
        row, point = self.of(sides)
        return self.xy[:, point[best_of(row, -np.hypot(*(self.xy[:, point] - to[:, row])))]]


def _walk(neighbours: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Order the boundary sides into rings, with the ground on their left.

    Returns each side's sample, direction and ring, and the moves between its sample and the next side's: 0 at
    a convex corner of the ground, 1 along a straight boundary, and 2 at a concave corner.
    """
    count = neighbours.shape[1]
    direction, sample = np.nonzero(neighbours == np64.arange(count))
    # The next side is found by turning left, then moving on and turning right until the way is shut.
    at, ahead, moves = sample.copy(), (direction + 1) % 4, np.zeros(len(direction), np.int64)
    going = np64.arange(len(direction))
    while len(going := going[neighbours[ahead[going], at[going]] != at[going]]):
        at[going] = neighbours[ahead[going], at[going]]
        ahead[going], moves[going] = (ahead[going] - 1) % 4, moves[going] + 1
    after = np.searchsorted(direction * np.int64(count) + sample, ahead * np.int64(count) + at)
    # Pointer doubling finds each ring's side with the lowest index, and how far ahead that is.
    ring, distance, stride = np64.arange(len(direction)), np.zeros(len(direction), np.int64), 1
    while (lower := ring[after] < ring).any():
        ring = np.where(lower, ring[after], ring)
        distance = np.where(lower, distance[after] + stride, distance)
        after, stride = after[after], 2 * stride
    order = np.lexsort((-distance, ring))
    return sample[order], direction[order], ring[order], moves[order]


def _following(ring: Ints) -> Ints:
    """Per vertex of rings that come one after another: the next in its ring."""
    return Loops(ring, np.bincount(ring)).after


def _probes_beyond(
    probes: Probes, neighbour: Ints, sample: Ints, flanks: Ints, offset: Ints, canvas: Canvas
) -> Probes:
    """Probes at (2, n) offsets in pixels from some samples.

    Each has the plane of the blocked neighbour there if that is within a step, or else the sample's own.
    flanks: (2, n) the samples left and right of its pixel, or the last ones on the way there.
    """
    here = probes[sample]
    extended = here.z + (here.slopes * offset).sum(axis=0)
    is_extended = (neighbour == sample) | (np.abs(probes.z[neighbour] - here.z) > canvas.rules.step)
    there = probes[np.where(is_extended, sample, neighbour)]
    z = np.where(is_extended, extended, there.z)
    # What is a wall only to lower ground, as the next riser is to the floor beside stairs, does not count.
    wall_height = np.maximum(there.wall_height, extended + here.wall_height - z)
    # Nor does a tread that the ground climbs to in or around the pixel, as it does at a spiral stair's axis.
    in_pixel = np.where(neighbour == sample, -np.inf, probes.z[neighbour] + probes.wall_height[neighbour])
    climb = np.where(probes.wall_height[flanks] > canvas.rules.step, probes.wall_height[flanks], TREAD_NOISE)
    around_pixel = (probes.z[flanks] + climb).max(axis=0)
    wall_height = np.maximum(wall_height, np.maximum(in_pixel, around_pixel) - z)
    # Where it falls by more than a step, a ceiling over those lower treads is measured from them.
    fall = z - np.minimum(probes.z[neighbour], probes.z[flanks].min(axis=0))
    headroom = there.headroom - np.where(fall > canvas.rules.step, fall, 0)
    pixel = here.pixel + offset[0] + offset[1] * canvas.viewport.width
    return Probes(pixel, z, there.slopes, wall_height, headroom, there.exposed | is_extended)


def _points_beyond(
    probes: Probes, neighbour: Ints, sample: Ints, flanks: Ints, offset: Ints, barriers: Barriers
) -> tuple[Ints, Floats]:
    """The barriers' points at `_probes_beyond`: each one's probe, sorted, and the (2, m) points."""
    canvas = barriers.canvas
    side, points = barriers.points(_probes_beyond(probes, neighbour, sample, flanks, offset, canvas))
    # On steep stairs that probe may pass over what blocked the neighbour. Its own probe then finds that.
    is_unexplained = neighbour != sample
    is_unexplained[side] = False
    if not len(unexplained := np.flatnonzero(is_unexplained)):
        return side, points
    row, more = barriers.points(probes[neighbour[unexplained]])
    order = np.argsort(side := np.r_[side, unexplained[row]], kind="stable")
    return side[order], np.hstack([points, more]).take(order, axis=1)


def _around_barriers(
    xy: Floats, side: Ints, ring: Ints, points: _BarrierPoints, diagonal: Ints, slack: float
) -> tuple[Floats, Ints, Ints]:
    """Add the barrier points that an edge would leave on the ground's side, the furthest first.

    xy, side, ring: per vertex of the contours. The same three are returned.
    diagonal: per boundary side, the extra side in `points` for the pixel across its convex corner.
    """
    after = _following(ring)
    sides = np.stack([side, side[after], diagonal[side]], axis=1)
    edge, point = points.of(sides.ravel())
    edge //= 3
    for _ in range(_ROUNDS):
        run = xy[:, after] - xy
        length = np.maximum(np.hypot(*run), 1e-12)
        dx, dy = (run / length).take(edge, axis=1)
        x, y = (points.xy[axis][point] - xy[axis][edge] for axis in (0, 1))
        left, along = dx * y - dy * x, dx * x + dy * y
        strays = np.flatnonzero((left > slack) & (along > -slack) & (along < length[edge] + slack))
        if not len(strays):
            break
        edge, point, along = edge[strays], point[strays], along[strays]
        best = best_of(edge, left[strays])
        split = edge[best]
        xy = np.insert(xy, split + 1, points.xy[:, point[best]], axis=1)
        side, ring = (np.insert(labels, split + 1, labels[split]) for labels in (side, ring))
        rank = np.searchsorted(split, edge)
        edge = edge + rank + (along > along[best][rank])
        order = np.argsort(edge, kind="stable")
        edge, point, after = edge[order], point[order], _following(ring)
    return xy, side, ring


def _straightened(xy: Floats, ring: Ints, speck: float) -> Ints:
    """The indices of the vertices that Ramer-Douglas-Peucker keeps, with a tolerance of `speck` pixels."""
    number = np64.cumsum(np.diff(ring, prepend=-1) != 0) - 1
    firsts = np.flatnonzero(np.diff(ring, prepend=-1))
    # A ring's first vertex always stays, so it starts from one that is a corner anyway.
    sizes, start = np.bincount(number), best_of(number, xy[0] + SKEW_WEIGHT * xy[1]) - firsts
    owner, rank = spread(sizes + 1)
    vertex = firsts[owner] + (rank + start[owner]) % sizes[owner]
    # Simplifying carries z along, so z carries each vertex's index.
    paths = shapely.linestrings(np.column_stack([xy[0][vertex], xy[1][vertex], vertex]), indices=owner)
    kept = shapely.get_coordinates(shapely.simplify(paths, speck, preserve_topology=False), include_z=True)
    return np.unique(np.r_[kept[:, 2].astype(np.int64), firsts + start])


def _with_corners(
    xy: Floats,
    side: Ints,
    ring: Ints,
    points: _BarrierPoints,
    diagonal: Ints,
    has_barrier: Mask,
    slack: float,
) -> tuple[Floats, Ints]:
    """Restore the corners that the walk cut off where two walls meet, unless something stands in them.

    A short edge between two long ones is replaced by the point where those meet. Returns the (2, m) vertices,
    and the indices that they had.
    """
    after = _following(ring)
    before = np.empty_like(after)
    before[after] = np64.arange(len(after))
    run = xy[:, after] - xy
    length = np.hypot(*run)
    edge = np.flatnonzero(
        (length < _CHAMFER) & (length[before] > _SHORTEST_WALL) & (length[after] > _SHORTEST_WALL)
    )
    # An edge is a wall only with a barrier at both ends. One that leads to the cut around a tile is none.
    ends = np.stack([before[edge], edge, after[edge], after[after[edge]]])
    edge = edge[has_barrier[side[ends]].all(axis=0) & (length[edge] > 0)]
    into, out = (run[:, other[edge]] / length[other[edge]] for other in (before, after))
    turn = into[0] * out[1] - into[1] * out[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        ahead = (run[0, edge] * out[1] - run[1, edge] * out[0]) / turn
        behind = (into[0] * run[1, edge] - into[1] * run[0, edge]) / turn
    fits = (turn > 0) & (np.minimum(ahead, behind) > 0) & (np.maximum(ahead, behind) < _CHAMFER)
    edge, into, out, ahead = edge[fits], into[:, fits], out[:, fits], ahead[fits]
    tip = xy[:, edge] + into * ahead
    # The sides between the two ends, and one more on each side, see all that could be in the way.
    sides = np.clip(side[edge, None] + np64.arange(-1, 4), 0, len(diagonal) - 1)
    row, point = points.of(np.hstack([sides, diagonal[sides], side[after[edge], None]]).ravel())
    row //= 2 * sides.shape[1] + 1
    x, y = points.xy[:, point] - tip[:, row]
    inside = (into[0, row] * y - into[1, row] * x > slack) & (out[0, row] * y - out[1, row] * x > slack)
    inside &= np.hypot(x, y) < _CHAMFER
    free = np.bincount(row[inside], minlength=len(edge)) == 0
    edge, xy = edge[free], xy.copy()
    xy[:, edge] = tip[:, free]
    kept = np.ones(len(ring), bool)
    kept[after[edge]] = False
    return xy[:, kept], np.flatnonzero(kept)


def _is_pinhole(ring: Ints, moves: Ints, has_barrier: Mask) -> Mask:
    """Per boundary side: whether it is on a tiny hole with no barrier, and so a fault of the render."""
    sides = np.bincount(ring)
    is_hole = np.bincount(ring, moves) > sides
    return (is_hole & (sides <= _PINHOLE) & (np.bincount(ring, has_barrier) == 0))[ring]


def _across_mouths(
    xy: Floats, side: Ints, ring: Ints, points: _BarrierPoints, diagonal: Ints, crack: float
) -> Floats:
    """The (2, n) vertices, with those in the mouth of a crack moved onto the line between its banks.

    A crack that runs out to the ground's edge, as between the bars of a grating, has no barrier across its
    mouth. The banks are the barriers just before and after such a stretch, if they are near each other.

    side: per vertex.
    ring, diagonal: per boundary side.
    crack: the widest, in pixels. A bank's very edge may lie a pixel past the points that a side sees of it.
    """
    # Along a ring, each side is followed by the pixel across its corner.
    places = np.column_stack([np64.arange(len(ring)), diagonal]).ravel()
    has_barrier, after = (np.diff(points.starts) > 0)[places], _following(np.repeat(ring, 2))
    before = np.empty_like(after)
    before[after] = np64.arange(len(after))
    vertex = np.flatnonzero(~has_barrier[2 * side])
    banks = np.tile(2 * side[vertex], (2, 1))
    for _ in range(2 * math.ceil(_SIDES_PER_PIXEL * (crack + 1))):
        banks = np.where(has_barrier[banks], banks, np.stack([before[banks[0]], after[banks[1]]]))
    has_both = has_barrier[banks].all(axis=0)
    vertex, (behind, ahead) = vertex[has_both], places[banks[:, has_both]]
    start = points.nearest(behind, points.nearest(ahead, xy[:, vertex]))
    across, inside = points.nearest(ahead, start) - start, xy[:, vertex] - start
    width = np.hypot(*across)
    on_line = start + across * ((inside * across).sum(axis=0) / np.maximum(width**2, 1e-12)).clip(0, 1)
    # The true edge is in the pixel on one side of the vertex or the other.
    is_mouth, xy = (width <= crack + 1) & (np.hypot(*(on_line - xy[:, vertex])) <= 1), xy.copy()
    xy[:, vertex[is_mouth]] = on_line[:, is_mouth]
    return xy


def trace_contours(
    members: Ints, neighbours: Ints, all_neighbours: Ints, probes: Probes, barriers: Barriers
) -> tuple[Floats, Ints, Ints]:
    """Trace around some open samples: (n, 2) points in metres, each one's ring, and a member beside it.

    members: (m,) indices of samples, sheet after sheet. A sample may be in several sheets.
    neighbours: (4, m) as positions among the members.
    all_neighbours: (4, k) of all samples, blocked ones too.
    probes: one for each of those k samples.
    """
    viewport = barriers.canvas.viewport
    member, direction, ring, moves = _walk(neighbours)
    sample, count = members[member], len(member)
    out, ahead = DIRECTIONS[:, direction], DIRECTIONS[:, (direction + 1) % 4]
    # At a convex corner of the ground, the pixel across the diagonal is searched too, as one more side.
    convex = np.flatnonzero(moves == 0)
    flanks = all_neighbours[direction, all_neighbours[(direction + np.array([[1], [3]])) % 4, sample]]
    corner_flanks = all_neighbours[(direction[convex] + np.array([[0], [1]])) % 4, sample[convex]]
    side, barrier_xy = _points_beyond(
        probes,
        np.r_[all_neighbours[direction, sample], sample[convex]],
        np.r_[sample, sample[convex]],
        np.hstack([flanks, corner_flanks]),
        np.hstack([out, (out + ahead)[:, convex]]),
        barriers,
    )
    points = _BarrierPoints(barrier_xy, np.searchsorted(side, np64.arange(count + len(convex) + 2)))
    diagonal = np64.full(count, count + len(convex))  # a side with no points
    diagonal[convex] = count + np64.arange(len(convex))

    # Each side gives its nearest point. At a concave corner it also gives the nearest along the diagonal.
    has_barrier = np.diff(points.starts) > 0
    side, is_second = spread((1 + (moves >= 2)) * ~_is_pinhole(ring, moves, has_barrier[:count]))
    toward = is_second * ahead[:, side] - out[:, side]
    # A side with no barrier beyond it ends the ground halfway to the next pixel's middle.
    xy = viewport.middles(probes.pixel[sample[side]]) + _HALFWAY * out[:, side]
    row, point = points.of(side)
    best = best_of(row, barrier_xy[0][point] * toward[0][row] + barrier_xy[1][point] * toward[1][row])
    xy[:, row[best]] = barrier_xy[:, point[best]]

    xy = _across_mouths(xy, side, ring, points, diagonal, barriers.canvas.rules.crack / viewport.pitch)
    xy, side, ring = _around_barriers(xy, side, ring[side], points, diagonal, _SLACK / viewport.pitch)
    kept = _straightened(xy, ring, SPECK / viewport.pitch)
    side, ring = side[kept], ring[kept]
    xy, kept = _with_corners(xy[:, kept], side, ring, points, diagonal, has_barrier, _SLACK / viewport.pitch)
    return viewport.to_metres(xy.T), ring[kept], member[side[kept]]
