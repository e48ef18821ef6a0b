"""The drawing of the grid that Export Chunks cuts a level by."""

import numpy as np

from ...core import Navmesh
from ...core.addon_api.arrays import Floats, Mask, np64, spread
from .objects import Drawing
from .shapes import LINE, ribbons

_WIDTH = 1 / 200  # of a chunk's side, so that the lines show when a whole chunk is in view


def _cuts(corners: Floats, axis: int, side: float) -> Floats:
    """The (n, 2, 3) segments in which the grid's planes across an axis meet (m, 3, 3) triangles."""
    corners = np.take_along_axis(corners, np.argsort(corners[..., axis], axis=1)[..., None], axis=1)
    first, last = np.ceil(corners[:, [0, 2], axis] / side).astype(np.int64).T
    triangle, rank = spread(last - first)
    planes, (low, middle, high) = (first[triangle] + rank) * side, corners[triangle].swapaxes(0, 1)

    def crossing(start: Floats, end: Floats) -> Floats:
        share = (planes - start[:, axis]) / np.maximum(end[:, axis] - start[:, axis], 1e-12)
        return start + share[:, None] * (end - start)

    is_before = (planes < middle[:, axis])[:, None]
    return np.stack(
        [crossing(low, high), np.where(is_before, crossing(low, middle), crossing(middle, high))], 1
    )


def draw(mesh: Navmesh, shown: Mask, side: float) -> Drawing:
    """Draw the chunks' squares level with the lowest ground, and their cuts across the shown floors."""
    low, high = np.floor(mesh.vertices.min(axis=0) / side), np.ceil(mesh.vertices.max(axis=0) / side)
    xs, ys = (np64.arange(int(low[axis]), int(high[axis]) + 1) * side for axis in (0, 1))
    z = mesh.vertices[:, 2].min()
    squares = [[(x, ys[0], z), (x, ys[-1], z)] for x in xs] + [[(xs[0], y, z), (xs[-1], y, z)] for y in ys]
    corners = mesh.surface.vertices[mesh.surface.triangles[shown[mesh.layer[mesh.surface.cell]]]]
    segments = np.concatenate([np.array(squares), _cuts(corners, 0, side), _cuts(corners, 1, side)])
    width = max(LINE * mesh.agent.height, _WIDTH * side)
    return Drawing.of(ribbons(segments, width), [("Chunk Grid", (1.0, 0.9, 0.45))])
