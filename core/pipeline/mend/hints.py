"""Warn of what looks wrong with a level: floors that face down, hidden ground, the wrong unit or up axis."""

import math
from functools import partial

import numpy as np

from ...geometry.arrays import Floats, Ints, Mask, least
from ...geometry.tolerances import FLUSH
from ...model.findings import Finding
from ...model.settings import Agent, Settings
from ..check.rays import enclosing, is_tall, pierce, pierce_near
from ..check.sampling import agent_area, ground_areas, pick_by_weight, points_on, room_area
from ..check.soup import Soup
from .blame import names_by_area, quoted
from .mending import Mended

_SAMPLES = 1_000  # faces that stand for the whole level
_PROBES = 128  # points that are tested for being in a solid. They are fewer, since each takes five rays.
# Shares of the ground. A solid is reported if it hides much, or hides some and has another shell in its box.
_MUCH_HIDDEN, _SOME_HIDDEN = 1 / 3, 0.05

_METRES_PER_UNIT = {"centimetres": 0.01, "millimetres": 0.001, "inches": 0.0254}
# The five lengths that tell a wrong unit are in agent heights.
_SMALL_FACE = 2.5  # a level in metres has many faces with a side shorter than this
_HUGE_LEVEL, _HUGE_WALL = 150, 40  # without such faces, a larger level or median wall is suspect
_USUAL_LEVEL, _USUAL_WALL = 15, 1.6  # the unit is guessed by comparing with these
_WALL_COSINE = 0.1  # a face is a wall if the cosine of its slope is under this
# A level on its side is shorter along its true up axis than this share of its extent in z.
_FLAT = 0.6


def hints(level: Mended, settings: Settings) -> list[Finding]:
    """The mending's own warnings, then all others that need no bake."""
    soup, is_outer_room = level.soup, level.is_outer_room
    contents = soup[~is_outer_room] if is_outer_room.any() else soup  # a dome's size is not the level's
    warnings = (
        _floors_facing_down(soup, settings, is_outer_room),
        _hidden_ground(soup, settings.agent),
        on_its_side(soup),
        _wrong_scale(contents, settings.agent.height),
    )
    return [*level.warnings, *filter(None, warnings)]


def are_flipped_floors(soup: Soup, faces: Ints, height: float) -> Mask:
    """Which of some faces that point down are neither an underside nor a ceiling of their object.

    An underside has a face of the same object above it that points up. A ceiling has one `height` or more
    below it.
    """
    is_flipped = np.ones(len(faces), bool)
    # In a tall level, look nearby first. Only the faces that are left are followed through every storey.
    for cast in (pierce_near, partial(pierce, axis=2)):
        left = np.flatnonzero(is_flipped)
        point, triangle, rise = cast(soup, soup.corners[faces[left]].mean(axis=1))
        is_partner = (soup.name[triangle] == soup.name[faces[left[point]]]) & (soup.up[triangle] > 0)
        is_flipped[left[point[is_partner & ((rise > -FLUSH) | (rise < -height))]]] = False
        if not is_tall(soup):
            break
    return is_flipped


def _floors_facing_down(soup: Soup, settings: Settings, is_outer_room: Mask) -> Finding | None:
    """Warn of objects whose gentle faces that point down are mostly flipped floors."""
    agent = settings.agent
    points_down = soup.up <= -math.cos(math.radians(agent.max_slope))
    faces = np.flatnonzero(points_down & ~soup.obstacle & ~is_outer_room)
    if settings.two_sided or soup.authored or not len(faces):
        return None
    areas = -soup.normals[faces, 2] / 2
    picked, times = np.unique(pick_by_weight(areas, _SAMPLES), return_counts=True)
    faces, areas = faces[picked], times * areas.sum() / _SAMPLES  # the area that each sample stands for
    flipped_areas, owner = areas * are_flipped_floors(soup, faces, agent.height), soup.owner[faces]
    is_mostly_flipped = np.bincount(owner, flipped_areas) >= np.bincount(owner, areas) / 2
    if not (names := names_by_area(soup, faces, flipped_areas * is_mostly_flipped[owner], agent_area(agent))):
        return None
    text = (
        f"Level faces point down in {quoted(names)}; "
        "if they are floors, flip their normals or turn on two-sided."
    )
    return Finding(text, "faces_down", sorted(names), remedy={"two_sided": True})


def _hidden_ground(soup: Soup, agent: Agent) -> Finding | None:
    """A warning of the solids that hide much ground, and would be rooms if they faced in."""
    areas, (low, high) = ground_areas(soup, agent), soup.shell_bounds.transpose(0, 2, 1)
    total, size = areas.sum(), high - low
    other_ground = total - np.bincount(soup.shell, areas)  # per shell: the ground that is not its own
    could_hide = np.minimum(size[:, :2].prod(axis=1), other_ground)
    suspects = np.flatnonzero((size[:, 2] > agent.height) & (could_hide >= _SOME_HIDDEN * total))
    if soup.authored or not len(suspects) or not areas.any():
        return None
    points, roof = _probes_in_solids(soup, agent, areas, suspects)
    hidden = np.bincount(soup.shell[roof], minlength=len(size)) * (total / _PROBES)

    def holds_a_shell(shell: int) -> bool:
        return bool(((low > low[shell] - (0, 0, agent.max_step)) & (high < high[shell])).all(axis=1).any())

    blamed = [
        shell
        for shell in np.flatnonzero(hidden >= max(_SOME_HIDDEN * total, room_area(agent))).tolist()
        if hidden[shell] >= _MUCH_HIDDEN * other_ground[shell] or holds_a_shell(shell)
    ]
    if not (in_blamed := np.isin(soup.shell[roof], blamed)).any():
        return None
    roof, points = roof[in_blamed], points[in_blamed] + soup.origin - (0, 0, agent.height / 2)
    names, area = names_by_area(soup, roof, np.ones(len(roof))), float(f"{hidden[blamed].sum():.2g}")
    text = (
        f"About {area:,.0f} m2 of ground is hidden inside {quoted(names)}; if that is no solid, "
        "mark it as ignored, turn its normals inward, or put a start point in it."
    )
    middle = points[np.linalg.norm(points - points.mean(axis=0), axis=1).argmin()]
    return Finding(text, "inside_solid", sorted(names), middle)


def _probes_in_solids(soup: Soup, agent: Agent, areas: Floats, shells: Ints) -> tuple[Floats, Ints]:
    """Probe half the agent's height over the ground: the probes that are in solids, and the roof of each.

    Only probes in the bounding box of one of the shells are tested.
    """
    faces = pick_by_weight(areas, _PROBES)
    points = points_on(soup, faces) + np.array([0, 0, agent.height / 2])
    low, high = soup.shell_bounds[..., shells].transpose(0, 2, 1)
    in_box = ((points[:, None] > low) & (points[:, None] < high)).all(axis=2)
    is_tested = (in_box & (soup.shell[faces, None] != shells)).any(axis=1)
    faces, points = faces[is_tested], points[is_tested]
    roof = enclosing(soup, points)
    # Inside a slab or a stair the agent could not stand anyway.
    has_headroom = soup.heights[roof, 0] - points[:, 2] > agent.height / 2
    is_hidden = (roof >= 0) & has_headroom & (soup.shell[roof] != soup.shell[faces])
    return points[is_hidden], roof[is_hidden]


def _wrong_scale(soup: Soup, height: float) -> Finding | None:
    """A warning if the level seems to be in a unit smaller than metres.

    Such a level is huge, and so are even its smaller faces. The height of its walls tells which unit.
    """
    corners = soup.corners[:: len(soup.corners) // (10 * _SAMPLES) + 1]
    sides = corners - np.roll(corners, 1, axis=1)
    shortest_sides = np.sqrt(least(np.einsum("ijk,ijk->ij", sides, sides)))
    if np.percentile(shortest_sides, 10) <= _SMALL_FACE * height:
        return None
    low, high = np.percentile(corners.reshape(-1, 3), [2, 98], axis=0)  # without stray objects
    size, wall_height = float((high - low).max()), 0.0
    if (wall_areas := soup.areas * (np.abs(soup.up) < _WALL_COSINE)).any():
        wall_height = float(np.median(np.diff(soup.heights[pick_by_weight(wall_areas, _SAMPLES)])))
    if size <= _HUGE_LEVEL * height and wall_height <= _HUGE_WALL * height:
        return None
    # Low walls may be kerbs or the sides of slabs, which say nothing about a storey's height.
    has_storeys = wall_height > _HUGE_WALL * height / 2
    guess = height * (_USUAL_WALL / wall_height if has_storeys else _USUAL_LEVEL / size)
    unit, scale = min(_METRES_PER_UNIT.items(), key=lambda option: abs(math.log(option[1] / guess)))
    text = (
        f"The level is {size:,.0f} m across with no small detail; if it is in {unit}, scale it by {scale:g}."
    )
    return Finding(text, "wrong_scale", remedy={"scale": scale})


def on_its_side(soup: Soup) -> Finding | None:
    """A warning if the level seems to have the wrong up axis.

    A level is flattest along its up axis, and has most of its area facing that way.
    """
    area = np.array([np.abs(component).sum() for component in soup.normals.T])  # as seen along each axis
    extent, axis = np.ptp(soup.shell_bounds, axis=(0, 2)), int(area.argmax())
    # Closed solids cancel out in the sum of all normals. What is left is mostly floors with no underside.
    net_normal = soup.normals.sum(axis=0)
    has_floors = net_normal[2] > max(abs(net_normal[axis]), area[2] / 2)
    if area[axis] <= 2 * area[2] or extent[axis] >= _FLAT * extent[2] or has_floors:
        return None
    sign = "+" if net_normal[axis] > -area[axis] / 100 else "-"  # a tiny sum is only rounding
    text = f"Most of the level faces along {'XY'[axis]}, not up; if it is on its side, change its up axis."
    return Finding(text, "on_its_side", remedy={"up": sign + "xy"[axis]})
