"""The ground that a designer's volume holds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from .._arrays import Floats, height_on
from .._authoring import Volume
from .._overlay import grow, intersect, merge
from .._shapes import polygons_of
from .._tolerances import FLUSH
from .clashes import where_above
from .sheet import Sheet


def ground_in(volume: Volume, sheets: Sequence[Sheet], origin: Floats, step: float, crack: float) -> Any:
    """In plan, around the origin. With no sheets the ground is a plan at height 0.

    A volume that hovers less than a step above the ground still holds it.
    """
    footprint = shapely.transform(volume.footprint, lambda points: points - origin[:2])
    low, high = volume.bottom - origin[2] - step, volume.top - origin[2] + FLUSH
    if not sheets:
        return footprint if low <= 0 <= high else shapely.Polygon()
    held, is_all = [], True
    for sheet in sheets:
        for piece in np.flatnonzero(shapely.dwithin(sheet.shapes, footprint, crack)).tolist():
            plane, shape = sheet.planes[piece], sheet.shapes[piece]
            z = height_on(plane, shapely.get_coordinates(shape))
            is_all &= bool(low <= z.min() and z.max() <= high)
            if z.max() >= low and z.min() <= high:
                shape = grow(shape, crack)
                shape = where_above(shape, plane, low) if z.min() < low else shape
                shape = where_above(shape, -plane, -high) if z.max() > high and shape else shape
                held += list(polygons_of(shape)[0])
    if not held:
        return shapely.Polygon()
    return footprint if is_all else intersect(footprint, merge(held))
