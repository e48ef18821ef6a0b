"""What the viewport shows of a navmesh, as arrays."""

import numpy as np

from ..core import Navmesh
from ..core._arrays import Floats, Ints, matches, norm


def cell_shades(mesh: Navmesh, count: int) -> Ints:
    """(cells,) numbers below `count`, different across each portal as far as they go round."""
    shades: list[int] = []
    for cell, around in enumerate(mesh.neighbors):
        taken = {shades[other] for other in around if 0 <= other < cell}
        choices = [(cell + offset) % count for offset in range(count)]
        shades.append(next((shade for shade in choices if shade not in taken), choices[0]))
    return np.array(shades, np.int64)


def portal_ribbons(mesh: Navmesh, width: float) -> Floats:
    """(n, 4, 3) upward quads along the portals. They come from the surface, so they follow the ground."""
    surface = mesh.surface
    start, end = surface.triangles.ravel(), np.roll(surface.triangles, -1, axis=1).ravel()
    count = len(surface.vertices)
    edge, twin = matches(start * count + end, end * count + start)
    edge = edge[surface.cell[edge // 3] < surface.cell[twin // 3]]
    a, b = surface.vertices[start[edge]], surface.vertices[end[edge]]
    left = np.cross([0, 0, width / 2], b - a) / np.maximum(norm(b - a), 1e-9)[:, None]
    return np.stack([a - left, b - left, b + left, a + left], axis=1)
