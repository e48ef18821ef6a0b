"""The ground that the bake gave up at a mitred corner, which comes back while an obstacle is beside it.

What blocks an agent is made of discs of its radius, so a sharp corner of it is only a mitre. The bake cuts
none that would close a gap, but it does not know of live obstacles.
"""

from typing import Any

import numpy as np
import shapely

from ..geometry.overlay import dilate, erode, grow, intersect, merge, subtract
from ..geometry.shapes import polygons_of
from ..geometry.tolerances import OVERREACH, PASSAGE, SAGITTA, SKIN
from ..queries.base import Base

# A bare wall takes a strip that is twice the radius wide, less this on each side. Smaller discs fit in it.
_SLACK = OVERREACH + SAGITTA


def near_tips(base: Base, shape: Any, radius: float) -> Any:
    """The sharp corners whose mitres a shape may touch, as one geometry. None if there are none."""
    near = base.tip_index.query(shape, "dwithin", radius) if radius > 2 * _SLACK else ()
    return shapely.multipoints(base.tip_index.geometries[near]) if len(near) else None


def given_up(base: Base, floor: set[int], tips: Any, shape: Any, radius: float) -> dict[int, Any]:
    """Per layer: the mitres at some tips that a shape touches, each with a little of the ground beside it.

    floor: the pieces of the shape's floor, to well beyond the tips.
    """
    pieces = np.array(sorted(floor), np.int64)
    ground = intersect(merge(base.shapes[pieces]), grow(tips.envelope.buffer(SKIN).envelope, 4 * radius))
    rounded = erode(dilate(ground, radius - _SLACK), radius - _SLACK)
    mitres = polygons_of(subtract(rounded, grow(ground, SKIN)))[0]
    mitres = mitres[shapely.dwithin(mitres, tips, PASSAGE) & shapely.dwithin(mitres, shape, 2 * PASSAGE)]
    found: dict[int, list[Any]] = {}
    for mitre in mitres[~shapely.covers(shape, mitres)]:
        whole = intersect(grow(mitre, 2 * SKIN), rounded)
        beside = base.index.query(whole, "dwithin", SKIN)
        own = np.isin(beside, pieces)
        layers = set(base.layer[beside[own]].tolist())
        # One at the end of a connection would need a connection of its own.
        if len(layers) == 1 and layers.isdisjoint(base.layer[beside[~own]].tolist()):
            found.setdefault(layers.pop(), []).append(whole)
    return {layer: merge(own) for layer, own in found.items()}
