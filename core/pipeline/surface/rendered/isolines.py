"""The outline of the ground between two heights, to a fraction of a pixel, for a volume that cuts a slope."""

from itertools import chain
from typing import Any

import numpy as np
import shapely

from ....geometry import np64
from ....geometry.arrays import Floats, norm
from ....geometry.loops import Loops
from ....geometry.overlay import merge, subtract
from ....geometry.seams import Heights
from ....geometry.shapes import polygons_of, rings_of
from ....geometry.tolerances import RISER

# So many halvings find a place between two pixels to a tenth of a millimetre.
_HALVINGS = 10
# In pixels: how far the outline is straightened.
_STRAIGHTENED = 0.03


def _isoline_points(
    edges: Floats, pitch: float, heights: Heights, low: float, high: float, margin: float
) -> Floats:
    """For (n, 2, 2) sides of pixels: the point across each at which the ground leaves the height range."""
    start, end = edges.swapaxes(0, 1)
    outward = (end - start)[:, ::-1] * (1, -1) / norm(end - start)[:, None]
    inner, outer = ((start + end) / 2 + way * outward * pitch / 2 for way in (-1, 1))
    for _ in range(_HALVINGS):
        z = heights(middle := (inner + outer) / 2)
        in_range = ((low <= z) & (z <= high))[:, None]
        inner, outer = np.where(in_range, middle, inner), np.where(in_range, outer, middle)
    # At a step the outline goes on by the margin, which takes in the corners that pixels cut off.
    is_step = np.abs(heights(outer) - heights(inner)) > RISER
    return (inner + outer) / 2 + outward * margin * is_step[:, None]


def refined(pixels: Any, pitch: float, heights: Heights, low: float, high: float, margin: float) -> Any:
    """Refine a shape made of the pixels whose middles are between two heights, to follow the isolines.

    This is marching squares, with each crossing found by bisection, since the ground may have steps.
    """
    rings = [rings_of(polygon) for polygon in polygons_of(shapely.segmentize(pixels, 1.001 * pitch))[0]]
    loops = Loops.of(list(chain(*rings)))
    areas = Loops(_isoline_points(loops.edges(), pitch, heights, low, high, margin), loops.sizes).polygons()
    areas = shapely.make_valid(areas, method="structure", keep_collapsed=False)
    areas = np.split(shapely.simplify(areas, _STRAIGHTENED * pitch), np64.cumsum(list(map(len, rings)))[:-1])
    parts = [subtract(outer, merge(polygons_of(holes)[0])) for outer, *holes in areas]
    return merge(polygons_of(parts)[0])
