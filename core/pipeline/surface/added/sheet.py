"""The sheet of a drawn outline: triangles that span its points."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ....geometry import np64
from ....geometry.arrays import Floats, cross, height_on, label_rows, norm, planes_through
from ....geometry.overlay import subtract
from ....geometry.shapes import polygons_of, spots, triangles_of
from ....geometry.tolerances import DIGITS, SKIN, SPECK
from ....support.memo import digest
from ..clipped.sheet import Sheet


@dataclass(frozen=True, eq=False, kw_only=True)
class AddedSheet(Sheet):
    """A sheet whose polygons are the triangles of a drawn outline."""

    corners: Floats  # (n, 3, 3) those triangles
    area_name: str  # of its area type; empty for none

    @cached_property
    def key(self) -> bytes:
        """A digest of its ground, for the cache."""
        return digest(self.corners, self.kinds, self.area_name.encode(errors="surrogatepass"))

    def heights(self, points: Floats) -> Floats:
        """The height at (n, 2) points. Beyond the sheet it is that of the nearest point on its edge."""
        places = spots(points)
        polygon = self.index.query_nearest(places, all_matches=False)[1]
        nearest = shapely.get_coordinates(shapely.shortest_line(self.shapes[polygon], places))[::2]
        return height_on(self.planes[polygon], nearest)

    @property
    def creases(self) -> Floats:
        """(n, 2, 2) the sides of its triangles, unless all are one plane."""
        if label_rows(np.round(self.planes, DIGITS)).max() == 0:
            return np.empty((0, 2, 2))
        plan = self.corners[..., :2]
        return np.stack([plan, np.roll(plan, -1, axis=1)], axis=2).reshape(-1, 2, 2)


def sheet_of(corners: Floats, area_name: str = "", floor: int = -1) -> AddedSheet:
    """The sheet of (n, 3, 3) counter-clockwise triangles. Slivers are left out: their slopes are noise."""
    sides = np.roll(corners, -1, axis=1) - corners
    width = cross(sides[:, 0], sides[:, 1]) / norm(sides).max(axis=1)
    corners = corners[width >= min(SKIN, width.max())]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    plan = corners[..., :2]
    return AddedSheet(
        tile=np.array([plan.min(axis=(0, 1)), plan.max(axis=(0, 1))]),
        members=np64.arange(len(corners)),
        shapes=np.asarray(shapely.polygons(plan)),
        planes=planes_through(corners[:, 0], normals, np.ptp(corners[..., 2], axis=1) < SPECK),
        kinds=np.tile(np.array([floor, 0], np.int64), (len(corners), 1)),
        contacts=np.empty(0, np.int64),
        corners=corners,
        area_name=area_name,
    )


def spread_over(sheet: AddedSheet, footprint: Any, shape: Any) -> AddedSheet:
    """Extend a sheet beyond its footprint to fill a shape, at the height of its nearest edge."""
    if not len(beyond := polygons_of(subtract(shape, footprint))[0]):
        return sheet
    plan = triangles_of(beyond)[0]
    corners = np.dstack([plan, sheet.heights(plan.reshape(-1, 2)).reshape(-1, 3)])
    return sheet_of(np.concatenate([sheet.corners, corners]), sheet.area_name)
