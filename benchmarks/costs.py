"""Check paths over random areas against a slow method, and time them against plain paths.

    python benchmarks/costs.py [--plans 50] [--areas 8] [--obstacles 6]

Each plan has 20 trips. A plain path is the same trip on the same cells, with every cost at 1. Both are timed
on a fresh mesh, so the times include making the tables.
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np

from navmesh_baker.core import Navmesh

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "helpers"))
from steiner import PricedPlan, SlowPaths, random_priced_plan, random_trips

_TRIPS = 20


def _timed(mesh: Navmesh, trips: list) -> tuple[list, float]:
    """The routes of some trips, and the mean CPU time of one in milliseconds."""
    began = time.process_time()
    routes = [mesh.find_path(*trip) for trip in trips]
    return routes, 1000 * (time.process_time() - began) / len(trips)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("plans", 50), ("areas", 8), ("obstacles", 6)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    excesses, misreports, rows = [], [], []
    for seed in range(options.plans):
        plan = random_priced_plan(seed, options.areas, options.obstacles)
        mesh, trips, slow = plan.baked(), random_trips(plan, seed, _TRIPS), SlowPaths(plan)
        routes, priced = _timed(mesh, trips)
        _, plain = _timed(PricedPlan(plan.floor, [(shape, 1.0) for shape, _ in plan.areas]).baked(), trips)
        excesses += [route.cost / slow.cost(*trip) - 1 for route, trip in zip(routes, trips, strict=True)]
        misreports += [abs(slow.cost_of(route.points) / route.cost - 1) for route in routes]
        rows.append((len(mesh.cells), priced, plain))
    cells, priced, plain = np.mean(rows, axis=0)
    print(
        f"{len(excesses):,} trips, {cells:.0f} cells a plan. Cost against the slow method: "
        f"{min(excesses):+.3%} to {max(excesses):+.3%}. Reported cost against the line's own: within "
        f"{max(misreports):.3%}. Mean {priced:.2f} ms, plain {plain:.2f} ms: {priced / plain:.1f} times."
    )


if __name__ == "__main__":
    main()
