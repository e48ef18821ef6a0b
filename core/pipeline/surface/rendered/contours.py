"""Outlines: a walk round the open footholds, drawn through the true points of what stops them."""

from dataclasses import dataclass

import numpy as np
import shapely

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, best_of, spread
from ....geometry.loops import Loops
from ....geometry.tolerances import SKEW_WEIGHT, SPECK
from .barriers import Barriers, Probes
from .canvas import WAYS, Canvas

# Metres by which a point of a barrier may stay on the ground's side of the outline.
_SLACK = 1e-3
# Each round puts one more such point into each edge.
_ROUNDS = 3
_PINHOLE = 8  # gates around the largest hole that may be a fault of the render
# In pixels: the longest edge that the walk draws across a corner of a room, and the shortest wall beside it.
_ACROSS, _WALL = 3.0, 1.5
_HALFWAY = 0.499  # pixels; just short of half, so that two outlines on one border do not touch


@dataclass(frozen=True, eq=False)
class _Points:
    """What blocks beyond each gate. A gate is a side of an open foothold where the ground ends."""

    xy: Floats  # (2, m)
    starts: Ints  # per gate, and one more: its first point

    def of(self, gates: Ints) -> tuple[Ints, Ints]:
        """Pairs of a position among some gates and a point of that gate."""
        row, rank = spread(self.starts[gates + 1] - self.starts[gates])
        return row, self.starts[gates][row] + rank


def _walk(joins: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """The gates ring after ring, with the ground on their left.

    Returns each one's foothold, way and ring, and how many joins lie between it and the next.
    """
    count = joins.shape[1]
    way, foothold = np.nonzero(joins == np64.arange(count))
    at, ahead, moves = foothold.copy(), (way + 1) % 4, np.zeros(len(way), np.int64)
    going = np64.arange(len(way))
    while len(going := going[joins[ahead[going], at[going]] != at[going]]):
        at[going] = joins[ahead[going], at[going]]
        ahead[going], moves[going] = (ahead[going] - 1) % 4, moves[going] + 1
    after = np.searchsorted(way * np.int64(count) + foothold, ahead * np.int64(count) + at)
    # Doubling strides find each ring's lowest gate, and how far ahead that is.
    ring, distance, stride = np64.arange(len(way)), np.zeros(len(way), np.int64), 1
    while (lower := ring[after] < ring).any():
        ring, distance = (
            np.where(lower, ring[after], ring),
            np.where(lower, distance[after] + stride, distance),
        )
        after, stride = after[after], 2 * stride
    order = np.lexsort((-distance, ring))
    return foothold[order], way[order], ring[order], moves[order]


def _following(ring: Ints) -> Ints:
    """Per vertex of rings that come one after another: the next in its ring."""
    return Loops(ring, np.bincount(ring)).after


def _beyond(stances: Probes, joined: Ints, own: Ints, offset: Ints, canvas: Canvas) -> Probes:
    """The stances at (2, n) offsets from some footholds: a joined one's, or their own ground extended."""
    here = stances[own]
    extended = here.z + (here.slopes * offset).sum(axis=0)
    is_own = (joined == own) | (np.abs(stances.z[joined] - here.z) > canvas.rules.step)
    there = stances[np.where(is_own, own, joined)]
    z = np.where(is_own, extended, there.z)
    # What is a wall only to lower ground, as the next riser is to the floor beside stairs, does not count.
    clear = np.maximum(there.clear, extended + here.clear - z)
    pixel = here.pixel + offset[0] + offset[1] * canvas.viewport.width
    return Probes(pixel, z, there.slopes, clear, there.exposed | is_own)


def _blocking(
    stances: Probes, joined: Ints, own: Ints, offset: Ints, barriers: Barriers
) -> tuple[Ints, Floats]:
    """What blocks beyond some gates, given as for `_beyond`: each point's gate, rising, and the points."""
    canvas = barriers.canvas
    gate, points = barriers.points(_beyond(stances, joined, own, offset, canvas))
    # Near the axis of a spiral stair the next sample is some treads away, and what blocks it is out of sight.
    is_far = np.abs(stances.z[joined] - stances.z[own]) > canvas.rules.step
    is_far[gate] = False
    if not len(far := np.flatnonzero(is_far)):
        return gate, points
    row, more = barriers.points(stances[joined[far]])
    order = np.argsort(gate := np.r_[gate, far[row]], kind="stable")
    return gate[order], np.hstack([points, more]).take(order, axis=1)


def _wrapped(xy: Floats, gate: Ints, ring: Ints, points: _Points, corner: Ints, slack: float) -> tuple:
    """With the points put in that an edge would leave on the ground's side, furthest first."""
    after = _following(ring)
    gates = np.stack([gate, gate[after], corner[gate]], axis=1)
    edge, point = points.of(gates.ravel())
    edge //= 3
    for _ in range(_ROUNDS):
        run = xy[:, after] - xy
        length = np.maximum(np.hypot(*run), 1e-12)
        (dx, dy), x, y = (
            (run / length).take(edge, axis=1),
            *(points.xy[k][point] - xy[k][edge] for k in (0, 1)),
        )
        left, along = dx * y - dy * x, dx * x + dy * y
        out = np.flatnonzero((left > slack) & (along > -slack) & (along < length[edge] + slack))
        if not len(out):
            break
        edge, point, along = edge[out], point[out], along[out]
        best = best_of(edge, left[out])
        split = edge[best]
        xy = np.insert(xy, split + 1, points.xy[:, point[best]], axis=1)
        gate, ring = (np.insert(each, split + 1, each[split]) for each in (gate, ring))
        rank = np.searchsorted(split, edge)
        edge = edge + rank + (along > along[best][rank])
        order = np.argsort(edge, kind="stable")
        edge, point, after = edge[order], point[order], _following(ring)
    return xy, gate, ring


def _straightened(xy: Floats, ring: Ints, speck: float) -> Ints:
    """The vertices that are not in line with their neighbours."""
    number = np64.cumsum(np.diff(ring, prepend=-1) != 0) - 1
    firsts = np.flatnonzero(np.diff(ring, prepend=-1))
    # A ring's first vertex always stays, so it starts from one that is a corner anyway.
    sizes, start = np.bincount(number), best_of(number, xy[0] + SKEW_WEIGHT * xy[1]) - firsts
    own, rank = spread(sizes + 1)
    vertex = firsts[own] + (rank + start[own]) % sizes[own]
    # Simplifying carries z along, so z carries each vertex's index.
    paths = shapely.linestrings(np.column_stack([xy[0][vertex], xy[1][vertex], vertex]), indices=own)
    kept = shapely.get_coordinates(shapely.simplify(paths, speck, preserve_topology=False), include_z=True)
    return np.unique(np.r_[kept[:, 2].astype(np.int64), firsts + start])


def _with_corners(
    xy: Floats, gate: Ints, ring: Ints, points: _Points, corner: Ints, real: Mask, slack: float
) -> tuple[Floats, Ints]:
    """With the corners put back that the walk cut where two walls meet, unless something stands there."""
    after = _following(ring)
    before = np.empty_like(after)
    before[after] = np64.arange(len(after))
    run = xy[:, after] - xy
    length = np.hypot(*run)
    edge = np.flatnonzero((length < _ACROSS) & (length[before] > _WALL) & (length[after] > _WALL))
    edge = edge[real[gate[edge]] & real[gate[after[edge]]] & (length[edge] > 0)]
    into, out = (run[:, other[edge]] / length[other[edge]] for other in (before, after))
    turn = into[0] * out[1] - into[1] * out[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        ahead = (run[0, edge] * out[1] - run[1, edge] * out[0]) / turn
        behind = (into[0] * run[1, edge] - into[1] * run[0, edge]) / turn
    fits = (turn > 0) & (np.minimum(ahead, behind) > 0) & (np.maximum(ahead, behind) < _ACROSS)
    edge, into, out, ahead = edge[fits], into[:, fits], out[:, fits], ahead[fits]
    tip = xy[:, edge] + into * ahead
    # The gates between the two ends, and one more on each side, see all that could be in the way.
    gates = np.clip(gate[edge, None] + np64.arange(-1, 4), 0, len(corner) - 1)
    row, point = points.of(np.hstack([gates, corner[gates], gate[after[edge], None]]).ravel())
    row //= 2 * gates.shape[1] + 1
    x, y = points.xy[:, point] - tip[:, row]
    inside = (into[0, row] * y - into[1, row] * x > slack) & (out[0, row] * y - out[1, row] * x > slack)
    inside &= np.hypot(x, y) < _ACROSS
    free = np.bincount(row[inside], minlength=len(edge)) == 0
    edge, xy = edge[free], xy.copy()
    xy[:, edge] = tip[:, free]
    kept = np.ones(len(ring), bool)
    kept[after[edge]] = False
    return xy[:, kept], np.flatnonzero(kept)


def _is_pinhole(ring: Ints, moves: Ints, real: Mask) -> Mask:
    """Per gate: whether it is on a tiny hole in the render that no triangle bears out."""
    gates = np.bincount(ring)
    is_hole = np.bincount(ring, moves) > gates
    return (is_hole & (gates <= _PINHOLE) & (np.bincount(ring, real) == 0))[ring]


def trace(
    members: Ints, joins: Ints, wider: Ints, stances: Probes, barriers: Barriers
) -> tuple[Floats, Ints, Ints]:
    """The rings around some open footholds: (n, 2) points in metres, each one's ring, and a member beside it.

    joins: (4, m) among the members, which may repeat a foothold.
    wider: (4, n) the joins among all footholds, blocked ones too.
    """
    viewport = barriers.canvas.viewport
    member, way, ring, moves = _walk(joins)
    own, count = members[member], len(member)
    out, ahead = WAYS[:, way], WAYS[:, (way + 1) % 4]
    # In a corner of the ground, the pixel across the diagonal gets a gate too.
    nooks = np.flatnonzero(moves == 0)
    gate, found = _blocking(
        stances,
        np.r_[wider[way, own], own[nooks]],
        np.r_[own, own[nooks]],
        np.hstack([out, (out + ahead)[:, nooks]]),
        barriers,
    )
    points = _Points(found, np.searchsorted(gate, np64.arange(count + len(nooks) + 2)))
    corner = np64.full(count, count + len(nooks))  # a gate with no points
    corner[nooks] = count + np64.arange(len(nooks))

    # Each gate gives its nearest point, and where the walk rounds a pixel, the diagonally nearest too.
    real = np.diff(points.starts) > 0
    gate, second = spread((1 + (moves >= 2)) * ~_is_pinhole(ring, moves, real[:count]))
    toward = second * ahead[:, gate] - out[:, gate]
    # With no barrier in sight, the render alone has ended the ground, halfway to the next sample.
    xy = viewport.middles(stances.pixel[own[gate]]) + _HALFWAY * out[:, gate]
    row, point = points.of(gate)
    best = best_of(row, found[0][point] * toward[0][row] + found[1][point] * toward[1][row])
    xy[:, row[best]] = found[:, point[best]]

    xy, gate, ring = _wrapped(xy, gate, ring[gate], points, corner, _SLACK / viewport.pitch)
    kept = _straightened(xy, ring, SPECK / viewport.pitch)
    gate, ring = gate[kept], ring[kept]
    xy, kept = _with_corners(xy[:, kept], gate, ring, points, corner, real, _SLACK / viewport.pitch)
    return viewport.to_metres(xy.T), ring[kept], member[gate[kept]]
