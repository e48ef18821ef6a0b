"""Each sheet's outline: cracks filled, walls kept, and eroded by the agent's radius."""

from dataclasses import dataclass

import numpy as np
import shapely

from .._arrays import Floats, least, most
from .._clipper import Rings, cleaned, closed, grown, less, rings_from, shapes_from, split_rings
from .._overlay import erode, grow, intersect, subtract
from .._shapes import lines, polygons_of, strips
from .._tolerances import SKIN, SPECK
from .pieces import Pieces
from .rules import Rules
from .sheet import Sheet
from .volumes import ground_in


@dataclass(frozen=True, eq=False)
class Patch:
    """Where the agent's centre may stand, within one tile."""

    shape: shapely.Polygon  # on the grid
    sheet: Sheet


def _outline(sheet: Sheet, fences: Floats, crack: float) -> Rings:
    ground = less(rings_from(sheet.shapes), [])
    filled = less(ground + closed(ground, crack), [])
    if not len(fences):
        return filled
    # Growing the ground by a hair seals what rounding leaves between pieces, under a fence too.
    sealed = grown(cleaned(ground, SPECK / 10), SPECK)
    if not (cracks := less(filled, sealed)):
        return filled
    walls = strips(fences, 2 * SKIN)
    walls = walls[
        np.unique(
            shapely.STRtree(lines(fences)).query(polygons_of(shapes_from([cracks]))[0], "dwithin", SKIN)[1]
        )
    ]
    cut = less(split_rings(walls.reshape(-1, 2), np.arange(walls.size // 2) // 4), sealed)
    return less(filled, cut)


def trace_patches(sheet: Sheet, pieces: Pieces, rules: Rules, origin: Floats) -> list[Patch]:
    fences = pieces.fences_of(sheet.members)
    fences = fences[
        (most(fences) >= sheet.window[0]).all(axis=1) & (least(fences) <= sheet.window[1]).all(axis=1)
    ]
    parts = polygons_of(shapes_from([_outline(sheet, fences, rules.crack)]))[0]
    if len(parts) > 1:  # a crack that a fence has cut off from all ground is no floor
        parts = parts[np.unique(shapely.STRtree(sheet.shapes).query(parts, "intersects")[0])]
    free = shapely.MultiPolygon(list(parts))
    for volume in rules.blockers:
        if blocked := ground_in(volume, [sheet], origin, rules.step, rules.crack):
            # Grown by a hair, so that one made to the ground's own edge leaves no strip there.
            free = subtract(free, grow(blocked, SKIN))
    free = erode(free, rules.radius)
    if rules.radius < 4 * SKIN:
        # There was too little erosion to take away the hairs that rounding leaves beside walls.
        free = grow(grow(free, -4 * SKIN), 4 * SKIN)
    if free.is_empty:
        return []
    return [Patch(part, sheet) for part in polygons_of(intersect(free, shapely.box(*sheet.tile.ravel())))[0]]
