"""Whether the agent's body has room along link candidates.

The body moves level at the height of the upper end, and then straight down to the lower end. A vault first
goes straight up to its wall's top. The room that this takes is a few swept volumes, which are tested against
the level's triangles.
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
from .candidates import Candidates
from .ledges import Ledges
from .limits import Limits
from .nearby import NearbyTriangles
from .walls import Walls

_NEXT = [1, 2, 0]  # each corner's successor in a triangle


class SweptVolumes(NamedTuple):
    """Upright prisms. Each is the space that the body sweeps along a stretch of a candidate."""

    candidate: Ints  # (n,)
    first: Floats  # (n,) the distance along the candidate at which the stretch begins
    last: Floats  # (n,) and ends
    feet: Floats  # (n,) the height of the soles
    head: Floats  # (n,)


def swept_volumes(candidates: Candidates, ledges: Ledges, limits: Limits) -> SweptVolumes:
    """The volumes that must be free for each drop, climb or jump."""
    run, (leaves, lands), (edge, landing) = candidates.run, ledges.ahead.T, ledges.z.T
    top, lower = candidates.upper[:, 2], candidates.lower[:, 2]
    is_jump, is_falling = ledges.is_jump, ledges.is_jump & (edge - landing > limits.max_step)
    # Each row has: which candidates need the volume, where it begins and ends, and the height of the feet.
    parts = [
        # The level move, and the way down at its end.
        (np.ones(len(run), bool), np.zeros(len(run)), run, top),
        (lower < top - FLUSH, run, run, lower),
        # A railing's height counts from the true edge, which may be lower than the link's end.
        (edge < top - FLUSH, leaves, leaves, edge),
        (is_jump & (landing < top - FLUSH), lands, lands, landing),
        # A jump down cuts the corner, from where the body has cleared the edge.
        (is_falling, np.minimum((leaves + lands) / 2 + limits.body_radius, run), run, (edge + landing) / 2),
    ]
    chosen = [(np.flatnonzero(wanted), *values) for wanted, *values in parts]
    rows = [(at, first[at], last[at], feet[at]) for at, first, last, feet in chosen]
    candidate, first, last, feet = map(np.concatenate, zip(*rows, strict=True))
    head = np.maximum(top, most(ledges.z)) + limits.agent.height - FLUSH
    return SweptVolumes(candidate, first, last, feet, head[candidate])


def vault_volumes(candidates: Candidates, walls: Walls, limits: Limits) -> SweptVolumes:
    """The volumes that must be free for each vault: the way up, the way over, and the way down."""
    run, start = candidates.run, np.zeros(len(candidates))
    # The feet clear a step, but that must not take them over a post that is past the limit.
    over = np.minimum(walls.crest, walls.limit - limits.max_step)
    return SweptVolumes(
        candidate=np.tile(np64.arange(len(run)), 3),
        first=np.concatenate([start, start, run]),
        last=np.concatenate([start, run, run]),
        feet=np.concatenate([candidates.upper[:, 2], over, candidates.lower[:, 2]]),
        head=np.tile(walls.crest + limits.agent.height - FLUSH, 3),
    )


def _slab_outlines(near: NearbyTriangles, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Clip triangles to two heights. Returns the (n, 6) x and y of their corners, in order, with repeats."""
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


def obstruction(
    swept: SweptVolumes, near: NearbyTriangles, count: int, limits: Limits, step_over: Floats
) -> Floats:
    """(count, 2) the least and greatest offset to the left of what blocks each candidate, or (inf, -inf).

    step_over: per triangle, how far above the soles it may reach and not be in the way.
    """
    body = limits.body_radius
    volume, pair = matches(swept.candidate, near.candidate)
    bottom, top = least(near.z), most(near.z) - step_over[near.triangle]
    close = (top[pair] > swept.feet[volume]) & (bottom[pair] < swept.head[volume])
    volume, pair = volume[close], pair[close]
    close = most(near.ahead)[pair] > swept.first[volume] - body
    close &= least(near.ahead)[pair] < swept.last[volume] + body
    volume, near = volume[close], near[pair[close]]
    x, y = _slab_outlines(near, swept.feet[volume] + step_over[near.triangle], swept.head[volume])
    hit = _touches(x - swept.first[volume, None], y, (swept.last - swept.first)[volume], body)
    first, last = np64.full(count, np.inf), np64.full(count, -np.inf)
    np.minimum.at(first, near.candidate[hit], least(y[hit]))
    np.maximum.at(last, near.candidate[hit], most(y[hit]))
    return np.column_stack([first, last])


def in_forbidden_volumes(
    swept: SweptVolumes, candidates: Candidates, volumes: Sequence[Volume], origin: Floats, limits: Limits
) -> Ints:
    """The candidates on which the body meets any of the designer's volumes."""
    if not volumes or not len(swept.candidate):
        return swept.candidate[:0]
    distances = np.column_stack([swept.first, swept.last + GRID])
    offsets = distances[..., None] * candidates.direction[swept.candidate, None]
    paths = lines((candidates.upper + origin)[swept.candidate, None, :2] + offsets)
    footprints = shapely.STRtree([prism.footprint for prism in volumes])
    part, volume = footprints.query(paths, "dwithin", limits.body_radius)
    bottom, top = (np.array([(prism.bottom, prism.top) for prism in volumes]) - origin[2])[volume].T
    return swept.candidate[part[(bottom < swept.head[part]) & (top >= swept.feet[part] - FLUSH)]]
