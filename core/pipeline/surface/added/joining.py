"""Cuts added ground out of the patches that it meets, so that they share an edge where a step joins them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ....geometry.arrays import Floats
from ....geometry.overlay import grow, intersect, merge, square_off, subtract
from ....geometry.shapes import lines, polygons_of, segments_of, spots, thicken
from ....geometry.tolerances import FLUSH, GRID, PASSAGE, SKEW, SKIN, SPECK
from ..patches.patch import Patch
from .approaches import densified
from .sheet import AddedSheet

# Heights are compared in squares of this many metres, or in larger ones if there would be more than so many.
_SQUARE, _MOST_SQUARES = 0.15, 4_000


def _height_gap(patch: Patch, sheet: AddedSheet, points: Floats) -> Floats:
    return np.abs(patch.sheet.heights(points) - sheet.heights(points))


def _same_storey(patch: Patch, shape: Any, sheet: AddedSheet, storey: float) -> Any:
    """The part of a shape in which a patch, if it is there, is less than a storey from the sheet."""
    shared = intersect(patch.shape, shape)
    if shared.is_empty:
        return shared
    left, bottom, right, top = shared.bounds
    side = max(_SQUARE, math.sqrt((right - left) * (top - bottom) / _MOST_SQUARES))
    x, y = np.mgrid[left - SPECK : right : side, bottom - SPECK : top : side].reshape(2, -1)
    squares = np.asarray(shapely.box(x, y, x + side + SPECK, y + side + SPECK))
    shapely.prepare(shared)
    squares = squares[shapely.intersects(shared, squares)]
    points = shapely.get_coordinates(shapely.shortest_line(shared, shapely.centroid(squares)))[::2]
    near = _height_gap(patch, sheet, points) < storey
    # A square may hold both sides of a cliff, which for a thin agent are one patch with a slit between.
    shapely.prepare(rim := shared.boundary)
    cut = np.flatnonzero(shapely.intersects(rim, squares))
    parts, source = polygons_of(intersect(shared, squares[cut]))
    several = np.bincount(source)[source] > 1
    if len(parts := parts[several]):
        square, inside = cut[source[several]], shapely.get_coordinates(shapely.point_on_surface(parts))
        is_near = _height_gap(patch, sheet, inside) < storey
        if len(mixed := np.unique(square[is_near != near[square]])):
            for at in mixed.tolist():
                far = parts[(square == at) & ~is_near]
                squares[at] = subtract(squares[at], grow(merge(far), SPECK)) if len(far) else squares[at]
                near[at] = is_near[square == at].any()
            return intersect(shape, merge(polygons_of(squares[near])[0]))
    if near.all() or not near.any():
        return shape if near.all() else shapely.Polygon()
    return intersect(shape, merge(squares[near]))


def give_way(
    patch: Patch, shape: Any, sheet: AddedSheet, step: float, storey: float, nudge: float
) -> tuple[list[Patch], Floats, bool]:
    """Subtract added ground from a patch. Returns the rest, the (n, 2, 2) steps, and whether the two join.

    Where they are more than a step apart a slit parts them, since a shared edge would be a portal.
    nudge: metres by which a retry moves that slit, whose end otherwise has its middle right on the outline.
    """
    taken, edges = _same_storey(patch, shape, sheet, storey), segments_of(densified(shape.boundary))[0]
    edges = edges[shapely.dwithin(patch.shape, lines(edges), SPECK)]
    apart = (
        _height_gap(patch, sheet, edges.reshape(-1, 2)).reshape(-1, 2).max(axis=1)
        if len(edges)
        else np.empty(0)
    )
    meets = (apart < storey + SPECK) | shapely.dwithin(taken, lines(edges), SPECK)
    if taken.is_empty and not meets.any():
        return [patch], edges[:0], False
    rest = subtract(patch.shape, taken)
    if len(cliffs := edges[meets & (apart > step)]):
        rest = subtract(rest, merge(thicken(_straightened(cliffs) + np.multiply(nudge, SKEW), PASSAGE)))
    seam = _straightened(edges[apart <= step])
    # Even a flush seam gets a ramp, whose sides keep clear of it. A crease on it could leave a sliver.
    steps = seam if np.ptp([*patch.sheet.span, *sheet.span]) > FLUSH else seam[:0]
    patch = replace(patch, steps=np.concatenate([patch.steps, steps]))
    parts = (part for part in polygons_of(rest)[0] if part.area > SPECK * part.length / 4)
    return [replace(patch, shape=part) for part in parts], steps, bool(len(seam))


def _straightened(edges: Floats) -> Floats:
    """Merge the (n, 2, 2) edges that continue each other in a straight line."""
    if not len(edges):
        return edges
    return segments_of(shapely.simplify(shapely.line_merge(shapely.multilinestrings(lines(edges))), GRID))[0]


def inner_creases(sheet: AddedSheet, shape: Any) -> Floats:
    """(n, 2, 2) the creases of a sheet, less what runs along a shape's edge and would cut slivers off."""
    rim, creases = shape.boundary, [np.empty((0, 2, 2))]
    shapely.prepare(rim)
    for crease in lines(sheet.creases):
        parts = segments_of(densified(crease))[0]
        creases.append(_straightened(parts[~shapely.dwithin(rim, spots(parts), SPECK).all(axis=1)]))
    return np.concatenate(creases)


def widened(core: Any, sheet: AddedSheet, patches: Sequence[Patch], radius: float, storey: float) -> Any:
    """The ground that the agent's disc covers while its centre is in `core`, for a corridor map.

    It stops short of floor that the core does not lead to, such as a room behind a thin wall.
    """
    wide = square_off(shapely.simplify(core, PASSAGE / 2), radius + PASSAGE)
    around = grow(wide, PASSAGE)
    met = [intersect(patch.shape, _same_storey(patch, around, sheet, storey)) for patch in patches]
    floors = polygons_of(merge(polygons_of(met)[0]))[0] if met else np.empty(0, object)
    if len(others := floors[~shapely.dwithin(floors, core, SPECK)]):
        wide = subtract(wide, grow(merge(others), 2 * SKIN))
    parts = polygons_of(shapely.set_precision(wide, GRID))[0]
    return shapely.MultiPolygon(list(parts[shapely.intersects(parts, core)]))
