"""What the discovery's buttons do."""

from typing import Any

from bpy.types import Scene

from ...core import NavmeshError
from ..display import playback
from ..jobs.discovery import Recording, discover
from ..jobs.tasks import Task
from ..properties import of
from ..scene import read_explorers, read_scene
from .baking import settings_of


def discovery_task(context: Any) -> Task:
    """Read the scene and its explorers, and return the task that runs their discovery."""
    if not (explorers := read_explorers(context)):
        raise NavmeshError("There are no explorers; add one, and put it on a floor.")
    own = of(context.scene).discovery
    timing = own.seconds, round(own.step, 4), own.seed
    return Task(discover, (read_scene(context), settings_of(context.scene), explorers, timing))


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
