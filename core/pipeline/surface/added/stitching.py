"""Makes the patches that were cut for added ground meet vertex to vertex.

Each cut is rounded on its own, so the two sides of a seam that a later outline crosses can part by a few
micrometres. Nudging the radius seldom closes that gap, so a retry stitches them.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, components, dot
from ....geometry.shapes import lines, polygons_of, spots
from ....geometry.tolerances import GRID, SPECK
from ..patches.patch import Patch

_NEAR = 12 * GRID  # a little more than the mesh's check takes for one line


def _noded(points: Floats, ring: Ints) -> tuple[Floats, Ints]:
    """Weld the near points of closed rings, and insert each point into the edges that pass through it."""
    places = spots(points)
    root = components(len(points), *shapely.STRtree(places).query(places, "dwithin", _NEAR))
    edge, used = np.flatnonzero(np.diff(ring) == 0), np.unique(root)
    edge = edge[root[edge] != root[edge + 1]]
    ends = points[np.column_stack([root[edge], root[edge + 1]])]
    at, stop = shapely.STRtree(places[used]).query(lines(ends), "dwithin", _NEAR)
    stop, run = used[stop], ends[at, 1] - ends[at, 0]
    share = dot(points[stop] - ends[at, 0], run) / dot(run, run)
    inner = (share > 0) & (share < 1) & (stop != root[edge[at] + 1])
    after = np.r_[np64.arange(len(points)), edge[at[inner]]]
    order = np.lexsort((np.r_[np.zeros(len(points)), share[inner]], after))
    return points[np.r_[root, stop[inner]][order]], ring[after[order]]


def stitched(patches: Sequence[Patch]) -> list[Patch]:
    """The same ground, in patches that share every vertex of their seams."""
    if not patches:
        return []
    rings, owner = shapely.get_rings([patch.shape for patch in patches], return_index=True)
    points, ring = _noded(*shapely.get_coordinates(rings, return_index=True))
    shapes = shapely.polygons(np.asarray(shapely.linearrings(points, indices=ring)), indices=owner)
    shapes = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    parts, source = polygons_of(shapely.set_precision(shapes, GRID))
    return [
        replace(patches[at], shape=part)
        for part, at in zip(parts, source.tolist(), strict=True)
        if part.area > SPECK * part.length / 4
    ]
