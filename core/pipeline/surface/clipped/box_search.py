"""A search for overlapping boxes that culls by height first, so that a tower's floors do not all meet."""

import numpy as np
import shapely

from ....geometry.arrays import Floats, Ints, Shapes
from ..shared.density import TooDense
from ..shared.rules import Rules

BATCH = 600  # boxes in one search: few enough to be at about one height
# With more pairs from one batch, the place is rendered instead. Low-poly levels stay under half of this, and
# a fan of long, thin faces goes far beyond it.
_PAIRS = 150_000


def near_in_height(
    tree: shapely.STRtree, spans: Floats, boxes: Shapes, reach: Floats, rules: Rules
) -> tuple[Ints, Ints]:
    """Pairs of a box and an item of the tree that meet in plan, and whose (2, n) ranges of height meet.

    It is quickest when the boxes are all at about one height. Give it a BATCH of them at a time.
    """
    (low, high), (bottom, top) = spans, reach
    level = np.flatnonzero((high >= bottom.min(initial=np.inf)) & (low <= top.max(initial=-np.inf)))
    # If few items are at this height, a new tree of only those is quicker.
    if len(level) < min(len(low) / 4, 8 * len(boxes)):
        box, item = shapely.STRtree(tree.geometries[level]).query(boxes)
        item = level[item]
    else:
        box, item = tree.query(boxes)
    meet = (high[item] >= bottom[box]) & (low[item] <= top[box])
    if meet.sum() > _PAIRS and rules.may_render:
        raise TooDense(shapely.bounds(boxes[np.bincount(box[meet]).argmax()]).reshape(2, 2))
    return box[meet], item[meet]
