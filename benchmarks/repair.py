"""The dynamic ASFV paper's experiments: a local repair against a rebuild.

    python benchmarks/repair.py [PLAN ...]

A 2 m crate is added at a random free place, a path is found past it, and it is removed again. Then
1,000 random edits are made, and the result is compared with a fresh bake. With no plan,
towns of rising complexity are generated.
"""

import argparse
import math
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely import affinity
from worlds import read_plan, town

from navmesh_baker.core import Navmesh, Settings, bake_polygon


def timed(times: list[float], action: Callable[..., Any], *arguments: Any) -> Any:
    began = time.perf_counter()
    result = action(*arguments)
    times.append(1000 * (time.perf_counter() - began))
    return result


def crate(random: np.random.Generator, plan: shapely.Polygon) -> shapely.Polygon:
    while not shapely.contains_xy(plan, *(at := random.uniform(plan.bounds[:2], plan.bounds[2:]))):
        pass
    return affinity.rotate(shapely.box(*at - 1, *at + 1), random.uniform(0, 90))


def covered(mesh: Navmesh) -> shapely.Geometry:
    return shapely.union_all([shapely.Polygon(mesh.vertices[list(cell), :2]) for cell in mesh.cells])


def measure(plan: shapely.Polygon, settings: Settings) -> str:
    random = np.random.default_rng(0)
    rebuilds, adds, paths, removes, snapshots = [], [], [], [], []
    for _ in range(3):
        mesh = timed(rebuilds, bake_polygon, plan, settings)
    live = mesh.edit()
    for count in range(100):
        obstacle = timed(adds, live.add, footprint := crate(random, plan))
        ends = [(footprint.centroid.x + x, footprint.centroid.y, 0) for x in (-3, 3)]
        timed(paths, partial(live.find_path, snap=math.inf), *ends)
        if count < 5:
            timed(snapshots, live.navmesh)
        timed(removes, live.remove, obstacle)

    standing = {}
    for _ in range(1000):
        # The odds hold the crates to about a thirtieth of the floor.
        if random.random() > len(standing) / (plan.area / 40) / 2 + 0.5 or not standing:
            footprint = crate(random, plan)
            standing[live.add(footprint)] = footprint
        elif obstacle := list(standing)[random.integers(len(standing))]:
            if random.random() < 0.5:
                standing[obstacle] = crate(random, plan)
                live.move(obstacle, standing[obstacle])
            else:
                live.remove(obstacle)
                del standing[obstacle]
    edited = live.navmesh()
    fresh = bake_polygon(plan.difference(shapely.union_all(list(standing.values()))), settings)
    differs = 100 * covered(edited).symmetric_difference(covered(fresh)).area / fresh.area
    rebuild, add, remove, snapshot = map(np.median, (rebuilds, adds, removes, snapshots))
    both = np.median(np.add(adds, paths))
    return (
        f"{rebuild:,.0f} | {add:.1f} | {remove:.1f} | {both:.1f} | {rebuild / both:.0f} | {snapshot:.0f} "
        f"| {differs:.3f} | {len(edited.cells) / len(fresh.cells):.2f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plans", type=Path, nargs="*", help=".geojson, or a flat .obj")
    plans = {path.stem: read_plan(path) for path in parser.parse_args().plans}
    times = "Rebuild, ms | Add | Remove | Add and path | Times faster | `navmesh()`"
    print(f"| Plan | Builder | {times} | Differs, % | Cells |")
    print("|---" * 10 + "|")
    for name, plan in (plans or {f"Town of {count}": town(0, count) for count in (2, 10, 50)}).items():
        shapely.prepare(plan)
        for builder in ("notch", "asfv", "ecm"):
            print(
                f"| {name} | {builder} | {measure(plan, Settings(builder=builder, min_island=0))} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
