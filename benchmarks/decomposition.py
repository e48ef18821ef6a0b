"""The ASFV paper's Table 1: coverage, path length and turns, on five generated towns.

    python benchmarks/decomposition.py

As in the paper, a path runs through the centres of regions and the middles of their gateways, and
only pairs of points that every method connects are counted.
"""

import math
from collections import defaultdict
from heapq import heappop, heappush

import numpy as np
import shapely
from baselines import hertel_mehlhorn, space_filling_volumes
from worlds import town

from navmesh_baker.core import Agent, Settings, bake_polygon

PAIRS = 200
TURN = math.radians(10)


class Roadmap:
    def __init__(self, cells: list[shapely.Polygon]) -> None:
        self.cells = np.array(cells, object)
        self.tree = shapely.STRtree(self.cells)
        self.centres = shapely.get_coordinates(shapely.centroid(self.cells)).tolist()
        self.gates = defaultdict(list)
        a, b = self.tree.query(self.cells, "dwithin", 1e-6)
        a, b = a[a != b], b[a != b]
        shared = shapely.intersection(shapely.boundary(self.cells[a]), shapely.buffer(self.cells[b], 1e-7))
        for one, other, gate in zip(a.tolist(), b.tolist(), shared, strict=True):
            if gate.length > 1e-3:
                self.gates[one].append((other, gate.centroid.coords[0]))

    def route(self, start: np.ndarray, goal: np.ndarray) -> np.ndarray | None:
        ends = [self.tree.query(shapely.Point(point), "intersects") for point in (start, goal)]
        if not all(map(len, ends)):
            return None
        queue, done = [(0.0, int(ends[0][0]), [])], set()
        while queue:
            cost, cell, points = heappop(queue)
            if cell == ends[1][0]:
                return np.array([start, *points[:-1], goal])
            if cell not in done:
                done.add(cell)
                for other, gate in self.gates[cell]:
                    step = math.dist(self.centres[cell], gate) + math.dist(gate, self.centres[other])
                    heappush(queue, (cost + step, other, [*points, gate, tuple(self.centres[other])]))
        return None


def measure(route: np.ndarray) -> tuple[float, int]:
    steps = np.diff(route, axis=0) @ (1, 1j)
    return np.abs(steps).sum(), (np.abs(np.angle(steps[1:] / steps[:-1])) > TURN).sum()


def main() -> None:
    figures = defaultdict(lambda: defaultdict(list))
    for seed, buildings in enumerate((8, 12, 16, 24, 32)):
        plan, methods = town(seed, buildings), {}
        for builder in ("asfv", "notch"):
            mesh = bake_polygon(plan, Settings(agent=Agent(radius=0), builder=builder, min_island=0))
            methods[builder] = [shapely.Polygon(mesh.vertices[list(cell), :2]) for cell in mesh.cells]
        methods["Space-filling volumes"] = space_filling_volumes(plan, spacing=10, unit=0.25)
        methods["Hertel-Mehlhorn"] = hertel_mehlhorn(plan)
        roadmaps = {name: Roadmap(cells) for name, cells in methods.items()}
        for name, cells in methods.items():
            figures[name]["cells"].append(len(cells))
            figures[name]["coverage"].append(100 * shapely.area(cells).sum() / plan.area)
        random, found = np.random.default_rng(seed), 0
        while found < PAIRS:
            ends = random.uniform(0, 100, (2, 2))
            routes = {name: roadmap.route(*ends) for name, roadmap in roadmaps.items()}
            if all(route is not None for route in routes.values()):
                found += 1
                for name, route in routes.items():
                    for key, value in zip(("length", "turns"), measure(route), strict=True):
                        figures[name][key].append(value)
    print("| Method | Cells | Coverage, % | Path length, m | Turns |\n" + "|---" * 5 + "|")
    for name, columns in figures.items():
        print(f"| {name} | {' | '.join(f'{np.mean(values):.1f}' for values in columns.values())} |")


if __name__ == "__main__":
    main()
