"""Sheets: ground that is simple enough, within a tile, to be treated as a flat plan.

Connected ground is halved along an axis for as long as it lies over itself. Each tile carries an
apron as wide as the agent's radius, so eroding it alone gives what eroding the whole would.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from .._arrays import Floats, Ints, Mask, Shapes, components, groups, height_on
from .._shapes import grow, polygons_of, spots
from .._tolerances import SPECK
from .clipping import narrow
from .contacts import Contacts
from .pieces import Pieces
from .rules import Rules

# Polygon operations slow down past this many pieces, so larger sheets are halved too.
_CROWD = 4_000


@dataclass(frozen=True, eq=False)
class Sheet:
    tile: Floats  # (2, 2) low and high corner: the part that this sheet answers for
    window: Floats  # (2, 2) the tile with its apron
    members: Ints  # (n,) rising indices of its pieces
    shapes: Shapes  # (n,) those pieces, cut to the window
    planes: Floats  # (n, 3)
    contacts: Ints  # indices of the contacts among its pieces

    @cached_property
    def _index(self) -> shapely.STRtree:
        return shapely.STRtree(self.shapes)

    def heights(self, points: Floats) -> Floats:
        """The ground's height under (n, 2) points; over a crack, that of the nearest ground."""
        if (self.planes == self.planes[0]).all():
            return height_on(self.planes[0], points)
        z = np.full(len(points), -np.inf)
        piece, point = shapely.STRtree(spots(points)).query(self.shapes, predicate="intersects")
        np.maximum.at(z, point, height_on(self.planes[piece], points[point]))
        off = np.flatnonzero(np.isinf(z))
        found, piece = self._index.query_nearest(spots(points[off]), all_matches=False)
        nearest = shapely.get_coordinates(shapely.shortest_line(self.shapes[piece], spots(points[off[found]])))
        z[off[found]] = height_on(self.planes[piece], nearest[::2])
        return z


@dataclass(frozen=True, eq=False)
class _Clashes:
    """Where one piece is over, or within a crack of, a piece on another storey."""

    pairs: Ints  # (n, 2)
    shapes: Shapes  # (n,)


def _find_clashes(pieces: Pieces, island: Ints, rules: Rules) -> _Clashes:
    edges, piece = pieces.edges
    starts = np.searchsorted(piece, np.arange(len(pieces.shapes)))
    low, high = np.minimum.reduceat(edges[:, 0, 2], starts), np.maximum.reduceat(edges[:, 0, 2], starts)
    a, b = shapely.STRtree(pieces.shapes).query(grow(shapely.envelope(pieces.shapes), rules.crack))
    possible = (island[a] == island[b]) & (high[b] - low[a] > rules.height) & (a != b)
    a, b = a[possible], b[possible]
    near = shapely.dwithin(pieces.shapes[a], pieces.shapes[b], rules.crack)
    a, b = a[near], b[near]
    lower, slot = np.unique(a, return_inverse=True)
    shapes, pair = polygons_of(shapely.intersection(grow(pieces.shapes[lower], rules.crack)[slot], pieces.shapes[b]))
    a, b = a[pair], b[pair]

    points, shape = shapely.get_coordinates(shapes, return_index=True)
    under = np.clip(height_on(pieces.planes[a[shape]], points), low[a[shape]], high[a[shape]])
    tall = height_on(pieces.planes[b[shape]], points) - under > (rules.storey + rules.height) / 2
    above = np.bincount(shape[tall], minlength=len(shapes))
    # Where a ramp climbs away from the floor beside it, only its high end clashes.
    for index in np.flatnonzero((above > 0) & (above < np.bincount(shape, minlength=len(shapes)))):
        rise = pieces.planes[b[index]] - pieces.planes[a[index]]
        shapes[index] = _where_above(shapes[index], rise, rules.storey)
    return _Clashes(np.column_stack([a, b])[above > 0], shapes[above > 0])


def _where_above(shape: shapely.Polygon, plane: Floats, level: float) -> shapely.Geometry:
    """The part of a shape over which a plane is above a level."""
    steepness = np.hypot(*plane[:2])
    if steepness < 1e-9:
        return shape
    uphill = plane[:2] / steepness
    point = shapely.get_coordinates(shape)[0]
    shortfall = (level - height_on(plane, point)) / steepness
    foot, size = point + uphill * shortfall, shape.length + abs(shortfall)
    side = uphill[::-1] * (-size, size)
    return shapely.intersection(shape, shapely.Polygon(foot + [side, -side, uphill * size - side, uphill * size + side]))


def _crossing(segments: Floats, window: Floats) -> Mask:
    span = np.tile([0.0, 1.0], (len(segments), 1))
    for axis in (0, 1):
        span = narrow(span, segments[..., axis], window[0, axis], window[1, axis])
    return span[:, 1] >= span[:, 0]


def _halves(tile: Floats) -> list[Floats]:
    axis = np.argmax(tile[1] - tile[0])
    # An odd place on the grid, so that the seam misses the level's own edges.
    cut = round((0.5123 * tile[0, axis] + 0.4877 * tile[1, axis]) / (10 * SPECK)) * 10 * SPECK + 3 * SPECK
    low, high = tile.copy(), tile.copy()
    low[1, axis] = high[0, axis] = cut
    return [low, high]


def _untangle(sheet: Sheet, links: Ints, clashes: Ints, in_tile: Mask) -> Iterator[Mask]:
    """Split ground that winds over itself within one apron, as around a spiral stair's pole.

    It grows outward from the tile and leaves out what would clash, which can only narrow the mesh.
    """
    count = len(sheet.members)
    around: list[list[int]] = [[] for _ in range(count)]
    for a, b in np.unique(np.r_[links, links[:, ::-1]], axis=0).tolist():
        around[a].append(b)
    rivals = np.r_[clashes, clashes[:, ::-1]]
    claimed = np.zeros(count, bool)
    distance = shapely.distance(sheet.shapes, shapely.Point(sheet.tile.mean(axis=0)))
    for seed in np.argsort(distance, kind="stable").tolist():
        if claimed[seed] or not in_tile[seed]:
            continue
        taken, barred, queue = np.zeros(count, bool), claimed.copy(), deque([seed])
        while queue:
            if not barred[piece := queue.popleft()]:
                taken[piece] = barred[piece] = True
                barred[rivals[rivals[:, 0] == piece, 1]] = True
                queue.extend(sorted(around[piece], key=lambda other: distance[other]))
        claimed |= taken & in_tile
        yield taken


def find_sheets(pieces: Pieces, contacts: Contacts, rules: Rules) -> list[Sheet]:
    island = components(len(pieces.shapes), *contacts.pairs.T)
    clashes = _find_clashes(pieces, island, rules)
    apron = 1.05 * rules.radius + 2 * rules.crack
    smallest = max(rules.radius / 2, 2 * rules.crack)
    sheets: list[Sheet] = []

    def visit(tile: Floats, members: Ints, shapes: Shapes, links: Ints, rivals: Ints) -> None:
        window = tile + np.array([[-apron], [apron]])
        frame = shapely.box(*window.ravel())
        bounds = shapely.bounds(shapes)
        within = (bounds[:, :2] >= window[0]).all(axis=1) & (bounds[:, 2:] <= window[1]).all(axis=1)
        astride = ~within & (bounds[:, 2:] > window[0]).all(axis=1) & (bounds[:, :2] < window[1]).all(axis=1)
        shapes = shapes.copy()
        shapes[astride] = shapely.intersection(shapes[astride], frame)
        present = within | (astride & (shapely.area(shapes) > 0))
        members, shapes = members[present], shapes[present]
        links = links[np.isin(contacts.pairs[links], members).all(axis=1)]
        links = links[_crossing(contacts.segments[links], window)]
        rivals = rivals[np.isin(clashes.pairs[rivals], members).all(axis=1)]
        rivals = rivals[shapely.intersects(frame, clashes.shapes[rivals])]

        linked, opposed = (np.searchsorted(members, p) for p in (contacts.pairs[links], clashes.pairs[rivals]))
        label = components(len(members), *linked.T)
        links_of = dict(groups(label[linked[:, 0]]))
        rivals_of = dict(groups(np.where(label[opposed[:, 0]] == label[opposed[:, 1]], label[opposed[:, 0]], -1)))
        in_tile = shapely.intersects(grow(shapely.box(*tile.ravel()), rules.crack), shapes)
        none = np.empty(0, np.int64)
        for root, own in groups(label):
            extent = shapely.total_bounds(shapes[own]).reshape(2, 2)
            if not in_tile[own].any() or (extent[1] - extent[0]).min() < 2 * rules.radius:
                continue
            own_links, own_rivals = links[links_of.get(root, none)], rivals[rivals_of.get(root, none)]
            sheet = Sheet(tile, window, members[own], shapes[own], pieces.planes[members[own]], own_links)
            extent = np.round(extent + np.array([[-apron], [apron]]), 2)
            tight = np.array([np.maximum(tile[0], extent[0]), np.minimum(tile[1], extent[1])])
            size = (tight[1] - tight[0]).max()
            if (len(own_rivals) and size > smallest) or (len(own) > _CROWD and size > 20 * apron):
                for half in _halves(tight):
                    visit(half, sheet.members, sheet.shapes, own_links, own_rivals)
            elif len(own_rivals):
                joins, fights = (
                    np.searchsorted(sheet.members, p) for p in (contacts.pairs[own_links], clashes.pairs[own_rivals])
                )
                for kept in _untangle(sheet, joins, fights, in_tile[own]):
                    inner = own_links[kept[joins].all(axis=1)]
                    sheets.append(Sheet(tile, window, sheet.members[kept], sheet.shapes[kept], sheet.planes[kept], inner))
            else:
                sheets.append(sheet)

    whole = np.round(shapely.total_bounds(pieces.shapes).reshape(2, 2) + np.array([[-1], [1]]))
    everything = (np.arange(len(rows)) for rows in (contacts.pairs, clashes.pairs))
    visit(whole, np.arange(len(pieces.shapes)), pieces.shapes, *everything)
    return sheets
