"""Each sheet's outline: cracks filled, walls kept, and eroded by the agent's radius."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from .._arrays import Floats
from .._shapes import close_gaps, grow, lines, polygons_of, thicken
from .._tolerances import GRID, SPECK, SAGITTA, SKIN
from .pieces import Pieces
from .rules import Rules
from .sheets import Sheet


@dataclass(frozen=True, eq=False)
class Patch:
    """Where the agent's centre may stand, within one tile and one floor."""

    shape: shapely.Polygon  # on the grid
    sheet: Sheet
    floor: int  # index into the floor names, or -1


def erode(shape: Any, radius: float) -> Any:
    """The points at least the radius inside a shape. Corners are rounded, so no gap closes."""
    if radius == 0:
        return shape
    # GEOS rounds the number of chords in an arc, so one can span 1.5 times its share.
    chord = 2 * math.acos(max(1 - SAGITTA / radius, 0.5)) / 1.25
    return shapely.buffer(shape, -radius, quad_segs=math.ceil(math.pi / 2 / chord))


def _outline(sheet: Sheet, fences: Floats, crack: float) -> Any:
    ground = shapely.union_all(sheet.shapes)
    filled = close_gaps(ground, crack)
    # Growing the ground by a hair seals what rounding leaves between pieces, under a fence too.
    sealed = grow(ground, SPECK)
    if len(fences):
        cracks = polygons_of(shapely.difference(filled, sealed))[0]
        near = np.unique(shapely.STRtree(lines(fences)).query(cracks, "dwithin", SKIN)[1])
        walls = shapely.union_all(thicken(fences[near], 2 * SKIN))
        parts = polygons_of(shapely.difference(filled, shapely.difference(walls, sealed)))[0]
        filled = shapely.multipolygons(parts[shapely.intersects(ground, parts)])
    return filled


def _by_floor(shape: Any, sheet: Sheet, pieces: Pieces, crack: float) -> list[tuple[Any, int]]:
    floor = pieces.floor[sheet.members]
    *others, last = np.unique(floor)[::-1].tolist()
    shares = []
    for number in others:
        own, foreign = (shapely.union_all(sheet.shapes[side]) for side in (floor == number, floor < number))
        claim = shapely.union(own, shapely.difference(grow(own, crack), foreign))
        claim = shapely.simplify(close_gaps(grow(grow(claim, -2 * SKIN), 2 * SKIN), 4 * SKIN), SPECK)
        shares.append((shapely.intersection(shape, claim, grid_size=GRID), number))
        shape = shapely.multipolygons(polygons_of(shapely.difference(shape, claim, grid_size=GRID))[0])
    return [*shares, (shape, last)]


def trace_patches(sheet: Sheet, pieces: Pieces, rules: Rules) -> list[Patch]:

    own = np.flatnonzero(np.isin(pieces.fenced, sheet.members))
    low, high = pieces.fences[own].min(axis=1), pieces.fences[own].max(axis=1)
    own = own[(high >= sheet.window[0]).all(axis=1) & (low <= sheet.window[1]).all(axis=1)]
    free = erode(_outline(sheet, pieces.fences[own], rules.crack), rules.radius)
    if free is None or free.is_empty:
        return []
    parts = polygons_of(shapely.intersection(free, shapely.box(*sheet.tile.ravel()), grid_size=GRID))[0]
    if not len(parts):
        return []
    return [
        Patch(part, sheet, floor)
        for shape, floor in _by_floor(shapely.multipolygons(parts), sheet, pieces, rules.crack)
        for part in polygons_of(shape)[0]
    ]
