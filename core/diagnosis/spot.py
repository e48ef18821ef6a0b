"""The reason at one spot. Causes are tried in the order in which an artist would mend them."""

from collections.abc import Sequence
from dataclasses import replace

from numpy.typing import ArrayLike

from ..geometry.tolerances import OVERREACH, SAGITTA, SKIN
from ..model.answers import Explanation
from ..model.errors import NothingWalkable
from ..model.settings import SceneObject, Settings
from ..model.values import as_point
from ..navmesh import Navmesh
from ..pipeline.check.soup import make_soup
from ..pipeline.mend.mending import mend
from ..pipeline.review.gaps import UNMESHED, closing
from ..recipe import bake
from .causes import Inquiry

# In radii: how far from a corner the mitre that replaces its arc can reach.
_MITRE_REACH = 1.7


def _answer(ask: Inquiry) -> Explanation:
    triangle = ask.land()
    name = None if triangle is None else ask.name(triangle)
    spot = ask.mesh.locate(ask.point) if ask.mesh else None
    if ask.mesh and spot and (triangle is None or spot.distance <= ask.rules.step):
        return ask.on_mesh(ask.mesh, spot, name)
    if triangle is None or name is None:
        return ask.no_ground()
    if cause := ask.the_face(triangle) or ask.overhead() or ask.blocker(ask.agent.radius + SKIN):
        return cause
    radius, found = ask.agent.radius, ask.clearance
    if found is None:
        message = f"Too near a wall: this ground of {name!r} is a sliver between things that stand on it."
        return ask.say("too_near_wall", message, name, 0.0, radius)
    beside = ask.mesh.nearest(ask.point, radius + SKIN) if ask.mesh else None
    if found.distance < radius or (beside and found.distance < _MITRE_REACH * radius + SAGITTA + OVERREACH):
        return ask.blocker(found.distance + 2 * SKIN) or ask.edge(found, name)
    message = f"Not connected: the agent fits on {name!r}, but "
    width = ask.gap_between(UNMESHED)
    remedy, gap = ask.gap_remedy(width), width and closing(width)
    if ask.settings.starts:
        return ask.say("not_connected", f"{message}no start point leads there.{remedy}", name, max_gap=gap)
    least = ask.settings.min_island
    return ask.say(
        "not_connected",
        message + f"that patch is smaller than the min island area of {least:g} m2.{remedy}",
        name,
        **({"max_gap": gap} if gap else {"min_island": least / 10}),
    )


def explain(
    vertices: ArrayLike,
    triangles: ArrayLike,
    point: Sequence[float],
    settings: Settings | None = None,
    *,
    objects: Sequence[SceneObject] | None = None,
    mesh: Navmesh | None = None,
) -> Explanation:
    """Why the agent cannot walk at a point of a level, which is given as for `bake`.

    mesh: the bake of this level with these settings, if there is one at hand.

    >>> ramp = [(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 4, 0), (6, 0, 3), (6, 4, 3)]
    >>> explain(ramp, [(0, 1, 2), (0, 2, 3), (1, 4, 5), (1, 5, 2)], (5, 2, 1.5)).message
    "Too steep: 'level' slopes 56.3 degrees here, and the max slope is 45."
    """
    settings, point = settings or Settings(), as_point(point, "The point")
    level = mend(make_soup(vertices, triangles, objects), settings)
    if mesh is None:
        try:
            mesh = bake(
                vertices, triangles, replace(settings, builder="notch", destinations=()), objects=objects
            )
        except NothingWalkable:
            mesh = None
    return _answer(Inquiry(level, settings, mesh, point))
