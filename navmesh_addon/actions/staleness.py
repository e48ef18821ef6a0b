"""Whether a scene has changed since its bake. It is checked only while the panel is being drawn."""

import time
from typing import Any

import bpy
from bpy.app import timers
from bpy.types import Scene

from ...core import NavmeshError
from ...core.addon_api.levels import COUNTED_BY_NAME, LEFT_OUT_BY_NAME
from ..jobs import job
from ..preview import live
from ..properties import of, saved_settings
from ..scene import read_scene
from ..scene.stored import stored_report

SCENE, RULES = "scene", "rules"  # the second: an earlier release baked it, and names now change the level
_PAUSE = 0.4  # seconds between checks, at least
_DUTY = 0.03  # the share of the time that they may take

_known: dict[int, tuple[str, str]] = {}  # by scene: which result was checked, and the answer
_due = [0.0]


def cause_of_change(context: Any) -> str:
    """Read the scene, and say why its bake is out of date: RULES, SCENE, or "" if it is not."""
    if (report := stored_report(context.scene)) is None:
        return ""
    try:
        level, settings = read_scene(context), job.make_settings(**saved_settings(context.scene))
    except NavmeshError:
        return SCENE * (report.fingerprint is not None)
    # A release with no proposals had no naming rules. The first of them kept no fingerprint either.
    is_ruled = any(
        getattr(warning, "kind", "") in (LEFT_OUT_BY_NAME, COUNTED_BY_NAME) for warning in level.warnings
    )
    if report.fingerprint is None or report.is_of_another(level, settings):
        return RULES if is_ruled and report.proposals is None else SCENE * (report.fingerprint is not None)
    return ""


def has_changed(context: Any) -> bool:
    """Read the scene, and say whether its level or settings differ from those of its bake."""
    return bool(cause_of_change(context))


def _check() -> None:
    """Compare the current scene with its bake, and note when the next check is due."""
    began = time.monotonic()
    scene: Any = bpy.context.scene
    if scene is not None:
        answer = of(scene).result.report, cause_of_change(bpy.context)
        if _known.get(scene.session_uid) != answer:
            _known[scene.session_uid] = answer
            live.redraw_panels()
    _due[0] = time.monotonic() + (time.monotonic() - began) / _DUTY


def last_known(scene: Scene) -> str:
    """The `cause_of_change` at the latest check. It also asks for a new check.

    This is for the panel, which may not evaluate the scene.
    """
    if not timers.is_registered(_check):
        timers.register(_check, first_interval=max(_due[0] - time.monotonic(), _PAUSE))
    checked, cause = _known.get(scene.session_uid, ("", ""))
    return cause * (checked == of(scene).result.report)


def unregister() -> None:
    """Cancel a check that is waiting, and forget the earlier ones."""
    if timers.is_registered(_check):
        timers.unregister(_check)
    _known.clear()
