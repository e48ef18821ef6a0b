"""Builders: each cuts one polygon with holes into convex cells, counter-clockwise, in plan."""

from collections.abc import Callable
from itertools import chain, pairwise

import numpy as np
import shapely

from ..geometry.arrays import Floats
from ..geometry.loops import Loops
from ..geometry.tolerances import DIGITS, SPECK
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


def build(builder: str, polygon: shapely.Polygon, seeding: Seeding) -> Loops:
    """The cells on the grid, checked against the polygon's area."""
    built = Loops.of(BUILD[builder](polygon, seeding))
    points = list(map(tuple, (np.round(built.corners, DIGITS) + 0.0).tolist()))
    rings = (list(dict.fromkeys(points[start:stop])) for start, stop in pairwise(built.starts.tolist()))
    # Among edges a few grid steps long, a builder can fail to place a portal and leave a dent.
    parts = [part for ring in rings if len(ring) > 2 for part in convex_parts(ring)]
    cells = Loops(np.array(list(chain(*parts))).reshape(-1, 2), np.array(list(map(len, parts)), np.int64))
    if abs(shapely.area(cells.polygons()).sum() - polygon.area) > SPECK * polygon.length:
        raise Unsound("the cells do not fill the ground")
    return cells
