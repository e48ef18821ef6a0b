"""Which connected parts of the ground to keep."""

from collections.abc import Sequence

import numpy as np
import shapely

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, Mask, Shapes, closure, components, norm
from ...geometry.seams import Heights, heights_of
from ...geometry.shapes import spots
from ...geometry.tolerances import LINK_SNAP, PASSAGE
from ...model.errors import NavmeshError, NothingWalkable
from ...model.settings import Agent, Settings, stands_on
from ..check.rays import enclosing
from ..check.sampling import SCATTER
from ..check.soup import Soup

_PROBES = 12  # points tried in the box of a polygon, to see whether it is in a solid
_VOTERS = 24  # the largest polygons of an island


def _probes(shapes: Shapes) -> tuple[Floats, Ints]:
    """Points spread evenly over polygons, at least one in each, and each one's polygon."""
    rank = np64.arange(1, _PROBES + 1)[:, None]
    scatter = rank * SCATTER % 1
    bounds = shapely.bounds(shapes)
    points = (bounds[:, None, :2] + scatter * (bounds[:, None, 2:] - bounds[:, None, :2])).reshape(-1, 2)
    shape = np.repeat(np64.arange(len(shapes)), _PROBES)
    within = shapely.contains_xy(shapes[shape], points[:, 0], points[:, 1])
    middles = shapely.get_coordinates(shapely.point_on_surface(shapes))
    return np.concatenate([middles, points[within]]), np.r_[np64.arange(len(shapes)), shape[within]]


def _in_solids(soup: Soup, shapes: Shapes, grounds: Sequence[Heights], island: Ints, lift: float) -> Mask:
    """Whether each polygon's island is inside a solid. Walls cut such ground off, so it goes whole."""
    area = shapely.area(shapes)
    order = np.lexsort((-area, island))
    voters = order[np64.arange(len(order)) - np.searchsorted(island[order], island[order]) < _VOTERS]
    points, voter = _probes(shapes[voters])
    z = heights_of(grounds, voters[voter], points)
    share = np.bincount(voter, enclosing(soup, np.column_stack([points, z + lift])) >= 0) / np.bincount(voter)
    return (np.bincount(island[voters], area[voters] * (share - 0.5)) > 0)[island]


def _under(
    shapes: Shapes, grounds: Sequence[Heights], point: Floats, agent: Agent, reach: float
) -> int | None:
    """The polygon that a point stands on or beside."""
    near = np.flatnonzero(shapely.dwithin(shapes, spots(point), reach))
    feet = shapely.get_coordinates(shapely.shortest_line(shapes[near], spots(point)))[::2]
    rise = point[2] - heights_of(grounds, near, feet)
    fits = stands_on(agent, rise)
    return int(near[fits][np.hypot(2 * norm(feet - point[:2]), rise)[fits].argmin()]) if fits.any() else None


def _marked(
    shapes: Shapes, grounds: Sequence[Heights], island: Ints, settings: Settings, origin: Floats
) -> set[int]:
    """The islands that the start points lead to; with no start points, those that have a link."""
    agent, found, hops = settings.agent, set(), []
    for link in settings.links:
        a, b = (
            _under(shapes, grounds, end - origin, agent, LINK_SNAP + agent.radius)
            for end in (link.start, link.end)
        )
        if a is not None and b is not None:
            hops += [(island[a], island[b]), (island[b], island[a])][: 1 + link.two_way]
    for start in settings.starts:
        if (
            shape := _under(shapes, grounds, start - origin, agent, 2 * agent.radius + agent.height / 4)
        ) is None:
            raise NavmeshError(
                "The start point ({:g}, {:g}, {:g}) is not on ground that the agent can stand on; ".format(
                    *start
                )
                + "move it onto a floor, away from walls."
            )
        found.add(island[shape])
    return closure(found, hops) if found else {end for hop in hops for end in hop}


def choose_islands(
    shapes: Shapes,
    grounds: Sequence[Heights],
    joined: Ints,
    settings: Settings,
    origin: Floats,
    solids: Soup | None,
) -> Mask:
    """Per polygon: whether it is kept. `joined` lists the pairs that share a seam."""
    island = components(len(shapes), *joined.T)
    area = np.bincount(island, shapely.area(shapes))[island]
    perimeter = np.bincount(island, shapely.length(shapes))[island]
    keep = area > perimeter * PASSAGE / 4
    if solids is not None:
        keep &= ~_in_solids(solids, shapes, grounds, island, settings.agent.height / 2)
    if not keep.any():
        return keep
    kept = np.flatnonzero(keep)
    marked = np.isin(
        island, list(_marked(shapes[kept], [grounds[i] for i in kept], island[kept], settings, origin))
    )
    if settings.starts:
        return marked
    if area[keep].max() < settings.min_island and not marked.any():
        raise NothingWalkable(
            f"Nothing walkable is as large as the min island area of {settings.min_island:g} m2 "
            f"(the largest part has {area[keep].max():.3g} m2); lower it, or check the level's scale."
        )
    return marked | (keep & (area >= settings.min_island))
