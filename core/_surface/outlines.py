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


@dataclass(frozen=True, eq=False)
class Patch:
    """Where the agent's centre may stand, within one tile and one floor."""

    shape: shapely.Polygon  # on the grid
    sheet: Sheet
    floor: int  # index into the floor names, or -1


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


def _by_floor(shape: Any, sheet: Sheet, pieces: Pieces, crack: float) -> list[tuple[Any, int]]:
    floor = pieces.floor[sheet.members]
    *others, last = np.unique(floor)[::-1].tolist()
    shares = []
    for number in others:
        own, foreign = (merge(sheet.shapes[side]) for side in (floor == number, floor < number))
        claim = merge([own, subtract(grow(own, crack), foreign)])
        claim = shapely.simplify(close_gaps(grow(grow(claim, -2 * SKIN), 2 * SKIN), 4 * SKIN), SPECK)
        shares.append((intersect(shape, claim), number))
        shape = subtract(shape, claim)
    return [*shares, (shape, last)]


def trace_patches(sheet: Sheet, pieces: Pieces, rules: Rules) -> list[Patch]:

    own = np.flatnonzero(np.isin(pieces.fenced, sheet.members))
    low, high = pieces.fences[own].min(axis=1), pieces.fences[own].max(axis=1)
    own = own[(high >= sheet.window[0]).all(axis=1) & (low <= sheet.window[1]).all(axis=1)]
    free = erode(_outline(sheet, pieces.fences[own], rules.crack), rules.radius)
    parts = polygons_of(intersect(free, shapely.box(*sheet.tile.ravel())))[0]
    if not len(parts):
        return []
    return [
        Patch(part, sheet, floor)
        for shape, floor in _by_floor(shapely.multipolygons(parts), sheet, pieces, rules.crack)
        for part in polygons_of(shape)[0]
    ]
