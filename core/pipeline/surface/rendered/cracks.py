"""Footholds for the pixels whose samples fell through a crack in the ground."""

from dataclasses import replace

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, spread
from ....geometry.tolerances import FLUSH
from .bands import Bands
from .canvas import MICRONS, Canvas, keys_of
from .footholds import Footholds, first_above, with_joins
from .segments import Segments, TriangleIndex

# In widths of a crack: the way across one along a diagonal, and across the place where two meet.
_ACROSS, _CROSSING = 1.5, 2.9
_LINES: Floats = np.array([[1, 0, 0.5**0.5, -(0.5**0.5)], [0, 1, 0.5**0.5, 0.5**0.5], [0, 0, 0, 0]])


def _gaps(found: Footholds, canvas: Canvas) -> tuple[Ints, Ints]:
    """The pixels between two footholds that are a crack and a step apart, each with the higher of those."""
    rules, (east, north) = canvas.rules, canvas.viewport.strides[:2].tolist()
    ends = found.open.any(axis=0)
    for way in (0, 1):
        high = np.flatnonzero(np.abs(found.top[found.joins[way]] - found.top) > rules.step / 8)
        ends[high] = ends[found.joins[way, high]] = True
    start = np.flatnonzero(ends & ~found.steep)
    pixels, sources = [], []
    for stride in (east, north, north + east, north - east):
        for length in range(2, canvas.pixels(_ACROSS * rules.crack) + 2):
            end = found.nearest(found.pixel[start] + length * stride, found.top[start], rules.step)
            near, far = start[end >= 0], end[end >= 0]
            gap, rank = spread(np64.full(len(near), length - 1))
            pixels.append(found.pixel[near[gap]] + (rank + 1) * stride)
            sources.append(np.where(found.top[near] > found.top[far], near, far)[gap])
    pixel, source = np.concatenate(pixels), np.concatenate(sources)
    is_empty = found.nearest(pixel, found.top[source], rules.step) < 0
    return pixel[is_empty], source[is_empty]


def _is_narrow(pixel: Ints, z: Floats, canvas: Canvas) -> Mask:
    """For some rising pixels: whether ground at about a height is close on both sides of the sample."""
    rules, viewport, count = canvas.rules, canvas.viewport, len(pixel)
    # Drops are found exactly later, so it only matters that a trench with room to walk in is not roofed over.
    reach = max(_ACROSS * rules.crack / viewport.pitch, min(_CROSSING * rules.crack / viewport.pitch, 3))
    near = np.flatnonzero(rules.gentle)
    low, high = (each.take(near, axis=1) for each in canvas.bounds)
    margin = max(reach - 1, 0) * np.array([[1], [1], [0]])
    near = near[Bands(viewport, pixel, z - rules.step, z + rules.step).meets(low - margin, high + margin)]
    ground = TriangleIndex(canvas.corners.take(near, axis=2), canvas.planes.take(near, axis=1), viewport)
    starts = np.tile(np.vstack([viewport.middles(pixel), z]), 8)
    rays = Segments(
        starts,
        starts + reach * np.repeat(np.hstack([_LINES, -_LINES]), count, axis=1),
        np64.arange(8 * count),
    )
    shares = np64.full(8 * count, np.inf)
    for each in ground.under(rays, rules.step):
        level = np.abs(each.rises[0]) <= rules.step
        np.minimum.at(shares, each.segment[level], each.shares[0, level])
    return shares.reshape(2, 4, count).sum(axis=0).min(axis=0) <= 1


def with_cracks_filled(found: Footholds, canvas: Canvas, fragments: Ints) -> Footholds:
    """The footholds, with one put in wherever a sample fell through a crack.

    fragments: the sorted keys of all that the render showed.
    """
    rules, (pixel, source) = canvas.rules, _gaps(found, canvas)
    keys = keys_of(pixel, found.top[source])
    own = np.flatnonzero(~first_above(fragments, keys, rules.step, rules.height - FLUSH)[0])
    own = own[np.argsort(keys[own], kind="stable")]
    own = own[np.diff(keys[own], append=np.iinfo(np.int64).max) > rules.height * MICRONS]
    if not len(own) or not len(own := own[_is_narrow(pixel[own], found.top[source[own]], canvas)]):
        return found
    # What was seen through the crack has no headroom now.
    kept = np.flatnonzero(~first_above(keys[own], found.keys, 0, rules.height - FLUSH)[0])
    order = np.argsort(np.r_[found.keys[kept], keys[own]], kind="stable")
    source, pixel = np.r_[kept, source[own]][order], np.r_[found.pixel[kept], pixel[own]][order]
    return with_joins(replace(found.taken(source, found.joins), pixel=pixel, seen=order < len(kept)), canvas)
