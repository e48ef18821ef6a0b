"""Builders: each cuts one polygon with holes into convex cells, counter-clockwise, in plan."""

from collections.abc import Callable

import shapely

from .._arrays import Floats
from . import asfv, notch
from .seeding import Seeding

BUILD: dict[str, Callable[[shapely.Polygon, Seeding], list[Floats]]] = {
    "notch": lambda polygon, _: notch.decompose(polygon),
    "asfv": asfv.decompose,
}
