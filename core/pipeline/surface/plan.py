"""A floor plan as patches, for a bake that cuts it to a chunk or adds ground to it."""

import math
from typing import Any

import numpy as np
import shapely

from ...geometry.arrays import Floats
from ...geometry.overlay import cut_to, erode
from ...geometry.shapes import polygons_of
from ...geometry.tolerances import GRID, OFF_ROUND
from .clipped.sheet import Sheet
from .patches.patch import Patch
from .shared.chunk_districts import side_for, squares_over
from .shared.districts import grown


def _flat(shape: shapely.Polygon) -> Patch:
    tile, none = np.reshape(shape.bounds, (2, 2)), np.empty(0, np.int64)
    polygons, kinds = np.array([shape], object), np.array([[-1, 0]], np.int64)
    return Patch(shape, Sheet(tile, np.zeros(1, np.int64), polygons, np.zeros((1, 3)), kinds, none))


def plan_margin(radius: float) -> float:
    """The whole metres of a plan that are read around a chunk's district, so that a retry reads the same."""
    return math.ceil(2 * radius + OFF_ROUND)


def plan_patches(plan: Any, radius: float, box: Floats | None) -> list[list[Patch]]:
    """The eroded plan as one district, or as the chunk districts that meet a (2, 2) box."""
    if plan.is_empty:
        return []
    if box is None:
        return [list(map(_flat, polygons_of(shapely.set_precision(erode(plan, radius), GRID))[0]))]
    margin, parts, districts = plan_margin(radius), polygons_of(plan)[0], []
    for square in squares_over(np.clip(box, *np.reshape(plan.bounds, (2, 2))), side_for(margin)):
        near = shapely.MultiPolygon(list(polygons_of(cut_to(parts, grown(square, margin)))[0]))
        eroded = polygons_of(shapely.set_precision(erode(near, radius), GRID))[0]
        districts.append(list(map(_flat, polygons_of(cut_to(eroded, square))[0])))
    return districts
