"""The reason at one spot. Causes are tried in the order in which an artist would mend them."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.tolerances import OVERREACH, SAGITTA, SKIN
from ..model.answers import Explanation
from ..model.errors import NothingWalkable
from ..model.settings import SceneObject, Settings, stands_on
from ..model.values import Point, as_point
from ..navmesh import Navmesh
from ..pipeline.check.soup import make_soup
from ..pipeline.mend.mending import mend
from ..pipeline.review.drawn import outlines_over
from ..pipeline.review.gaps import UNMESHED, closing
from ..recipe import bake
from .causes import Inquiry
from .probes import is_outside

# In radii: how far from a corner the mitre that replaces its arc can reach.
_MITRE_REACH = 1.7


def _on_added(ask: Inquiry, name: str, z: float) -> Explanation:
    """The answer at some added ground, which only a blocker or the start points can take away."""
    ask.at = np.append(ask.at[:2], z - ask.soup.origin[2])
    spot = ask.mesh.locate(ask.point) if ask.mesh else None
    if ask.mesh and spot and spot.distance <= ask.rules.step:
        found = ask.on_mesh(ask.mesh, spot, name)
        if found.reason == "walkable":
            return ask.say("walkable", f"{found.message} It is on the added ground {name!r}.", name)
        return found
    if cause := ask.blocker(_MITRE_REACH * ask.agent.radius + SAGITTA + OVERREACH):
        return cause
    if ask.settings.starts:
        return ask.say(
            "not_connected", f"Not connected: no start point leads to the added ground {name!r}.", name
        )
    return ask.say(
        "too_near_drop", f"The mesh stops just short of this edge of the added ground {name!r}.", name
    )


def _by_added(ask: Inquiry, asked: Point, has_face: bool) -> Explanation | None:
    """The answer where there is added ground: the point is on it, or on ground that gave way to it."""
    found, face = outlines_over(ask.settings, np.array(asked), 0.0), ask.point[2] if has_face else math.inf
    options = [(z, each.name) for each, z in found if stands_on(ask.agent, asked[2] - z)]
    z, name = min(options, key=lambda option: abs(asked[2] - option[0]), default=(face, None))
    if name and abs(face - z) > ask.rules.step and abs(asked[2] - face) < abs(asked[2] - z):
        z, name = face, None
    for outline, own in found:  # the latest on this storey is the mesh
        if abs(own - z) <= ask.rules.step:
            return _on_added(ask, outline.name, own)
        if abs(own - z) < ask.rules.storey:
            message = (
                f"The added ground {outline.name!r} is {abs(own - z):.2f} m "
                f"{'higher' if own > z else 'lower'}, and takes the place of this ground."
            )
            return ask.say("blocked", message, outline.name)
    return None


def _answer(ask: Inquiry) -> Explanation:
    asked, triangle = ask.point, ask.land()
    if cause := _by_added(ask, asked, triangle is not None):
        return cause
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
    if cause := ask.buried_island():
        return cause
    least = ask.settings.min_island
    size = f"smaller than the min island area of {least:g} m2" if least else "too thin a sliver to keep"
    return ask.say(
        "not_connected",
        message + f"that patch is {size}.{remedy}",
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
    if is_outside(settings.bounds, point):
        message = "Out of bounds: only X from {0:g} to {2:g} and Y from {1:g} to {3:g} is baked."
        message = message.format(*settings.bounds or ())
        return Inquiry(level, settings, None, point).say("outside_bounds", message)
    if mesh is None:
        try:
            mesh = bake(
                vertices, triangles, replace(settings, builder="notch", destinations=()), objects=objects
            )
        except NothingWalkable:
            mesh = None
    return _answer(Inquiry(level, settings, mesh, point))
