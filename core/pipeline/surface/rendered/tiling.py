"""Step 4: split the open samples into sheets, each of which has one height over each point.

Connected ground that lies over itself, as a spiral stair does, is halved in plan until it no longer does.
Each tile keeps a margin of samples as wide as the agent's radius, so that it can be eroded alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, groups
from ..shared.districts import halves
from .canvas import Canvas
from .samples import Samples, connected_labels, neighbours_among

# Pixels. A contour may lie one beyond its samples, so two grounds that are this far apart can overlap.
_OVERLAP = 2
# In heights of the agent. Up to this rise the upper of two grounds is a wall to the lower, so their contours
# do not overlap and they may share a sheet.
_WALLED = 0.9
# In pixels: a tile that is no longer than this is not halved again.
_SMALLEST = 5
# Moves between neighbours that cover one pixel of distance in any direction. A diagonal takes 1.41.
_MOVES_PER_PIXEL = 1.5


@dataclass(frozen=True, eq=False)
class SampleSheet:
    """Connected samples in a tile and its margin that do not lie over each other."""

    tile: Floats  # (2, 2) low and high corner in metres
    members: Ints  # (n,) sorted indices of its samples
    neighbours: Ints  # (4, n) as positions among the members


def _highest_near(xy: Floats, z: Floats, chosen: Ints | slice) -> Floats:
    """Per sample: the height of the highest chosen sample within `_OVERLAP` pixels, or minus infinity."""
    column, row = (xy - xy.min(axis=1, keepdims=True)).astype(np.int64)
    highest = np64.full((row.max() + 1, column.max() + 1), -np.inf)
    highest[row[chosen], column[chosen]] = z[chosen]  # the last in a pixel stays, and it is the highest
    for view in (highest, highest.T):
        unspread = view.copy(order="K")
        for shift in range(1, _OVERLAP + 1):
            np.maximum(view[shift:], unspread[:-shift], out=view[shift:])
            np.maximum(view[:-shift], unspread[shift:], out=view[:-shift])
    return highest[row, column]


def _within(xy: Floats, box: Floats, margin: float) -> Mask:
    (x, y), ((left, bottom), (right, top)) = xy, box
    return (x > left - margin) & (x < right + margin) & (y > bottom - margin) & (y < top + margin)


def _untangled(
    neighbours: Ints, xy: Floats, z: Floats, inner: Mask, moves: int, rise: float
) -> Iterator[Ints]:
    """Yield the sheets of a tile that cannot be halved again, such as one at a spiral stair's axis.

    Each connected part of the `inner` samples grows outward `moves` times. Of two grounds that lie more than
    `rise` over each other, it takes the one that it reaches first, which can only narrow the mesh.
    """
    core = np.flatnonzero(inner)
    for _, part in groups(connected_labels(neighbours_among(neighbours, core))):
        taken = np.zeros(len(z), bool)
        taken[core[part]] = True
        for _ in range(moves):
            fresh = ~inner & ~taken & taken[neighbours].any(axis=0)
            fresh &= _highest_near(xy, z, np.flatnonzero(taken)) - z <= rise
            fresh &= _highest_near(xy, -z, np.flatnonzero(taken | fresh)[::-1]) + z <= rise
            taken |= fresh
        yield np.flatnonzero(taken)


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
            if np.ptp(z) < rise or (_highest_near(at, z, slice(None)) - z).max() <= rise:
                sheets.append(sheet)
                continue
            extent = viewport.to_metres(np.stack([at.min(axis=1) - margin, at.max(axis=1) + margin])).round(2)
            tight = np.clip(extent, *parent.tile)
            if np.ptp(tight, axis=0).max() > _SMALLEST * viewport.pitch:
                waiting += [SampleSheet(half, sheet.members, sheet.neighbours) for half in halves(tight)]
                continue
            for some in _untangled(
                sheet.neighbours, at, z, _within(at, tile, 0.5), int(_MOVES_PER_PIXEL * margin) + 1, rise
            ):
                sheets.append(
                    SampleSheet(parent.tile, sheet.members[some], neighbours_among(sheet.neighbours, some))
                )
    return sheets
