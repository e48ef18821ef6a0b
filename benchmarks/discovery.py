"""The discovery paper's two experiments, in its 85 m world of 1, 2 and 5 m cubes, with 10 m of sight.

python benchmarks/discovery.py
"""

import numpy as np
import shapely
from worlds import scatter

from navmesh_baker.core import Discovery, Explorer

SIZE = 85.0


def world(seed: int) -> shapely.Polygon:
    """Six to twelve cubes, none on the explorer in the middle."""
    random = np.random.default_rng(seed)
    while True:
        sides = random.choice([1, 2, 5], random.integers(6, 13))
        plan = scatter(random, SIZE, [shapely.box(0, 0, side, side) for side in sides])
        if plan.contains(shapely.Point(SIZE / 2, SIZE / 2).buffer(1)):
            return plan


def report(name: str, runs: list[tuple[shapely.Polygon, int]], **explorer: str | float) -> None:
    times, errors = [], []
    for plan, seed in runs:
        discovery = Discovery(plan, [Explorer(start=(SIZE / 2, SIZE / 2), **explorer)], seed=seed)
        discovery.run(20_000)
        times.append(discovery.time)
        errors.append(
            [discovery.steps[min(at, len(discovery.steps) - 1)].teams["Team 1"].error for at in (90, 225)]
        )
    early, late = np.mean(errors, axis=0)
    spread = f"{min(times):,.0f} to {max(times):,.0f}"
    print(f"| {name} | {np.mean(times):,.0f} | {spread} | {early:.0f} | {late:.0f} |")


def main() -> None:
    print("| Walk | Mean seconds to no error | Range | Error at 90 s, % | At 225 s |\n" + "|---" * 5 + "|")
    report("Random, 1.25 m/s", [(world(0), seed) for seed in range(10)], speed=1.25)
    report("Random, 1.25 m/s, ten worlds", [(world(seed), seed) for seed in range(10)], speed=1.25)
    report("Spiral, 3.6 m/s", [(world(seed), 0) for seed in range(5)], speed=3.6, walk="spiral")


if __name__ == "__main__":
    main()
