"""The barriers that stand on the ground: walls, obstacles and cliffs."""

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
    binned,
    in_pixels,
    is_on_a_floor,
)
from .canvas import Canvas
from .faces import Faces
from .height_bands import HeightBands
from .samples import Samples
from .segments import Segments

# In pixels. A triangle no wider than the first leaves no pixel out between its edges, so it needs no cuts.
# One within the second every way is as good as its corners.
_NARROW, _TINY = 0.9, 0.2


def near_faces(canvas: Canvas, stances: Probes) -> tuple[Faces, HeightBands]:
    """The triangles that may be between a step under some foothold and head height, and that range."""
    near = bands_over(canvas, stances, -canvas.rules.step, canvas.rules.height)
    return Faces(canvas, np.flatnonzero(near.meets(*canvas.bounds))), near


def _cuts(corners: Floats, canvas: Canvas, axis: int) -> Segments:
    """Where triangles cross the borders between rows of pixels (axis 1) or between columns (axis 0)."""
    order = [0, 1, 2] if axis else [1, 0, 2]
    shifted = corners[:, order] + np.array([[0], [0.5], [0]])
    face, line, left, right = scan_rows(
        shifted, (canvas.viewport.width, canvas.viewport.height)[axis], (0, 2)
    )
    a, b = (np.stack([end[0], line.astype(float), end[1]])[order] for end in (left, right))
    return Segments(a, b, face)


def _corners(faces: Faces, chosen: Ints) -> Segments:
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
    """What stands for some faces in each pixel, and those pixels."""
    canvas, (low, high) = faces.canvas, faces.bounds
    width = np.maximum(high[0] - low[0], high[1] - low[1])
    tiny = chosen & (width < _TINY) & (high[2] - low[2] < _TINY * canvas.viewport.pitch)
    chosen, wide = chosen & ~tiny, np.flatnonzero(chosen & (width > _NARROW))
    is_repeat = faces.across(chosen) & (faces.twins < np64.arange(len(faces)))
    edges = in_pixels(faces.sides(chosen & ~is_repeat), canvas, bands)
    found = [binned(each, kinds, canvas, bands) for each in (edges, _corners(faces, np.flatnonzero(tiny)))]
    for axis, stride in enumerate(canvas.viewport.strides[:2].tolist()):
        cuts = in_pixels(_cuts(faces.corners.take(wide, axis=2), canvas, axis), canvas, bands)
        found += [binned(cuts, kinds[wide], canvas, bands, shift) for shift in (0, stride)]
    return found


def find_walls(
    faces: Faces, footholds: Samples, near: HeightBands, stances: Probes, overhead: Mask, cliffs: Mask
) -> Barriers:
    """All barriers but drops.

    overhead, cliffs: per triangle of the canvas, whether the render showed it as a low ceiling or as a cliff.
    """
    canvas, rules = faces.canvas, faces.canvas.rules
    body = bands_over(canvas, stances, rules.step, rules.height)
    ends = bands_over(canvas, stances[np.flatnonzero(stances.exposed)], -rules.step, rules.step)
    kinds = np.where(canvas.soup.obstacle[faces.triangle], OBSTACLE, WALL)
    if len(steep := faces.among(faces.facing & ~faces.gentle, ends)):
        kinds[steep[cliffs[faces.triangle[steep]] | (faces.slopes[0][steep] > rules.step)]] = CLIFF
    # Gentle ground that goes on at every side can only block as a ceiling, which the render would show.
    walls = np.zeros(len(faces), bool)
    walls[
        faces.among(
            (kinds == WALL) & (~faces.gentle | faces.rims.any(axis=0) | overhead[faces.triangle]), body
        )
    ] = True
    cliff_tops = in_pixels(
        faces.sides((kinds == CLIFF) & (faces.across(faces.gentle) | faces.rims)), canvas, ends
    )
    cliff_tops = cliff_tops[~is_on_a_floor(cliff_tops, footholds, canvas)]
    found = [binned(cliff_tops, np64.full(len(faces), CLIFF_TOP), canvas, ends)]
    for chosen, bands in ((walls, body), (kinds == CLIFF, near), (kinds == OBSTACLE, near)):
        found += _sections(faces, chosen, kinds, bands) if chosen.any() else []
    return Barriers.joined(canvas, found)
