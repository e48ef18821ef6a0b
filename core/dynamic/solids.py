"""The footprints of a 3D object, floor by floor, for use as live obstacles."""

from typing import Any

import numpy as np
import shapely

from ..geometry.arrays import Floats, cross
from ..geometry.convex import slab
from ..geometry.footprints import silhouette
from ..geometry.shapes import lines
from ..geometry.tolerances import FLUSH
from ..model.settings import Agent
from .scene import Footprint, Scene

# With more triangles than this in the agent's way, a solid is taken as its convex hull.
_INTRICATE = 500
# In radii: ground this near a solid may lose something to it, at the tip of a mitred corner.
_REACH = 1.5
# Areas that differ by less than this share are equal but for rounding.
_SAME_AREA = 1e-4
# An outline that fills this share of its hull is taken as the hull, which gives fewer cells.
_NEARLY_CONVEX = 0.99


def _outline(parts: Floats) -> Any:
    """The outline in plan of a solid's (n, k, 3) polygons, or their convex hull where that will do."""
    hull = shapely.convex_hull(lines(parts.reshape(1, -1, 3)))[0]
    # Where the faces that look up cover just the hull, as a crate's lid does, that is the outline.
    double_areas = cross(parts - parts[:, :1], np.roll(parts, -1, axis=1) - parts).sum(axis=1)
    lid_area = np.maximum(double_areas, 0).sum() / 2
    if len(parts) > _INTRICATE or abs(lid_area - hull.area) < _SAME_AREA * hull.area:
        return hull
    exact = silhouette(parts, filled=True)
    return hull if exact.area >= _NEARLY_CONVEX * hull.area else exact.simplify(2 * FLUSH)


def footprints_of(scene: Scene, corners: Floats) -> list[Footprint]:
    """The footprints of a solid of (n, 3, 3) world triangles, on each floor where it is in the way."""
    agent: Agent = scene.mesh.agent
    bottom, top = corners[..., 2].min(), corners[..., 2].max()
    hull = shapely.convex_hull(lines(corners.reshape(1, -1, 3)))[0]
    grounds = scene.base.under(scene.local(hull.buffer(_REACH * agent.radius + FLUSH, 1))).values()
    levels = [
        min(max(bottom, low), high)
        for low, high in grounds
        if bottom - agent.height + FLUSH < high and low < top - FLUSH
    ]
    floors: list[float] = []
    for z in sorted(levels, key=lambda z: abs(z - bottom)):
        floors += [z] if all(abs(z - other) >= agent.height for other in floors) else []
    footprints = []
    for z in sorted(floors):
        parts = slab(corners, min(z, top - 2 * FLUSH) + FLUSH, z + agent.height - FLUSH)[0]
        if len(parts):
            footprints.append((_outline(parts).simplify(FLUSH), float(z)))
    return footprints
