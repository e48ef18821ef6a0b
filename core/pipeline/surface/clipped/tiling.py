"""Cutting the ground into sheets.

Connected ground is halved along an axis for as long as it lies over itself. Each tile carries an
apron as wide as the agent's radius, so eroding it alone gives what eroding the whole would.
"""

from collections import Counter

import numpy as np
import shapely

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Shapes, components, groups
from ....geometry.convex import in_box
from ....geometry.overlay import cut_to
from ....geometry.tolerances import SPECK
from ..shared.density import TooDense
from ..shared.rules import Rules
from .contacts import Contacts
from .polygons import WalkablePolygons
from .self_overlaps import SelfOverlaps
from .sheet import Sheet
from .untangle import untangle

# Polygon operations slow down past this many pieces, so larger sheets are halved too.
_CROWD = 4_000
_LONG = 64  # vertices; a piece with more is cut to its window at once
# So many clashes are untangled in a square of this many aprons. A narrow spiral stair has tens of thousands.
_KNOT, _KNOT_SIDE = 200, 8
# The weights of a tile's ends in its cut. They are uneven, so that the seam misses the level's own edges.
_OF_LOW, _OF_HIGH = 0.5123, 0.4877
# In aprons: a crowded tile is not halved below this length, where its halves would be mostly apron.
_SHORTEST = 20


def halves(tile: Floats) -> list[Floats]:
    """A (2, 2) box cut across its longer side."""
    axis = np.argmax(tile[1] - tile[0])
    # Between whole millimetres, where the level's own edges seldom are.
    cut = round((_OF_LOW * tile[0, axis] + _OF_HIGH * tile[1, axis]) / (10 * SPECK)) * 10 * SPECK + 3 * SPECK
    low, high = tile.copy(), tile.copy()
    low[1, axis] = high[0, axis] = cut
    return [low, high]


def find_sheets(pieces: WalkablePolygons, contacts: Contacts, rules: Rules, within: Floats) -> list[Sheet]:
    """The sheets that cover a (2, 2) box."""
    island = components(len(pieces.shapes), *contacts.pairs.T)
    clashes = SelfOverlaps(pieces, island, rules)
    apron = rules.tile_margin
    smallest = max(rules.radius / 2, 2 * rules.crack)
    sheets: list[Sheet] = []
    knots: Counter[tuple[float, ...]] = Counter()
    is_member = np.zeros(len(island), bool)

    def visit(tile: Floats, members: Ints, shapes: Shapes, joins: Ints, rivals: Ints) -> None:
        window = tile + np.array([[-apron], [apron]])
        window_shape = shapely.box(*window.ravel())
        bounds = shapely.bounds(shapes)
        inside = (bounds[:, :2] >= window[0]).all(axis=1) & (bounds[:, 2:] <= window[1]).all(axis=1)
        astride = ~inside & (bounds[:, 2:] > window[0]).all(axis=1) & (bounds[:, :2] < window[1]).all(axis=1)
        # Cutting is put off until the sheet is made, unless it spares later tests a long outline.
        long = astride & (shapely.get_num_coordinates(shapes) > _LONG)
        shapes = shapes.copy()
        shapes[long] = cut_to(shapes[long], window)
        present = inside.copy()
        present[astride] = shapely.intersects(window_shape, shapes[astride])
        members, shapes, astride = members[present], shapes[present], (astride & ~long)[present]
        is_member[members] = True
        joins = joins[is_member[contacts.pairs[joins]].all(axis=1)]
        joins = joins[np.less_equal(*in_box(contacts.segments[joins], window).T)]
        rivals = rivals[is_member[clashes.pairs[rivals]].all(axis=1)]
        rivals = rivals[clashes.may_be_in(rivals, window)]
        is_member[members] = False

        joined, opposed = (
            np.searchsorted(members, p) for p in (contacts.pairs[joins], clashes.pairs[rivals])
        )
        label = components(len(members), *joined.T)
        joins_of = dict(groups(label[joined[:, 0]]))
        rivals_of = dict(
            groups(np.where(label[opposed[:, 0]] == label[opposed[:, 1]], label[opposed[:, 0]], -1))
        )
        in_tile = shapely.intersects(shapely.box(*(tile[0] - rules.crack), *(tile[1] + rules.crack)), shapes)
        none, bounds = np.empty(0, np.int64), np.clip(shapely.bounds(shapes), *np.tile(window, 2))
        room = shapely.area(shapes) + shapely.length(shapes) * rules.crack / 2
        usable = (np.bincount(label, in_tile) > 0) & (np.bincount(label, room) > 3 * rules.radius**2)
        for root, own in groups(np.where(usable[label], label, -1)):
            extent = np.array([bounds[own, :2].min(axis=0), bounds[own, 2:].max(axis=0)])
            if root < 0 or (extent[1] - extent[0]).min() < 2 * rules.radius:
                continue
            own_joins, own_rivals = joins[joins_of.get(root, none)], rivals[rivals_of.get(root, none)]
            extent = np.round(extent + np.array([[-apron], [apron]]), 2)
            tight = np.array([np.maximum(tile[0], extent[0]), np.minimum(tile[1], extent[1])])
            size = (tight[1] - tight[0]).max()
            is_tangled = clashes.any_in(own_rivals, window_shape)
            if (is_tangled and size > smallest) or (len(own) > _CROWD and size > _SHORTEST * apron):
                waiting.extend(
                    (half, members[own], shapes[own], own_joins, own_rivals) for half in halves(tight)
                )
                continue
            cut = own[astride[own]]
            shapes[cut] = cut_to(shapes[cut], window)
            if shapely.is_empty(shapes[own]).all():  # only a hair reached in, which rounding has closed
                continue
            chosen = members[own]
            sheet = Sheet(tile, chosen, shapes[own], pieces.planes[chosen], pieces.kinds[chosen], own_joins)
            if is_tangled:
                knots[square := tuple((tight[0] // (_KNOT_SIDE * apron)).tolist())] += len(own_rivals)
                # A needle is cheap to untangle, and its mesh is the more exact for being clipped.
                if knots[square] > _KNOT and rules.may_render and rules.radius > rules.crack:
                    raise TooDense(tight)
                real = own_rivals[shapely.intersects(window_shape, clashes.places(own_rivals))]
                sheets.extend(untangle(sheet, contacts, clashes.pairs[real], clashes.places(real), rules))
            else:
                sheets.append(sheet)

    whole = np.round(shapely.total_bounds(pieces.shapes).reshape(2, 2) + np.array([[-1], [1]]))
    members, joins, rivals = (
        np64.arange(len(rows)) for rows in (pieces.shapes, contacts.pairs, clashes.pairs)
    )
    waiting: list[tuple[Floats, Ints, Shapes, Ints, Ints]] = [
        (np.clip(whole, *within), members, pieces.shapes, joins, rivals)
    ]
    while waiting:
        visit(*waiting.pop())
    return sheets
