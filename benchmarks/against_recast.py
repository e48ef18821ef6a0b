"""Our bakes and native Recast's, side by side: `make bench`.

Each bake has a process of its own, for its peak memory, which includes Python and for the GPU Blender.
Times are from triangles in memory, and the best of a few runs. With no levels, towns and dense levels
are generated. A dense level is scored against its plain twin.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import numpy as np
from dense import GENERATORS, dense_level
from quality import score
from towns import town

from navmesh_baker.core import Settings, bake
from navmesh_baker.core.formats.readers import read_obj
from navmesh_baker.navmesh_addon.gpu.choice import choose_raster

BAKES = ("notch", "notch:gpu", "asfv", "asfv:gpu", "ecm", "ecm:gpu")
_TO_RECAST, _FROM_RECAST = ([0, 2, 1], (1, 1, -1)), ([0, 2, 1], (1, -1, 1))


def bake_once(folder: Path, name: str) -> None:
    """In the child process."""
    builder, _, raster = name.partition(":")
    corners, marks = np.load(folder / "level.npy"), [("Checking", 0.0)]
    if raster:
        import bpy  # noqa: F401  (the GPU needs it)
    rasteriser, began = choose_raster(raster or "cpu").rasteriser, time.perf_counter()
    mesh = bake(
        corners.reshape(-1, 3),
        np.arange(3 * len(corners)).reshape(-1, 3),
        Settings(builder=builder, min_island=0),
        rasteriser=rasteriser,
        progress=lambda stage, _: marks.append((stage, time.perf_counter() - began)),
    )
    seconds, stages = time.perf_counter() - began, defaultdict(float)
    for (stage, start), (_, end) in pairwise(marks):
        stages[stage] += end - start
    np.save(folder / "surface.npy", mesh.surface.vertices[mesh.surface.triangles])
    print(f"\n{seconds} {len(mesh.cells)} {json.dumps(stages)}", flush=True)
    os._exit(0)  # the bpy module can hang or crash as it shuts down


def run(command: list[object]) -> tuple[float, int, dict[str, float], float] | None:
    """Seconds, cells, stages and megabytes; None if it failed."""
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as child:
        peak = 0.0
        while child.poll() is None:
            # A child's own figure for its peak starts from its parent's.
            status = Path(f"/proc/{child.pid}/status").read_text()
            peak = next((int(row.split()[1]) / 1000 for row in status.splitlines() if "VmHWM" in row), peak)
            time.sleep(0.02)
        lines = child.stdout.read().splitlines()
    if child.returncode:
        return None
    seconds, cells, *stages = lines[-1].split(maxsplit=2)
    return float(seconds), int(cells), json.loads(stages[0]) if stages else {}, peak


def compare(
    name: str, corners: np.ndarray, plain: np.ndarray, options: argparse.Namespace, folder: Path
) -> dict[str, float]:
    """Print a level's rows, and return each bake's time over Recast's. Meshes are scored against `plain`."""
    np.save(folder / "level.npy", corners)
    (corners[..., _TO_RECAST[0]] * _TO_RECAST[1]).astype(np.float32).tofile(folder / "in")
    commands = {"Recast": [options.recast, folder / "in", folder / "out", options.voxel]}
    commands |= {each: [sys.executable, __file__, "--child", folder, each] for each in options.bakes}
    runs, scores, triangles = defaultdict(list), {}, {}
    for _ in range(options.runs):  # in turns, so that a busy spell of the machine hits all alike
        for each, command in commands.items():
            if (done := run(command)) is not None:
                runs[each].append(done)
            if done and each not in scores:
                drawn = (
                    np.fromfile(folder / "out", np.float32).reshape(-1, 3, 3) if each == "Recast" else None
                )
                surface = (
                    np.load(folder / "surface.npy")
                    if drawn is None
                    else drawn[..., _FROM_RECAST[0]] * _FROM_RECAST[1]
                )
                scores[each], triangles[each] = score(plain, surface), len(surface)
    best = {each: min(done, key=lambda row: row[0]) for each, done in runs.items()}
    for each in commands:
        if each not in best:
            print(f"| {name} | {each} | failed |")
            continue
        seconds, cells, stages, peak = best[each]
        shares = ", ".join(
            f"{stage.lower()} {took:.2f}" for stage, took in stages.items() if took > seconds / 50
        )
        quality = "{:.2f} | {:.2f} | {:.3f}".format(*scores[each])
        counts = f"{cells:,} | {triangles[each]:,}"
        print(
            f"| {name} | {each} | {seconds:.2f} | {peak:,.0f} | {counts} | {quality} | {shares} |", flush=True
        )
    return {
        each: best[each][0] / best["Recast"][0] for each in options.bakes if {each, "Recast"} <= best.keys()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recast", type=Path, help="the program built from recast.cpp")
    parser.add_argument("levels", type=Path, nargs="*", help="OBJ files with Y up, or folders of them")
    parser.add_argument("--towns", type=int, nargs="*", default=[1, 4], metavar="BLOCKS")
    parser.add_argument("--detail", type=int, default=1, help="of the towns' props")
    parser.add_argument("--dense", nargs="*", default=list(GENERATORS), choices=list(GENERATORS))
    parser.add_argument("--size", type=float, default=1, help="multiplies the dense levels' area")
    parser.add_argument("--seed", type=int, default=0, help="of the dense levels")
    parser.add_argument("--bakes", nargs="+", default=BAKES, choices=BAKES)
    parser.add_argument("--voxel", type=float, default=0.05)
    parser.add_argument("--runs", type=int, default=2)
    options = parser.parse_args()
    paths = [
        path for each in options.levels for path in (sorted(each.glob("*.obj")) if each.is_dir() else [each])
    ]
    if options.levels and not paths:
        parser.error("there is no .obj file there")
    print(
        "| Level | Bake | Seconds | Peak MB | Cells | Surface triangles "
        "| Coverage, % | Wrong, % | Height 99, m | Stages |"
    )
    print("|---" * 10 + "|")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for path in paths:
            level = read_obj(path).placed(turns=1)
            corners = level.vertices[level.triangles]
            ratios.append(compare(path.stem, corners, corners, options, Path(folder)))
        for blocks in () if paths else options.towns:
            corners = town(blocks, options.detail)
            ratios.append(compare(f"Town of {len(corners):,}", corners, corners, options, Path(folder)))
        for kind in () if paths else options.dense:
            dense = dense_level(kind, options.size, options.seed)
            name = f"{kind.capitalize()} of {len(dense.corners):,}"
            ratios.append(compare(name, dense.corners, dense.plain, options, Path(folder)))
    for each in options.bakes:
        if logs := [np.log(row[each]) for row in ratios if each in row]:
            print(f"{each}: {np.exp(np.mean(logs)):.2f} times Recast's time (geometric mean)")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--child"]:
        bake_once(Path(sys.argv[2]), sys.argv[3])
    main()
