"""A 3D object as a stack of upright prisms, for use as live obstacles."""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from ..geometry.arrays import Floats, cross
from ..geometry.convex import slab
from ..geometry.footprints import silhouette
from ..geometry.shapes import lines
from ..geometry.tolerances import FLUSH
from ..model.settings import Agent
from .obstacles import Footprint
from .scene import Scene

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


def _is_same(one: Any, other: Any) -> bool:
    """Whether two outlines are equal but for rounding."""
    return one.hausdorff_distance(other) < FLUSH and abs(one.area - other.area) <= FLUSH * one.length


def _floors(scene: Scene, corners: Floats) -> list[float]:
    """The heights, over a step apart, at which the agent's feet may be when its body meets a solid."""
    agent: Agent = scene.mesh.agent
    bottom, top = corners[..., 2].min(), corners[..., 2].max()
    hull = shapely.convex_hull(lines(corners.reshape(1, -1, 3)))[0]
    grounds = scene.base.under(scene.local(hull.buffer(_REACH * agent.radius + FLUSH, 1))).values()
    levels = [
        float(min(max(bottom, low), high))
        for low, high in (*grounds, *scene.link_ways.feet_near(scene.local(hull)))
        if bottom - agent.height + FLUSH < high and low < top - FLUSH
    ]
    floors: list[float] = []
    for z in sorted(levels, key=lambda z: abs(z - bottom)):
        floors += [z] if all(abs(z - other) > agent.max_step for other in floors) else []
    return floors


def footprints_of(scene: Scene, corners: Floats) -> list[Footprint]:
    """The prisms that stand for a solid of (n, 3, 3) world triangles, from the lowest up.

    It is sliced at the agent's feet and head on each floor, so that an arch blocks only with its posts.
    """
    floors, height, top = _floors(scene, corners), scene.mesh.agent.height, corners[..., 2].max()
    prisms: list[Footprint] = []
    for low, high in pairwise(sorted({*floors, *(z + height for z in floors)})):
        is_beside_body = any(z < (low + high) / 2 < z + height for z in floors)
        if not is_beside_body or low >= top:
            continue
        if not len(parts := slab(corners, min(low + FLUSH, top - FLUSH), high - FLUSH)[0]):
            continue
        shape, base, lid = _outline(parts).simplify(FLUSH), parts[..., 2].min(), parts[..., 2].max()
        if prisms and _is_same(prisms[-1].shape, shape):
            below = prisms[-1]
            if base - (below.z + below.height) < height:  # the agent cannot pass between the two
                base = prisms.pop().z
        prisms.append(Footprint(shape, float(base), max(float(lid - base), FLUSH)))
    return prisms
