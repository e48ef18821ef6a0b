"""The long work behind the buttons. Blender is not needed, so a child process can do it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...core import Discovery, Explorer, Settings
from ...core.doors.arrays import Floats
from ...core.doors.files import Level, dumps, loads
from ...core.doors.tools import Step, rejected_ground
from ..gpu.choice import RasterChoice
from . import job, last_bake


@dataclass(frozen=True, eq=False)
class Task:
    """`work` is called with the arguments, the choice of rasteriser and a progress function."""

    work: Callable[..., Any]
    arguments: tuple[Any, ...]
    choice: RasterChoice | None = None

    def run(self, progress: job.Progress) -> Any:
        return self.work(*self.arguments, self.choice, progress)


def bake(
    level: Level, settings: Settings, kept: Path | None, choice: RasterChoice | None, progress: job.Progress
) -> tuple[str, job.Report]:
    """The mesh comes as JSON. `kept` is where the last bake left its cache."""
    cache = last_bake.read(kept)
    mesh, report = job.run(level, settings, choice, progress, cache=cache)
    last_bake.write(kept, cache)
    return dumps(mesh), replace(report, fingerprint=job.fingerprint(level, settings))


def rejected(
    level: Level, settings: Settings, mesh: str, _: None, progress: job.Progress
) -> dict[str, Floats]:
    return rejected_ground(
        level.vertices,
        level.triangles,
        level.marked(settings),
        level.objects,
        loads(mesh),
        lambda done: progress("Sorting the ground", done),
    )


@dataclass(frozen=True, eq=False)
class Recording:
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
    """On the floor that the first explorer stands on."""
    (first, z), (seconds, step, seed) = explorers[0], timing
    at = (first.start[0], first.start[1], z)
    plan, mesh = job.one_floor(level, settings, at, lambda stage, done: progress(stage, done / 5))
    # The corridor map itself plays no part in discovery.
    settings = replace(settings, builder="notch") if settings.builder == "ecm" else settings
    found = Discovery(plan, [explorer for explorer, _ in explorers], settings, seed=seed)
    found.run(seconds, step, lambda done: progress("Exploring", 0.2 + 0.8 * done))
    spot = mesh.locate(at)
    return Recording(found.explorers, found.steps, spot.point[2] if spot else z)
