"""Why not here, in the words and with the objects of a scene. Blender is not needed."""

from collections.abc import Sequence
from dataclasses import replace

from ...core import Explanation, Finding, Navmesh, Settings, explain
from ...core.addon_api.files import InputLevel
from ...core.addon_api.tools import reworded


def explain_level(
    level: InputLevel, settings: Settings, at: Sequence[float], mesh: Navmesh | None = None
) -> Explanation:
    """Why the agent cannot walk at a point. mesh: the bake of the same input, if there is one at hand."""
    settings = level.marked(settings)
    found = explain(level.vertices, level.triangles, at, settings, objects=level.objects, mesh=mesh)
    if found.reason == "outside_bounds" and level.boxes:
        name = level.boxes[0].name
        return replace(found, object=name, message=Finding(found.message, found.reason, [name], found.point))
    if found.reason == "blocked" and any(each.name == found.object for each in level.corrections):
        text = found.message.replace("blocker volume", "outline", 1).replace("holds this", "removes this")
        message = reworded(found.message, text) if isinstance(found.message, Finding) else text
        return replace(found, message=message)
    return found
