"""Step 3: the barriers that stand on the ground, which are walls, low ceilings, obstacles and cliffs."""

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask
from ..shared.raster import scan_rows
from .barriers import (
    CLIFF,
    CLIFF_TOP,
    OBSTACLE,
    WALL,
    Barriers,
    Probes,
    bands_over,
    by_pixel,
    cut_at_pixels,
    is_on_a_floor,
)
from .canvas import Canvas
from .faces import Faces
from .height_bands import HeightBands
from .samples import Samples
from .segments import Segments

# In pixels. A narrow triangle has an edge in every pixel that it covers, so it needs no cuts along their
# borders. A triangle that is tiny along every axis is represented by its corners.
_NARROW, _TINY = 0.9, 0.2


def near_faces(canvas: Canvas, probes: Probes) -> tuple[Faces, HeightBands]:
    """The faces that may be from a step under a probe to head height over it, and the bands of that range."""
    near = bands_over(canvas, probes, -canvas.rules.step, canvas.rules.height)
    return Faces(canvas, np.flatnonzero(near.meets(*canvas.bounds))), near


def _border_cuts(corners: Floats, canvas: Canvas, axis: int) -> Segments:
    """The segments in which triangles cross the borders of pixels: columns for axis 0, rows for axis 1."""
    order = [0, 1, 2] if axis else [1, 0, 2]
    # `scan_rows` cuts through the middles of rows, so half a pixel's shift makes it cut along their borders.
    shifted = corners[:, order] + np.array([[0], [0.5], [0]])
    face, line, left, right = scan_rows(
        shifted, (canvas.viewport.width, canvas.viewport.height)[axis], (0, 2)
    )
    a, b = (np.stack([end[0], line.astype(float), end[1]])[order] for end in (left, right))
    return Segments(a, b, face)


def _corner_points(faces: Faces, chosen: Ints) -> Segments:
    """The corners of some faces as segments of no length, each once."""
    soup, triangle = faces.canvas.soup, faces.triangle[chosen]
    vertex = soup.vertex.take(triangle, axis=0).ravel()
    last = np64.full(vertex.max(initial=0) + 1, -1, np.int64)
    last[vertex] = np64.arange(len(vertex))
    face, corner = np.divmod(np.flatnonzero(last[vertex] == np64.arange(len(vertex))), 3)
    points = soup.corners[triangle[face], corner]
    points = np.vstack([faces.canvas.viewport.to_pixels(points[:, :2]).T, points[:, 2]])
    return Segments(points, points, chosen[face])


def _sections(faces: Faces, chosen: Mask, kinds: Ints, bands: HeightBands) -> list[tuple[Segments, Ints]]:
    """The sections that stand for the chosen faces, as `by_pixel` gives them: edges, corners and cuts."""
    canvas, (low, high) = faces.canvas, faces.bounds
    width = np.maximum(high[0] - low[0], high[1] - low[1])
    tiny = chosen & (width < _TINY) & (high[2] - low[2] < _TINY * canvas.viewport.pitch)
    chosen, wide = chosen & ~tiny, np.flatnonzero(chosen & (width > _NARROW))
    is_repeat = faces.across(chosen) & (faces.twins < np64.arange(len(faces)))
    edges = cut_at_pixels(faces.sides(chosen & ~is_repeat), canvas, bands)
    parts = [
        by_pixel(segments, kinds, canvas, bands)
        for segments in (edges, _corner_points(faces, np.flatnonzero(tiny)))
    ]
    for axis, stride in enumerate(canvas.viewport.strides[:2].tolist()):
        cuts = cut_at_pixels(_border_cuts(faces.corners.take(wide, axis=2), canvas, axis), canvas, bands)
        parts += [by_pixel(cuts, kinds[wide], canvas, bands, shift) for shift in (0, stride)]
    return parts


def find_walls(
    faces: Faces, samples: Samples, near: HeightBands, probes: Probes, overhead: Mask, cliffs: Mask
) -> Barriers:
    """All barriers but drops.

    near: the bands from `near_faces`.
    overhead, cliffs: per triangle of the canvas, whether the render showed it as a low ceiling or as a cliff.
    """
    canvas, rules = faces.canvas, faces.canvas.rules
    body = bands_over(canvas, probes, rules.step, rules.height)
    near_ends = bands_over(canvas, probes[np.flatnonzero(probes.exposed)], -rules.step, rules.step)
    # A face is a wall, unless it is marked as an obstacle or is a cliff where the ground ends.
    kinds = np.where(canvas.soup.obstacle[faces.triangle], OBSTACLE, WALL)
    if len(steep := faces.among(faces.facing & ~faces.gentle, near_ends)):
        kinds[steep[cliffs[faces.triangle[steep]] | (faces.steep_slopes.height[steep] > rules.step)]] = CLIFF
    # A gentle face with no rim can only block as a ceiling, and `overhead` has those.
    walls = np.zeros(len(faces), bool)
    may_block = ~faces.gentle | faces.rims.any(axis=0) | overhead[faces.triangle]
    walls[faces.among((kinds == WALL) & may_block, body)] = True
    # A cliff's face is below the ground on top of it, so its upper edges must stop the agent there.
    cliff_tops = cut_at_pixels(
        faces.sides((kinds == CLIFF) & (faces.across(faces.gentle) | faces.rims)), canvas, near_ends
    )
    cliff_tops = cliff_tops[~is_on_a_floor(cliff_tops, samples, canvas)]
    parts = [by_pixel(cliff_tops, np64.full(len(faces), CLIFF_TOP), canvas, near_ends)]
    for chosen, bands in ((walls, body), (kinds == CLIFF, near), (kinds == OBSTACLE, near)):
        parts += _sections(faces, chosen, kinds, bands) if chosen.any() else []
    return Barriers.joined(canvas, parts)
