"""Step 4: split the open samples into sheets, each of which has one height over each point.

Connected ground that lies over itself, as a spiral stair does, is halved in plan until it no longer does.
Each tile keeps a margin of samples as wide as the agent's radius, so that it can be eroded alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, first_rows, groups
from ..shared.districts import halves
from .canvas import Canvas
from .samples import Samples, connected_labels, neighbours_among

# Pixels. A contour may lie one beyond its samples, so two grounds that are this far apart can overlap.
_OVERLAP = 2
# In heights of the agent. Up to this rise the upper of two grounds is a wall to the lower, so their contours
# do not overlap and they may share a sheet.
_WALLED = 0.9
# Pixels. A tile that is no longer than the first is halved again only if its ground lies over itself even
# without the margin, and then down to the second.
_SMALL, _SMALLEST = 5, 1
# Metres. No shorter tile is halved, however fine the pixels, since cuts are a millimetre apart.
_INDIVISIBLE = 0.003
# Moves between neighbours that cover one pixel of distance in any direction. A diagonal takes 1.41.
_MOVES_PER_PIXEL = 1.5


@dataclass(frozen=True, eq=False)
class SampleSheet:
    """Connected samples in a tile and its margin that do not lie over each other."""

    tile: Floats  # (2, 2) low and high corner in metres
    members: Ints  # (n,) sorted indices of its samples
    neighbours: Ints  # (4, n) as positions among the members
    is_untangled: bool = False  # two of its storeys may be so close in plan that their contours cross


def _highest_near(xy: Floats, z: Floats, chosen: Ints | slice, reach: int) -> Floats:
    """Per sample: the height of the highest chosen sample within `reach` pixels, or minus infinity."""
    column, row = (xy - xy.min(axis=1, keepdims=True)).astype(np.int64)
    highest = np64.full((row.max() + 1, column.max() + 1), -np.inf)
    highest[row[chosen], column[chosen]] = z[chosen]  # the last in a pixel stays, and it is the highest
    for view in (highest, highest.T):
        unspread = view.copy(order="K")
        for shift in range(1, reach + 1):
            np.maximum(view[shift:], unspread[:-shift], out=view[shift:])
            np.maximum(view[:-shift], unspread[shift:], out=view[:-shift])
    return highest[row, column]


def _lies_over_itself(xy: Floats, z: Floats, rise: float) -> bool:
    """Whether any two samples within `_OVERLAP` pixels of each other differ by more than a rise."""
    return bool(np.ptp(z) > rise and (_highest_near(xy, z, slice(None), _OVERLAP) - z).max() > rise)


def _within(xy: Floats, box: Floats, margin: float) -> Mask:
    (x, y), ((left, bottom), (right, top)) = xy, box
    return (x > left - margin) & (x < right + margin) & (y > bottom - margin) & (y < top + margin)


def _connected_parts(neighbours: Ints, chosen: Mask) -> list[Ints]:
    """The indices of the chosen samples, in groups that are connected without the others."""
    indices = np.flatnonzero(chosen)
    return [indices[part] for _, part in groups(connected_labels(neighbours_among(neighbours, indices)))]


def _untangled(
    sheet: SampleSheet, xy: Floats, z: Floats, inner_parts: list[Ints], moves: int, rise: float
) -> Iterator[SampleSheet]:
    """Yield the sheets of a small tile whose margin lies over itself, as beside a spiral stair's axis.

    Each connected part of the tile's own samples grows into the margin by some moves, with one sample to a
    pixel. Leaving samples out can only narrow the mesh, so those in sight of the tile go first.
    """
    pixel, in_margin = first_rows(xy.T)[0], np.ones(len(z), bool)
    for part in inner_parts:
        in_margin[part] = False
    for part in inner_parts:
        taken = np.zeros(len(z), bool)
        taken[part] = True
        # Ground that is reached with no detour is taken even if it is close to another storey of itself, as
        # the treads on two sides of a narrow well are.
        distance = np.abs(xy[:, :, None] - xy[:, None, part]).sum(axis=0).min(axis=1)
        for move in range(1, moves + 1):
            fresh = in_margin & (distance == move) & taken[sheet.neighbours].any(axis=0)
            taken |= fresh & (np.bincount(pixel, fresh)[pixel] == 1)
        # Other ground may have come round the axis. Nearest first, it is taken if no other storey touches it.
        reached = taken & (distance == 0)
        for _ in range(moves):
            front = reached[sheet.neighbours].any(axis=0)
            if (fresh := front & in_margin & ~taken).any():
                fresh &= _highest_near(xy, z, np.flatnonzero(taken), 1) - z <= rise
                fresh &= _highest_near(xy, -z, np.flatnonzero(taken | fresh)[::-1], 1) + z <= rise
                taken |= fresh
            reached |= front & taken
        kept = np.flatnonzero(taken)
        neighbours = neighbours_among(sheet.neighbours, kept)
        yield SampleSheet(sheet.tile, sheet.members[kept], neighbours, is_untangled=True)


def split_into_sheets(
    samples: Samples, canvas: Canvas, box: Floats, radius: float, fewest: int
) -> list[SampleSheet]:
    """The sheets of samples that cover a (2, 2) box in metres, for agents up to a radius.

    fewest: connected ground with fewer samples is dropped.
    """
    viewport, rise = canvas.viewport, _WALLED * canvas.rules.height
    margin, middles = radius / viewport.pitch + _OVERLAP + 1, viewport.middles(samples.pixel)
    sheets, waiting = [], [SampleSheet(box, np64.arange(len(samples)), samples.neighbours)]
    while waiting:
        parent = waiting.pop()
        tile, xy = viewport.to_pixels(parent.tile), middles.take(parent.members, axis=1)
        if not len(near := np.flatnonzero(_within(xy, tile, margin))):
            continue
        members = parent.members[near]
        neighbours = neighbours_among(parent.neighbours, near)
        xy = xy.take(near, axis=1)
        label = connected_labels(neighbours)
        usable = (np.bincount(label, _within(xy, tile, _OVERLAP)) > 0) & (
            np.bincount(label, samples.has_ground[members]) >= fewest
        )
        place = np.empty(len(near), np.int64)
        for root, component in groups(np.where(usable[label], label, -1)):
            if root < 0:
                continue
            place[component] = np64.arange(len(component))
            sheet = SampleSheet(parent.tile, members[component], place[neighbours.take(component, axis=1)])
            at, z = xy.take(component, axis=1), samples.top[sheet.members]
            if not _lies_over_itself(at, z, rise):
                sheets.append(sheet)
                continue
            extent = viewport.to_metres(np.stack([at.min(axis=1) - margin, at.max(axis=1) + margin])).round(2)
            tight = np.clip(extent, *parent.tile)
            length = np.ptp(tight, axis=0).max()
            is_smallest = length <= max(_SMALLEST * viewport.pitch, _INDIVISIBLE)
            if is_smallest or length <= _SMALL * viewport.pitch:
                inner = _connected_parts(sheet.neighbours, _within(at, tile, 0.5))
                if is_smallest or not any(_lies_over_itself(at[:, part], z[part], rise) for part in inner):
                    moves = int(_MOVES_PER_PIXEL * margin) + 1
                    sheets += _untangled(sheet, at, z, inner, moves, rise)
                    continue
            waiting += [SampleSheet(half, sheet.members, sheet.neighbours) for half in halves(tight)]
    return sheets
