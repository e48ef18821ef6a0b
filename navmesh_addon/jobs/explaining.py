"""`explain` for a level with marks, so that the answer names the bounds box or outline to blame."""

from collections.abc import Sequence
from dataclasses import replace

from ...core import Explanation, Finding, Navmesh, Settings, explain
from ...core.addon_api.files import InputLevel
from ...core.addon_api.tools import blocked_text


def explain_level(
    level: InputLevel, settings: Settings, at: Sequence[float], mesh: Navmesh | None = None
) -> Explanation:
    """Why the agent cannot walk at a point. mesh: the bake of the same input, if there is one at hand."""
    settings = level.marked(settings)
    answer = explain(level.vertices, level.triangles, at, settings, objects=level.objects, mesh=mesh)
    text, name = answer.message, answer.object or ""
    if answer.reason == "outside_bounds" and level.boxes:
        name = level.boxes[0].name
    elif answer.reason == "blocked" and answer.value is not None and name in _outline_names(level):
        # An outline that removes ground reaches the bake as blocker volumes.
        text = blocked_text(name, answer.value, settings.agent.radius, is_outline=True)
    else:
        return answer
    return replace(answer, object=name, message=Finding(text, answer.reason, [name], answer.point))


def _outline_names(level: InputLevel) -> set[str]:
    return {outline.name for outline in level.corrections}
