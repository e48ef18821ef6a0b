"""Builders: each cuts one polygon with holes into convex cells, counter-clockwise, in plan."""

from collections.abc import Callable
from itertools import chain, pairwise

import numpy as np
import shapely

from ..geometry.arrays import Floats
from ..geometry.loops import Loops
from ..geometry.overlay import intersect, merge, subtract
from ..geometry.shapes import near_pairs, polygons_of
from ..geometry.tolerances import DIGITS, GRID, SPECK
from ..model.errors import Unsound
from . import asfv, delaunay, ecm, notch
from .rings import convex_parts
from .seeding import Seeding

BUILD: dict[str, Callable[[shapely.Polygon, Seeding], list[Floats]]] = {
    "notch": lambda polygon, seeding: notch.decompose(polygon, seeding.search),
    "asfv": asfv.decompose,
    "ecm": lambda polygon, _: ecm.decompose(polygon),
    "delaunay": lambda polygon, _: delaunay.decompose(polygon),  # for the ground under a corridor map
}


def _noded(polygon: shapely.Polygon) -> shapely.Polygon:
    """Where a corner of one ring touches an edge of another, add that point as a vertex of both."""
    rings = shapely.get_rings(polygon)
    if len(rings) == 1:
        return polygon
    one, other = shapely.STRtree(rings[1:]).query(rings, "intersects") + np.array([[0], [1]])
    for ring, touching in zip(np.r_[one, other].tolist(), np.r_[other, one].tolist(), strict=True):
        if ring != touching:
            rings[ring] = shapely.snap(
                rings[ring], shapely.intersection(rings[ring], rings[touching]), GRID / 2
            )
    return polygon if (one == other).all() else shapely.Polygon(rings[0], rings[1:])


def _misfit(cells: Loops, polygon: shapely.Polygon) -> Floats:
    """Locate the largest fault of some cells, in plan: a gap, an overlap, or a part outside the polygon."""
    shapes = shapely.make_valid(cells.polygons(), method="structure", keep_collapsed=False)
    one, other = near_pairs(shapes).T
    covered = merge(polygons_of(shapes)[0])
    faults = [subtract(polygon, covered), subtract(covered, polygon), *intersect(shapes[one], shapes[other])]
    parts = [*polygons_of(faults)[0]] or [polygon]
    return shapely.get_coordinates(max(parts, key=shapely.area).point_on_surface())[0]


def build(builder: str, polygon: shapely.Polygon, seeding: Seeding) -> Loops:
    """Cut a polygon into cells with the named builder, round them to the grid, and check their area."""
    built = Loops.of(BUILD[builder](_noded(polygon), seeding))
    points = list(map(tuple, (np.round(built.corners, DIGITS) + 0.0).tolist()))
    rings = (list(dict.fromkeys(points[start:stop])) for start, stop in pairwise(built.starts.tolist()))
    # Among edges a few grid steps long, a builder can fail to place a portal and leave a dent.
    parts = [part for ring in rings if len(ring) > 2 for part in convex_parts(ring)]
    cells = Loops(np.array(list(chain(*parts))).reshape(-1, 2), np.array(list(map(len, parts)), np.int64))
    if abs(shapely.area(cells.polygons()).sum() - polygon.area) > SPECK * polygon.length:
        raise Unsound("the cells do not fill the ground", _misfit(cells, polygon))
    return cells
