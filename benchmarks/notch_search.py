"""The closest-element search of the notch paper's section 4.1: the GPU against the index. Needs bpy.

python benchmarks/notch_search.py
"""

import os
from functools import partial

import numpy as np
import shapely
from repair import timed
from shapely import affinity

from navmesh_baker.core import Agent, Settings, bake_polygon
from navmesh_baker.core.builders import notch
from navmesh_baker.navmesh_addon.gpu.choice import gpu_search


def plan(vertices: int) -> shapely.Polygon:
    """A square with turned triangles and boxes in it, on a jittered grid."""
    random, across = np.random.default_rng(0), int(np.ceil(np.sqrt(vertices / 3)))
    holes, left = [], vertices - 4
    while left >= 3:
        ring = [(-1, -1), (1, -1), (1, 1), (-1, 1)][: 3 if left % 4 else 4]
        at = (np.array(divmod(len(holes), across)) + random.uniform(0.35, 0.65, 2)) * 6
        holes.append(affinity.translate(affinity.rotate(shapely.Polygon(ring), random.uniform(0, 360)), *at))
        left -= len(ring)
    return shapely.box(0, 0, 6 * across, 6 * across) - shapely.union_all(holes)


def main() -> None:
    times, settings, searches = [], Settings(agent=Agent(radius=0)), (None, gpu_search())
    notch.ranges = partial(timed, times, notch.ranges)
    print("| Vertices | Index, ms | GPU, ms | Same mesh |\n|---|---|---|---|")
    for vertices in (23, 100, 1000, 10_000):
        times.clear()
        meshes = [bake_polygon(plan(vertices), settings, notch_search=search) for search in searches * 3]
        same = meshes[0].cells == meshes[1].cells and np.array_equal(meshes[0].vertices, meshes[1].vertices)
        print(
            f"| {vertices:,} | {min(times[::2]):.1f} | {min(times[1::2]):.1f} | {'yes' if same else 'NO'} |",
            flush=True,
        )
    os._exit(0)  # the bpy module can hang or crash as it shuts down


if __name__ == "__main__":
    main()
