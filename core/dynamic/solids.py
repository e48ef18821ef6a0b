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


def footprints_of(scene: Scene, corners: Floats) -> list[Footprint]:
    """For (n, 3, 3) triangles in world space: the outline of their part that is in the agent's way."""
    agent: Agent = scene.mesh.agent
    bottom, top = corners[..., 2].min(), corners[..., 2].max()
    hull = shapely.convex_hull(lines(corners.reshape(1, -1, 3)))[0]
    grounds = scene.base.under(scene.local(hull.buffer(1.5 * agent.radius + FLUSH, 1))).values()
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
            if len(parts) <= _INTRICATE and abs(lids - outline.area) >= 1e-4 * outline.area:
                exact = silhouette(parts, filled=True)
                outline = outline if exact.area >= 0.99 * outline.area else exact.simplify(2 * FLUSH)
            found.append((outline.simplify(FLUSH), float(z)))
    return found
