"""A clipped sheet: connected ground that has one height over each point, and so can be eroded in plan."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Shapes, height_on
from ....geometry.overlay import grow
from ....geometry.shapes import polygons_of, spots
from ....geometry.tolerances import SPECK
from ....support.memo import digest
from .self_overlaps import where_above


@dataclass(frozen=True, eq=False)
class Sheet:
    """Connected walkable polygons in a tile and its margin, none of which lies over another."""

    tile: Floats  # (2, 2) low and high corner; its patches are cut to this
    members: Ints  # (n,) rising indices of its polygons
    shapes: Shapes  # (n,) those polygons, cut to the tile and its margin
    planes: Floats  # (n, 3) as z = ax + by + c
    kinds: Ints  # (n, 2) their floors and area types
    contacts: Ints  # indices of the contacts among its polygons

    @cached_property
    def index(self) -> shapely.STRtree:
        """A spatial index of its polygons."""
        return shapely.STRtree(self.shapes)

    @cached_property
    def key(self) -> bytes:
        """A digest of its ground, for the cache."""
        return digest(self.shapes, self.planes, self.kinds)

    @cached_property
    def span(self) -> tuple[float, float]:
        """Its lowest and highest z."""
        points, polygon = shapely.get_coordinates(self.shapes, return_index=True)
        z = height_on(self.planes[polygon], points)
        return z.min(), z.max()

    def heights(self, points: Floats) -> Floats:
        """The ground's height under (n, 2) points; over a crack, that of the nearest ground."""
        if (self.planes == self.planes[0]).all():
            return height_on(self.planes[0], points)
        z = np64.full(len(points), -np.inf)
        # Rounding opens a hair between two polygons, through which buried ground can show.
        polygon, point = shapely.STRtree(spots(points)).query(self.shapes, "dwithin", SPECK / 4)
        np.maximum.at(z, point, height_on(self.planes[polygon], points[point]))
        if not len(off := np.flatnonzero(np.isinf(z))):
            return z
        asked, polygon = self.index.query_nearest(spots(points[off]), all_matches=False)
        nearest = shapely.get_coordinates(
            shapely.shortest_line(self.shapes[polygon], spots(points[off[asked]]))
        )
        z[off[asked]] = height_on(self.planes[polygon], nearest[::2])
        return z

    def held(self, footprint: Any, low: float, high: float, margin: float) -> tuple[list[Any], bool]:
        """The polygons of its ground near a footprint that lie between two heights, and whether that is all.

        margin: metres around the footprint that count as near.
        """
        held, is_all = [], True
        for polygon in np.flatnonzero(shapely.dwithin(self.shapes, footprint, margin)).tolist():
            plane, shape = self.planes[polygon], self.shapes[polygon]
            z = height_on(plane, shapely.get_coordinates(shape))
            is_all &= bool(low <= z.min() and z.max() <= high)
            if z.max() >= low and z.min() <= high:
                shape = grow(shape, margin)
                shape = where_above(shape, plane, low) if z.min() < low else shape
                shape = where_above(shape, -plane, -high) if z.max() > high and shape else shape
                held += list(polygons_of(shape)[0])
        return held, is_all
