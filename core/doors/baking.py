"""The bake's choices and limits, and the two parts of it that a GPU can take over."""

from ..builders.wedges import NotchSearch
from ..geometry.tolerances import MAX_TRIANGLES
from ..model.settings import BUILDERS, with_radius
from ..model.values import Point
from ..pipeline.surface.shared.raster import Rasteriser, rasterise

__all__ = ["BUILDERS", "MAX_TRIANGLES", "NotchSearch", "Point", "Rasteriser", "rasterise", "with_radius"]
