"""Paths and straight walks between points in space."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..geometry.arrays import Floats, cross, norm
from ..geometry.tolerances import GRID, LINK_SNAP, SPECK
from ..model.answers import Hit, Route, Spot
from ..model.mesh import MeshData
from ..model.values import Point
from .ground import Ground
from .journeys import journey
from .search import shortest
from .views import Views
from .weighted import cheapest


class Router:
    def __init__(self, mesh: MeshData) -> None:
        self._mesh = mesh
        self.ground = Ground(mesh)

    @cached_property
    def _views(self) -> Views:
        return Views(self._mesh)

    @cached_property
    def _costs(self) -> list[float]:
        return np.array([kind.cost for kind in self._mesh.area_types], float)[self._mesh.area_type].tolist()

    def path(self, start: Point, goal: Point, snap: float) -> Route | None:
        starts, goals = self.ground.snap(start, snap, "start"), self.ground.snap(goal, snap, "goal")
        if not self._mesh.links:
            return self._on_foot(starts, goals)
        spots = {starts[0].point: starts, goals[0].point: goals}

        def walk(*ends: Point) -> Route | None:
            for end in set(ends) - spots.keys():
                spots[end] = self.ground.snap(end, LINK_SNAP, "end of a link")
            return self._on_foot(*(spots[end] for end in ends))

        return journey(starts[0].point, goals[0].point, self._mesh.links, min(self._costs), walk)

    def _on_foot(self, starts: list[Spot], goals: list[Spot]) -> Route | None:
        from_cells, to_cells = ([spot.cell for spot in spots] for spots in (starts, goals))
        if set(self._mesh.island[from_cells]).isdisjoint(self._mesh.island[to_cells]):
            return None
        start, goal, views, least = starts[0].point, goals[0].point, self._views, min(self._costs)
        if (legs := shortest(views, start[:2], from_cells, goal[:2], to_cells)) is None:
            return None
        # The shortest path is also the cheapest if it keeps to the cheapest ground.
        if all(self._costs[cell] == least for _, cells in legs for cell in cells):
            stops = [start if at is None else views.points[views.vertex[at]] for at, _ in legs]
            route = self._laid(np.array([*stops, goal]), [cells for _, cells in legs])
            return replace(route, cost=least * route.length)
        found = cheapest(views, self._costs, complex(*start[:2]), from_cells, complex(*goal[:2]), to_cells)
        if found is None:
            return None
        cells, points, cost = found
        stops, crossed = [start], [[cells[0]]]
        for before, point, cell in zip(points, points[1:], cells[1:], strict=False):
            if min(abs(point - before), abs(point - points[-1])) > SPECK:
                stops.append((point.real, point.imag, self.ground.height(cell, point.real, point.imag)))
                crossed.append([])
            crossed[-1].append(cell)
        return replace(self._laid(np.array([*stops, goal]), crossed, 10 * SPECK), cost=cost)

    def _laid(self, stops: Floats, crossed: Sequence[Iterable[int]], straight: float = GRID) -> Route:
        """From (n, 3) stops and the cells between each two. A stop that bends it less is no corner."""
        rows = [stops[:1]]
        for a, b, cells in zip(stops[:-1], stops[1:], crossed, strict=True):
            rows += [self.ground.drape(a, b, cells), b[None]]
        steps = np.diff(stops, axis=0)
        turns = np.abs(cross(steps[:-1], steps[1:])) > straight * (norm(steps[:-1]) + norm(steps[1:]))
        corners = stops[np.r_[True, turns, True]]
        return Route(points=np.concatenate(rows), corners=corners, length=float(norm(steps).sum()))

    def walk(self, start: Point, toward: tuple[float, float], snap: float) -> Hit:
        spots = self.ground.snap(start, snap, "start")
        x, y, _ = spots[0].point
        length = math.dist((x, y), toward)
        if length == 0:
            return Hit(point=spots[0].point, cell=spots[0].cell, distance=0.0, normal=None)
        dx, dy = (toward[0] - x) / length, (toward[1] - y) / length
        reached, cell, wall = self._farthest([spot.cell for spot in spots], (x, y), (dx, dy), length, set())
        x, y = toward if wall is None else (x + dx * reached, y + dy * reached)
        return Hit(point=(x, y, self.ground.height(cell, x, y)), cell=cell, distance=reached, normal=wall)

    def follow(self, start: Spot, plan: Floats) -> Route:
        """A path that is known in plan, from (n, 2) points after the start, laid on the ground."""
        stops, crossed, cell = [start.point], [], start.cell
        for x, y in plan.tolist():
            here, seen = stops[-1][:2], {cell}
            if length := math.dist(here, (x, y)):
                direction = (x - here[0]) / length, (y - here[1]) / length
                cell = self._farthest([cell], here, direction, length, seen)[1]
            stops.append((x, y, self.ground.height(cell, x, y)))
            crossed.append(seen)
        return self._laid(np.array(stops), crossed)

    def _farthest(
        self,
        cells: list[int],
        start: tuple[float, float],
        direction: tuple[float, float],
        length: float,
        seen: set[int],
    ) -> tuple[float, int, tuple[float, float] | None]:
        """Flood the cells that a segment touches, so that grazing a vertex or a wall does not stop it."""
        views, (x, y), (dx, dy) = self._views, start, direction
        waiting = list(cells)
        seen.update(cells)
        stop = (-math.inf, waiting[0], (-dx, -dy))
        while waiting:
            cell, leaves = waiting.pop(), -math.inf
            for edge in views.edges[cell]:
                (x0, y0, _), (x1, y1, _) = (
                    views.points[views.vertex[edge]],
                    views.points[views.vertex[views.next[edge]]],
                )
                left0, left1 = dx * (y0 - y) - dy * (x0 - x), dx * (y1 - y) - dy * (x1 - x)
                if min(left0, left1) > GRID or max(left0, left1) < -GRID:
                    continue
                at0, at1 = dx * (x0 - x) + dy * (y0 - y), dx * (x1 - x) + dy * (y1 - y)
                met = [at for at, left in ((at0, left0), (at1, left1)) if abs(left) <= GRID]
                met = met or [at0 + (at1 - at0) * left0 / (left0 - left1)]
                leaves = max(leaves, *met)
                if (twin := views.twin[edge]) < 0:
                    if left1 > left0 + GRID and max(met) > stop[0]:
                        size = math.hypot(x1 - x0, y1 - y0)
                        stop = (max(met), cell, ((y0 - y1) / size + 0.0, (x1 - x0) / size + 0.0))
                elif max(met) >= -2 * GRID and views.cell[twin] not in seen:
                    seen.add(views.cell[twin])
                    waiting.append(views.cell[twin])
            if leaves >= length - 2 * GRID:
                return length, cell, None
        return max(stop[0], 0.0), stop[1], stop[2]
