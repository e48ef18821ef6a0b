"""Patches of different sheets that claim the same ground.

Rendered outlines reach a little beyond their samples, so in a nook two can overlap. Erosion takes that
away, unless the agent is thinner than a few pixels. Untangled clipped sheets share polygons, and can too.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ....geometry.overlay import grow, intersect, subtract
from ....geometry.shapes import near_pairs, overlap, polygons_of
from ....geometry.tolerances import SKIN
from ..clipped.sheet import Sheet
from .patch import Patch


def share_polygons(sheets: Sequence[Sheet]) -> bool:
    """Whether any two clipped sheets of one tile have a polygon in common."""
    members = defaultdict(list)
    for sheet in sheets:
        members[sheet.tile.tobytes()] += sheet.members.tolist()
    return any(len(set(polygons)) < len(polygons) for polygons in members.values())


def without_overlaps(patches: Sequence[Patch], storey: float) -> list[Patch]:
    """The patches, with any overlap on one storey subtracted from the smaller of the two."""
    if len(patches) < 2:
        return list(patches)
    shapes = np.fromiter((patch.shape for patch in patches), object, len(patches))
    pairs, areas = near_pairs(shapes), shapely.area(shapes)
    low, high = np.array([patch.sheet.span for patch in patches])[pairs].transpose(2, 0, 1)
    pairs = pairs[low.max(axis=1) - high.min(axis=1) < storey]
    for pair in pairs[overlap(shapes, pairs)].tolist():
        small, large = sorted(pair, key=areas.__getitem__)
        for shared in polygons_of(intersect(shapes[small], shapes[large]))[0]:
            at = shapely.get_coordinates(shared.point_on_surface())
            if abs(patches[small].sheet.heights(at) - patches[large].sheet.heights(at))[0] < storey:
                shapes[small] = subtract(shapes[small], grow(shared, 2 * SKIN))
    parts, source = polygons_of(shapes)
    return [replace(patches[at], shape=part) for part, at in zip(parts, source.tolist(), strict=True)]
