"""Keep the main ground off the water, since a sea is often the largest and lowest island."""

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats
from ...geometry.plumb import plumb
from ...queries.mesh import Mesh
from .islands import Islands


def with_dry_main_ground(mesh: Mesh, water: Floats | None) -> Mesh:
    """Give a mesh a point of its main ground, if that would otherwise be on or under (n, 3, 3) water."""
    if water is None or not len(water):
        return mesh
    middles = mesh.surface.vertices[mesh.surface.triangles].mean(axis=1)
    triangle, _, z = plumb(middles, water)
    is_dry = np.ones(len(middles), bool)
    is_dry[triangle[middles[triangle, 2] < z + mesh.agent.max_step / 2]] = False
    if not is_dry.any() or (on_land := Islands(mesh, is_dry).roomy.tolist()) == Islands(mesh).roomy.tolist():
        return mesh
    return replace(mesh, _main_ground=tuple(on_land))
