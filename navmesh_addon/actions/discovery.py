"""What the discovery's buttons do."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Scene

from ...core import NavmeshError
from ..display import playback
from ..jobs.discovery import ObstacleShapes, Recording, discover
from ..jobs.tasks import Task
from ..properties import of
from ..scene import read_dynamic, read_explorers, read_scene
from .baking import settings_of


def _animation(context: Any, steps: int) -> dict[int, ObstacleShapes]:
    """The dynamic obstacles at each step at which they change. Step 0 is the scene's first frame."""
    if not any(of(block).role == "DYNAMIC" for block in (*bpy.data.objects, *bpy.data.collections)):
        return {}
    scene, changes, last = context.scene, {}, []
    frame, subframe = scene.frame_current, scene.frame_subframe
    try:
        for step in range(min(steps, scene.frame_end - scene.frame_start) + 1):
            scene.frame_set(scene.frame_start + step)
            obstacles = read_dynamic(context)
            for (name, *_), corners in obstacles.items():
                if not np.isfinite(corners).all():
                    raise NavmeshError(f"{name!r} has a coordinate that is NaN or infinite; fix that vertex.")
            solids = [obstacles[key] for key in sorted(obstacles)]
            if len(solids) != len(last) or not all(map(np.array_equal, solids, last)):
                changes[step] = last = solids
    finally:
        scene.frame_set(frame, subframe=subframe)
    return changes


def discovery_task(context: Any) -> Task:
    """Read the scene and its explorers, and return the task that runs their discovery."""
    if not (explorers := read_explorers(context)):
        raise NavmeshError("There are no explorers; add one, and put it on a floor.")
    saved = of(context.scene).discovery
    seconds, step = saved.seconds, round(saved.step, 4)
    level, settings = read_scene(context), settings_of(context.scene)
    animation = _animation(context, int(seconds / step))
    return Task(discover, (level, settings, explorers, (seconds, step, saved.seed), animation))


def keep_recording(scene: Scene, recording: Recording) -> None:
    """Put a discovery on the timeline.

    The baked mesh is hidden, since it would show through the gaps in what the teams believe.
    """
    playback.record(scene, recording, of(scene).agent.height)
    _show_bake(scene, False)


def clear_recording(scene: Scene) -> None:
    """Delete a discovery's recording, and show the baked mesh again."""
    playback.clear(scene)
    _show_bake(scene, True)


def _show_bake(scene: Scene, shown: bool) -> None:
    for kind in ("cells", "portals", "connections", "axis"):
        setattr(of(scene).display, kind, shown)
