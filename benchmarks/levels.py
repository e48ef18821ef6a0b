"""Bake levels and print a table of cells and seconds.

python benchmarks/levels.py LEVEL.obj ... [--builder NAME] [--radius M] [--out FOLDER]
"""

import argparse
import time
from pathlib import Path

from navmesh_baker.core import Agent, Settings, bake
from navmesh_baker.core._readers import read_obj


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("levels", type=Path, nargs="+", help="OBJ files, Y up, in metres")
    parser.add_argument("--builder", default="notch")
    parser.add_argument("--radius", type=float, default=0.3)
    parser.add_argument("--out", type=Path, help="a folder to save the meshes in")
    options = parser.parse_args()
    settings = Settings(agent=Agent(radius=options.radius), builder=options.builder, min_island=0)
    print("| Level | Triangles | Cells | Layers | Seconds |\n|---|---|---|---|---|")
    for path in options.levels:
        level = read_obj(path).placed(turns=1, scale=1)
        began = time.perf_counter()
        mesh = bake(level.vertices, level.triangles, settings)
        seconds = time.perf_counter() - began
        counts = (len(level.triangles), len(mesh.cells), len(mesh.layer_names))
        print(f"| {path.stem} | {' | '.join(f'{count:,}' for count in counts)} | {seconds:.1f} |", flush=True)
        if options.out:
            mesh.save(options.out / f"{path.stem}.json")


if __name__ == "__main__":
    main()
