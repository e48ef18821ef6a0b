"""Check shortest paths against published lengths, and time them.

    python benchmarks/paths.py PLAN.geojson ...

Beside each plan is a .tsv file with a header and the columns sx, sy, gx, gy and length.
"""

import argparse
import time
from pathlib import Path

import numpy as np

from navmesh_baker.core import Agent, Settings, bake_polygon
from navmesh_baker.core.formats.readers import read_geojson


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plans", type=Path, nargs="+")
    print(
        "| Plan | Builder | Cells | Matched | Worst error, m | Mean, ms | Slowest, ms |\n" + "|---" * 7 + "|"
    )
    for path in parser.parse_args().plans:
        plan, rows = read_geojson(path, 1).floor, np.loadtxt(path.with_suffix(".tsv"), skiprows=1)
        for builder in ("notch", "asfv"):
            mesh = bake_polygon(plan, Settings(agent=Agent(radius=0), builder=builder, min_island=0))
            errors, times = [], []
            for sx, sy, gx, gy, length in rows:
                began = time.perf_counter()
                found = mesh.find_path((sx, sy, 0), (gx, gy, 0))
                times.append(1000 * (time.perf_counter() - began))
                errors.append(abs(found.length - length) if found else np.inf)
            matched = (errors <= 1e-3 + 1e-4 * rows[:, 4]).sum()
            print(
                f"| {path.stem} | {builder} | {len(mesh.cells):,} | {matched:,} of {len(rows):,} "
                f"| {max(errors):.1g} | {np.mean(times):.1f} | {max(times):.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
