"""Step 5: each sheet's outline, which is the union of its polygons with the cracks filled."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
import shapely

from ....geometry import np64
from ....geometry.arrays import Floats, Shapes, groups
from ....geometry.clipper import Rings, cleaned, closed, grown, less, rings_of_each, shapes_from, split_rings
from ....geometry.shapes import lines, polygons_of, strips
from ....geometry.tolerances import GRID, SKIN, SPECK
from ..shared.rules import Rules
from .polygons import WalkablePolygons
from .sheet import Sheet

# With more wall feet than this, it pays to pick out those at cracks first.
_MANY_WALL_FEET = 100


def _strips(segments: Floats, distance: float) -> Rings:
    return split_rings(strips(segments, distance).reshape(-1, 2), np64.arange(4 * len(segments)) // 4)


def _outline(polygons: Rings, wall_feet: Floats, crack: float) -> Rings:
    """Unite some polygons' rings, and fill the cracks between them except where a wall stands."""
    ground = less(polygons, [])
    filled = ground + closed(ground, crack)
    if not len(wall_feet):
        return less(filled, [])
    # Growing the ground by a hair seals the gaps that rounding leaves between polygons, even under a wall.
    sealed = grown(cleaned(ground, SPECK / 10), SPECK)
    if not (cracks := less(filled, sealed)):
        return less(filled, [])
    if len(wall_feet) > _MANY_WALL_FEET:
        rims = shapely.linearrings(
            np.array(list(chain(*cracks))) * GRID,
            indices=np.repeat(np64.arange(len(cracks)), list(map(len, cracks))),
        )
        wall_feet = wall_feet[
            np.unique(shapely.STRtree(lines(wall_feet)).query(shapely.polygons(rims), "dwithin", SKIN)[1])
        ]
    return less(filled, less(_strips(wall_feet, 2 * SKIN), sealed))


def _grounded(outline: shapely.MultiPolygon, sheet: Sheet) -> shapely.MultiPolygon:
    """Drop the parts of an outline that are only filled cracks, which a wall has cut off from all ground."""
    parts = polygons_of(outline)[0]
    return shapely.MultiPolygon(list(parts[np.unique(sheet.index.query(parts, "intersects")[0])]))


def outlines_of(sheets: Sequence[Sheet], polygons: WalkablePolygons, rules: Rules) -> Shapes:
    """A multipolygon for each sheet, before erosion."""
    shapes = np.concatenate([sheet.shapes for sheet in sheets])
    owner = np.repeat(np64.arange(len(sheets)), [len(sheet.shapes) for sheet in sheets])
    rings, bounds, outlines = rings_of_each(shapes), shapely.bounds(shapes), []
    for number, members in groups(owner):
        box = np.array([np.nanmin(bounds[members, :2], axis=0), np.nanmax(bounds[members, 2:], axis=0)])
        wall_feet = polygons.wall_feet_of(sheets[number].members, box + np.array([[-2], [2]]) * rules.crack)
        outline = _outline(
            [ring for polygon in members.tolist() for ring in rings[polygon]], wall_feet, rules.crack
        )
        if len(polygons.flight_walls) and len(
            flight_walls := polygons.flight_walls[
                np.isin(polygons.flight_wall_polygon, sheets[number].members)
            ]
        ):
            outline = less(outline, _strips(flight_walls, SKIN))
        outlines.append(outline)
    free: Shapes = shapes_from(outlines)
    for number, sheet in enumerate(sheets):
        if 2 * rules.radius < rules.crack and len(free[number].geoms) > 1:  # or erosion takes it anyway
            free[number] = _grounded(free[number], sheet)
    return free
