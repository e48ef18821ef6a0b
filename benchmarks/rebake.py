"""Move one crate in a level and bake again with a cache: python benchmarks/rebake.py [LEVEL.obj]

The crate is put down at random, by area and then by cell, and each time moved 2 m. The latter finds the
crowded places. The last rebake of each kind is compared with a full bake. With no level, a town is generated.
"""

import sys
import time
from pathlib import Path

import numpy as np
from towns import box, town

from navmesh_baker.core import BakeCache, Navmesh, bake
from navmesh_baker.core.formats.readers import InputLevel, read_obj
from navmesh_baker.core.formats.writers.json_format import dumps
from navmesh_baker.core.geometry.arrays import cross

MOVES = 10


def with_crate(level: InputLevel, place: np.ndarray, cache: BakeCache | None) -> tuple[float, Navmesh]:
    """Seconds, and the mesh."""
    crate = box(*place, 1, 1, 1, 0.4).reshape(-1, 3)
    vertices = np.concatenate([level.vertices, crate])
    triangles = np.concatenate([level.triangles, len(level.vertices) + np.arange(len(crate)).reshape(-1, 3)])
    began = time.perf_counter()
    mesh = bake(vertices, triangles, cache=cache)
    return time.perf_counter() - began, mesh


def main() -> None:
    if sys.argv[1:]:
        level = read_obj(Path(sys.argv[1])).placed(turns=1)
    else:
        vertices, vertex = np.unique(town(36).reshape(-1, 3), axis=0, return_inverse=True)
        level = InputLevel(vertices=vertices, triangles=vertex.reshape(-1, 3), objects=())
    cache, random = BakeCache(), np.random.default_rng(0)
    first, mesh = with_crate(level, level.vertices[0], cache)
    corners, cell = mesh.surface.vertices[mesh.surface.triangles], mesh.surface.cell
    area = np.abs(cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    full, rebakes = [first], {}
    for name, weight in (("area", area), ("cell", 1 / np.bincount(cell)[cell])):
        rebakes[name] = []
        for place in random.choice(corners, MOVES, p=weight / weight.sum()).mean(axis=1):
            with_crate(level, place - (2, 0, 0), cache)
            seconds, mesh = with_crate(level, place, cache)
            rebakes[name].append(seconds)
        seconds, fresh = with_crate(level, place, None)
        full.append(seconds)
        if dumps(mesh) != dumps(fresh):
            sys.exit(f"The rebake differs from a full bake, with the crate at {place}.")
    print(f"A full bake takes {np.median(full):.2f} s.")
    print("| Crate placed by | Median, s | Times faster | Slowest, s | Times faster |\n|---|---|---|---|---|")
    for name, times in rebakes.items():
        figures = (f"{took:.2f} | {np.median(full) / took:.1f}" for took in (np.median(times), max(times)))
        print(f"| {name} | {' | '.join(figures)} |")


if __name__ == "__main__":
    main()
