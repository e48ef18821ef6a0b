"""Hertel and Mehlhorn's cells: triangles merged while they stay convex. No vertex is added to a wall."""

import numpy as np
import shapely

from ..geometry.arrays import Floats
from ..geometry.shapes import triangles_of
from .rings import merge_convex


def decompose(polygon: shapely.Polygon) -> list[Floats]:
    corners = triangles_of(polygon)[0].tolist()
    return [np.array(ring) for ring in merge_convex([[(x, y) for x, y in ring] for ring in corners])]
