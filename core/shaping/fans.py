"""The triangles around vertices, and the edits of one vertex: dissolving it, and moving it."""

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Mask, cross, distance_to, matches, norm, spread
from ..geometry.tolerances import DRIFT, FLUSH
from .facets import GONE, Edits, Facets, find, lots
from .probes import locate

_NEAREST = 12  # neighbours that a vertex tries to collapse onto
# Added to a vertex's lot, which is under 2**31: for one that is not early, and for one that is not asked.
_LATE, _NEVER = 2**31, 2**33


def apart(facets: Facets, vertices: Ints, is_early: Mask | None = None) -> Mask:
    """Picks some of the vertices, of which no two are neighbours. Early ones go before their neighbours."""
    turn = np64.full(len(facets.points), _NEVER, np.int64)
    turn[vertices] = lots(vertices) + (0 if is_early is None else ~is_early[vertices] * np.int64(_LATE))
    corners = facets.corners_at(vertices)
    vertex, after, before = (facets.turn(corners, steps) for steps in range(3))
    waits = np.zeros(len(turn), bool)
    waits[vertex[np.minimum(turn[after], turn[before]) < turn[vertex]]] = True
    return ~waits[vertices]


def _left_of(points: Floats, starts: Floats, ends: Floats) -> Floats:
    return cross(ends - starts, points - starts) / np.maximum(norm(ends - starts), 1e-300)


class Fans:
    """The triangles around some vertices that are no neighbours. A row is one triangle of one fan."""

    def __init__(self, facets: Facets, vertices: Ints) -> None:
        self._facets, size = facets, len(facets.points)
        corners = facets.corners_at(vertices)
        keys = facets.turn(corners, 0) * size + facets.turn(corners, 1)
        corners, keys = corners[order := np.argsort(keys)], keys[order]
        self.hubs, self._first, self._count = np.unique(keys // size, return_index=True, return_counts=True)
        # Per row:
        self._fan, self._slot = spread(self._count)[0], corners // 3
        self._after, self._before = facets.turn(corners, 1), facets.turn(corners, 2)
        following = find(keys, self.hubs[self._fan] * size + self._before)
        self._arrives = following < 0  # a wall runs from the vertex before to the hub
        self._leaves = (
            np.bincount(following[~self._arrives], minlength=len(keys)) == 0
        )  # and on to the one after
        labels = facets.labels[self._slot]
        self._is_border = ~self._arrives & (labels != labels[following])  # the edge to the vertex before

    def spokes(self) -> tuple[Ints, Ints]:
        """Every pair of a fan and a neighbour of its hub."""
        return np.r_[self._fan, self._fan[self._arrives]], np.r_[self._after, self._before[self._arrives]]

    def middles(self) -> Floats:
        """(n, 2) where each hub would even out its triangles: their centroid, or midway along its wall."""
        corners, count = self._facets.points[self._facets.triangles[self._slot], :2], len(self.hubs)
        area = np.maximum(cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), 1e-12)
        on_wall = np.bincount(self._fan[self._arrives], minlength=count)[self._fan] > 0
        fan = np.r_[self._fan[~on_wall], self._fan[self._arrives], self._fan[self._leaves]]
        beside = self._facets.points[np.r_[self._before[self._arrives], self._after[self._leaves]], :2]
        places = np.vstack([corners[~on_wall].mean(axis=1), beside])
        weights = np.r_[area[~on_wall], np.ones(len(beside))]
        sums = [np.bincount(fan, weights * places[:, axis], count) for axis in (0, 1)]
        return np.column_stack(sums) / np.bincount(fan, weights, count)[:, None]

    def _rows(self, fan: Ints) -> tuple[Ints, Ints]:
        """For edits of some fans: every pair of an edit and a row of its fan."""
        edit, rank = spread(self._count[fan])
        return edit, self._first[fan][edit] + rank

    def _keeps_borders(self, fan: Ints, places: Floats, trim: float) -> Mask:
        """Whether the borders between labels stay within `trim` when a fan's hub goes to a place."""
        edit, row = matches(fan, self._fan[self._is_border])
        ends, hubs = self._facets.points[self._before[self._is_border][row]], self.hubs[fan[edit]]
        strays = (ends != places[edit]).any(axis=1) & (
            distance_to(places[edit], ends, self._facets.points[hubs]) > trim
        )
        return np.bincount(edit[strays], minlength=len(fan)) == 0

    def _collapses(self, trim: float) -> tuple[Ints, Ints]:
        """Fans and the neighbours that their hubs could go to with walls and borders kept, nearest first."""
        points, (fan, onto) = self._facets.points, self.spokes()
        walls, (before, after) = (
            np.bincount(self._fan[self._arrives], minlength=len(self.hubs)),
            np.zeros((2, len(self.hubs)), np.int64),
        )
        before[self._fan[self._arrives]] = self._before[self._arrives]
        after[self._fan[self._leaves]] = self._after[self._leaves]
        beside = _left_of(points[self.hubs], points[before], points[after])
        slides = (walls == 1) & (beside >= -trim) & (beside <= FLUSH)
        free = (walls[fan] == 0) | (slides[fan] & ((onto == before[fan]) | (onto == after[fan])))
        free &= ~self._facets.is_fixed[self.hubs[fan]]
        fan, onto = fan[free], onto[free]
        free = self._keeps_borders(fan, points[onto], trim)
        fan, onto = fan[free], onto[free]
        order = np.lexsort((np.linalg.norm(points[onto] - points[self.hubs[fan]], axis=1), fan))
        order = order[np64.arange(len(order)) - np.searchsorted(fan[order], fan[order]) < _NEAREST]
        return fan[order], onto[order]

    def dissolve(self, trim: float) -> tuple[Ints, Ints]:
        """Collapse each hub onto the nearest neighbour that will have it.

        Returns the fans that are done, and those to try again.
        """
        facets, (fan, onto) = self._facets, self._collapses(trim)
        if not len(fan):
            return fan, fan
        edit, row = self._rows(fan)
        target, after, before = onto[edit], self._after[row], self._before[row]
        lost = (after == target) | (before == target)

        # The neighbours that are not beside the collapsing edge get a new edge. If one has it already, the
        # collapse would pinch the mesh, or close a hole.
        pair, other = np.r_[edit, edit[self._arrives[row]]], np.r_[after, before[self._arrives[row]]]
        apexes = np.sort(edit[lost] * len(facets.points) + (after + before - target)[lost])
        fresh = (other != onto[pair]) & (find(apexes, pair * len(facets.points) + other) < 0)
        pair, other = pair[fresh], other[fresh]
        pinches = np.zeros(len(fan), bool)
        if len(pair):
            pinches[pair[facets.are_joined(onto[pair], other)]] = True

        slot, triangles = self._slot[row], np.column_stack([target, after, before])
        triangles[lost | pinches[edit]] = GONE
        if len(ears := np.flatnonzero(self._count[fan][edit] == 1)):
            # An ear's probes go to the triangle behind it.
            corners, size = facets.corners_at(before[ears]), len(facets.points)
            ear, behind = matches(
                before[ears] * size + after[ears], facets.turn(corners, 0) * size + facets.turn(corners, 1)
            )
            order = np.argsort(edit := np.r_[edit, edit[ears[ear]]], kind="stable")
            edit, slot = edit[order], np.r_[slot, corners[behind] // 3][order]
            triangles = np.vstack([triangles, facets.triangles[corners[behind] // 3]])[order]
        claims = pair, facets.key(onto[pair], other)
        made, clashed = facets.attempt(
            Edits(fan, edit, slot, triangles, facets.points[triangles], claims), trim
        )
        return fan[made], fan[clashed]

    def places(self, fan: Ints, plan: Floats, trim: float) -> tuple[Ints, Floats]:
        """Which of (n, 2) spots their fan's hub may move to, and those as (m, 3) places on the ground."""
        points, fits = self._facets.points[:, :2], ~self._facets.is_fixed[self.hubs[fan]]
        for is_wall, ends, side in ((self._arrives, self._before, -1), (self._leaves, self._after, 1)):
            spot, wall = matches(fan, self._fan[is_wall])
            inward = side * _left_of(plan[spot], points[self.hubs[fan[spot]]], points[ends[is_wall][wall]])
            fits[spot[(inward < -DRIFT) | (inward > trim)]] = False
        kept = np.flatnonzero(fits)
        corners = self._facets.points[self._facets.triangles[self._slot]]
        _, distance, z = locate(plan[kept], self._first[fan[kept]], self._count[fan[kept]], corners)
        places = np.column_stack([plan[kept], z])
        fits = (distance <= DRIFT) & self._keeps_borders(fan[kept], places, trim)
        return kept[fits], places[fits]

    def move(self, fan: Ints, places: Floats, claims: Ints, trim: float) -> tuple[Ints, Ints]:
        """Move hubs to the first of their places that will do: the fans done, and those to try again.

        fan: rising. claims: per place, a key that only one hub may take.
        """
        if not len(fan):
            return fan, fan
        facets, (edit, row) = self._facets, self._rows(fan)
        triangles = np.column_stack([self.hubs[fan[edit]], self._after[row], self._before[row]])
        corners = facets.points[triangles]
        corners[:, 0] = places[edit]
        edits = Edits(fan, edit, self._slot[row], triangles, corners, (np64.arange(len(fan)), claims))
        made, clashed = facets.attempt(edits, trim)
        facets.points[self.hubs[fan[made]]] = places[made]
        return fan[made], fan[clashed]
