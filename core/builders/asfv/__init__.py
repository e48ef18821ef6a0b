"""The ASFV builder (Hale, Youngblood and Dixit, 2008).

Quads are seeded on a grid and grown. More are seeded along whatever edges are left free, until
none is. The regions are then merged where they stay convex, and cleaned up.

Regions grow one after another, the roomiest seed first, where the paper grows all at once. Every
portal then starts at a corner of the outline, and the regions are larger.
"""

import math
from collections import deque

import numpy as np
import shapely

from ...geometry import np64
from ...geometry.arrays import Floats
from ...geometry.shapes import lines, spots
from ...geometry.tolerances import GRID, MAX_SEEDS
from ...model.errors import NavmeshError, Unsound
from ..seeding import Seeding
from .cleanup import clean_up
from .field import ExactRing, Field, axis_sides
from .growth import Quad

# Reseeding makes a few regions for each wall. With this many, it is going round in circles.
_MOST_REGIONS_A_WALL = 20
# A seed starts as a square two grid steps wide, so it is skipped if it is this near a wall or a region.
_SEED_ROOM = 4 * GRID


def _grid(polygon: shapely.Polygon, spacing: float | None) -> Floats:
    """(n, 2) seeds on a regular grid over a polygon's bounding box."""
    low, high = np.reshape(polygon.bounds, (2, 2))
    size = high - low
    # By default there are about as many seeds as corners, so a large open area adds no work.
    spacing = spacing or math.sqrt(size.prod() / shapely.get_num_coordinates(polygon))
    counts = np.maximum(np.round(size / spacing), 1)
    if counts.prod() > MAX_SEEDS:
        raise NavmeshError(
            f"A seed spacing of {spacing:g} m makes {counts.prod():,.0f} seeds and the limit is "
            f"{MAX_SEEDS:,}; raise it."
        )
    x, y = (low[axis] + (np64.arange(counts[axis]) + 0.5) * size[axis] / counts[axis] for axis in (0, 1))
    return np.column_stack([np.repeat(x, len(y)), np.tile(y, len(x))])


def _seeds(polygon: shapely.Polygon, field: Field, seeding: Seeding) -> tuple[Floats, Floats]:
    """The seeds inside the polygon in the order that they grow, and each one's distance to a wall."""
    middle = shapely.get_coordinates(shapely.point_on_surface(polygon))
    points = np.concatenate([seeding.points, _grid(polygon, seeding.spacing), middle])
    inside = np.flatnonzero(shapely.contains_xy(polygon, points[:, 0], points[:, 1]))
    room = shapely.STRtree(lines(field.outline)).query_nearest(
        spots(points[inside]), return_distance=True, all_matches=False
    )[1]
    order = np.lexsort((-np.round(room, 6), np.minimum(inside, len(seeding.points))))
    return points[inside[order]], room[order]


def grow_regions(polygon: shapely.Polygon, seeding: Seeding) -> list[ExactRing]:
    """Convex regions that fill a polygon. They meet along the axes, with T-junctions."""
    field = Field(polygon)
    regions: list[ExactRing] = []
    points, room = _seeds(polygon, field, seeding)
    tree, taken = shapely.STRtree(spots(points)), room < _SEED_ROOM
    rows = np.round(np.column_stack([points, room]) / GRID).astype(np.int64)
    for seed in range(len(points)):
        if not taken[seed]:
            x, y, clearance = rows[seed].tolist()
            regions.append(Quad(field, [x + 1, y + 1, 1 - x, 1 - y]).grow(clearance))
            grown = shapely.polygons(np.array(regions[-1], float) * GRID)
            taken[tree.query(grown, "dwithin", _SEED_ROOM)] = True

    # Algorithm 2. A new seed spans the whole free stretch, so the free stretches run out.
    waiting = deque(side for ring in regions for side in axis_sides(ring))
    while waiting:
        side, place, low, high = waiting.popleft()
        while (free := field.free_stretch(side, place, low, high)) is not None:
            start, low = free
            reach = deque([place, low, -place, -start])
            reach.rotate(side)
            regions.append(Quad(field, list(reach), away=side).grow(low - start))
            waiting += axis_sides(regions[-1])
        if len(regions) > len(points) + _MOST_REGIONS_A_WALL * len(field.outline):
            raise Unsound("seeding does not end")
    return regions


def decompose(polygon: shapely.Polygon, seeding: Seeding) -> list[Floats]:
    """Cut a polygon into convex cells. Its rings may touch, at vertices that both have."""
    return clean_up(grow_regions(polygon, seeding), polygon)
