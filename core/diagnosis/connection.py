"""Where the agent fits at a spot: whether it can get there, and if not, why."""

import math
from dataclasses import replace

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, cross, norm
from ..model.answers import Spot
from ..model.errors import NavmeshError
from ..model.settings import is_within
from ..model.values import Point
from ..navmesh import Navmesh
from ..pipeline.check.rays import enclosing
from ..pipeline.review.causes import Cause, remedy_of
from ..pipeline.review.gaps import UNMESHED, find_gaps, islands_beyond
from ..pipeline.review.islands import home_islands, island_at, islands_on_cut
from ..queries.ground_index import closest_in_space
from ..queries.linking import reachable
from .inquiry import Inquiry
from .shut_doors import DoorFinder

# Where to look for a solid that encloses most of a floor: in so many directions, and so many agent heights.
_DIRECTIONS, _DISTANCES = 8, np.array([0.25, 0.5, 1, 2, 4, 8, 16])


def on_mesh(inquiry: Inquiry, mesh: Navmesh, spot: Spot, name: str | None) -> Cause:
    """The answer for a spot that is on the mesh. name: of the object that it is on, if any."""
    causes, settings, objects = inquiry.causes, inquiry.causes.settings, [name] if name else []
    home, island = home_islands(mesh, settings), int(mesh.island[spot.cell])
    if island in home:
        started = [island_at(mesh, start) for start in settings.starts if is_within(settings, start)]
        walks = "The agent can walk here" + ", crouching" * bool(mesh._is_crouching[spot.cell])
        if mesh.bounds and island not in reachable(mesh, started) and islands_on_cut(mesh):
            return Cause("walkable", f"{walks}, if other chunks lead to it.", objects)
        cause = Cause("walkable", f"{walks}.", objects)
        doors = " or ".join(repr(mesh.doors[door]) for door in mesh._door_sets[mesh._door_set[spot.cell]])
        return cause.worded(after=f" It cannot while the door {doors} is shut.") if doors else cause

    fits = f"Not connected: the agent fits {f'on {name!r}' if name else 'here'}, but"
    if not home:
        return Cause("not_connected", f"{fits} no start point leads there.", objects)
    dx, dy, rise = _offset_to(mesh, home, spot.point).tolist()
    start, distance = f"{fits} cannot get there. The main mesh", math.hypot(dx, dy)
    if width := _gap_from_home(inquiry, island):
        cause = Cause("not_connected", f"{start} is {distance:.2f} m away.", objects, width, settings.max_gap)
        return causes.with_gap_advice(cause, width)
    if door := _behind_door(inquiry, fits):
        return door
    if abs(rise) > causes.rules.step:
        step = causes.high_step(start, rise, is_mendable=abs(rise) <= causes.highest_step)
        return replace(
            step.worded(after=f"{causes.link_note(-rise)}."), kind="not_connected", objects=objects
        )
    text = f"{start} is {distance:.2f} m away; look for a gap narrower than {2 * causes.agent.radius:g} m."
    return Cause("not_connected", text, objects, distance, 0.0)


def dropped_island(inquiry: Inquiry, name: str) -> Cause:
    """The answer for a spot where the agent fits but that has no mesh: the bake dropped its island."""
    settings, remedy = inquiry.causes.settings, {}
    if settings.starts and (door := _behind_door(inquiry, f"Not connected: the agent fits on {name!r}, but")):
        return door
    if settings.starts:
        reason = "no start point leads there"
    elif solid := _enclosing_solid(inquiry):
        return solid
    elif least := settings.min_island:
        reason = f"that patch is smaller than the min island area of {least:g} m2"
        remedy = remedy_of("min_island", least / 10)
    else:
        reason = "that patch is too thin a sliver to keep"
    text = f"Not connected: the agent fits on {name!r}, but {reason}."
    cause = Cause("not_connected", text, [name], remedy=remedy)
    return inquiry.causes.with_gap_advice(cause, _gap_from_home(inquiry, UNMESHED))


def _behind_door(inquiry: Inquiry, start: str) -> Cause | None:
    """The answer if the spot is in a room with a shut door. start: its first words."""
    doors, mesh = DoorFinder(inquiry.causes), inquiry.mesh
    if not (mesh and len(doors.candidates) and (whole := inquiry.whole_mesh)):
        return None
    if not (spot := whole.locate(inquiry.point)):
        return None
    middles = (
        _corners_of(mesh, {island})[0].mean(axis=0) for island in home_islands(mesh, inquiry.causes.settings)
    )
    home = {island_at(whole, tuple(middle)) for middle in middles}
    if not (way := doors.toward(whole, spot, home)):
        return None
    door, count = way
    ends = {0: ", and the ground beyond is out of reach too", 1: ""}
    end = ends.get(count, f", and by {count - 1} more beyond")
    return door.cause("not_connected", f"{start} the way there is shut by ", end)


def _corners_of(mesh: Navmesh, islands: set[int]) -> Floats:
    """The (n, 3, 3) detail triangles of some islands."""
    surface = mesh.surface
    return surface.vertices[surface.triangles[np.isin(mesh.island[surface.cell], list(islands))]]


def _offset_to(mesh: Navmesh, islands: set[int], point: Point) -> Floats:
    """The vector from a point to the nearest point of some islands."""
    offsets = closest_in_space(_corners_of(mesh, islands), point) - point
    return offsets[np.linalg.norm(offsets, axis=1).argmin()]


def _gap_from_home(inquiry: Inquiry, island: int) -> float:
    """The width of a narrow gap between the spot and the reachable mesh, or 0. island: or UNMESHED."""
    causes, mesh, point = inquiry.causes, inquiry.mesh, inquiry.point
    if mesh is None or not (home := home_islands(mesh, causes.settings)):
        return 0.0
    gaps = find_gaps(causes.soup, causes.settings, mesh, np.isin(mesh.island, list(home)))
    if not len(gaps.widths):
        return 0.0
    beyond = islands_beyond(causes.soup, mesh, gaps)
    if (beyond == island).any() and island != UNMESHED:
        return float(gaps.widths[beyond == island].min())
    # Across planks or other unmeshed ground, only a gap at the reachable mesh's nearest edge is to blame.
    offsets, reach = gaps.points - point, np.linalg.norm(_offset_to(mesh, home, point)) + causes.agent.height
    is_near = (beyond == UNMESHED) & (np.linalg.norm(offsets, axis=1) <= reach)
    is_level = np.abs(offsets[:, 2]) <= causes.rules.step + norm(offsets) * causes.rules.slope / 2
    return float(gaps.widths[is_near & is_level].max(initial=0.0))


def _enclosing_solid(inquiry: Inquiry) -> Cause | None:
    """The solid for which an island was dropped. An island is judged whole, so it may not hold the spot."""
    soup, height = inquiry.causes.soup, inquiry.causes.agent.height
    if soup.authored or not _is_large_enough(inquiry):
        return None
    angles = np64.arange(_DIRECTIONS) * 2 * np.pi / _DIRECTIONS
    ways = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    around = (height * _DISTANCES[:, None, None] * ways).reshape(-1, 3)
    roofs = enclosing(soup, inquiry.at + around + np.array([0, 0, height / 2]))
    if not (roofs >= 0).any():
        return None
    name = soup.name_of(roofs[roofs >= 0][0])
    text = f"Inside a solid: {name!r} encloses most of this floor. If it is a room, put a start point in it."
    return Cause("inside_solid", text, [name])


def _is_large_enough(inquiry: Inquiry) -> bool:
    """Whether the spot's island has the min island area, in a trial bake that starts at the spot."""
    agent, point = inquiry.causes.agent, inquiry.point
    if not (least := inquiry.causes.settings.min_island):
        return True
    reach = math.sqrt(least) + agent.height
    bounds = point[0] - reach, point[1] - reach, point[0] + reach, point[1] + reach
    try:
        mesh = inquiry.trial_bake(reach, agent.radius, starts=[point], bounds=bounds)
    except NavmeshError:  # too little of it is left to start on
        return False
    if not mesh or not (spot := mesh.nearest(point)):
        return False
    a, b, c = _corners_of(mesh, {int(mesh.island[spot.cell])}).transpose(1, 0, 2)
    return bool(cross(b - a, c - a).sum() / 2 >= least)
