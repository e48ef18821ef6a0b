"""Tell floors that face down from ceilings and undersides, and warn of them."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...geometry.arrays import Floats, Ints, Mask
from ...geometry.tolerances import FLUSH
from ...model.findings import Finding
from ...model.settings import Agent, Settings
from ..check.rays import enclosing, is_tall, pierce, pierce_between, pierce_near
from ..check.sampling import agent_area, ground_areas, pick_by_weight, points_on, room_area
from ..check.soup import Soup
from .blame import names_by_area, quoted

_SAMPLES = 1_000  # points that stand for all the faces that point down
_DEEP = 10  # agent heights: a face so far under the ground is the underside of a floating island
_WALL_COSINE = 0.1  # a face is a wall if the cosine of its slope is under this
_WORTH_HAVING = 0.01  # the share of the level's ground that is worth a warning, as is a room's floor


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


def faces_down_warning(names: Sequence[str], point: Floats | None = None) -> Finding:
    """The warning for some objects, the one with the most at stake first."""
    text = (
        f"Level faces point down in {quoted(names)}; "
        "if they are floors, flip their normals or turn on two-sided."
    )
    return Finding(text, "faces_down", sorted(names), point, {"two_sided": True})


def _bearers(soup: Soup, is_down: Mask, agent: Agent) -> Ints:
    """The objects with a face that points down right under a shell that is over a step high and wide."""
    low, high = soup.shell_bounds.transpose(0, 2, 1)
    standing = np.flatnonzero((high - low).min(axis=1) > agent.max_step)[:_SAMPLES]
    if not len(standing):
        return standing
    feet = np.column_stack([(low + high)[standing, :2] / 2, low[standing, 2]])
    foot, face, _ = pierce_between(soup, feet, -agent.max_step / 8, agent.max_step / 8)
    has_floor = np.isin(foot, foot[soup.up[face] > 0])
    return soup.owner[face[is_down[face] & (soup.shell[face] != standing[foot]) & ~has_floor]]


def _tops_of_walls(soup: Soup, agent: Agent) -> Mask:
    """Per object: whether more wall hangs from the corners of its undersides than rises from them."""
    low, high = soup.heights.T
    walls = np.flatnonzero((np.abs(soup.up) < _WALL_COSINE) & (high - low > agent.max_step))
    z, balance = soup.corners[walls, :, 2], np.zeros(soup.vertex.max() + 1)
    is_top, is_foot = z > high[walls, None] - FLUSH, z < low[walls, None] + FLUSH
    np.add.at(balance, soup.vertex[walls], (1 * is_top - is_foot) * (high - low)[walls, None])
    faces = np.flatnonzero(soup.up < -_WALL_COSINE)
    return np.bincount(soup.owner[faces], balance[soup.vertex[faces]].sum(axis=1), len(soup.objects)) > 0


def _far_from_ground(soup: Soup, points: Floats, agent: Agent, is_large: Mask) -> Mask:
    """Whether each point is out of reach above the ground that is nearest to it, or below that.

    is_large: the point is on enough for a room's floor, whose nearest ground may be its own roof.
    """
    if not (areas := ground_areas(soup, agent)).any():
        return np.zeros(len(points), bool)
    ground = points_on(soup, pick_by_weight(areas, _SAMPLES // 4))
    nearest = ((ground**2).sum(axis=1) - 2 * points @ ground.T).argmin(axis=1)
    rise = points[:, 2] - ground[nearest, 2]
    reach = max(2 * agent.max_step, agent.height / 3)
    return (rise > reach) | (rise < -np.where(is_large, _DEEP * agent.height, reach))


def _would_be_floor(soup: Soup, faces: Ints, is_down: Mask, agent: Agent) -> Mask:
    """For points on some faces that point down: whether the agent would stand there if they were turned.

    A face over other ground, far from any, or on top of walls, is no floor unless something stands on it.
    """
    points, count = points_on(soup, faces), len(faces)
    point, triangle, rise = pierce(soup, points, 2)
    faces_up = soup.up[triangle] > 0
    # Ground within a step below serves in its place.
    is_in_the_way = (rise < agent.height - FLUSH) & (rise > np.where(faces_up, -1, 1) * agent.max_step)
    is_floor = np.bincount(point[is_in_the_way], minlength=count) == 0
    if is_floor.any():
        is_over_ground = np.bincount(point[faces_up & (rise < 0)], minlength=count) > 0
        is_large = np.bincount(soup.owner, soup.areas * is_down)[soup.owner[faces]] >= room_area(agent)
        is_ceiling = is_over_ground | _tops_of_walls(soup, agent)[soup.owner[faces]]
        is_ceiling |= _far_from_ground(soup, points, agent, is_large)
        is_floor &= ~is_ceiling | np.isin(soup.owner[faces], _bearers(soup, is_down, agent))
    if is_floor.any():
        is_floor[is_floor] = enclosing(soup, points[is_floor] + (0, 0, agent.height / 2)) < 0
    return is_floor


def floors_facing_down(soup: Soup, settings: Settings, is_outer_room: Mask) -> Finding | None:
    """Warn of objects whose gentle faces that point down are mostly floors, if that is much ground."""
    agent = settings.agent
    is_down = (soup.up <= -math.cos(math.radians(agent.max_slope))) & ~soup.obstacle & ~is_outer_room
    if settings.two_sided or soup.authored or not len(faces := np.flatnonzero(is_down)):
        return None
    areas = -soup.normals[faces, 2] / 2
    faces, area = faces[pick_by_weight(areas, _SAMPLES)], areas.sum() / _SAMPLES  # that a sample stands for
    picked, sample = np.unique(faces, return_inverse=True)
    is_floor, owner = are_flipped_floors(soup, picked, agent.height)[sample], soup.owner[faces]
    if is_floor.any():
        is_floor[is_floor] = _would_be_floor(soup, faces[is_floor], is_down, agent)
    is_floor &= (np.bincount(owner, is_floor) >= np.bincount(owner) / 2)[owner]
    names = names_by_area(soup, faces, area * is_floor, agent_area(agent))
    enough = min(_WORTH_HAVING * ground_areas(soup, agent).sum(), room_area(agent))
    return faces_down_warning(names) if names and area * is_floor.sum() >= enough else None
