"""Builders: each cuts one polygon with holes into convex cells, counter-clockwise, in plan."""

from collections.abc import Callable

import shapely

from .._arrays import Floats
from .notch import decompose

BUILD: dict[str, Callable[[shapely.Polygon], list[Floats]]] = {"notch": decompose}
