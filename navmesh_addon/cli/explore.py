"""`navmesh explore`, which lets explorers discover a level."""

from argparse import Namespace
from typing import Any

import shapely

from ...core import Discovery, Explorer, Settings
from ...core.addon_api.files import DISCOVERY_FORMATS, FloorPlan, InputLevel, check_paths
from ..jobs import job
from ..jobs.discovery import Floor
from .accepting import open_accepted
from .arguments import given_settings
from .messages import print_warnings, print_written
from .progress import ProgressLine


def _largest_floor(level: InputLevel, settings: Settings) -> tuple[Any, tuple[str, ...]]:
    with ProgressLine() as progress:
        floor = Floor(level, settings, None, progress)
    return floor.plan, (*floor.mesh.warnings, *floor.left_out)


def explore_command(options: Namespace) -> int:
    """Run the discovery, write its files, and return the exit status."""
    check_paths(options.outputs, DISCOVERY_FORMATS)
    explorers = [Explorer(**fields) for fields in options.explorers or ()]
    opened = open_accepted(options)
    settings = job.make_settings(**opened.settings | {"builder": "asfv"} | given_settings(options))
    level = opened.level
    plan, warnings = (
        (level.floor, level.warnings) if isinstance(level, FloorPlan) else _largest_floor(level, settings)
    )
    print_warnings(warnings)
    if not explorers:
        middle = shapely.shortest_line(plan, plan.envelope.centroid)
        explorers = [Explorer(start=shapely.get_coordinates(middle)[0].tolist())]

    discovery = Discovery(plan, explorers, settings, seed=options.random_seed, slice_size=options.slice_size)
    with ProgressLine() as progress:
        discovery.run(options.seconds, options.step, lambda done: progress("Exploring", done))
    discovery.save(*options.outputs)
    steps = discovery.steps
    for team in steps[-1].teams:
        time = next((step.time for step in steps if not step.teams[team].error), discovery.time)
        cells = len(discovery.navmesh(team).cells)
        print(f"{team}: error {discovery.error(team):.3g}% after {time:g} s, {cells:,} cells")
    print_written(options.outputs)
    return 0
