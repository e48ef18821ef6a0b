"""Added ground, as the answers about a mesh need it. It is mesh whatever the level's triangles say."""

import shapely

from ...geometry.arrays import Floats
from ...model.outline import Outline
from ...model.settings import Settings
from ..surface.added.sheet import sheet_of


def outlines_over(settings: Settings, point: Floats, reach: float) -> list[tuple[Outline, float]]:
    """The added ground within reach of a world point in plan, latest first, with its height there."""
    place, origin = shapely.Point(point[:2]), point * (1, 1, 0)
    return [
        (outline, float(sheet_of(outline._triangles - origin).heights((point - origin)[None, :2])[0]))
        for outline in reversed(settings.added_ground)
        if outline._footprint.dwithin(place, reach)
    ]
