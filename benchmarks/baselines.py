"""The two decompositions that the ASFV paper compares itself with."""

import numpy as np
import shapely

from navmesh_baker.core.builders import delaunay


def hertel_mehlhorn(plan: shapely.Polygon) -> list[shapely.Polygon]:
    """A constrained Delaunay triangulation, merged across the longest edges first."""
    return [shapely.Polygon(ring) for ring in delaunay.decompose(plan)]


def space_filling_volumes(plan: shapely.Polygon, spacing: float, unit: float) -> list[shapely.Polygon]:
    """Boxes from a grid of seeds, all growing a unit at a time. No corner splits and nothing is reseeded."""
    left, bottom, right, top = plan.bounds
    x, y = np.meshgrid(
        np.arange(left - unit, right + unit, unit), np.arange(bottom - unit, top + unit, unit), indexing="ij"
    )
    shapely.prepare(plan)
    free = shapely.covers(plan, shapely.box(x, y, x + unit, y + unit))
    stride = round(spacing / unit)
    seeds = np.argwhere(free[stride // 2 :: stride, stride // 2 :: stride]) * stride + stride // 2
    free[tuple(seeds.T)] = False
    boxes = [[i, j, i + 1, j + 1] for i, j in seeds.tolist()]
    growing = [(box, side) for box in boxes for side in range(4)]
    while growing:
        moved = []
        for box, side in growing:
            strip = list(box)
            strip[(side + 2) % 4] = box[side]
            strip[side] += 1 if side > 1 else -1
            if (cells := free[strip[0] : strip[2], strip[1] : strip[3]]).all():
                cells[:] = False
                box[side] = strip[side]
                moved.append((box, side))
        growing = moved

    for axis in (0, 1, 0, 1):
        merged: list[list[int]] = []
        for box in sorted(boxes, key=lambda box: (box[1 - axis], box[3 - axis], box[axis])):
            last = merged[-1] if merged else None
            if last and last[1 - axis :: 2] == box[1 - axis :: 2] and last[axis + 2] == box[axis]:
                last[axis + 2] = box[axis + 2]
            else:
                merged.append(box)
        boxes = merged
    return list(shapely.box(*((np.array(boxes) - 1) * unit + (left, bottom, left, bottom)).T))
