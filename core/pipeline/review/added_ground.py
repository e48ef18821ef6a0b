"""Look up the ground that an artist added by drawing outlines. It has no triangles in the soup."""

import shapely

from ...geometry.arrays import Floats
from ...model.settings import Settings
from ..surface.added.sheet import sheet_of


def added_ground_at(settings: Settings, point: Floats, reach: float) -> list[tuple[str, float]]:
    """The name and height of each added ground within reach of a world point in plan, latest first."""
    place, origin = shapely.Point(point[:2]), point * (1, 1, 0)
    return [
        (outline.name, float(sheet_of(outline._triangles - origin).heights((point - origin)[None, :2])[0]))
        for outline in reversed(settings.added_ground)
        if outline._footprint.dwithin(place, reach)
    ]
