"""Giving back the ground that the bake lost at a mitred corner, while an obstacle is beside it.

An exact erosion has only round corners, so a sharp corner of blocked ground is a mitre. The bake makes no
mitre that would close a gap, but it does not know of live obstacles.
"""

from typing import Any

import numpy as np
import shapely

from ..geometry.overlay import dilate, erode, grow, intersect, merge, subtract
from ..geometry.shapes import polygons_of
from ..geometry.tolerances import OVERREACH, PASSAGE, SAGITTA, SKIN
from ..queries.baked_ground import BakedGround

# A bare wall takes a strip that is twice the radius wide, less this on each side. Smaller discs fit in it.
_SLACK = OVERREACH + SAGITTA


def tips_near(base: BakedGround, shape: Any, radius: float) -> Any:
    """The tips of the bake's mitres that a shape may touch, as one geometry. None if there are none."""
    near = base.tip_index.query(shape, "dwithin", radius) if radius > 2 * _SLACK else ()
    return shapely.multipoints(base.tip_index.geometries[near]) if len(near) else None


def restored_mitres(
    base: BakedGround, floor: set[int], tips: Any, shape: Any, radius: float
) -> dict[int, Any]:
    """Per layer: the mitres at some tips that a shape touches, each with a little of the ground beside it.

    floor: the pieces of the shape's floor, to well beyond the tips.
    """
    pieces = np.array(sorted(floor), np.int64)
    ground = intersect(merge(base.shapes[pieces]), grow(tips.envelope.buffer(SKIN).envelope, 4 * radius))
    # A morphological closing puts the arcs back in place of the mitres.
    rounded = erode(dilate(ground, radius - _SLACK), radius - _SLACK)
    mitres = polygons_of(subtract(rounded, grow(ground, SKIN)))[0]
    mitres = mitres[shapely.dwithin(mitres, tips, PASSAGE) & shapely.dwithin(mitres, shape, 2 * PASSAGE)]
    by_layer: dict[int, list[Any]] = {}
    for mitre in mitres[~shapely.covers(shape, mitres)]:
        whole = intersect(grow(mitre, 2 * SKIN), rounded)
        beside = base.index.query(whole, "dwithin", SKIN)
        is_on_floor = np.isin(beside, pieces)
        layers = set(base.layer[beside[is_on_floor]].tolist())
        # One at the end of a connection would need a connection of its own.
        if len(layers) == 1 and layers.isdisjoint(base.layer[beside[~is_on_floor]].tolist()):
            by_layer.setdefault(layers.pop(), []).append(whole)
    return {layer: merge(parts) for layer, parts in by_layer.items()}
