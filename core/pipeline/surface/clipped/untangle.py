"""Sheets for ground that lies over itself within one apron, so that no tile is small enough.

It happens around a spiral stair's pole, and on any stair for an agent that is wide enough.
"""

from collections.abc import Iterator
from heapq import heappop, heappush

import numpy as np
import shapely

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, Shapes, groups
from ....geometry.overlay import grow, intersect
from ....geometry.shapes import lines
from ..shared.rules import Rules
from .contacts import Contacts
from .sheet import Sheet


def _spread(taken: Mask, barred: Mask, joins: Ints, distance: Floats, rivals: Ints) -> Mask:
    """Follow directed joins, nearest first, past pieces that clash with none taken so far."""
    taken = taken.copy()
    queue = [(-1.0, piece) for piece in np.flatnonzero(taken).tolist()]
    visited = barred & ~taken
    while queue:
        piece = heappop(queue)[1]
        if visited[piece]:
            continue
        visited[piece] = True
        if taken[piece] or not taken[rivals[rivals[:, 0] == piece, 1]].any():
            taken[piece] = True
            for join in np.flatnonzero(joins[:, 0] == piece):
                heappush(queue, (float(distance[join]), int(joins[join, 1])))
    return taken


def _in_reach(shapes: Shapes, joins: Ints, entries: Shapes, left: Floats) -> Shapes:
    """The parts of pieces that a straight line from the tile can reach, with so much length left at entry."""
    ends, entry = shapely.get_coordinates(entries, return_index=True)
    angles = np64.arange(16) * np.pi / 8
    rims = ends[:, None] + left[entry, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    trimmed = np64.full(len(shapes), shapely.Polygon(), object)
    for piece, own in groups(joins[entry, 1]):
        # The entries from one neighbour lie along one border, so a hull adds little to their reach.
        fans = [rims[own[same]].reshape(1, -1, 2) for _, same in groups(joins[entry[own], 0])]
        trimmed[piece] = shapely.union_all([shapely.convex_hull(lines(fan))[0] for fan in fans])
    return intersect(shapes, trimmed)


def untangle(
    sheet: Sheet, contacts: Contacts, clashing: Ints, places: Shapes, rules: Rules
) -> Iterator[Sheet]:
    """One sheet for each part of the tile's own ground, with only the ground in the agent's reach of it.

    What still clashes is left out, which can only narrow the mesh.
    """
    tile = shapely.box(*sheet.tile.ravel())
    touching, fights = (
        np.searchsorted(sheet.members, pairs) for pairs in (contacts.pairs[sheet.contacts], clashing)
    )
    joins, entries = np.r_[touching, touching[:, ::-1]], np.tile(lines(contacts.segments[sheet.contacts]), 2)
    distance = shapely.distance(tile, entries)
    in_tile = shapely.intersects(grow(tile, rules.crack), sheet.shapes)
    inner = (distance <= rules.tile_margin - rules.radius) & in_tile[joins[:, 1]]
    outer = ~inner & (distance < rules.tile_margin)

    trimmed = _in_reach(sheet.shapes, joins[outer], entries[outer], rules.tile_margin - distance[outer])

    claimed = ~in_tile
    for seed in np.argsort(shapely.distance(sheet.shapes, tile.centroid), kind="stable"):
        if claimed[seed]:
            continue
        first = np64.arange(len(claimed)) == seed
        core = _spread(first, claimed, joins[inner], distance[inner], np.r_[fights, fights[:, ::-1]])
        claimed |= core
        shapes = np.where(core, sheet.shapes, trimmed)
        upper = intersect(places, shapes[fights[:, 1]])
        left = fights[shapely.dwithin(upper, shapes[fights[:, 0]], rules.crack)]
        kept = _spread(
            core, shapely.area(shapes) == 0, joins[outer], distance[outer], np.r_[left, left[:, ::-1]]
        )
        among = sheet.contacts[kept[touching].all(axis=1)]
        yield Sheet(
            sheet.tile, sheet.members[kept], shapes[kept], sheet.planes[kept], sheet.kinds[kept], among
        )
