"""A discovery on one floor of a level. Blender is not needed, so a child process can run it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ...core import Discovery, Explorer, Navmesh, NavmeshError, Settings
from ...core.doors.arrays import from_rings, merge
from ...core.doors.baking import Point, with_radius
from ...core.doors.files import Level
from ...core.doors.tools import Step
from . import job
from .job import Progress, run
from .marked import destinations_of

_BAKING = 0.2  # the share of a discovery's progress that goes to the bake before it


def one_floor(
    level: Level, settings: Settings, at: Point | None, progress: Progress | None
) -> tuple[Any, Navmesh]:
    """Bake a level, and return the plan of one connected part of one layer, up to its walls, and the mesh.

    It is the part at a point, or else the largest.
    """
    thin = replace(with_radius(settings, 0.0), builder="notch")
    level = replace(level, destinations=()) if destinations_of(level) else level
    mesh = run(level, thin, None, progress)[0]
    cells = from_rings([mesh.vertices[list(cell), :2] for cell in mesh.cells])
    part = mesh.island * len(mesh.layer_names) + mesh.layer
    if at is None:
        return merge(cells[part == np.bincount(part, shapely.area(cells)).argmax()]), mesh
    if (spot := mesh.locate(at)) is None:
        raise NavmeshError(
            "The explorer at ({:g}, {:g}, {:g}) is not on a floor; move it onto one.".format(*at)
        )
    return merge(cells[part == part[spot.cell]]), mesh


@dataclass(frozen=True, eq=False)
class Recording:
    """A finished discovery, as the timeline needs it."""

    explorers: Sequence[Explorer]
    steps: Sequence[Step]
    height: float  # of the floor


def discover(
    level: Level,
    settings: Settings,
    explorers: Sequence[tuple[Explorer, float]],
    timing: tuple[float, float, int],  # seconds in all, seconds a step, and the seed
    _: None,
    progress: job.Progress,
) -> Recording:
    """Run a discovery on the floor that the first explorer stands on."""
    (first, z), (seconds, step, seed) = explorers[0], timing
    at = (first.start[0], first.start[1], z)
    plan, mesh = one_floor(level, settings, at, lambda stage, done: progress(stage, _BAKING * done))
    # The corridor map itself plays no part in discovery.
    settings = replace(settings, builder="notch") if settings.builder == "ecm" else settings
    found = Discovery(plan, [explorer for explorer, _ in explorers], settings, seed=seed)
    found.run(seconds, step, lambda done: progress("Exploring", _BAKING + (1 - _BAKING) * done))
    spot = mesh.locate(at)
    return Recording(found.explorers, found.steps, spot.point[2] if spot else z)
