"""Collapses the vertices of a detail mesh into their neighbours, many at a time.

Two surfaces of triangles are farthest apart at a vertex, or where their edges cross. So each collapse is
checked against the edges of the exact surface under it, and the error is bounded everywhere, not at samples.
"""

from dataclasses import dataclass

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, Mask, batches, matches, spread
from ...geometry.tolerances import GOLDEN, GRID, SKEW, SPECK

# A collapse makes no triangle thinner than this, whose slope would be mostly rounding.
_THINNEST = SPECK / 2
# A vertex is tried against so many of its neighbours, the likeliest first.
_TRIES = 2
# Each round takes up to a quarter of the vertices. Later ones find few, and cost as much.
_ROUNDS = 18
# In barycentric weights: an edge along the side of a triangle counts as under it.
_ON_SIDE = 1e-9
# So many pairs of a triangle and an edge are tested at once, which keeps the arrays in the processor's cache.
_BATCH = 8_000


@dataclass(frozen=True, eq=False)
class ErrorBounds:
    """The edges of an exact surface, and how far other triangles over the same vertices may be from it."""

    edges: Ints  # (k, 2) their vertices
    edge_slack: Floats  # (k,) metres
    vertex_slack: Floats  # (n,) metres
    over: Ints  # (j,) with `under`, the pairs of a triangle and an edge that overlap in plan
    under: Ints  # (j,)


class Collapser:
    """Decimates triangles in place. The sides of their cells stay as they are in plan."""

    def __init__(self, points: Floats, triangles: Ints, outer: Ints, bounds: ErrorBounds) -> None:
        """outer: the (k, 2) edges that lie along the sides of cells."""
        self.triangles, self.is_alive = triangles.copy(), np.ones(len(triangles), bool)
        self.over, self.under = bounds.over, bounds.under
        self._x, self._y, self._z = points.T.copy()
        self._edges, self._edge_slack = bounds.edges.T.copy(), bounds.edge_slack
        self._vertex_slack, count = bounds.vertex_slack, len(points)
        # A vertex on the side of a cell may only slide along that side.
        vertex, beside = np.divmod(np.unique(np.r_[outer @ (count, 1), outer @ (1, count)]), count)
        degree = np.bincount(vertex, minlength=count)
        self._is_free = (degree == 0) | (degree == 2)
        self._along = np64.full((count, 2), -1)
        self._along[degree == 2] = beside[degree[vertex] == 2].reshape(-1, 2)
        # Priority goes by place, so that a region comes out the same in any batch.
        self._priority = (self._x * SKEW[0] + self._y * SKEW[1]) / SPECK * GOLDEN % 1

    def _stars(self, is_centre: Mask) -> tuple[Ints, Ints, Ints, Ints]:
        """The triangles around some vertices, by rising vertex: (vertex, triangle, its other two corners)."""
        triangle, corner = np.nonzero(is_centre[self.triangles] & self.is_alive[:, None])
        order = np.argsort(self.triangles[triangle, corner], kind="stable")
        triangle, corner = triangle[order], corner[order]
        centre, one, other = (self.triangles[triangle, (corner + turn) % 3] for turn in range(3))
        return centre, triangle, one, other

    def _proposals(self, is_centre: Mask) -> tuple[Ints, Ints]:
        """The collapses worth trying for some vertices, as (vertex, target), with each vertex's best first.

        They fold no triangle over, and keep within the slack at the vertex that goes.
        """
        centre, _, one, other = self._stars(is_centre)
        is_inside = self._along[centre, 0] < 0
        sliding = np.flatnonzero(is_centre & (self._along[:, 0] >= 0))
        vertex = np.r_[centre[is_inside], np.repeat(sliding, 2)]
        target = np.r_[one[is_inside], self._along[sliding].ravel()]
        collapse, member = matches(vertex, centre)
        stays = (one[member] != target[collapse]) & (other[member] != target[collapse])
        collapse, member = collapse[stays], member[stays]
        # The corners of each new triangle, from the vertex that goes.
        (ax, bx, cx), (ay, by, cy), (az, bz, cz) = (
            (
                (axis[target] - axis[vertex])[collapse],
                (axis[one] - axis[centre])[member],
                (axis[other] - axis[centre])[member],
            )
            for axis in (self._x, self._y, self._z)
        )
        of_a, of_b, of_c = bx * cy - by * cx, cx * ay - cy * ax, ax * by - ay * bx
        twice_area = of_a + of_b + of_c
        squares = (ax - bx) ** 2 + (ay - by) ** 2, (ax - cx) ** 2 + (ay - cy) ** 2
        longest = np.sqrt(np.maximum(np.maximum(*squares), (bx - cx) ** 2 + (by - cy) ** 2))
        folds = np.bincount(collapse, twice_area <= _THINNEST * longest, len(vertex)) > 0
        holds = np.flatnonzero(np.minimum(of_b, of_c) >= -2 * GRID * longest)
        miss = np64.full(len(vertex), np.inf)
        rise = (of_a * az + of_b * bz + of_c * cz)[holds] / twice_area[holds].clip(GRID**2)
        miss[collapse[holds]] = np.abs(rise)
        good = np.flatnonzero(~folds & np.isfinite(miss) & (miss <= self._vertex_slack[vertex]))
        # Short new edges depart least from curved ground, and make the best triangles.
        spread_out = np.bincount(collapse, squares[0] + squares[1], len(vertex))[good]
        cost = spread_out * (1 + miss[good] / self._vertex_slack[vertex[good]])
        good = good[np.lexsort((cost, vertex[good]))]
        good = good[spread(np.bincount(vertex[good]))[1] < _TRIES]
        return vertex[good], target[good]

    def _apart(self, vertices: Ints) -> Mask:
        """A mask of vertices: a maximal subset of those given in which no two share a triangle."""
        is_open, is_chosen = np.zeros((2, len(self._x)), bool)
        is_open[vertices] = True
        centre, _, one, other = self._stars(is_open)
        centre, beside = np.tile(centre, 2), np.r_[one, other]
        while is_open.any():
            both = is_open[centre] & is_open[beside]
            centre, beside = centre[both], beside[both]
            mine, theirs = self._priority[centre], self._priority[beside]
            wins = is_open.copy()
            wins[centre[(mine > theirs) | ((mine == theirs) & (centre > beside))]] = False
            is_chosen |= wins
            is_open &= ~wins
            is_open[beside[wins[centre]]] = False
        return is_chosen

    def _spare(self, corners: Ints, triangle: Ints, edge: Ints) -> tuple[Ints, Floats]:
        """Which pairs of (3, n) triangles and edges meet in plan, and the least slack that each leaves."""
        x, y, z = self._x[corners], self._y[corners], self._z[corners]
        run_x, run_y = x[[2, 0, 1]] - x[[1, 2, 0]], y[[2, 0, 1]] - y[[1, 2, 0]]
        twice_area = run_x[0] * run_y[1] - run_y[0] * run_x[1]
        ends = self._edges[:, edge]
        from_x, from_y = self._x[ends] - x[0][triangle], self._y[ends] - y[0][triangle]
        # The weights of the triangle's second and third corners, at both ends of the edge.
        second, third = (
            (run_x[at] / twice_area)[triangle] * from_y - (run_y[at] / twice_area)[triangle] * from_x
            for at in (1, 2)
        )
        weights = 1 - second - third + _ON_SIDE, second + _ON_SIDE, third + _ON_SIDE
        near = np.flatnonzero(np.logical_and.reduce([np.maximum(*weight) >= 0 for weight in weights]))
        enters, leaves = np.zeros(len(near)), np.ones(len(near))
        for weight in weights:
            start, end = weight[0][near], weight[1][near]
            share = start / np.where(start == end, 1.0, start - end)
            enters = np.where(start < 0, np.maximum(enters, share), enters)
            leaves = np.where(end < 0, np.minimum(leaves, share), leaves)
        triangle = triangle[near]
        start, end = (
            z[0][triangle]
            + second[at][near] * (z[1] - z[0])[triangle]
            + third[at][near] * (z[2] - z[0])[triangle]
            - self._z[ends[at][near]]
            for at in (0, 1)
        )
        miss = np.maximum(np.abs(start + (end - start) * enters), np.abs(start + (end - start) * leaves))
        meets = leaves - enters > GRID  # and does not merely touch a corner
        return near[meets], (self._edge_slack[edge[near]] - miss)[meets]

    def _collapse(self, is_chosen: Mask, target: Ints) -> Ints:
        """Make those collapses that keep within the error. Returns the vertices whose triangles changed."""
        centre, triangle, one, other = self._stars(is_chosen)
        stays = (one != target[centre]) & (other != target[centre])
        corners = np.stack([target[centre], one, other])[:, stays]
        owner = np64.full(len(self.triangles), -1)
        owner[triangle] = centre
        edges, known = max(self._edges.shape[1], 1), np.flatnonzero(owner[self.over] >= 0)
        vertex, edge = np.divmod(np.unique(owner[self.over[known]] * edges + self.under[known]), edges)
        first, fresh = np.searchsorted(vertex, centre[stays]), triangle[stays]
        counts = np.searchsorted(vertex, centre[stays], "right") - first
        met: list[tuple[Ints, Ints, Floats]] = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))]
        for batch in batches(counts, _BATCH):
            column, rank = spread(counts[batch])
            tested = edge[first[batch][column] + rank]
            pair, spare = self._spare(corners[:, batch], column, tested)
            met.append((fresh[batch][column[pair]], tested[pair], spare))
        over, under, spare = map(np.concatenate, zip(*met, strict=True))
        is_done = is_chosen.copy()
        is_done[owner[over[spare < 0]]] = False

        done, is_changed = is_done[centre], np.zeros(len(self.triangles), bool)
        is_changed[triangle[done]] = True
        self.triangles[triangle[stays & done]] = corners.T[done[stays]]
        self.is_alive[triangle[~stays & done]] = False
        made, kept = is_changed[over], ~is_changed[self.over]
        self.over, self.under = np.r_[self.over[kept], over[made]], np.r_[self.under[kept], under[made]]
        slid = np.flatnonzero(is_done & (self._along[:, 0] >= 0))
        for beside, beyond in (self._along[slid].T, self._along[slid].T[::-1]):
            row, column = np.nonzero(self._along[beside] == slid[:, None])
            self._along[beside[row], column] = beyond[row]
        self._is_free &= ~is_done
        return np.r_[one[done], other[done]]

    def run(self, may_go: Mask) -> None:
        """Collapse some of the vertices, round by round, until none of them can go."""
        self._is_free &= may_go
        is_stale, vertex, target = self._is_free.copy(), np.empty(0, np.int64), np.empty(0, np.int64)
        for _ in range(_ROUNDS):
            fresh, kept = self._proposals(is_stale), ~is_stale[vertex]
            vertex, target = np.r_[vertex[kept], fresh[0]], np.r_[target[kept], fresh[1]]
            if not len(vertex):
                return
            is_chosen = self._apart(vertex)
            tried = np.flatnonzero(is_chosen[vertex] & (np.diff(vertex, prepend=-1) != 0))
            target_of, is_stale = np64.full(len(is_chosen), -1), np.zeros(len(is_chosen), bool)
            target_of[vertex[tried]] = target[tried]
            is_stale[self._collapse(is_chosen, target_of)] = True
            is_stale &= self._is_free
            kept = self._is_free[vertex]
            kept[tried] = False
            vertex, target = vertex[kept], target[kept]
