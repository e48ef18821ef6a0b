"""When the probe has no route: how far it gets, where the route breaks, and why."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ...core import Editor, Navmesh, Route
from ...core.addon_api.arrays import Floats
from ...core.addon_api.baking import Point
from ...core.addon_api.tools import Finding, RouteGaps
from ..display.picture import Picture
from ..jobs import job
from ..properties import saved_settings
from ..scene import read_scene

_STRIDE = 1 / 16  # of the agent's height: between the points of a route that are looked up on the live mesh
_INTO_DOOR = 0.005  # metres beyond a shut door's edge at which its name is looked up
_FITS = 0.99  # of the widest radius, which then surely gets through


def route_gaps_of(context: Any, baked: Navmesh) -> RouteGaps:
    """Read the scene, and return what explains the gaps in routes on its baked mesh."""
    level = read_scene(context)
    settings = job.make_settings(**saved_settings(context.scene) | vars(baked.agent))
    return RouteGaps(level.vertices, level.triangles, level.marked(settings), level.objects, baked)


def _blocked(
    route: Route, mesh: Editor[Navmesh], stride: float, start: Point, culprit: Callable[[Floats], Any]
) -> Finding:
    """Find the last point of a baked route that can still be reached, and the obstacle that blocks it."""
    along = np.r_[0, np.linalg.norm(np.diff(route.points, axis=0), axis=1)].cumsum()
    stations = np.linspace(0, along[-1], 2 + int(along[-1] / stride))
    points = np.column_stack([np.interp(stations, along, values) for values in route.points.T])
    spots = (mesh.nearest(point, stride) for point in points[::-1])
    last = next(
        (spot.point for spot in spots if spot and mesh.find_path(start, spot.point, snap=math.inf)), start
    )
    if near := culprit(np.array(last)):
        return Finding(f"the dynamic obstacle {near[0]!r} is in the way", "dynamic", near[:1], last)
    return Finding("a dynamic obstacle is in the way", "dynamic", point=last)


def on_cells(
    mesh: Editor[Navmesh],
    baked: Navmesh,
    ends: list[Point],
    gaps: Callable[[], RouteGaps],
    culprit: Callable[[Floats], Any],
) -> tuple[Route | None, Finding]:
    """The route as far as it goes on a live mesh, and why it stops there.

    gaps: gets the explainer for the baked mesh. It reads the scene, so it is called only if needed.
    culprit: gives the name of the obstacle nearest to a point, and its distance.
    """
    (start, goal), snap = ends, math.inf
    if not (route := baked.find_path(start, goal, snap=snap)):
        reason = gaps().between(start, goal)
        assert reason.point
        if part := mesh.find_path(start, reason.point, snap=snap):
            return part, reason
        route = baked.find_path(start, reason.point, snap=snap)
    assert route
    reason = _blocked(route, mesh, _STRIDE * baked.agent.height, start, culprit)
    return mesh.find_path(start, reason.point or start, snap=snap), reason


def at_shut_door(
    mesh: Editor[Navmesh], picture: Picture, if_open: Route, costs: dict[str, float]
) -> tuple[Route | None, Finding]:
    """The route as far as the first shut door on the way that it would take if all were open, and why."""
    start, baked = if_open.points[0], picture.baked

    def shut_at(point: Floats) -> list[str]:
        spot = mesh.nearest(point.tolist(), _INTO_DOOR)
        doors = baked._door_sets[picture.of(np.array([spot.cell]))["door"][0]] if spot else ()
        return [baked.doors[door] for door in doors if baked.doors[door] in costs]

    def stops() -> Iterator[tuple[Floats, list[str]]]:
        """Places along the route where a door may stop the agent, each with the shut doors there."""
        for here, there in pairwise(if_open.corners):
            yield here, shut_at(here)
            end = np.array(mesh.raycast(here, there, snap=math.inf, costs=costs).point)
            yield end, shut_at(end + _INTO_DOOR * (there - here) / max(math.dist(here, there), _INTO_DOOR))
        yield if_open.corners[-1], shut_at(if_open.corners[-1])

    point, names = next((stop for stop in stops() if stop[1]), (start, []))
    text = f"the door {names[0]!r} is shut" if names else "a door is shut"
    return mesh.find_path(start, point.tolist(), snap=math.inf, costs=costs), Finding(
        text, "door", names[:1], point
    )


def in_corridor(
    mesh: Editor[Navmesh], snap: float, ends: list[Point], radius: float, width: float
) -> tuple[Route | None, Finding]:
    """The route as far as an agent of some radius gets, if the widest way has only `width`, and why."""
    text = f"the widest way narrows to {width:.2f} m, and the probe needs {2 * radius:g} m"
    if not (way := mesh.find_corridor(ends[0], ends[1], _FITS * width / 2, snap=snap)):
        return None, Finding(text, "too_narrow", point=ends[0])
    last = way.centres[max(int((way.clearance < radius).argmax()) - 1, 0)]
    part = mesh.find_corridor(ends[0], last, radius, snap=snap)
    return part and part.route, Finding(text, "too_narrow", point=way.bottleneck.point)
