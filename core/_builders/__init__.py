"""Builders: each cuts one polygon with holes into convex cells, counter-clockwise, in plan."""

from collections.abc import Callable

import numpy as np
import shapely

from .._arrays import Floats
from .._errors import Unsound
from .._shapes import from_rings
from .._tolerances import DIGITS, SPECK
from . import asfv, delaunay, ecm, notch
from .rings import convex_parts
from .seeding import Seeding

BUILD: dict[str, Callable[[shapely.Polygon, Seeding], list[Floats]]] = {
    "notch": lambda polygon, seeding: notch.decompose(polygon, seeding.search),
    "asfv": asfv.decompose,
    "ecm": lambda polygon, _: ecm.decompose(polygon),
    "delaunay": lambda polygon, _: delaunay.decompose(polygon),  # for the ground under a corridor map
}


def build(builder: str, polygon: shapely.Polygon, seeding: Seeding) -> list[Floats]:
    """The cells on the grid, checked against the polygon's area."""
    rounded = (
        map(tuple, (np.round(cell, DIGITS) + 0.0).tolist()) for cell in BUILD[builder](polygon, seeding)
    )
    rings = (list(dict.fromkeys(ring)) for ring in rounded)
    # Among edges a few grid steps long, a builder can fail to place a portal and leave a dent.
    cells = [np.array(part) for ring in rings if len(ring) > 2 for part in convex_parts(ring)]
    if abs(shapely.area(from_rings(cells)).sum() - polygon.area) > SPECK * polygon.length:
        raise Unsound("the cells do not fill the ground")
    return cells
