"""Samples for the pixels whose samples fell through a crack in the ground.

Any number of samples in a row can fall through a grating, so they are looked for from the ground's own
edges and not from the footholds around them.
"""

import math
from dataclasses import fields

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, best_of
from ....geometry.tolerances import FLUSH, SKIN
from .canvas import MICRONS, Canvas, keys_of
from .faces import Faces
from .height_bands import HeightBands
from .samples import Samples, first_above, with_joins
from .segments import Segments, TriangleIndex

# In widths of a crack: the way across one along a diagonal, and across the place where two meet.
_ACROSS, _CROSSING = 1.5, 2.9
_LINES: Floats = np.array([[1, 0, 0.5**0.5, -(0.5**0.5)], [0, 1, 0.5**0.5, 0.5**0.5], [0, 0, 0, 0]])


def _rims(canvas: Canvas) -> Segments:
    """The sides at which ground ends, and some others between their ends. It is quicker than `Faces.rims`."""
    facing = np.flatnonzero(canvas.rules.facing)
    vertex = canvas.soup.vertex.take(facing, axis=0).T.astype(np.int64)
    vertex = np.where(canvas.soup.up[facing] < 0, vertex[::-1], vertex)
    # Where faces close around a vertex, each neighbour comes after it as often as before it.
    weight = vertex.astype(float) ** 2
    is_on_rim = (np.bincount(vertex.ravel(), (weight[[1, 2, 0]] - weight[[2, 0, 1]]).ravel()) != 0)[vertex]
    sides = is_on_rim & is_on_rim[[1, 2, 0]]
    has_rim = sides.any(axis=0)
    return Faces(canvas, facing[has_rim]).sides(sides[:, has_rim])


def _beside_rims(canvas: Canvas) -> tuple[Ints, Floats, Floats]:
    """The samples that are within a crack beyond an edge at which ground ends, once for each such edge.

    Returns their pixels, the edges' heights, and the (2, n) pixels from each sample to its edge.
    """
    viewport, reach = canvas.viewport, (canvas.rules.crack + SKIN) / canvas.viewport.pitch
    rims, around = _rims(canvas).within(viewport).cut(), math.ceil(reach - 0.5)
    run, home = rims.b - rims.a, np.floor(rims.middles[:2])
    squared = np.maximum(run[0] ** 2 + run[1] ** 2, 1e-18)
    pixels, heights, offsets = [], [], []
    for shift in np.mgrid[-around : around + 1, -around : around + 1].reshape(2, -1).T:
        column, row = sample = home + shift[:, None] + 0.5
        x, y = sample - rims.a[:2]
        foot = rims.at(np.clip((x * run[0] + y * run[1]) / squared, 0, 1))
        near = (np.hypot(*(foot[:2] - sample)) <= reach) & (run[0] * y - run[1] * x < SKIN)
        near &= (column > 1) & (column < viewport.width - 1) & (row > 1) & (row < viewport.height - 1)
        pixels.append(viewport.pixel_at(sample[:, near]))
        heights.append(foot[2, near])
        offsets.append(foot[:2, near] - sample[:, near])
    return np.concatenate(pixels), np.concatenate(heights), np.hstack(offsets)


def _is_between(place: Ints, offsets: Floats) -> Mask:
    """Per place: whether edges lie on two sides of its sample. `place` rises, and gives each edge's."""
    distance = np.hypot(*offsets)
    nearest = best_of(place, -distance)
    is_opposite = (offsets * offsets[:, nearest[place]]).sum(axis=0) <= 0
    return np.bincount(place, is_opposite) > 0


def _spanning(pixel: Ints, z: Floats, canvas: Canvas) -> Ints:
    """For some rising pixels: the gentle triangle at about a height that is nearest to the sample.

    It is -1 unless there is such ground close on both sides.
    """
    rules, viewport, count = canvas.rules, canvas.viewport, len(pixel)
    # Drops are found exactly later, so it only matters that a trench with room to walk in is not roofed over.
    reach = max(_ACROSS * rules.crack / viewport.pitch, min(_CROSSING * rules.crack / viewport.pitch, 3))
    near = np.flatnonzero(rules.gentle)
    low, high = (each.take(near, axis=1) for each in canvas.bounds)
    margin = max(reach - 1, 0) * np.array([[1], [1], [0]])
    near = near[
        HeightBands(viewport, pixel, z - rules.step, z + rules.step).meets(low - margin, high + margin)
    ]
    ground = TriangleIndex(canvas.corners.take(near, axis=2), canvas.planes.take(near, axis=1), viewport)
    starts = np.tile(np.vstack([viewport.middles(pixel), z]), 8)
    rays = Segments(
        starts,
        starts + reach * np.repeat(np.hstack([_LINES, -_LINES]), count, axis=1),
        np64.arange(8 * count),
    )
    shares, triangle = np64.full(8 * count, np.inf), np64.full(8 * count, -1)
    for hits in ground.under(rays, rules.step):
        level = np.flatnonzero(np.abs(hits.rises[0]) <= rules.step)
        ray, share = hits.segment[level], hits.shares[0, level]
        np.minimum.at(shares, ray, share)
        is_first = share == shares[ray]
        triangle[ray[is_first]] = near[hits.triangle[level[is_first]]]
    is_narrow = shares.reshape(2, 4, count).sum(axis=0).min(axis=0) <= 1
    nearest = triangle.reshape(8, count)[shares.reshape(8, count).argmin(axis=0), np64.arange(count)]
    return np.where(is_narrow, nearest, -1)


def _has_headroom(keys: Ints, fragments: Ints, canvas: Canvas) -> Mask:
    return ~first_above(fragments, keys, canvas.rules.step, canvas.rules.height - FLUSH)[0]


def _in_cracks(found: Samples, canvas: Canvas, fragments: Ints) -> Samples | None:
    """The footholds that the render missed, unjoined."""
    rules, (pixel, z, offsets) = canvas.rules, _beside_rims(canvas)
    keys = keys_of(pixel, z)
    is_missed = found.nearest(pixel, z, rules.step) < 0
    is_missed[is_missed] = _has_headroom(keys[is_missed], fragments, canvas)
    # The lower side of a crack between treads may be within a step of the floor that shows through it.
    edges = np.flatnonzero(np.isin(pixel, pixel[is_missed]))
    if not len(edges := edges[np.argsort(keys[edges], kind="stable")]):
        return None
    # The edges within a step of each other in one pixel are one place, at the uppermost that was missed.
    place = np64.cumsum(np.diff(keys[edges], prepend=keys[edges[0]]) > rules.step * MICRONS)
    offsets, uppermost = offsets[:, edges], edges[best_of(place, np.where(is_missed, z, -np.inf)[edges])]
    is_crack = is_missed[uppermost] & _is_between(place, offsets)
    if not len(missed := uppermost[is_crack]):
        return None
    has_ground = (np.bincount(place, is_missed[edges] & (np.abs(offsets).max(axis=0) <= 0.5)) > 0)[is_crack]
    triangle = _spanning(pixel[missed], z[missed], canvas)
    pixel, triangle, has_ground = (values[triangle >= 0] for values in (pixel[missed], triangle, has_ground))
    (x, y), (a, b, c) = canvas.viewport.middles(pixel), canvas.planes.take(triangle, axis=1)
    z = a * x + b * y + c
    keys = keys_of(pixel, z)
    kept = np.argsort(keys, kind="stable")
    kept = kept[np.diff(keys[kept], append=np.iinfo(np.int64).max) > rules.height * MICRONS]
    kept = kept[_has_headroom(keys[kept], fragments, canvas)]
    if not len(kept := kept[~first_above(found.keys, keys[kept], 0, rules.height)[0]]):
        return None
    triangle, z, unjoined = triangle[kept], z[kept], np.tile(np64.arange(len(kept)), (4, 1))
    return Samples(pixel[kept], triangle, z, triangle, z, np.zeros(len(z), bool), has_ground[kept], unjoined)


def with_cracks_filled(found: Samples, canvas: Canvas, fragments: Ints) -> Samples:
    """The footholds, with one put in wherever a sample fell through a crack.

    fragments: the sorted keys of all that the render showed.
    """
    if (fills := _in_cracks(found, canvas, fragments)) is None:
        return found
    # What was seen through the crack has no headroom now.
    kept = np.flatnonzero(~first_above(fills.keys, found.keys, 0, canvas.rules.height - FLUSH)[0])
    order = np.argsort(np.r_[found.keys[kept], fills.keys], kind="stable")
    merged = {
        field.name: np.concatenate([getattr(found, field.name)[kept], getattr(fills, field.name)])[order]
        for field in fields(Samples)
        if field.name != "joins"
    }
    return with_joins(Samples(**merged, joins=found.joins), canvas)
