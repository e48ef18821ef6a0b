"""Paths, walks and random places between points in space, on a finished mesh or one that is being edited."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Mask, closure, cross, norm
from ..geometry.tolerances import GRID, SPECK
from ..model.answers import Hit, Route, Spot
from ..model.errors import NavmeshError
from ..model.settings import stands_on
from ..model.values import Point
from .costs import Costs
from .directed_links import LinkTable, chained
from .ground_index import GroundIndex, Triangles
from .sampling import draw, point_near, point_on
from .search import Leg, shortest
from .views import Views
from .walks import ends_of, farthest, slide
from .weighted.search import PathEnd, cheapest
from .weighted.tables import Rates, Tables
from .weighted.tighten import Waypoint, tightened

# Points that slide along portals settle only roughly, so one that bends a path less than this is no corner.
_ROUGHLY_STRAIGHT = 10 * SPECK
# How many area tables for random points are kept, so that agents on a few islands can draw in turn.
_KEPT_TABLES = 16


def _cells(spots: Iterable[Spot]) -> list[int]:
    return [spot.cell for spot in spots]


def _plan(point: Sequence[float]) -> complex:
    return complex(point[0], point[1])


def _end(spots: list[Spot]) -> PathEnd:
    return PathEnd(_plan(spots[0].point), _cells(spots))


class Router(ABC):
    """Answers the queries that need the cells' neighbours. A subclass supplies the tables."""

    def __init__(self, ground: GroundIndex) -> None:
        self.ground = ground
        # By the islands that a start is on: those that walks and links lead to.
        self._reached: dict[frozenset[int], frozenset[int]] = {}
        # By a set of islands, or None for all: their cells, and the running total of those cells' areas.
        self._area_tables: dict[frozenset[int] | None, tuple[Ints, Floats]] = {}
        self._weighted_tables: Tables | None = None

    @abstractmethod
    def _views(self) -> Views: ...

    @abstractmethod
    def _costs(self) -> Costs: ...

    @abstractmethod
    def _rates(self) -> Rates:
        """The cost of a metre in each cell."""

    @abstractmethod
    def _link_table(self) -> LinkTable: ...

    @abstractmethod
    def _islands(self, cells: Ints) -> Ints:
        """The island of each of some cells."""

    @abstractmethod
    def _areas(self) -> tuple[Ints, Floats]:
        """All open cells, and the area of each."""

    def _is_open(self, cells: Ints) -> Mask:
        """Whether each of some cells can be walked on. Only a query's costs shut any."""
        return np.ones(len(cells), bool)

    def _open(self, spots: list[Spot]) -> list[Spot]:
        """Those of some spots that are on open ground."""
        return spots

    def _forget(self) -> None:
        """Drop the tables that any edit outdates."""
        self._reached.clear()
        self._area_tables.clear()
        self._weighted_tables = None

    def nearest(self, point: Point, within: float) -> Spot | None:
        if not self._costs().shut:
            return self.ground.nearest(point, within)
        has_open_ground = len(self._costs().shut) < len(self._costs().rate)
        return self.ground.nearest(point, within, self._is_open) if has_open_ground else None

    def _starts(self, start: Point, snap: float) -> list[Spot]:
        """The spots of a start. One on shut ground steps off it by up to `snap`, or else has none."""
        spots = self.ground.snap(start, snap, "start")
        if starts := self._open(spots):
            return starts
        spot = self.nearest(spots[0].point, snap)
        return self._open(self.ground.shared(spot)) if spot else []

    def _required_starts(self, start: Point, snap: float) -> list[Spot]:
        if starts := self._starts(start, snap):
            return starts
        raise NavmeshError(
            f"The start ({start[0]:g}, {start[1]:g}, {start[2]:g}) is on ground that the costs shut, with "
            f"no open ground within {snap:g} m; move it, or raise the snap distance."
        )

    def _islands_reached(self, starts: list[Spot]) -> frozenset[int]:
        """The islands that walks and links lead to from some spots."""
        first = frozenset(self._islands(np.array(_cells(starts), np.int64)).tolist())
        if first not in self._reached:
            links = self._link_table().all
            pairs = [(spot.cell, end) for link in links for spot in link.starts for end in link.to_cells]
            islands = self._islands(np.array(pairs, np.int64).ravel()).reshape(-1, 2)
            self._reached[first] = frozenset(closure(first, [(a, b) for a, b in islands.tolist()]))
        return self._reached[first]

    def _on_islands(self, islands: frozenset[int]) -> Callable[[Ints], Mask]:
        return lambda cells: np.isin(self._islands(cells), list(islands))

    def path(self, start: Point, goal: Point, snap: float) -> Route | None:
        starts = self._starts(start, snap)
        return self._route_between(starts, self._open(self.ground.snap(goal, snap, "goal")))

    def path_toward(self, start: Point, goal: Point, snap: float) -> Route | None:
        """A path to the goal if there is one, and else to the nearest place to it that has one."""
        if not (starts := self._starts(start, snap)):
            return None
        if route := self._route_between(starts, self._open(self.ground.footing(goal, snap))):
            return route
        # A goal that is up the agent's body is measured from the feet, or the floor above would be nearer.
        floor = self.ground.footing(goal, math.inf)[0].point[2]
        feet = (goal[0], goal[1], floor) if stands_on(self.ground.agent, goal[2] - floor) else goal
        spot = self.ground.nearest(feet, math.inf, self._on_islands(self._islands_reached(starts)))
        route = spot and self._route_between(starts, self._open(self.ground.shared(spot)))
        return route and replace(route, partial=True)

    def _route_between(self, starts: list[Spot], goals: list[Spot]) -> Route | None:
        goal_islands = self._islands(np.array(_cells(goals), np.int64)).tolist()
        if self._islands_reached(starts).isdisjoint(goal_islands):
            return None
        start, goal, links, rates = starts[0].point, goals[0].point, self._link_table(), self._rates()
        # The shortest path is quicker to find, and is also the cheapest if it keeps to the cheapest ground.
        if rates[starts[0].cell] == rates[goals[0].cell] == links.least_rate:
            legs = shortest(self._views(), start[:2], _cells(starts), goal[:2], _cells(goals), links)
            if legs and all(rates[cell] == links.least_rate for leg in legs for cell in leg.cells):
                return self._route_from_legs(start, goal, legs, links.least_rate)
        self._weighted_tables = tables = self._weighted_tables or Tables(self._views(), rates)
        waypoints = cheapest(tables, _end(starts), _end(goals), links)
        return self._route_from_waypoints(start, goal, waypoints) if waypoints else None

    def _route_from_legs(self, start: Point, goal: Point, legs: list[Leg], rate: float) -> Route:
        """Turn the legs of a shortest path into a route on ground that costs `rate` a metre."""
        views, taken, walks = self._views(), [leg.via for leg in legs if leg.via], []
        stretches: list[list[Leg]] = [[]]
        for leg in legs:
            stretches += [[]] if leg.via else []
            stretches[-1].append(leg)
        firsts, lasts = [start, *(link.end for link in taken)], [*(link.start for link in taken), goal]
        for first, stretch, last in zip(firsts, stretches, lasts, strict=True):
            stops = [
                first if leg.corner is None else views.points[views.vertex[leg.corner]] for leg in stretch
            ]
            walk = self._draped_route(np.array([*stops, last]), [leg.cells for leg in stretch])
            walks.append(replace(walk, cost=rate * walk.length))
        return chained(walks, taken)

    def _route_from_waypoints(self, start: Point, goal: Point, waypoints: list[Waypoint]) -> Route:
        """Turn what the weighted search found into a route."""
        taken, walks = [waypoint.via for waypoint in waypoints if waypoint.via], []
        stretches: list[list[Waypoint]] = [[]]
        for waypoint in waypoints:
            stretches += [[]] if waypoint.via else []
            stretches[-1].append(waypoint)
        firsts, lasts = [start, *(link.end for link in taken)], [*(link.start for link in taken), goal]
        for first, stretch, last in zip(firsts, stretches, lasts, strict=True):
            points, crossed, cost = tightened(stretch, self._rates())
            bends = (self._on_ground(at, cells[-1]) for at, cells in zip(points[1:-1], crossed, strict=False))
            walk = self._draped_route(np.array([first, *bends, last]), crossed, _ROUGHLY_STRAIGHT)
            walks.append(replace(walk, cost=cost))
        return chained(walks, taken)

    def _on_ground(self, point: complex, cell: int) -> Point:
        return point.real, point.imag, self.ground.height(cell, point.real, point.imag)

    def _draped_route(self, stops: Floats, crossed: Sequence[Iterable[int]], straight: float = GRID) -> Route:
        """Lay a route over the ground, from (n, 3) stops and the cells between each two.

        straight: a stop that bends the route by less than this is not one of its corners.
        """
        rows = [stops[:1]]
        for a, b, cells in zip(stops[:-1], stops[1:], crossed, strict=True):
            rows += [self.ground.drape(a, b, cells), b[None]]
        steps = np.diff(stops, axis=0)
        turns = np.abs(cross(steps[:-1], steps[1:])) > straight * (norm(steps[:-1]) + norm(steps[1:]))
        corners = stops[np.concatenate([[True], turns, [True]])]
        return Route(points=np.concatenate(rows), corners=corners, length=float(norm(steps).sum()))

    def walk(self, start: Point, toward: Point, snap: float) -> Hit:
        spots = self._required_starts(start, snap)
        here, there, views = _plan(spots[0].point), _plan(toward), self._views()
        if here == there:
            return Hit(point=spots[0].point, cell=spots[0].cell, distance=0.0, normal=None)
        stop, normal = farthest(views, _cells(spots), here, there, set()), None
        if stop.is_stopped:
            ahead = (there - here) / abs(there - here)
            a, b = (0j, 1j * ahead) if stop.wall is None else ends_of(views, stop.wall)
            there, inward = here + ahead * stop.reached, 1j * (b - a) / abs(b - a)
            normal = inward.real + 0.0, inward.imag + 0.0
        return Hit(
            point=self._on_ground(there, stop.cell), cell=stop.cell, distance=stop.reached, normal=normal
        )

    def slide(self, start: Point, toward: Point, snap: float) -> Spot:
        spots = self._required_starts(start, snap)
        there, cell = slide(self._views(), _cells(spots), _plan(spots[0].point), _plan(toward))
        return Spot(point=self._on_ground(there, cell), cell=cell, distance=abs(there - _plan(toward)))

    def follow(self, start: Spot, plan: Floats) -> Route:
        """Lay a path that is known in plan over the ground. `plan` has its (n, 2) points after the start."""
        stops, crossed, cell = [start.point], [], start.cell
        for there in map(_plan, plan.tolist()):
            crossed.append(set())
            cell = farthest(self._views(), [cell], _plan(stops[-1]), there, crossed[-1]).cell
            stops.append(self._on_ground(there, cell))
        return self._draped_route(np.array(stops), crossed)

    def _random_cell(self, rng: np.random.Generator, islands: frozenset[int] | None) -> int:
        if islands not in self._area_tables:
            cells, areas = self._areas()
            chosen = slice(None) if islands is None else self._on_islands(islands)(cells)
            if len(self._area_tables) >= _KEPT_TABLES:
                self._area_tables.clear()
            self._area_tables[islands] = cells[chosen], np64.cumsum(areas[chosen])
        cells, running = self._area_tables[islands]
        if not len(cells):
            raise NavmeshError("The costs shut all of the mesh; leave some ground open.")
        return int(cells[draw(rng, running)])

    def random_point(self, rng: np.random.Generator, start: Point | None, within: float, snap: float) -> Spot:
        starts = [] if start is None else self._required_starts(start, snap)
        if not starts or within == math.inf:
            cell = self._random_cell(rng, self._islands_reached(starts) if starts else None)
            drawn = point_on(rng, self.ground.of_cells([cell]))
        else:
            corners, cells = self.ground.around(starts[0].point, within)
            is_reached = self._on_islands(self._islands_reached(starts))(cells)
            drawn = point_near(
                rng, Triangles(corners[is_reached], cells[is_reached]), starts[0].point, within
            )
        if drawn is None:
            return replace(starts[0], distance=0.0)
        (x, y, z), cell = drawn[0].tolist(), drawn[1]
        return Spot(
            point=(x, y, z), cell=cell, distance=math.dist(starts[0].point, (x, y, z)) if starts else 0.0
        )
