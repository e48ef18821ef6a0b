"""Whether the agent's body has room along hops.

It goes level at the height of the upper end, and straight down to the lower end. The room for that is
a few legs. A leg is all within the agent's radius of a stretch of the hop, between two heights.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Mask, least, matches, most
from ..geometry.shapes import lines
from ..geometry.tolerances import FLUSH, GRID
from ..model.authoring import Volume
from .hops import Hops, Limits
from .ledges import Ledges
from .nearby import Nearby

_NEXT = [1, 2, 0]


class Legs(NamedTuple):
    """The room that hops need."""

    hop: Ints  # (n,)
    first: Floats  # (n,) the distance along the hop at which the leg begins
    last: Floats  # (n,)
    feet: Floats  # (n,) the height of the soles
    head: Floats  # (n,)


def legs_of(hops: Hops, ledges: Ledges, limits: Limits) -> Legs:
    """The legs of some hops."""
    run, (leaves, lands), (edge, landing) = hops.run, ledges.ahead.T, ledges.z.T
    top, lower = hops.upper[:, 2], hops.lower[:, 2]
    is_jump, is_falling = ledges.is_jump, ledges.is_jump & (edge - landing > limits.step)
    parts = [
        (np.ones(len(run), bool), np.zeros(len(run)), run, top),
        (lower < top - FLUSH, run, run, lower),
        # A railing is as high as it stands over the edge, however the ground slopes up from there.
        (edge < top - FLUSH, leaves, leaves, edge),
        (is_jump & (landing < top - FLUSH), lands, lands, landing),
        # A jump down cuts the corner, from where the body has cleared the edge.
        (is_falling, np.minimum((leaves + lands) / 2 + limits.body, run), run, (edge + landing) / 2),
    ]
    chosen = [(np.flatnonzero(wanted), *values) for wanted, *values in parts]
    rows = [(hop, first[hop], last[hop], feet[hop]) for hop, first, last, feet in chosen]
    hop, first, last, feet = map(np.concatenate, zip(*rows, strict=True))
    head = np.maximum(top, most(ledges.z)) + limits.agent.height - FLUSH
    return Legs(hop, first, last, feet, head[hop])


def _outlines(near: Nearby, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The (n, 6) corners in plan of the parts of triangles between two heights, in order and with repeats."""
    rise = near.z[:, _NEXT] - near.z
    rise[np.abs(rise) < GRID**2] = GRID**2
    a, b = (low[:, None] - near.z) / rise, (high[:, None] - near.z) / rise
    enters, leaves = np.maximum(np.minimum(a, b), 0), np.minimum(np.maximum(a, b), 1)
    is_out = enters > leaves
    outlines = []
    for values in (near.ahead, near.left):
        change = values[:, _NEXT] - values
        first, last = values + change * enters, values + change * leaves
        # At most one side misses the heights altogether. It repeats where the one before it ends.
        before = last[:, [2, 0, 1]]
        ends = np.where(is_out, before, first), np.where(is_out, before, last)
        outlines.append(np.stack(ends, axis=2).reshape(-1, 6))
    return outlines[0], outlines[1]


def _touches(x: Floats, y: Floats, length: Floats, radius: float) -> Mask:
    """Whether (n, 6) convex outlines come within a radius of the x axis between 0 and a length each."""
    length = length[:, None]
    dx, dy = np.roll(x, -1, axis=1) - x, np.roll(y, -1, axis=1) - y
    touches = (x - np.clip(x, 0, length)) ** 2 + y**2 < radius**2
    size = np.maximum(dx**2 + dy**2, GRID**4)
    for offset in (x, x - length):
        share = np.clip(-(offset * dx + y * dy) / size, 0, 1)
        touches |= (offset + dx * share) ** 2 + (y + dy * share) ** 2 < radius**2
    # What is left either misses the axis, or lies across it between two of its own sides.
    crosses = (y < 0) != (y + dy < 0)
    at = x - dx * y / np.where(crosses, dy, 1)
    lies_across = (crosses & (at >= 0)).any(axis=1) & (crosses & (at <= length)).any(axis=1)
    return touches.any(axis=1) | lies_across


def obstruction(legs: Legs, near: Nearby, count: int, limits: Limits, trodden: Floats) -> Floats:
    """(count, 2) how far to the left of each hop the things in its way begin and end; inf, -inf if none.

    trodden: per triangle, how far above the soles it may reach and not be in the way.
    """
    body = limits.body
    leg, pair = matches(legs.hop, near.hop)
    bottom, top = least(near.z), most(near.z) - trodden[near.triangle]
    close = (top[pair] > legs.feet[leg]) & (bottom[pair] < legs.head[leg])
    leg, pair = leg[close], pair[close]
    close = (most(near.ahead)[pair] > legs.first[leg] - body) & (
        least(near.ahead)[pair] < legs.last[leg] + body
    )
    leg, near = leg[close], near[pair[close]]
    x, y = _outlines(near, legs.feet[leg] + trodden[near.triangle], legs.head[leg])
    hit = _touches(x - legs.first[leg, None], y, (legs.last - legs.first)[leg], body)
    first, last = np64.full(count, np.inf), np64.full(count, -np.inf)
    np.minimum.at(first, near.hop[hit], least(y[hit]))
    np.maximum.at(last, near.hop[hit], most(y[hit]))
    return np.column_stack([first, last])


def in_volumes(legs: Legs, hops: Hops, volumes: Sequence[Volume], origin: Floats, limits: Limits) -> Ints:
    """The hops on which the body meets any of some volumes."""
    if not volumes or not len(legs.hop):
        return legs.hop[:0]
    along = np.column_stack([legs.first, legs.last + GRID])[..., None] * hops.way[legs.hop, None]
    paths = lines((hops.upper + origin)[legs.hop, None, :2] + along)
    leg, volume = shapely.STRtree([each.footprint for each in volumes]).query(paths, "dwithin", limits.body)
    bottom, top = (np.array([(each.bottom, each.top) for each in volumes]) - origin[2])[volume].T
    return legs.hop[leg[(bottom < legs.head[leg]) & (top >= legs.feet[leg] - FLUSH)]]
