"""Paths, walks and random places between points in space, on a finished mesh or one that is being edited."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Mask, closure, cross, norm
from ..geometry.tolerances import GRID, LINK_SNAP, SPECK
from ..model.answers import Hit, Route, Spot
from ..model.errors import NavmeshError
from ..model.mesh import MeshData
from ..model.values import Point
from .ground import Ground, MeshGround, Triangles
from .leaps import Leaps, chained
from .sampling import areas_of, draw, point_near, point_on
from .search import Leg, shortest
from .views import MeshViews, Views
from .walks import ends_of, farthest, slide
from .weighted import Costs, cheapest, leaps_taken

# Points that slide along portals settle only roughly, so one that bends a path less than this is no corner.
_ROUGHLY_STRAIGHT = 10 * SPECK
# The tables for random points that are kept. Agents on a few islands then draw in turn at no extra cost.
_KEPT_TABLES = 16


def _cells(spots: Iterable[Spot]) -> list[int]:
    return [spot.cell for spot in spots]


def _plan(point: Sequence[float]) -> complex:
    return complex(point[0], point[1])


class Router(ABC):
    """Answers the queries that need the cells' neighbours. A subclass supplies the tables."""

    def __init__(self, ground: Ground) -> None:
        self.ground = ground
        self._reached: dict[frozenset[int], frozenset[int]] = {}  # islands, by those that are set out from
        self._tables: dict[frozenset[int] | None, tuple[Ints, Floats]] = {}  # cells, and their running area

    @abstractmethod
    def _views(self) -> Views: ...

    @abstractmethod
    def _costs(self) -> Costs: ...

    @abstractmethod
    def _leaps(self) -> Leaps: ...

    @abstractmethod
    def _islands(self, cells: Ints) -> Ints:
        """A number for each of some cells, which is the same for those that can be walked between."""

    @abstractmethod
    def _areas(self) -> tuple[Ints, Floats]:
        """All cells, and the area of each."""

    def _reach(self, starts: list[Spot]) -> frozenset[int]:
        """The islands that walks and links lead to."""
        first = frozenset(self._islands(np.array(_cells(starts), np.int64)).tolist())
        if first not in self._reached:
            pairs = [(a.cell, b) for leap in self._leaps().all for a in leap.starts for b in leap.to_cells]
            islands = self._islands(np.array(pairs, np.int64).ravel()).reshape(-1, 2)
            self._reached[first] = frozenset(closure(first, [(a, b) for a, b in islands.tolist()]))
        return self._reached[first]

    def _among(self, islands: frozenset[int]) -> Callable[[Ints], Mask]:
        return lambda cells: np.isin(self._islands(cells), list(islands))

    def path(self, start: Point, goal: Point, snap: float) -> Route | None:
        return self._between(self.ground.snap(start, snap, "start"), self.ground.snap(goal, snap, "goal"))

    def path_toward(self, start: Point, goal: Point, snap: float) -> Route | None:
        """A path to the goal if there is one, and else to the nearest place to it that has one."""
        starts = self.ground.snap(start, snap, "start")
        try:
            goals = self.ground.snap(goal, snap, "goal")
        except NavmeshError:  # it is off the mesh
            goals = []
        if goals and (route := self._between(starts, goals)):
            return route
        spot = self.ground.nearest(goal, math.inf, self._among(self._reach(starts)))
        route = spot and self._between(starts, [spot, *self.ground.locate(spot.point)])
        return route and replace(route, partial=True)

    def _between(self, starts: list[Spot], goals: list[Spot]) -> Route | None:
        if self._reach(starts).isdisjoint(self._islands(np.array(_cells(goals), np.int64)).tolist()):
            return None
        return self._by(self._leaps(), starts, goals)

    def _by(self, leaps: Leaps, starts: list[Spot], goals: list[Spot]) -> Route | None:
        """The cheapest route that may take some leaps."""
        start, goal, views, costs = starts[0].point, goals[0].point, self._views(), self._costs()
        if (legs := shortest(views, start[:2], _cells(starts), goal[:2], _cells(goals), leaps)) is None:
            return None
        # The shortest path is also the cheapest if it keeps to the cheapest ground.
        if all(costs[cell] == leaps.least for leg in legs for cell in leg.cells):
            return self._along(start, goal, legs, leaps.least)
        if not leaps.all:
            return self._weighted(starts, goals, leaps.least)
        taken = leaps_taken(views, costs, _plan(start), _cells(starts), _plan(goal), _cells(goals), leaps)
        ends = zip([starts, *(h.ends for h in taken)], [*(h.starts for h in taken), goals], strict=True)
        walks = [walk for pair in ends if (walk := self._by(Leaps(leaps.least), *pair))]
        return chained(walks, taken) if len(walks) > len(taken) else None

    def _along(self, start: Point, goal: Point, legs: list[Leg], rate: float) -> Route:
        views, taken, walks = self._views(), [leg.leap for leg in legs if leg.leap], []
        stretches: list[list[Leg]] = [[]]
        for leg in legs:
            stretches += [[]] if leg.leap else []
            stretches[-1].append(leg)
        firsts, lasts = [start, *(leap.end for leap in taken)], [*(leap.start for leap in taken), goal]
        for first, own, last in zip(firsts, stretches, lasts, strict=True):
            stops = [first if leg.corner is None else views.points[views.vertex[leg.corner]] for leg in own]
            walk = self._laid(np.array([*stops, last]), [leg.cells for leg in own])
            walks.append(replace(walk, cost=rate * walk.length))
        return chained(walks, taken)

    def _weighted(self, starts: list[Spot], goals: list[Spot], least: float) -> Route | None:
        start, goal = starts[0].point, goals[0].point
        ends = _plan(start), _cells(starts), _plan(goal), _cells(goals)
        if (found := cheapest(self._views(), self._costs(), *ends, least)) is None:
            return None
        cells, points, cost = found
        stops, crossed = [start], [[cells[0]]]
        for before, point, cell in zip(points, points[1:], cells[1:], strict=False):
            if min(abs(point - before), abs(point - points[-1])) > SPECK:
                stops.append(self._lifted(point, cell))
                crossed.append([])
            crossed[-1].append(cell)
        return replace(self._laid(np.array([*stops, goal]), crossed, _ROUGHLY_STRAIGHT), cost=cost)

    def _lifted(self, point: complex, cell: int) -> Point:
        return point.real, point.imag, self.ground.height(cell, point.real, point.imag)

    def _laid(self, stops: Floats, crossed: Sequence[Iterable[int]], straight: float = GRID) -> Route:
        """From (n, 3) stops and the cells between each two. A stop that bends it less is no corner."""
        rows = [stops[:1]]
        for a, b, cells in zip(stops[:-1], stops[1:], crossed, strict=True):
            rows += [self.ground.drape(a, b, cells), b[None]]
        steps = np.diff(stops, axis=0)
        turns = np.abs(cross(steps[:-1], steps[1:])) > straight * (norm(steps[:-1]) + norm(steps[1:]))
        corners = stops[np.concatenate([[True], turns, [True]])]
        return Route(points=np.concatenate(rows), corners=corners, length=float(norm(steps).sum()))

    def walk(self, start: Point, toward: Point, snap: float) -> Hit:
        spots = self.ground.snap(start, snap, "start")
        here, there, views = _plan(spots[0].point), _plan(toward), self._views()
        if here == there:
            return Hit(point=spots[0].point, cell=spots[0].cell, distance=0.0, normal=None)
        stop, normal = farthest(views, _cells(spots), here, there, set()), None
        if stop.is_stopped:
            ahead = (there - here) / abs(there - here)
            a, b = (0j, 1j * ahead) if stop.wall is None else ends_of(views, stop.wall)
            there, inward = here + ahead * stop.reached, 1j * (b - a) / abs(b - a)
            normal = inward.real + 0.0, inward.imag + 0.0
        return Hit(point=self._lifted(there, stop.cell), cell=stop.cell, distance=stop.reached, normal=normal)

    def slide(self, start: Point, toward: Point, snap: float) -> Spot:
        spots = self.ground.snap(start, snap, "start")
        there, cell = slide(self._views(), _cells(spots), _plan(spots[0].point), _plan(toward))
        return Spot(point=self._lifted(there, cell), cell=cell, distance=abs(there - _plan(toward)))

    def follow(self, start: Spot, plan: Floats) -> Route:
        """A path that is known in plan, from (n, 2) points after the start, laid on the ground."""
        stops, crossed, cell = [start.point], [], start.cell
        for there in map(_plan, plan.tolist()):
            crossed.append(set())
            cell = farthest(self._views(), [cell], _plan(stops[-1]), there, crossed[-1]).cell
            stops.append(self._lifted(there, cell))
        return self._laid(np.array(stops), crossed)

    def _random_cell(self, rng: np.random.Generator, islands: frozenset[int] | None) -> int:
        if islands not in self._tables:
            cells, areas = self._areas()
            own = slice(None) if islands is None else self._among(islands)(cells)
            if len(self._tables) >= _KEPT_TABLES:
                self._tables.clear()
            self._tables[islands] = cells[own], np64.cumsum(areas[own])
        cells, running = self._tables[islands]
        return int(cells[draw(rng, running)])

    def random_point(self, rng: np.random.Generator, start: Point | None, within: float, snap: float) -> Spot:
        starts = [] if start is None else self.ground.snap(start, snap, "start")
        if not starts or within == math.inf:
            cell = self._random_cell(rng, self._reach(starts) if starts else None)
            found = point_on(rng, self.ground.of_cells([cell]))
        else:
            corners, cells = self.ground.around(starts[0].point, within)
            own = self._among(self._reach(starts))(cells)
            found = point_near(rng, Triangles(corners[own], cells[own]), starts[0].point, within)
        if found is None:
            return replace(starts[0], distance=0.0)
        (x, y, z), cell = found[0].tolist(), found[1]
        return Spot(
            point=(x, y, z), cell=cell, distance=math.dist(starts[0].point, (x, y, z)) if starts else 0.0
        )


def least_cost(mesh: MeshData) -> float:
    """The lowest cost of a metre of a mesh's ground."""
    return min(float(mesh.area_types[kind].cost) for kind in np.unique(mesh.area_type).tolist())


class MeshRouter(Router):
    """The router of a finished mesh. It makes each table when that is first needed."""

    def __init__(self, mesh: MeshData) -> None:
        super().__init__(MeshGround(mesh))
        self._mesh = mesh

    @cached_property
    def _made(self) -> tuple[Views, Costs]:
        rates = np.array([kind.cost for kind in self._mesh.area_types], float)
        return MeshViews(self._mesh), rates[self._mesh.area_type].tolist()

    @cached_property
    def _landed(self) -> Leaps:
        def spots(end: Point) -> list[Spot]:
            return self.ground.snap(end, LINK_SNAP, "end of a link")

        return Leaps(least_cost(self._mesh), ((k, spots(k.start), spots(k.end)) for k in self._mesh.links))

    def _views(self) -> Views:
        return self._made[0]

    def _costs(self) -> Costs:
        return self._made[1]

    def _leaps(self) -> Leaps:
        return self._landed

    def _islands(self, cells: Ints) -> Ints:
        return self._mesh.island[cells]

    def _areas(self) -> tuple[Ints, Floats]:
        surface, count = self._mesh.surface, len(self._mesh.cells)
        areas = np.bincount(surface.cell, areas_of(surface.vertices[surface.triangles]), count)
        return np64.arange(count), areas.astype(float)
