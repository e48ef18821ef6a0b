"""Destinations that the agent cannot get to, each with the place where the way breaks and the reason."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from ...geometry.arrays import Floats
from ...geometry.tolerances import SKIN
from ...model.answers import Route, Spot
from ...model.errors import NavmeshError
from ...model.findings import Finding, place, reworded
from ...model.settings import Settings, stands_on, with_radius
from ...model.values import Point
from ...queries.mesh import QueryMesh
from ..check.soup import Soup
from .approaches import approaches, stepping_stone
from .crossings import Crossings
from .islands import home_islands, island_at, leading_to

# How far from the mesh a destination may be, as one beside a wall is: in radii, for the mitre in a corner,
# and in the agent's heights, for an agent with no radius.
_BESIDE, _LEAST_BESIDE = 1.7, 1 / 36
# In radii: the agents who look for a passage that is too narrow. The first still takes no crack for one.
_THINNER = (1 / 4, 3 / 4, 1 / 2)
_STRIDES = 200  # along a route, where it is looked up on another mesh

Build = Callable[[Settings], QueryMesh]  # bakes the same level or plan with other settings
Ground = Callable[[float], QueryMesh | None]  # the mesh of the whole level, for a radius


def _unpruned(build: Build, settings: Settings, radius: float) -> QueryMesh | None:
    """The mesh with no start points, which would drop the very ground that is in question."""
    settings = replace(settings, starts=(), min_island=0.0, seeds=(), builder="notch", destinations=())
    with suppress(NavmeshError):  # the warning then goes by the destination alone
        return build(with_radius(settings, radius))
    return None


def _standing(mesh: QueryMesh, crossings: Crossings, point: Point) -> Spot | None:
    """The mesh under a point, or right beside it with no wall between."""
    if spot := mesh.locate(point):
        return spot
    agent = mesh.agent
    reach = _BESIDE * agent.radius + _LEAST_BESIDE * agent.height
    for drop in np.linspace(0, agent.height, 5)[:-1].tolist():  # it may be anywhere up the agent's body
        spot = mesh.nearest((*point[:2], point[2] - drop), math.hypot(reach, agent.height / 4))
        if (
            spot
            and math.dist(spot.point[:2], point[:2]) <= reach
            and stands_on(agent, point[2] - spot.point[2])
        ):
            way = np.array([[spot.point, (*point[:2], spot.point[2])]])
            if crossings.walls(way)[0] < 0:
                return spot
    return None


def _leaving(route: Route, mesh: QueryMesh, home: set[int]) -> Floats:
    """The (n, 3) rest of a route on another mesh, from the last point that is on some islands of this one."""
    along = np.r_[0, np.linalg.norm(np.diff(route.points, axis=0), axis=1)].cumsum()
    stations = np.union1d(along, np.linspace(0, along[-1], _STRIDES))
    points = np.column_stack([np.interp(stations, along, values) for values in route.points.T])
    for at in reversed(range(len(points))):
        if (spot := mesh.nearest(points[at], mesh.agent.radius + SKIN)) and mesh.island[spot.cell] in home:
            return np.vstack([spot.point, points[at:]])
    return points


def break_between(
    crossings: Crossings, mesh: QueryMesh, home: set[int], whole: QueryMesh, island: int
) -> Finding:
    """Where and why the way ends from some islands of a mesh to an island of the same ground."""
    goal = leading_to(whole, island)
    # A generated drop from a ledge does not say why the ledge is out of reach.
    for link in (each for each in whole.links if each.name in crossings.authored_links):
        spot = mesh.locate(link.end)
        if spot and mesh.island[spot.cell] in home and island_at(whole, link.start) in goal:
            return Finding(
                f"the link {link.name!r} only leads the other way", "one_way", [link.name], link.end
            )
    way = crossings.likeliest(approaches(mesh, home, whole, goal))
    if math.dist(*way) > mesh.agent.height:  # there may be several breaks, with islands between them
        surface = mesh.surface
        samples = (surface.triangles[np.argmax(mesh.island[surface.cell] == each)] for each in home)
        behind = {island_at(whole, tuple(surface.vertices[each].mean(axis=0))) for each in samples}
        if (stone := stepping_stone(whole, behind, goal)) is not None and stone not in goal:
            way = crossings.likeliest(approaches(mesh, home, whole, {stone}))
    return crossings.cause(way)


def _squeeze(
    crossings: Crossings, mesh: QueryMesh, home: set[int], ground: Ground, start: Point, goal: Point
) -> Finding | None:
    """The passage on a thinner agent's route that is too narrow. It may bend, or be far away."""

    def route_of(radius: float) -> Route | None:
        thin = ground(radius)
        return thin and thin.find_path(start, goal, snap=math.inf)

    thinnest, *wider = (math.floor(share * mesh.agent.radius * 100) / 100 for share in _THINNER)
    if not (route := route_of(thinnest)):
        return None
    rest = _leaving(route, mesh, home)
    along = np.linalg.norm(np.diff(rest, axis=0), axis=1).cumsum()
    for length in (math.inf, 4 * mesh.agent.height, mesh.agent.height):  # a long route may change floors
        part = rest[1 : np.searchsorted(along, length) + 2]
        if len(part) > 1 and (found := crossings.narrowness(part)):
            return reworded(found, found, point=rest[0])
    # On rough ground the passage has no clear sides to measure, so try which agent gets through.
    radius, route = next(((each, own) for each in wider if (own := route_of(each))), (thinnest, route))
    text = f"the way is too narrow, and a radius of {radius:g} m gets through"
    return Finding(text, "too_narrow", (), _leaving(route, mesh, home)[0], {"radius": radius})


def unreachable(
    soup: Soup, settings: Settings, mesh: QueryMesh, build: Build, is_plan: bool = False
) -> Iterator[Finding]:
    """A warning for each destination that no start point leads to, or with none, the main ground.

    A chunk has none, since the way may lead through other chunks.
    """
    if settings.bounds or not settings.destinations:
        return
    crossings, home = Crossings(soup, settings), home_islands(mesh, settings)
    ground: Ground = cache(lambda radius: _unpruned(build, settings, radius))

    @cache
    def break_before(whole: QueryMesh, island: int) -> Finding:
        return break_between(crossings, mesh, home, whole, island)

    for goal in settings.destinations:
        spot, whole = _standing(mesh, crossings, goal), mesh
        if spot and mesh.island[spot.cell] in home:
            continue
        if not spot and (whole := ground(settings.agent.radius)):
            spot = _standing(whole, crossings, goal)
        if spot and whole:
            found = break_before(whole, int(whole.island[spot.cell]))
            if is_plan and found.kind == "gap":  # what a plan leaves out is walls
                found = Finding("a wall is in the way", "wall", point=found.point)
            is_vague = not found.remedy and found.kind not in ("one_way", "blocked", "obstacle")
            if is_vague and settings.agent.radius:
                assert found.point
                found = _squeeze(crossings, mesh, home, ground, found.point, spot.point) or found
            text = f"The way breaks at {place(found.point or goal)}: {found}."
        else:
            found = Finding("", "no_ground", point=goal)
            text = "The agent cannot stand there; move it onto open floor, or ask why not there."
        source = "the start points" if settings.starts else "the main ground"
        yield reworded(
            found, f"The destination {place(goal)} cannot be reached from {source}. {text}", destination=goal
        )
