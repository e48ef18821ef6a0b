"""Why not here? For a spot in the scene, and for all the rejected ground."""

from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import Scene
from mathutils import Vector

from ...core import Explanation, NavmeshError, explain
from ...core.doors.arrays import Floats
from ...core.doors.tools import covers
from .. import display
from ..display import overlays
from ..jobs import job, tasks
from ..jobs.tasks import Task
from ..preview import live
from ..properties import metres_per_unit, of
from ..scene import OUTPUT, VOLUMES, Roles, read_scene
from ..scene.stored import stored_json, stored_navmesh, stored_report
from .baking import settings_of

_MESSAGE = "navmesh_baker_reason"  # a custom property of the marker


def pick(context: Any, origin: Vector, direction: Vector) -> tuple[Vector, Any] | None:
    """Where a ray first meets something solid, and that object. Results and volumes are seen through."""
    roles, depsgraph = Roles(context.scene), context.evaluated_depsgraph_get()
    for _ in range(200):
        found, point, _, _, item, _ = context.scene.ray_cast(depsgraph, origin, direction)
        if not found:
            break
        item = item.original
        if (
            OUTPUT not in item
            and roles.use(item).role not in VOLUMES
            and item.display_type not in ("WIRE", "BOUNDS")
        ):
            return point, item
        origin = point + direction * max(1e-4, 1e-6 * point.length)
    return None


def explain_spot(context: Any, location: Any, clicked: Any = None) -> Explanation:
    """The location is in the scene's units. The spot is marked, and the panel shows the answer."""
    scene, settings = context.scene, settings_of(context.scene)
    point, level, report = (
        np.array(location) * metres_per_unit(scene),
        read_scene(context),
        stored_report(scene),
    )
    is_fresh = report and not report.adopted and report.fingerprint == job.fingerprint(level, settings)
    mesh = stored_navmesh(scene) if is_fresh else None
    found = explain(
        level.vertices,
        level.triangles,
        point.tolist(),
        level.marked(settings),
        objects=level.objects,
        mesh=mesh,
    )

    role = clicked and Roles(scene).use(clicked).role
    if role in ("IGNORE", "DYNAMIC"):
        kind = "ignored" if role == "IGNORE" else "a dynamic obstacle"
        message = f"{clicked.name!r} is {kind}, so it is left out of the bake and not walked on."
        found = Explanation(
            reason="obstacle", message=message, point=tuple(point.tolist()), object=clicked.name
        )
    elif report and found.reason == "walkable":
        found = _missing(scene, found, report, bool(is_fresh))
    size = settings.agent.height
    display.put(scene, "marker", overlays.marker(np.array(found.point), settings.agent.radius, size), size)
    display.objects.own_objects(scene)["marker"][_MESSAGE] = found.message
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


def last_answer(scene: Scene) -> str:
    marker = display.objects.own_objects(scene).get("marker")
    return marker.get(_MESSAGE, "") if marker else ""


def rejected_task(context: Any) -> Task:
    text, level, settings = stored_json(context.scene), read_scene(context), settings_of(context.scene)
    if (report := stored_report(context.scene)) and report.is_of_another(level, settings):
        raise NavmeshError("The scene has changed since the bake; bake again first.")
    return Task(tasks.rejected, (level, settings, text))


def show_rejected(scene: Scene, ground: dict[str, Floats]) -> None:
    display.put(scene, "rejected", overlays.rejected(ground), of(scene).agent.height)


def clear(scene: Scene) -> None:
    display.objects.remove(scene, "rejected", "marker")
