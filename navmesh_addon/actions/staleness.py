"""Whether a scene has changed since its bake. It is checked only while the panel is being drawn."""

import time
from typing import Any

import bpy
from bpy.app import timers
from bpy.types import Scene

from ...core import NavmeshError
from ..jobs import job
from ..preview import live
from ..properties import of, saved_settings
from ..scene import read_scene
from ..scene.stored import stored_report

_PAUSE = 0.4  # seconds between checks, at least
_DUTY = 0.03  # the share of the time that they may take

_known: dict[int, tuple[str, bool]] = {}  # by scene: which result was checked, and the answer
_due = [0.0]


def has_changed(context: Any) -> bool:
    """Read the scene, and say whether its level or settings differ from those of its bake."""
    if (report := stored_report(context.scene)) is None or report.fingerprint is None:
        return False
    try:
        settings = job.make_settings(**saved_settings(context.scene))
        return report.is_of_another(read_scene(context), settings)
    except NavmeshError:
        return True


def _check() -> None:
    """Compare the current scene with its bake, and note when the next check is due."""
    began = time.monotonic()
    scene: Any = bpy.context.scene
    if scene is not None:
        answer = of(scene).result.report, has_changed(bpy.context)
        if _known.get(scene.session_uid) != answer:
            _known[scene.session_uid] = answer
            live.redraw_panels()
    _due[0] = time.monotonic() + (time.monotonic() - began) / _DUTY


def last_known(scene: Scene) -> bool:
    """Whether the scene had changed at the latest check. It also asks for a new check.

    This is for the panel, which may not evaluate the scene.
    """
    if not timers.is_registered(_check):
        timers.register(_check, first_interval=max(_due[0] - time.monotonic(), _PAUSE))
    return _known.get(scene.session_uid) == (of(scene).result.report, True)


def unregister() -> None:
    """Cancel a check that is waiting, and forget the earlier ones."""
    if timers.is_registered(_check):
        timers.unregister(_check)
    _known.clear()
