"""Each sheet's outline: its pieces united, with cracks filled and walls kept."""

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

_MANY_FENCES = 100  # then it pays to pick out those at cracks


def _strips(segments: Floats, distance: float) -> Rings:
    return split_rings(strips(segments, distance).reshape(-1, 2), np64.arange(4 * len(segments)) // 4)


def _outline(pieces: Rings, fences: Floats, crack: float) -> Rings:
    ground = less(pieces, [])
    filled = ground + closed(ground, crack)
    if not len(fences):
        return less(filled, [])
    # Growing the ground by a hair seals what rounding leaves between pieces, under a fence too.
    sealed = grown(cleaned(ground, SPECK / 10), SPECK)
    if not (cracks := less(filled, sealed)):
        return less(filled, [])
    if len(fences) > _MANY_FENCES:
        rims = shapely.linearrings(
            np.array(list(chain(*cracks))) * GRID,
            indices=np.repeat(np64.arange(len(cracks)), list(map(len, cracks))),
        )
        fences = fences[
            np.unique(shapely.STRtree(lines(fences)).query(shapely.polygons(rims), "dwithin", SKIN)[1])
        ]
    return less(filled, less(_strips(fences, 2 * SKIN), sealed))


def _grounded(outline: shapely.MultiPolygon, sheet: Sheet) -> shapely.MultiPolygon:
    """A crack that a fence has cut off from all ground is no floor."""
    parts = polygons_of(outline)[0]
    return shapely.MultiPolygon(list(parts[np.unique(sheet.index.query(parts, "intersects")[0])]))


def outlines_of(sheets: Sequence[Sheet], pieces: WalkablePolygons, rules: Rules) -> Shapes:
    """A multipolygon for each sheet, before erosion."""
    shapes = np.concatenate([sheet.shapes for sheet in sheets])
    owner = np.repeat(np64.arange(len(sheets)), [len(sheet.shapes) for sheet in sheets])
    rings, bounds, outlines = rings_of_each(shapes), shapely.bounds(shapes), []
    for number, own in groups(owner):
        box = np.array([np.nanmin(bounds[own, :2], axis=0), np.nanmax(bounds[own, 2:], axis=0)])
        fences = pieces.fences_of(sheets[number].members, box + np.array([[-2], [2]]) * rules.crack)
        outline = _outline([ring for piece in own.tolist() for ring in rings[piece]], fences, rules.crack)
        if len(pieces.bars) and len(bars := pieces.bars[np.isin(pieces.barred, sheets[number].members)]):
            outline = less(outline, _strips(bars, SKIN))
        outlines.append(outline)
    free: Shapes = shapes_from(outlines)
    for number, sheet in enumerate(sheets):
        if 2 * rules.radius < rules.crack and len(free[number].geoms) > 1:  # or erosion takes it anyway
            free[number] = _grounded(free[number], sheet)
    return free
