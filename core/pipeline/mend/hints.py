"""What looks wrong with a level: floors that face down, hidden ground, the wrong unit or up axis."""

import math
from functools import partial

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Ints, Mask, least
from ...geometry.tolerances import FLUSH
from ...model.findings import Finding
from ...model.settings import Settings
from ..check.rays import enclosing, is_tall, pierce, pierce_near
from ..check.sampling import agent_area, drawn, ground_areas, points_on, room_area
from ..check.soup import Soup
from ..check.wording import owners, ranked_names
from .mending import Mended

_SAMPLES = 1_000  # faces that stand for the whole level
_PROBES = 128  # for ground in solids, which takes five rays each
# A solid hides much ground if it holds this share of it, or the smaller share and a whole thing.
_MUCH, _SOME = 1 / 3, 0.05
# Metres in each unit that levels come in.
_UNITS = {"centimetres": 0.01, "millimetres": 0.001, "inches": 0.0254}
# In agent heights: the usual wall and level, by which the unit is guessed.
_WALL, _LEVEL = 1.6, 15
# In agent heights: a level with no detail under the first is suspect if it, or its usual wall, is over these.
_DETAIL, _HUGE, _TOWERING = 2.5, 150, 40
_UPRIGHT = 0.1  # the cosine of a wall's slope, at most
# A level on its side is shorter along its true up axis than this share of its extent in z.
_FLAT = 0.6


def alone_facing_down(soup: Soup, down: Ints, height: float) -> Mask:
    """Which of some faces that point down are neither the underside of their object nor its ceiling."""
    alone = np.ones(len(down), bool)
    # In a tower most faces have their partner near, and only the others are followed through every floor.
    for hits in (pierce_near, partial(pierce, axis=2)):
        asked = np.flatnonzero(alone)
        point, triangle, distance = hits(soup, soup.corners[down[asked]].mean(axis=1))
        partner = (soup.name[triangle] == soup.name[down[asked[point]]]) & (soup.up[triangle] > 0)
        alone[asked[point[partner & ((distance > -FLUSH) | (distance < -height))]]] = False
        if not is_tall(soup):
            break
    return alone


def facing_down(soup: Soup, settings: Settings, around: Mask) -> list[str]:
    """Names the objects with level faces that point down and are neither undersides nor ceilings."""
    agent = settings.agent
    down = np.flatnonzero((soup.up <= -math.cos(math.radians(agent.max_slope))) & ~soup.obstacle & ~around)
    if settings.two_sided or soup.authored or not len(down):
        return []
    areas = -soup.normals[down, 2] / 2
    chosen, times = np.unique(drawn(areas, _SAMPLES), return_counts=True)
    down, share = down[chosen], times * areas.sum() / _SAMPLES
    at_stake, owner = share * alone_facing_down(soup, down, agent.height), soup.owner[down]
    suspect = np.bincount(owner, at_stake) >= np.bincount(owner, share) / 2
    blamed = soup, down, at_stake * suspect[owner], agent_area(agent)
    if not (names := ranked_names(*blamed)):
        return []
    text = f"Level faces point down in {names}; if they are floors, flip their normals or turn on two-sided."
    return [Finding(text, "faces_down", owners(*blamed), remedy={"two_sided": True})]


def hidden_ground(soup: Soup, settings: Settings) -> list[str]:
    """Names the solids that hide much ground, and would be rooms if they faced in."""
    agent, (low, high) = settings.agent, soup.shell_bounds.transpose(0, 2, 1)
    areas, size = ground_areas(soup, agent), high - low
    rest = areas.sum() - np.bincount(soup.shell, areas)
    large = np.flatnonzero(
        (size[:, 2] > agent.height) & (np.minimum(size[:, :2].prod(axis=1), rest) >= _SOME * areas.sum())
    )
    if soup.authored or not len(large) or not areas.any():
        return []
    faces = drawn(areas, _PROBES)
    points = points_on(soup, faces) + np.array([0, 0, agent.height / 2])
    boxed = ((points[:, None] > low[large]) & (points[:, None] < high[large])).all(axis=2)
    asked = (boxed & (soup.shell[faces, None] != large)).any(axis=1)
    roof = enclosing(soup, points[asked])
    # Under a slab or a stair there is no ground to miss.
    roomy = soup.heights[roof, 0] - points[asked, 2] > agent.height / 2
    inside = (roof >= 0) & roomy & (soup.shell[roof] != soup.shell[faces[asked]])
    roof, points = roof[inside], points[asked][inside]
    share = areas.sum() / _PROBES
    hidden, sunk = np.bincount(soup.shell[roof], minlength=len(rest)) * share, (0, 0, agent.max_step)
    guilty = [
        shell
        for shell in np.flatnonzero(hidden >= max(_SOME * areas.sum(), room_area(agent)))
        if hidden[shell] >= _MUCH * rest[shell]
        or ((low > low[shell] - sunk) & (high < high[shell])).all(axis=1).any()
    ]
    if not (chosen := np.isin(soup.shell[roof], guilty)).any():
        return []
    roof, points = roof[chosen], points[chosen] + soup.origin - (0, 0, agent.height / 2)
    text = (
        f"About {float(f'{hidden[guilty].sum():.2g}'):,.0f} m2 of ground is hidden inside "
        f"{ranked_names(soup, roof, np64.full(len(roof), share))}; if that is no solid, mark it as ignored, "
        "turn its normals inward, or put a start point in it."
    )
    middle = points[np.linalg.norm(points - points.mean(axis=0), axis=1).argmin()]
    return [Finding(text, "inside_solid", owners(soup, roof, np.ones(len(roof))), middle)]


def wrong_scale(soup: Soup, settings: Settings) -> list[str]:
    """A warning if the level seems to be in a unit smaller than metres.

    Such a level is huge, and so are even its smaller faces. Its walls tell which unit.
    """
    height, corners = settings.agent.height, soup.corners[:: len(soup.corners) // (10 * _SAMPLES) + 1]
    sides = corners - np.roll(corners, 1, axis=1)
    if np.percentile(np.sqrt(least(np.einsum("ijk,ijk->ij", sides, sides))), 10) <= _DETAIL * height:
        return []
    low, high = np.percentile(corners.reshape(-1, 3), [2, 98], axis=0)
    size, walls, wall = float((high - low).max()), soup.areas * (np.abs(soup.up) < _UPRIGHT), 0.0
    if walls.any():
        wall = float(np.median(np.diff(soup.heights[drawn(walls, _SAMPLES)])))
    if size <= _HUGE * height and wall <= _TOWERING * height:
        return []
    # Kerbs and the sides of slabs say nothing about a storey's height.
    scale = height * (_WALL / wall if wall > _TOWERING * height / 2 else _LEVEL / size)
    unit = min(_UNITS, key=lambda name: abs(math.log(_UNITS[name] / scale)))
    text = (
        f"The level is {size:,.0f} m across with no small detail; "
        f"if it is in {unit}, scale it by {_UNITS[unit]:g}."
    )
    return [Finding(text, "wrong_scale", remedy={"scale": _UNITS[unit]})]


def on_its_side(soup: Soup) -> list[str]:
    """A warning if the level seems to have the wrong up axis.

    A level is flattest along its up axis, and has most of its area facing that way.
    """
    area = np.array([np.abs(each).sum() for each in soup.normals.T])
    extent = np.ptp(soup.shell_bounds, axis=(0, 2))
    axis = int(area.argmax())
    # Floors have no undersides more often than walls have no backs, so they leave a surplus that faces up.
    surplus = soup.normals.sum(axis=0)
    has_floors = surplus[2] > max(abs(surplus[axis]), area[2] / 2)
    if axis != 2 and area[axis] > 2 * area[2] and extent[axis] < _FLAT * extent[2] and not has_floors:
        text = (
            f"Most of the level faces along {'XY'[axis]}, not up; if it is on its side, change its up axis."
        )
        # Closed solids leave no surplus but rounding.
        up = "-+"[bool(surplus[axis] > -area[axis] / 100)] + "xy"[axis]
        return [Finding(text, "on_its_side", remedy={"up": up})]
    return []


def _mended(level: Mended) -> list[str]:
    """The warnings of the mending. One about objects that were left out whole is about a sky."""
    skies = {level.sky.objects[owner].name for owner in np.unique(level.sky.owner)}
    if skies:
        skies -= {level.soup.objects[owner].name for owner in np.unique(level.soup.owner)}
    return [
        Finding(text, "sky", named) if (named := sorted(n for n in skies if repr(n) in text)) else text
        for text in level.warnings
    ]


def hints(level: Mended, settings: Settings) -> list[str]:
    """The warnings that can be given of a level before it is baked."""
    soup = level.soup
    # A dome's size and shape are not the level's.
    within = soup[~level.around] if level.around.any() else soup
    return [
        *_mended(level),
        *facing_down(soup, settings, level.around),
        *hidden_ground(soup, settings),
        *on_its_side(soup),
        *wrong_scale(within, settings),
    ]
