"""Hertel and Mehlhorn's cells: triangles merged while they stay convex. No vertex is added to a wall."""

import numpy as np
import shapely

from .._arrays import Floats
from .._shapes import polygons_of
from .rings import merge_convex


def decompose(polygon: shapely.Polygon) -> list[Floats]:
    triangles = shapely.orient_polygons(polygons_of(shapely.constrained_delaunay_triangles(polygon))[0])
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3].tolist()
    return [np.array(ring) for ring in merge_convex([[(x, y) for x, y in ring] for ring in corners])]
