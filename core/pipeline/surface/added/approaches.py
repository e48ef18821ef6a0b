"""Approaches: ground that extends a drawn outline to the nearest patch, across the strip lost to erosion.

A point less than the radius from a patch is on real floor with no wall between, since the agent that stands
on the patch covers it. So an outline need only reach the floor, and no approach leads through a wall.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ....geometry import np64
from ....geometry.arrays import Floats, Mask, norm
from ....geometry.overlay import merge
from ....geometry.shapes import polygons_of, spots
from ....geometry.tolerances import FLUSH, GRID, SAGITTA, SKIN
from ...check.soup import Soup
from ..patches.patch import Patch
from .sheet import AddedSheet

# Metres: the spacing of the outline's points that look for a patch, and how far an approach laps over one.
_SPACING, _LAP = 0.05, 0.01
# An outline is given no more such points than this.
_MOST_POINTS = 20_000


def densified(shape: Any) -> Any:
    """The same shape, with vertices a few centimetres apart."""
    return shapely.segmentize(shape, max(_SPACING, shape.length / _MOST_POINTS))


def _walled(level: Soup, starts: Floats, ends: Floats) -> Mask:
    """Whether each segment between (n, 3) points meets a triangle; Moeller and Trumbore's test."""
    low, high = np.minimum(starts, ends), np.maximum(starts, ends)
    near = ((high.max(axis=0) >= level.bounds[0].T) & (low.min(axis=0) <= level.bounds[1].T)).all(axis=1)
    corners, walled = level.corners[near], np.zeros(len(starts), bool)
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    for number, (start, run) in enumerate(zip(starts, ends - starts, strict=True)):
        offset, across = start - corners[:, 0], np.cross(run, second)
        turned = np.cross(offset, first)
        with np.errstate(divide="ignore", invalid="ignore"):
            u, v, t = np.array(
                [(offset * across).sum(axis=1), turned @ run, (turned * second).sum(axis=1)]
            ) / (first * across).sum(axis=1)
            walled[number] = ((u >= -GRID) & (v >= -GRID) & (u + v <= 1 + GRID) & (t >= 0) & (t <= 1)).any()
    return walled


def with_approaches(
    footprint: Any,
    sheet: AddedSheet,
    patches: Sequence[Patch],
    limits: tuple[float, float, float],
    level: Soup | None,
) -> Any:
    """An outline's footprint, with an approach to each patch on whose floor it lies within a step.

    limits: the radius, the step, and the gap by which the outline may stop short of the floor.
    level: None for a floor plan.
    """
    radius, step, gap = limits
    points = shapely.get_coordinates(densified(footprint))
    z, places = sheet.heights(points), spots(points)
    feet, distance = np.zeros((len(points), 3)), np64.full(len(points), np.inf)
    for patch in patches:
        near = np.flatnonzero(shapely.dwithin(patch.shape, places, radius + gap))
        if len(near):
            nearest = shapely.get_coordinates(shapely.shortest_line(patch.shape, places[near]))[::2]
            nearest = np.column_stack([nearest, patch.sheet.heights(nearest)])
            away = norm(nearest[:, :2] - points[near])
            better = (np.abs(nearest[:, 2] - z[near]) <= step) & (away < distance[near])
            feet[near[better]], distance[near[better]] = nearest[better], away[better]
    reaches = np.isfinite(distance)
    way = (feet[:, :2] - points) / np.maximum(distance, GRID)[:, None]
    if level is not None and len(far := np.flatnonzero(reaches & (distance > max(radius - 2 * SAGITTA, 0)))):
        # These are at the floor's very edge, which may be the other side of a thin wall.
        knee = np.maximum(z[far], feet[far, 2]) + step + FLUSH
        starts = np.column_stack([points[far] - 4 * SKIN * way[far], knee])
        reaches[far] = ~_walled(level, starts, np.column_stack([feet[far, :2], knee]))
    tips = feet[:, :2] + way * min(_LAP, radius / 10 + SKIN / 2)
    # Feet on two sides of a wall are at least two radii apart.
    together = norm(np.diff(feet[:, :2], axis=0)) <= radius + norm(np.diff(points, axis=0)) + SKIN
    first = np.flatnonzero(reaches[:-1] & reaches[1:] & together & (distance[:-1] + distance[1:] > GRID))
    if not len(first):
        return footprint
    quads = np.stack([points[first], points[first + 1], tips[first + 1], tips[first]], axis=1)
    hulls = polygons_of(shapely.convex_hull(shapely.multipoints(quads)))[0]
    # They are grown by a hair, so that rounding leaves no crack between one and the next.
    whole = merge([footprint, *shapely.buffer(hulls, 10 * GRID, join_style="bevel")])
    outer = max(polygons_of(whole)[0], key=lambda part: part.area)
    return shapely.set_precision(shapely.simplify(outer, SKIN / 5), GRID)
