"""Destinations that the agent cannot get to, each with the place where the way breaks and the reason."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import fields, replace
from functools import cache

import numpy as np

from ...geometry.arrays import Floats
from ...geometry.tolerances import SKIN
from ...model.answers import Route, Spot
from ...model.errors import NavmeshError
from ...model.findings import Finding, place, reworded
from ...model.retries import FAULTS
from ...model.settings import Settings, stands_on, with_radius
from ...model.values import Point
from ...queries.linking import with_links
from ...queries.mesh import QueryMesh
from ...support.memo import Memo
from ...support.progress import silent
from ..cells.assemble import Builder, assemble
from ..check.soup import Soup
from ..layers.layers import stack_layers
from ..regions.welding import form_regions
from ..simplify.simplify import simplify
from ..surface.shared.raster import rasterise
from ..surface.shared.rules import make_rules
from ..surface.tracing import Tracer
from .crossings import Crossings
from .islands import home_islands, island_at, leading_to

# How far from the mesh a destination may be, as one beside a wall is: in radii, for the mitre in a corner,
# and in the agent's heights, for an agent with no radius.
_BESIDE, _LEAST_BESIDE = 1.7, 1 / 36
_THIN = 1 / 4  # in radii: an agent who finds the passages that are too narrow, but takes no crack for one
_STRIDES = 200  # along a route, where it is looked up on another mesh


def _all_ground(soup: Soup, settings: Settings) -> QueryMesh | None:
    """Stages 3 to 7 with no start points, which would drop the very ground that is in question."""
    settings, memo = replace(settings, starts=(), min_island=0.0, seeds=()), Memo()
    rules = make_rules(soup, settings)
    with suppress(NavmeshError, *FAULTS):  # the warning then goes by the destination alone
        patches = Tracer(soup, settings, settings, rasterise).patches(settings, memo, silent)
        regions = form_regions(patches, soup, rules.storey, settings, memo, lambda _: None)
        if regions:
            regions, connections = simplify(regions, rules.storey, rules.radius, SKIN / 2, memo)
            layers = stack_layers(regions, connections, rules.storey, (), soup.origin, memo)
            data = assemble(layers, settings, Builder("notch", by_area=False), memo, silent)
            mesh = QueryMesh(**{field.name: getattr(data, field.name) for field in fields(data)})
            return with_links(mesh, settings.links)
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
    return crossings.cause(crossings.nearest(mesh, home, whole, goal))


def _squeeze(
    crossings: Crossings, mesh: QueryMesh, home: set[int], thin: QueryMesh, *ends: Point
) -> Finding | None:
    """The passage on a thin agent's route that is too narrow, which finds one that bends or is far away."""
    if not (route := thin.find_path(*ends, snap=math.inf)):
        return None
    rest = _leaving(route, mesh, home)
    for height in (math.inf, 4 * mesh.agent.height, mesh.agent.height):  # a long route may change floors
        part = rest[: np.searchsorted(np.linalg.norm(np.diff(rest, axis=0), axis=1).cumsum(), height) + 2]
        if found := crossings.narrowness(part[1:]) if len(part) > 2 else None:
            return reworded(found, found, point=rest[0])
    return None


def unreachable(soup: Soup, settings: Settings, mesh: QueryMesh, is_plan: bool = False) -> Iterator[Finding]:
    """A warning for each destination that no start point leads to, or with none, the main ground."""
    crossings, home = Crossings(soup, settings), home_islands(mesh, settings)
    ground: Callable[[float], QueryMesh | None] = cache(
        lambda share: _all_ground(soup, with_radius(settings, share * settings.agent.radius))
    )

    @cache
    def break_before(whole: QueryMesh, island: int) -> Finding:
        return break_between(crossings, mesh, home, whole, island)

    for goal in settings.destinations:
        spot, whole = _standing(mesh, crossings, goal), mesh
        if spot and mesh.island[spot.cell] in home:
            continue
        if not spot and (whole := ground(1.0)):
            spot = _standing(whole, crossings, goal)
        if spot and whole:
            found = break_before(whole, int(whole.island[spot.cell]))
            if is_plan and found.kind == "gap":  # what a plan leaves out is walls
                found = Finding("a wall is in the way", "wall", point=found.point)
            is_vague = not found.remedy and found.kind not in ("one_way", "blocked", "obstacle")
            if is_vague and settings.agent.radius and (thin := ground(_THIN)):
                assert found.point
                found = _squeeze(crossings, mesh, home, thin, found.point, spot.point) or found
            text = f"The way breaks at {place(found.point or goal)}: {found}."
        else:
            found = Finding("", "no_ground", point=goal)
            text = "The agent cannot stand there; move it onto open floor, or ask why not there."
        source = "the start points" if settings.starts else "the main ground"
        yield reworded(
            found, f"The destination {place(goal)} cannot be reached from {source}. {text}", destination=goal
        )
