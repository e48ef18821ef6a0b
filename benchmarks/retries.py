"""Count the bakes that need a retry: python benchmarks/retries.py FOLDER

Every level and floor plan under the folder is baked at ten angles with three agents, the smallest file first.
Each retry and each failure gets a line, and the exit status is 1 if there was any.
"""

import argparse
import logging
import os
import time
from collections import Counter
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
from shapely import affinity

from navmesh_baker.core import Agent, NavmeshError, Settings, bake, bake_polygon
from navmesh_baker.core.formats.readers import FloorPlan, InputLevel
from navmesh_baker.core.model.errors import NothingWalkable
from navmesh_baker.core.model.retries import LOG
from navmesh_baker.navmesh_addon.cli.arguments import parse
from navmesh_baker.navmesh_addon.cli.levels import ENDINGS, open_level

# Degrees: the ones that artists use, one that is a hair off, and some that are nothing special.
ANGLES = (0.0, 45.0, 17.3, 90.0, 0.01, 30.0, 72.52, 133.7, 211.9, 305.1)
AGENTS = {
    "default": Agent(),
    "small": Agent(radius=0.15, height=0.5, max_step=0.25, max_slope=50),
    "large": Agent(radius=0.8, height=3.0, max_step=0.7),
}


class Retries(logging.Handler):
    """Keeps the messages of retries."""

    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


def bake_turned(level: InputLevel | FloorPlan, degrees: float, agent: Agent) -> None:
    """Bake a level's shapes, turned about the vertical. What is marked in it is left out."""
    settings = Settings(agent=agent)
    if isinstance(level, FloorPlan):
        bake_polygon(affinity.rotate(level.floor, degrees, origin=(0, 0)), settings)
        return
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turned = replace(level, vertices=level.vertices @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]))
    bake(turned.vertices, turned.triangles, settings, objects=turned.objects)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", type=Path, nargs="+", help="levels, or folders of them")
    parser.add_argument("--angles", type=float, nargs="+", default=ANGLES)
    parser.add_argument("--agents", choices=AGENTS, nargs="+", default=list(AGENTS))
    options, total = parser.parse_args(), Counter()
    LOG.addHandler(retries := Retries())
    paths = [path for given in options.paths for path in (given, *given.rglob("*")) if path.suffix in ENDINGS]
    for path in sorted(paths, key=lambda path: path.stat().st_size):
        try:
            level = open_level(parse(["bake", str(path), "-o", "unused.json"], in_blender=False)).level
        except NavmeshError as error:
            print(f"{path.name} is left out: {error}", flush=True)
            continue
        outcomes, began = Counter(), time.process_time()
        for degrees, agent in product(options.angles, options.agents):
            retries.messages.clear()
            try:
                bake_turned(level, degrees, AGENTS[agent])
                outcome = "retried" if retries.messages else "baked"
            except NothingWalkable:
                outcome = "with no room"
            except NavmeshError as error:
                outcome = "failed"
                retries.messages.append(str(error))
            outcomes[outcome] += 1
            for message in retries.messages:
                print(f"  {path.name}, {degrees:g} degrees, {agent} agent: {message}", flush=True)
        print(f"{path.name}: {dict(outcomes)} in {time.process_time() - began:.0f} s", flush=True)
        total += outcomes
    print(f"In all: {dict(total)}", flush=True)
    return int(total["retried"] + total["failed"] > 0)


if __name__ == "__main__":
    os._exit(main())  # the bpy module can hang or crash as it shuts down
