"""What a solid blocks, floor by floor."""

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
    found = []
    for z in sorted(floors):
        parts = slab(corners, min(z, top - 2 * FLUSH) + FLUSH, z + agent.height - FLUSH)[0]
        if len(parts):
            outline: Any = shapely.convex_hull(lines(parts.reshape(1, -1, 3)))[0]
            # Where the faces that look up cover just the hull, as a crate's lid does, that is the outline.
            lids = (
                np.maximum(
                    cross(parts - parts[:, :1], np.roll(parts, -1, axis=1) - parts).sum(axis=1), 0
                ).sum()
                / 2
            )
            if len(parts) <= _INTRICATE and abs(lids - outline.area) >= _SAME_AREA * outline.area:
                exact = silhouette(parts, filled=True)
                outline = (
                    outline if exact.area >= _NEARLY_CONVEX * outline.area else exact.simplify(2 * FLUSH)
                )
            found.append((outline.simplify(FLUSH), float(z)))
    return found
