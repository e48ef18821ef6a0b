"""Why not here? For a spot in the scene, and for all the rejected ground."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import Scene
from mathutils import Vector

from ...core import Explanation, NavmeshError
from ...core.addon_api.arrays import Floats
from ...core.addon_api.tools import Finding, covers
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


def pick(context: Any, origin: Vector, direction: Vector) -> tuple[Vector, Any] | None:
    """Where a ray first meets something solid, and that object. Results and marks are seen through."""
    return next(((hit.point, hit.item) for hit in hits(context, origin, direction)), None)


def explain_spot(context: Any, location: Any, clicked: Any = None) -> Explanation:
    """Explain a location, in the scene's units, and mark it. The panel then shows the answer."""
    scene, settings = context.scene, settings_of(context.scene)
    point, level, report = (
        np.array(location) * metres_per_unit(scene),
        read_scene(context),
        stored_report(scene),
    )
    is_fresh = report and not report.adopted and report.fingerprint == job.fingerprint(level, settings)
    mesh = stored_navmesh(scene) if is_fresh else None
    found = explain_level(level, settings, point.tolist(), mesh)

    role = clicked and Roles(scene).use(clicked).role
    is_drawn = any(each.name == found.object for each in level.corrections)
    if role in ("IGNORE", "DYNAMIC") and not is_drawn:
        kind = "ignored" if role == "IGNORE" else "a dynamic obstacle"
        message = f"{clicked.name!r} is {kind}, so it is left out of the bake and not walked on."
        found = Explanation(
            reason="obstacle", message=message, point=tuple(point.tolist()), object=clicked.name
        )
    elif report and found.reason == "walkable":
        found = _missing(scene, found, report, bool(is_fresh))
    size = settings.agent.height
    display.put(scene, "marker", overlays.marker(np.array(found.point), settings.agent.radius, size), size)
    remedy = found.message.remedy if isinstance(found.message, Finding) else {}
    facts = Finding("", found.reason, [found.object] if found.object else [], found.point, remedy)
    marker = display.objects.own_objects(scene)["marker"]
    marker[_MESSAGE], marker[_FACTS] = str(found.message), json.dumps(vars(facts))
    return found


def _missing(scene: Scene, found: Explanation, report: job.Report, is_fresh: bool) -> Explanation:
    """A bake would cover the spot. The mesh that is shown may not."""
    if covers(live.shown_navmesh(scene), found.point):
        return found
    preview = live.preview_of(scene)
    if (
        preview
        and covers(stored_navmesh(scene), found.point)
        and (near := preview.obstacle_near(np.array(found.point)))
    ):
        name, gap, radius = *near, preview.mesh.agent.radius
        message = (
            f"The dynamic obstacle {name!r} is {gap:.2f} m away, and the agent's radius is {radius:g} m."
        )
        return replace(found, reason="blocked", message=message, object=name, value=gap, limit=radius)
    cause = "it was taken out by hand" if report.adopted else "the scene has changed since the bake"
    return (
        found
        if is_fresh
        else replace(found, message=f"The agent fits here, but {cause}. Bake again to cover it.")
    )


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
