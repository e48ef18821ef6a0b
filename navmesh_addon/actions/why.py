"""Why not here? For a spot in the scene, and for all the rejected ground."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import Scene
from mathutils import Vector

from ...core import Explanation, NavmeshError
from ...core.addon_api.arrays import Floats
from ...core.addon_api.levels import rule_against
from ...core.addon_api.tools import Finding, covers, too_near_text
from .. import display
from ..display import overlays
from ..jobs import job, tasks
from ..jobs.explaining import explain_level
from ..jobs.tasks import Task
from ..preview import live
from ..properties import metres_per_unit, of
from ..scene import Roles, read_scene
from ..scene.rays import hits
from ..scene.stored import stored_json, stored_navmesh, stored_report
from .baking import settings_of

_MESSAGE = "navmesh_baker_reason"  # a custom property of the marker
_FACTS = "navmesh_baker_facts"  # another: the message's attributes, as JSON
_LEFT_OUT = {"IGNORE": "ignored", "DYNAMIC": "a dynamic obstacle", "DOOR": "a door"}  # by role


def pick(context: Any, origin: Vector, direction: Vector) -> tuple[Vector, Any] | None:
    """Where a ray first meets something solid, and that object. It passes through results and marks."""
    return next(((hit.point, hit.item) for hit in hits(context, origin, direction)), None)


def explain_spot(context: Any, location: Any, clicked: Any = None) -> Explanation:
    """Explain a location, in the scene's units, and mark it. The panel then shows the answer."""
    scene, settings = context.scene, settings_of(context.scene)
    point = np.array(location) * metres_per_unit(scene)
    level, report = read_scene(context), stored_report(scene)
    is_fresh = report and not report.adopted and report.fingerprint == job.fingerprint(level, settings)
    mesh = stored_navmesh(scene) if is_fresh else None
    answer = explain_level(level, settings, point.tolist(), mesh)

    role = clicked and Roles(scene).use(clicked).role
    is_drawn = any(outline.name == answer.object for outline in level.corrections)
    if (kind := _LEFT_OUT.get(role)) and not is_drawn:
        message = f"{clicked.name!r} is {kind}, so it is left out of the bake and not walked on."
        answer = Explanation(
            reason="obstacle", message=message, point=tuple(point.tolist()), object=clicked.name
        )
    elif clicked and answer.reason != "walkable" and (rule := rule_against(clicked.name, level.warnings)):
        answer = Explanation(
            reason="obstacle", message=str(rule), point=tuple(point.tolist()), object=clicked.name
        )
    elif report and answer.reason == "walkable":
        answer = _checked_against_shown(scene, answer, report, bool(is_fresh))
    size = settings.agent.height
    display.put(scene, "marker", overlays.marker(np.array(answer.point), settings.agent.radius, size), size)
    finding = answer.message if isinstance(answer.message, Finding) else Finding("")
    remedy, objects = finding.remedy, list(finding.objects or filter(None, [answer.object]))
    facts = {
        "kind": answer.reason,
        "objects": objects,
        "point": list(map(float, answer.point)),
        "remedy": remedy,
    }
    marker = display.objects.own_objects(scene)["marker"]
    marker[_MESSAGE], marker[_FACTS] = str(answer.message), json.dumps(facts)
    return answer


def _checked_against_shown(
    scene: Scene, answer: Explanation, report: job.Report, is_fresh: bool
) -> Explanation:
    """For a spot that a new bake would cover: say why the mesh that is shown does not, if it does not."""
    if covers(live.shown_navmesh(scene), answer.point):
        return answer
    preview = live.preview_of(scene)
    if (
        preview
        and covers(stored_navmesh(scene), answer.point)
        and (near := preview.obstacle_near(np.array(answer.point)))
    ):
        name, gap, radius = *near, preview.mesh.agent.radius
        message = f"The dynamic obstacle {name!r} {too_near_text(gap, radius)}"
        return replace(answer, reason="blocked", message=message, object=name, value=gap, limit=radius)
    cause = "it was taken out by hand" if report.adopted else "the scene has changed since the bake"
    message = f"The agent fits here, but {cause}. Bake again to cover it."
    return answer if is_fresh else replace(answer, message=message)


def last_answer(scene: Scene) -> Finding:
    """The message for the spot that is marked, or "" if none is."""
    marker = display.objects.own_objects(scene).get("marker")
    return (
        Finding(marker.get(_MESSAGE, ""), **json.loads(marker.get(_FACTS, "{}"))) if marker else Finding("")
    )


def rejected_task(context: Any) -> Task:
    """Return the task that finds the rejected ground. It is refused if the bake is out of date."""
    text, level, settings = stored_json(context.scene), read_scene(context), settings_of(context.scene)
    if (report := stored_report(context.scene)) and report.is_of_another(level, settings):
        raise NavmeshError("The scene has changed since the bake; bake again first.")
    return Task(tasks.rejected, (level, settings, text))


def show_rejected(scene: Scene, ground: dict[str, Floats]) -> None:
    """Draw the rejected ground, given as triangles by reason."""
    display.put(scene, "rejected", overlays.rejected(ground), of(scene).agent.height)


def clear(scene: Scene) -> None:
    """Remove the spot's marker and the overlay of rejected ground."""
    display.objects.remove(scene, "rejected", "marker")
