"""Layers: regions sorted into sets that do not overlap in plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
import shapely

from .._arrays import Floats, Ints, Shapes
from .._authoring import PLAIN, AreaType
from .._shapes import rings_of, spots
from .._tolerances import SPECK
from .regions import Region, overlaps
from .seams import Seams, heights_of


@dataclass(frozen=True, eq=False)
class Layers:
    """The walkable surface, eroded and simplified: what a builder cuts into cells."""

    regions: Sequence[Region]
    connections: Seams  # between regions
    layer: Ints  # per region
    names: tuple[str, ...]  # per layer, from the lowest up
    origin: Floats  # (3,) add it to reach world space
    area_types: tuple[AreaType, ...] = (PLAIN,)


def _touch_on_different_storeys(
    regions: Sequence[Region], shapes: Shapes, storey: float, known: Ints
) -> Ints:
    """The (n, 2) pairs that meet in plan but not in height, as stacked flights of stairs do at a seam."""
    points, own = shapely.get_coordinates(shapes, return_index=True)
    point, other = shapely.STRtree(spots(points)).query(shapes, "dwithin", SPECK)[::-1]
    pair = np.minimum(own[point], other) * len(shapes) + np.maximum(own[point], other)
    new = (own[point] != other) & ~np.isin(pair, known @ (len(shapes), 1))
    point, other = point[new], other[new]
    grounds = [region.heights for region in regions]
    rise = heights_of(grounds, own[point], points[point]) - heights_of(grounds, other, points[point])
    return np.column_stack([own[point], other])[np.abs(rise) > storey]


def stack_layers(
    regions: Sequence[Region], connections: Seams, storey: float, floors: Sequence[str], origin: Floats
) -> Layers:
    shapes = np.array([region.shape for region in regions], object)
    floor = np.array([region.floor for region in regions])
    area = shapely.area(shapes)
    level = np.array([np.median(region.heights(rings_of(region.shape)[0][:16])) for region in regions])
    rivals: list[list[int]] = [[] for _ in regions]
    # A layer has one height at each point, its edges included.
    stacked = overlaps(shapes, floor)
    for a, b in np.concatenate(
        [stacked, _touch_on_different_storeys(regions, shapes, storey, stacked)]
    ).tolist():
        rivals[a].append(b)
        rivals[b].append(a)

    # The large regions found the layers; each smaller one joins the free layer nearest in height.
    layer = np.full(len(regions), -1)
    founders: list[int] = []
    for region in np.argsort(-area, kind="stable").tolist():
        taken = set(layer[rivals[region]].tolist())
        free = [n for n, founder in enumerate(founders) if n not in taken and floor[founder] == floor[region]]
        layer[region] = min(
            free, key=lambda n: abs(level[founders[n]] - level[region]), default=len(founders)
        )
        if not free:
            founders.append(region)

    upward = np.argsort(level[founders], kind="stable")
    names: dict[int, str] = {}
    for number in sorted(upward.tolist(), key=lambda n: n if floor[founders[n]] >= 0 else len(founders)):
        if (named := int(floor[founders[number]])) < 0:
            options = (f"Layer {n}" for n in count(1))
        else:  # A floor that lies over itself needs more than one layer.
            options = (floors[named] + (f" ({n})" if n > 1 else "") for n in count(1))
        names[number] = next(name for name in options if name not in names.values())
    return Layers(
        regions, connections, np.argsort(upward)[layer], tuple(names[n] for n in upward.tolist()), origin
    )
