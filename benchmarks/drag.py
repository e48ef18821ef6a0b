"""Dragging a crate with the live preview on. Needs the bpy module.

    python benchmarks/drag.py [LEVEL.blend ...]

The crate follows the longest of some random routes, 20 cm a step. A step is timed from setting its location
until the mesh is repaired, its objects are rewritten, and Blender has evaluated them. Nothing is drawn.
With no level, it is the building sample.
"""

import os
import sys
import time
from pathlib import Path

import bpy
import numpy as np

import navmesh_baker
from navmesh_baker.core import Navmesh
from navmesh_baker.navmesh_addon.scene.stored import stored_navmesh

SAMPLE = Path(__file__).resolve().parents[1] / "sample_blends" / "building.blend"
STRIDE, MOST_STEPS = 0.2, 200


def places(mesh: Navmesh) -> np.ndarray:
    random = np.random.default_rng(0)
    starts = [mesh.random_point(random).point for _ in range(20)]
    routes = (mesh.find_path(start, mesh.random_point(random, start).point) for start in starts)
    points = max(filter(None, routes), key=lambda route: route.length).points
    along = np.r_[0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()]
    stations = np.arange(0, along[-1], STRIDE)[:MOST_STEPS]
    return np.column_stack([np.interp(stations, along, values) for values in points.T])


def drag(level: Path, builder: str, *, probe: bool) -> str:
    bpy.ops.wm.open_mainfile(filepath=str(level))
    if bpy.context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    saved = bpy.context.scene.navmesh_baker
    saved.builder, saved.display.axis = builder, True
    bpy.ops.navmesh.bake()
    way = places(stored_navmesh(bpy.context.scene))
    bpy.ops.mesh.primitive_cube_add(size=1)
    crate = bpy.context.object
    crate.navmesh_baker.role, saved.live = "DYNAMIC", True
    if probe:
        bpy.ops.navmesh.probe_add()
        saved.probe.start.location, saved.probe.goal.location = way[0], way[-1]
    times = []
    for at in np.add(way, (0, 0, 0.5)):
        began = time.perf_counter()
        crate.location = at
        bpy.context.view_layer.update()
        bpy.context.view_layer.update()
        times.append(1000 * (time.perf_counter() - began))
    return "{:.0f} ({:.0f})".format(*np.percentile(times, [50, 90]))


def main() -> None:
    navmesh_baker.register()
    rows = ["| Level | Builder | Median ms (90th percentile) | With the path probe |", "|---|---|---|---|"]
    for level in map(Path, sys.argv[1:] or [SAMPLE]):
        for builder in ("NOTCH", "ASFV", "ECM"):
            times = " | ".join(drag(level, builder, probe=probe) for probe in (False, True))
            rows.append(f"| {level.stem} | {builder} | {times} |")
    print("\n".join(rows), flush=True)
    os._exit(0)  # the bpy module can hang or crash as it shuts down


if __name__ == "__main__":
    main()
