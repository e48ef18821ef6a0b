"""Each sheet's outline: cracks filled, walls kept, and eroded by the agent's radius."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from .._arrays import Floats
from .._overlay import close_gaps, erode, grow, intersect, merge, subtract
from .._shapes import lines, polygons_of, thicken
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


def _outline(sheet: Sheet, fences: Floats, crack: float) -> Any:
    ground = merge(sheet.shapes)
    filled = close_gaps(ground, crack)
    # Growing the ground by a hair seals what rounding leaves between pieces, under a fence too.
    sealed = grow(ground, SPECK)
    if len(fences):
        cracks = polygons_of(subtract(filled, sealed))[0]
        near = np.unique(shapely.STRtree(lines(fences)).query(cracks, "dwithin", SKIN)[1])
        walls = merge(thicken(fences[near], 2 * SKIN))
        parts = polygons_of(subtract(filled, subtract(walls, sealed)))[0]
        filled = shapely.MultiPolygon(list(parts[shapely.intersects(ground, parts)]))
    return filled


def trace_patches(sheet: Sheet, pieces: Pieces, rules: Rules, origin: Floats) -> list[Patch]:
    own = np.flatnonzero(np.isin(pieces.fenced, sheet.members))
    low, high = pieces.fences[own].min(axis=1), pieces.fences[own].max(axis=1)
    own = own[(high >= sheet.window[0]).all(axis=1) & (low <= sheet.window[1]).all(axis=1)]
    free = _outline(sheet, pieces.fences[own], rules.crack)
    for volume in rules.blockers:
        if blocked := ground_in(volume, [sheet], origin, rules.step, rules.crack):
            # Grown by a hair, so that one made to the ground's own edge leaves no strip there.
            free = subtract(free, grow(blocked, SKIN))
    free = erode(free, rules.radius)
    if rules.radius < 4 * SKIN:
        # There was too little erosion to take away the hairs that rounding leaves beside walls.
        free = grow(grow(free, -4 * SKIN), 4 * SKIN)
    return [Patch(part, sheet) for part in polygons_of(intersect(free, shapely.box(*sheet.tile.ravel())))[0]]
