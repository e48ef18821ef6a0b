"""Spikes: corners of a polygon whose two edges run back along each other, but for rounding.

Moving a vertex can fold a thin corner flat. Its edges then lie on a neighbour's, with no portal to match.
"""

from itertools import permutations

import numpy as np
import shapely

from ...geometry.arrays import Floats, Shapes, cross, dot, norm
from ...geometry.shapes import spots
from ...geometry.tolerances import GRID

_FLAT = 3 * GRID  # a few roundings, one after another


def _tips(ring: Floats) -> np.ndarray:
    """The positions of the spikes among a ring's (n, 2) corners."""
    back, on = np.roll(ring, 1, axis=0) - ring, np.roll(ring, -1, axis=0) - ring
    is_flat = np.abs(cross(back, on)) <= _FLAT * np.maximum(norm(back), norm(on))
    return np.flatnonzero(is_flat & (dot(back, on) > 0) & (np.minimum(norm(back), norm(on)) > _FLAT))


def _blunted(polygon: shapely.Polygon) -> shapely.Geometry:
    """A polygon with its spikes removed. It may come apart, or be empty."""
    rings, is_changed = [], False
    for boundary in shapely.get_rings(polygon):
        ring = shapely.get_coordinates(shapely.remove_repeated_points(boundary))[:-1]
        while len(ring) > 2 and len(tips := _tips(ring)):
            ring, is_changed = np.delete(ring, tips[0], axis=0), True
        rings.append(ring)
    # The same fold can lay a side of one ring along another.
    if len(rings) > 1 and shapely.minimum_clearance(polygon) < _FLAT:
        for one, other in permutations([at for at, ring in enumerate(rings) if len(ring) > 2], 2):
            is_on = shapely.dwithin(line := shapely.linearrings(rings[one]), spots(rings[other]), _FLAT)
            if (is_on & np.roll(is_on, 1)).any():
                snapped = shapely.snap(line, shapely.MultiPoint(rings[other][is_on]), _FLAT)
                rings[one], is_changed = shapely.get_coordinates(snapped)[:-1], True
    if not is_changed:
        return polygon
    if len(rings[0]) < 3:
        return shapely.Polygon()
    blunt = shapely.Polygon(rings[0], [ring for ring in rings[1:] if len(ring) > 2])
    return shapely.make_valid(blunt, method="structure", keep_collapsed=False)


def without_spikes(polygons: Shapes) -> Shapes:
    """The same areas with no spikes. A polygon that has none is left as it is."""
    return np.fromiter(map(_blunted, polygons), object, len(polygons))
