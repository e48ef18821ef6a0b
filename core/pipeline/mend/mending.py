"""Mend a level's normals in three steps: shells around the level, faulty solids, and rooms with starts."""

from dataclasses import dataclass, replace

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Ints, Mask
from ...geometry.tolerances import FLUSH
from ...model.findings import Finding
from ...model.settings import Agent, Settings, stands_on
from ..check.rays import enclosing, pierce
from ..check.sampling import agent_area
from ..check.soup import Soup
from .blame import names_by_area, quoted
from .closed_parts import INWARD, NEITHER, faulty_parts
from .skies import Enclosure, find_enclosures
from .solids import are_solids

_MOST_NESTED = 4  # solids around a start point, one inside another, that are made rooms


@dataclass(frozen=True, eq=False)
class Mended:
    """A level after mending, with what was left out of it and the warnings that say so."""

    soup: Soup  # what is baked
    sky: Soup  # what was left out
    is_outer_room: Mask  # per triangle of the soup: it belongs to a convex room around the whole level
    warnings: tuple[Finding, ...] = ()


def mend(soup: Soup, settings: Settings) -> Mended:
    """Tell skies, rooms and solids apart, whichever way their faces point, and make the normals agree."""
    is_sky, is_outer_room, is_building, flip = np.zeros((4, len(soup.corners)), bool)
    if soup.authored:  # a ready walkable surface has no solids or skies
        return Mended(soup, soup[is_sky], is_outer_room)

    # 1. Shells around the level. A sky is dropped, and a room is turned to face in. A building, which is a
    # room that is not convex, becomes double-sided, so that it has an inside and still keeps its roofs.
    original, enclosures = soup, find_enclosures(soup, settings)
    masks = {"sky": is_sky, "room": is_outer_room, "building": is_building}
    for enclosure in enclosures:
        masks[enclosure.kind][enclosure.triangles] = True
        flip[enclosure.triangles] = enclosure.faces_out & (enclosure.kind == "room")
    is_room = is_outer_room | is_building
    copies = 1 + is_building - is_sky  # of each triangle: 0 drops it, and 2 gives it a back
    if enclosures:
        soup = _rebuilt(soup, copies, flip)
        is_outer_room, is_room = is_outer_room.repeat(copies), is_room.repeat(copies)

    # 2. Solids that are inside out, double-sided or partly flipped are made to face out.
    copies, flip, solid_warnings = _solid_repairs(soup, settings.agent, is_room)
    if flip.any() or (copies != 1).any():
        soup, is_outer_room = _rebuilt(soup, copies, flip), is_outer_room.repeat(copies)

    # 3. A solid with a start point in it is a room after all, and becomes double-sided.
    for _ in range(_MOST_NESTED if settings.starts else 0):
        if not (holds_start := _holds_start(soup, settings)).any():
            break
        copies = 1 + holds_start
        soup, is_outer_room = _rebuilt(soup, copies, np.zeros_like(holds_start)), is_outer_room.repeat(copies)

    if settings.two_sided:  # or the agent would walk on top of the outer room's ceiling
        soup = _marked_as_obstacles(soup, is_outer_room & (soup.up < 0))
    warnings = filter(None, (_enclosure_warning(enclosure, original, soup) for enclosure in enclosures))
    return Mended(soup, original[is_sky], is_outer_room, (*warnings, *solid_warnings))


def _rebuilt(soup: Soup, copies: Ints, flip: Mask) -> Soup:
    """A soup with 0, 1 or 2 copies of each triangle, some flipped. A second copy faces the other way."""
    source = np.repeat(np64.arange(len(copies)), copies)
    is_second = np.diff(source, prepend=-1) == 0
    return soup.turned(source, flip[source] ^ is_second)


def _solid_repairs(soup: Soup, agent: Agent, is_room: Mask) -> tuple[Ints, Mask, list[Finding]]:
    """The `copies` and `flip` for `_rebuilt` that make every solid face out, and a warning of new ground."""
    copies, flip = np.ones(len(is_room), np.int64), np.zeros(len(is_room), bool)
    if not (parts := faulty_parts(soup, agent.max_step)):
        return copies, flip, []
    of_solid = are_solids(soup, parts, agent, is_room)[parts.part]
    inward, single = of_solid & (parts.facing == INWARD), ~parts.doubled
    flipped = parts.triangles[inward & single]
    flip[flipped] = True
    copies[parts.triangles[inward & parts.doubled]] = 0  # its outward twin is there already
    # A wall inside a solid is made double-sided, so that a ray through it neither enters nor leaves.
    is_inner_wall = of_solid & (parts.facing == NEITHER) & ~parts.bottomless[parts.part]
    copies[parts.triangles[is_inner_wall & single]] = 2

    new_ground = np.maximum(-soup.normals[flipped, 2], 0) / 2  # the area in plan that now faces up
    if not (names := names_by_area(soup, flipped, new_ground, agent_area(agent))):
        return copies, flip, []
    text = f"Faces point into {quoted(names)}; they were baked as solids. Recalculate their normals."
    return copies, flip, [Finding(text, "inside_out", sorted(names))]


def _holds_start(soup: Soup, settings: Settings) -> Mask:
    """Per triangle: whether its solid has a start point in it."""
    starts = np.array(settings.starts) - soup.origin + (0, 0, 2 * FLUSH)
    # A point that is sunk a little into a solid's top is meant to be on it, so lift it out first.
    point, triangle, rise = pierce(soup, starts, 2)
    is_floor = stands_on(settings.agent, -rise) & (soup.up[triangle] > 0)
    lift = np.zeros(len(starts))
    np.maximum.at(lift, point[is_floor], rise[is_floor] + 2 * FLUSH)
    roof = enclosing(soup, starts + lift[:, None] * (0, 0, 1))
    return np.isin(soup.shell, soup.shell[roof[roof >= 0]])


def _marked_as_obstacles(soup: Soup, chosen: Mask) -> Soup:
    """Make some triangles obstacles. A role is an object's, so they move to copies of their objects."""
    if not chosen.any():
        return soup
    obstacles = tuple(replace(item, role="obstacle") for item in soup.objects)
    return replace(soup, owner=soup.owner + len(obstacles) * chosen, objects=soup.objects + obstacles)


def _enclosure_warning(enclosure: Enclosure, original: Soup, mended: Soup) -> Finding | None:
    """What was done to a shell around the level. None for a room that already faced in."""
    names = names_by_area(original, enclosure.triangles, original.areas[enclosure.triangles])
    start = f"A shell of {quoted(names)} surrounds the level"
    if enclosure.kind == "sky":
        text = f"{start}, and was left out as a sky; mark it as ignored."
        # A "sky" finding offers to ignore its objects, so it names only those with no face left to bake.
        baked = {mended.objects[owner].name for owner in np.unique(mended.owner)}
        only_sky = sorted(set(names) - baked)
        return Finding(text, "sky", only_sky) if only_sky else Finding(text, objects=sorted(names))
    if enclosure.kind == "building" or enclosure.faces_out.any():
        return Finding(f"{start} and faces out; it was baked as a room.", objects=sorted(names))
    return None
