"""Dragging a crate through the building sample with the live preview on. Needs the bpy module.

    python benchmarks/drag.py

A step is timed from setting the crate's location until the mesh is repaired, its objects are rewritten,
and Blender has evaluated them. Nothing is drawn.
"""

import os
import time
from itertools import pairwise
from pathlib import Path

import bpy
import numpy as np

import navmesh_baker

SAMPLE = Path(__file__).resolve().parents[1] / "sample_blends" / "building.blend"
# Along the street, through the doorway on the ground floor, and round the foot of the stairs.
WAY = np.array([(12, -6), (0, -6), (-1, -0.5), (-4, 3.6), (-10, 3.6), (-10, -5), (-2, -4.5)])


def drag(builder: str, *, probe: bool, axis: bool) -> str:
    bpy.ops.wm.open_mainfile(filepath=str(SAMPLE))
    saved, crate = bpy.context.scene.navmesh_baker, bpy.data.objects["Crate 1"]
    saved.builder, saved.display.axis, crate.navmesh_baker.role = builder, axis, "DYNAMIC"
    bpy.ops.navmesh.bake()
    saved.live = True
    if probe:
        bpy.ops.navmesh.probe_add()
    middle, times = np.mean([vertex.co for vertex in crate.data.vertices], axis=0)[:2], []
    for at in np.concatenate([np.linspace(a, b, 30) for a, b in pairwise(WAY)]):
        began = time.perf_counter()
        crate.location[:2] = at - middle
        bpy.context.view_layer.update()
        bpy.context.view_layer.update()
        times.append(1000 * (time.perf_counter() - began))
    return "{:.0f} ({:.0f})".format(*np.percentile(times, [50, 90]))


def main() -> None:
    navmesh_baker.register()
    rows = ["| Builder | Median ms (90th percentile) | With the path probe |", "|---|---|---|"]
    for builder, axis in (("NOTCH", False), ("ASFV", False), ("ECM", False), ("ECM", True)):
        times = " | ".join(drag(builder, probe=probe, axis=axis) for probe in (False, True))
        rows.append(f"| {builder}{', axis shown' * axis} | {times} |")
    print("\n".join(rows), flush=True)
    os._exit(0)  # the bpy module can hang or crash as it shuts down


if __name__ == "__main__":
    main()
