"""The bake's choices, limits and log, and the two parts of it that a GPU can take over."""

from ..builders.wedges import NotchSearch
from ..geometry.tolerances import MAX_TRIANGLES
from ..model.errors import NothingWalkable, prefixed
from ..model.retries import LOG
from ..model.settings import BUILDERS, LEAST_CHUNK
from ..model.unbuildable import LEFT_OUT, leave_out
from ..model.values import Point
from ..pipeline.surface.shared.raster import Rasteriser, rasterise

__all__ = [
    "BUILDERS",
    "LEAST_CHUNK",
    "LEFT_OUT",
    "LOG",
    "MAX_TRIANGLES",
    "NotchSearch",
    "NothingWalkable",
    "Point",
    "Rasteriser",
    "leave_out",
    "prefixed",
    "rasterise",
]
