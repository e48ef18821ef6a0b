"""Open footholds parted into sheets: connected ground is halved for as long as it lies over itself."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, groups
from ..clipped.tiling import halves
from .canvas import Canvas
from .samples import Samples, flood, joins_among

# An outline may lie a pixel beyond its footholds, so two grounds this many pixels apart can overlap.
_OVERLAP = 2
# Up to this share of the agent's height, the upper of two grounds is a wall to the lower, which parts them.
_WALLED = 0.9
# In pixels: a tile that is no longer than this is not halved again.
_SMALLEST = 5
# Joins along the axes for each pixel of a straight walk, which is enough for a diagonal one.
_JOINS_PER_PIXEL = 1.5


@dataclass(frozen=True, eq=False)
class SampleSheet:
    """Samples with one height over each point, that decide where the agent may stand in a tile."""

    tile: Floats  # (2, 2) metres
    members: Ints  # rising
    joins: Ints  # (4, n) among them


def _highest_near(xy: Floats, z: Floats, chosen: Ints | slice) -> Floats:
    """For each of some footholds: the highest of those chosen that its outline may overlap."""
    column, row = (xy - xy.min(axis=1, keepdims=True)).astype(np.int64)
    highest = np64.full((row.max() + 1, column.max() + 1), -np.inf)
    highest[row[chosen], column[chosen]] = z[chosen]  # the last in a pixel stays, and it is the highest
    for view in (highest, highest.T):
        plain = view.copy(order="K")
        for shift in range(1, _OVERLAP + 1):
            np.maximum(view[shift:], plain[:-shift], out=view[shift:])
            np.maximum(view[:-shift], plain[shift:], out=view[:-shift])
    return highest[row, column]


def _within(xy: Floats, box: Floats, margin: float) -> Mask:
    (x, y), ((left, bottom), (right, top)) = xy, box
    return (x > left - margin) & (x < right + margin) & (y > bottom - margin) & (y < top + margin)


def _untangled(joins: Ints, xy: Floats, z: Floats, inner: Mask, hops: int, rise: float) -> Iterator[Ints]:
    """For a tile around which the ground winds: each part in it, with what is a short walk from that.

    Of two grounds that overlap, the one that is reached first is taken. That can only narrow the mesh.
    """
    core = np.flatnonzero(inner)
    for _, own in groups(flood(joins_among(joins, core))):
        taken = np.zeros(len(z), bool)
        taken[core[own]] = True
        for _ in range(hops):
            fresh = ~inner & ~taken & taken[joins].any(axis=0)
            fresh &= _highest_near(xy, z, np.flatnonzero(taken)) - z <= rise
            fresh &= _highest_near(xy, -z, np.flatnonzero(taken | fresh)[::-1]) + z <= rise
            taken |= fresh
        yield np.flatnonzero(taken)


def split_into_sheets(
    found: Samples, canvas: Canvas, box: Floats, radius: float, least: int
) -> list[SampleSheet]:
    """The sheets of footholds that cover a (2, 2) box in metres, for agents up to a radius.

    least: the fewest footholds that are of any use together.
    """
    viewport, rise = canvas.viewport, _WALLED * canvas.rules.height
    apron, middles = radius / viewport.pitch + _OVERLAP + 1, viewport.middles(found.pixel)
    parts, waiting = [], [SampleSheet(box, np64.arange(len(found)), found.joins)]
    while waiting:
        whole = waiting.pop()
        tile, xy = viewport.to_pixels(whole.tile), middles.take(whole.members, axis=1)
        if not len(near := np.flatnonzero(_within(xy, tile, apron))):
            continue
        members, joins, xy = whole.members[near], joins_among(whole.joins, near), xy.take(near, axis=1)
        label = flood(joins)
        usable = (np.bincount(label, _within(xy, tile, _OVERLAP)) > 0) & (
            np.bincount(label, found.seen[members]) >= least
        )
        place = np.empty(len(near), np.int64)
        for root, own in groups(np.where(usable[label], label, -1)):
            if root < 0:
                continue
            place[own] = np64.arange(len(own))
            sheet = SampleSheet(whole.tile, members[own], place[joins.take(own, axis=1)])
            at, z = xy.take(own, axis=1), found.top[sheet.members]
            if np.ptp(z) < rise or (_highest_near(at, z, slice(None)) - z).max() <= rise:
                parts.append(sheet)
                continue
            extent = viewport.to_metres(np.stack([at.min(axis=1) - apron, at.max(axis=1) + apron])).round(2)
            tight = np.clip(extent, *whole.tile)
            if np.ptp(tight, axis=0).max() > _SMALLEST * viewport.pitch:
                waiting += [SampleSheet(half, sheet.members, sheet.joins) for half in halves(tight)]
                continue
            for some in _untangled(
                sheet.joins, at, z, _within(at, tile, 0.5), int(_JOINS_PER_PIXEL * apron) + 1, rise
            ):
                parts.append(SampleSheet(whole.tile, sheet.members[some], joins_among(sheet.joins, some)))
    return parts
