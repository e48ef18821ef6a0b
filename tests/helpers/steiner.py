"""Plans with random areas, and their cheapest paths by a slow method that knows nothing of cells.

The method puts many points on the borders between costs, joins those that see each other within one cost,
and runs Dijkstra's algorithm. It then does the same with closer points round the path that it found.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from plans import baked_plan
from shapely import affinity

from navmesh_baker.core import AreaType, Volume

# Metres by which a line may stray from a region and still be in it. Vertices are rounded to a micrometre.
SLACK = 5e-6


def _polygons(shape):
    return [part for part in shapely.get_parts(shape) if part.area > 1e-9]


class PricedPlan(NamedTuple):
    """A floor plan, and areas on it of which the later wins."""

    floor: shapely.Geometry
    areas: list[tuple[shapely.Geometry, float]]

    def baked(self, **options):
        volumes = [
            Volume(shape, area_type=AreaType(f"Area {number}", cost))
            for number, (shape, cost) in enumerate(self.areas)
        ]
        return baked_plan(self.floor, volumes=volumes, **options)

    def regions(self):
        """Each polygon of one cost, and that cost."""
        # Rounded, two areas whose sides are meant to coincide leave no sliver to run along.
        rest, regions = shapely.set_precision(self.floor, 1e-7), []
        for shape, cost in [*self.areas[::-1], (self.floor, 1.0)]:
            rounded = shapely.set_precision(shape, 1e-7)
            regions += [(part, cost) for part in _polygons(rest.intersection(rounded))]
            rest = shapely.set_precision(shapely.MultiPolygon(_polygons(rest.difference(rounded))), 1e-7)
        return regions


def random_priced_plan(seed, areas=8, obstacles=6):
    """A square of 20 to 500 m with patches and long thin roads, of costs from 0.3 to 10.

    With every third seed all lies along the axes on a coarse grid, where coincidences are the rule.
    """
    random = np.random.default_rng(seed)
    size, is_aligned = round(20 * 25 ** random.random()), seed % 3 == 0

    def shape(length, width):
        x, y = random.uniform(0, size, 2)
        if is_aligned:
            step = size / 20
            x, y, length = (step * max(round(value / step), 1) for value in (x, y, length))
            width = step * round(width / step) or step / 4
        box = shapely.box(x - length / 2, y - width / 2, x + length / 2, y + width / 2)
        return affinity.rotate(box, 90 * random.integers(2) if is_aligned else random.uniform(0, 180))

    def area():
        if random.random() < 0.4:
            return shape(size * random.uniform(0.5, 1.5), random.uniform(0.5, 4))
        return shape(*(size * random.uniform(0.1, 0.45, 2)))

    priced = [(area(), float(0.3 * (10 / 0.3) ** random.random())) for _ in range(areas)]
    walls = shapely.union_all([shape(*(size * random.uniform(0.02, 0.2, 2))) for _ in range(obstacles)])
    # Grown a little, obstacles that only touch are joined, so that no path slips between them.
    parts = shapely.get_parts(shapely.box(0, 0, size, size) - walls.buffer(1e-3, join_style="mitre"))
    return PricedPlan(max(parts, key=lambda part: part.area), priced)


def random_trips(plan, seed, count):
    """Pairs of points on a plan. Every third trip is short."""
    random, size, trips = np.random.default_rng(seed), plan.floor.bounds[2], []
    while len(trips) < count:
        start, goal = random.uniform(0, size, (2, 2))
        if len(trips) % 3 == 2:
            goal = start + (goal - start) * random.uniform(0.02, 0.3)
        if shapely.contains_xy(plan.floor, *np.transpose([start, goal])).all():
            trips.append(((*start, 0.0), (*goal, 0.0)))
    return trips


class SlowPaths:
    """Cheapest paths on a plan, through about `count` points on its borders."""

    def __init__(self, plan, count=600):
        regions = [(shapely.set_precision(shape, 0), cost) for shape, cost in plan.regions()]
        self._regions = [(shape.buffer(SLACK, join_style="mitre"), cost) for shape, cost in regions]
        shapely.prepare([shape for shape, _ in self._regions])
        rings = shapely.get_rings([shape for shape, _ in regions])
        sides = np.array([side for ring in rings for side in pairwise(ring.coords)])
        corners = np.unique(sides.reshape(-1, 2).round(7), axis=0)
        middles = shapely.points(sides.mean(axis=1))
        borders = sides[~shapely.dwithin(plan.floor.boundary, middles, SLACK)].round(7)
        borders = borders[np.ptp(borders, axis=1).any(axis=1)]
        borders = np.array(sorted({tuple(sorted(map(tuple, side))) for side in borders})).reshape(-1, 2, 2)
        self._borders, self._corners = shapely.linestrings(borders), corners
        self._spacing = shapely.length(self._borders).sum() / count or 1.0
        dense = shapely.get_coordinates(shapely.segmentize(self._borders, self._spacing))
        self._points = np.unique(np.vstack([corners, dense]), axis=0)
        self._legs = self._leg_costs(self._points, len(self._points))

    def _leg_costs(self, points, count):
        """The cost of the straight leg from each of the first `count` points to each point, or inf."""
        costs = np.full((count, len(points)), np.inf)
        for shape, cost in self._regions:
            inside = np.flatnonzero(shapely.contains_xy(shape, *points.T))
            rows = inside[inside < count]
            lengths = _sight_lines(shape, points[rows] @ (1, 1j), points[inside] @ (1, 1j))
            costs[np.ix_(rows, inside)] = np.minimum(costs[np.ix_(rows, inside)], cost * lengths)
        return costs

    def _around(self, points, spacing, steps):
        """Points on the borders near some points, `spacing` apart and `steps` to each side."""
        spots = shapely.points(points)
        spot, border = np.nonzero(shapely.dwithin(spots[:, None], self._borders, spacing * steps))
        lines = self._borders[border]
        along = shapely.line_locate_point(lines, spots[spot])[:, None] + spacing * np.arange(
            -steps, steps + 1
        )
        near = shapely.line_interpolate_point(lines[:, None], np.maximum(along, 0))
        return np.unique(shapely.get_coordinates(near), axis=0)

    def cost(self, start, goal):
        """The cost of the cheapest path that it finds. That path exists, so the true cost is no higher."""
        ends = np.array([start[:2], goal[:2]])
        # A trip may be short beside the spacing, so the borders near its ends get more points.
        near = self._around(ends, min(self._spacing / 2, np.linalg.norm(ends[0] - ends[1]) / 8), 6)
        points, added = np.vstack([ends, near, self._points]), 2 + len(near)
        legs = np.empty((len(points), len(points)))
        legs[added:, added:], legs[:added] = self._legs, self._leg_costs(points, added)
        legs[:, :added] = legs[:added].T
        cost, path = _dijkstra(legs)
        for spacing in self._spacing / 3.0 ** np.arange(1, 5):
            bends = points[path[1:-1]]
            points = np.vstack([ends, bends, self._around(bends, spacing, 4)])
            cost, path = _dijkstra(self._leg_costs(points, len(points)))
        return cost

    def cost_of(self, points):
        """What a line through some points costs on the plan, or inf if it leaves the floor."""
        total = 0.0
        for a, b in pairwise(points[:, :2]):
            line = shapely.LineString([a, b])
            for shape, cost in sorted(self._regions, key=lambda region: region[1]):
                if line.intersects(shape):
                    total, line = total + cost * line.intersection(shape).length, line.difference(shape)
            if line.length > SLACK:
                return np.inf
        return total


def _sight_lines(shape, starts, ends):
    """The distances between two sets of complex points in a polygon, or inf across its outline."""
    lengths = np.abs(starts[:, None] - ends)
    for ring in shapely.get_rings(shape) if lengths.size else ():
        for a, b in pairwise(np.array(ring.coords) @ (1, 1j)):
            # In the side's own frame it runs from 0 to 1 on the real axis.
            near, far = (starts - a) / (b - a), (ends - a) / (b - a)
            for sign in (1, -1):
                rows, columns = np.flatnonzero(sign * near.imag > 0), np.flatnonzero(sign * far.imag <= 0)
                p, q = near[rows, None], far[columns]
                crossing = (p.imag * q.real - q.imag * p.real) / (p.imag - q.imag)
                row, column = np.nonzero((crossing >= 0) & (crossing <= 1))
                lengths[rows[row], columns[column]] = np.inf
    return lengths


def _dijkstra(legs):
    """The cost and the nodes of the cheapest way from node 0 to node 1, given a matrix of costs."""
    costs, before, done = np.full(len(legs), np.inf), np.zeros(len(legs), int), np.zeros(len(legs))
    costs[0] = 0
    while (node := (costs + done).argmin()) != 1:
        assert not done[node], "there is no way"
        done[node] = np.inf
        is_better = (through := costs[node] + legs[node]) < costs
        costs[is_better], before[is_better] = through[is_better], node
    path = [1]
    while node := path[-1]:
        # Points along a straight run are skipped, by going back to the earliest node that does as well.
        ties = np.flatnonzero((costs + legs[:, node] <= costs[node] * (1 + 1e-9)) & (costs < costs[node]))
        path.append(ties[costs[ties].argmin()] if len(ties) else before[node])
    return costs[1], path[::-1]
