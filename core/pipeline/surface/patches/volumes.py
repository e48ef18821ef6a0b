"""Which ground lies in a designer's volume."""

from collections.abc import Sequence
from typing import Any

import shapely

from ....geometry.arrays import Floats
from ....geometry.overlay import intersect, merge
from ....geometry.tolerances import FLUSH
from ....model.authoring import Volume
from .patch import AnySheet


def ground_in(volume: Volume, sheets: Sequence[AnySheet], origin: Floats, step: float, crack: float) -> Any:
    """The ground in a volume, in plan around the origin. With no sheets it is a plan at height 0.

    A volume that hovers less than a step above the ground still holds it.
    """
    footprint = shapely.transform(volume.footprint, lambda points: points - origin[:2])
    low, high = volume.bottom - origin[2] - step, volume.top - origin[2] + FLUSH
    if not sheets:
        return footprint if low <= 0 <= high else shapely.Polygon()
    held, is_all = [], True
    for sheet in sheets:
        polygons, is_whole = sheet.held(footprint, low, high, crack)
        held, is_all = held + polygons, is_all and is_whole
    if not held:
        return shapely.Polygon()
    return footprint if is_all else intersect(footprint, merge(held))
