"""The level as its maker meant it: with no sky, rooms that face in, and solids that face out."""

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
from ..check.wording import owners, ranked_names
from .shells import inward_parts
from .skies import Enclosure, find_enclosures
from .solids import are_solids

_NESTED = 4  # solids around one start point


@dataclass(frozen=True, eq=False)
class Mended:
    """A level after mending, with what was left out of it and the warnings that say so."""

    soup: Soup  # what is baked
    sky: Soup  # what was left out
    around: Mask  # per triangle of the soup: it is of a convex room around the rest
    warnings: tuple[str, ...] = ()


def _remade(soup: Soup, copies: Ints, turn: Mask) -> Soup:
    """A soup with 0, 1 or 2 copies of each triangle, some turned over. A second is the first's back."""
    source = np.repeat(np64.arange(len(copies)), copies)
    return soup.turned(source, turn[source] ^ (np.diff(source, prepend=-1) == 0))


def _around_starts(soup: Soup, settings: Settings) -> Mask:
    """Per triangle: whether it is of a solid that has a start point in it, and not just under its top."""
    starts = np.array(settings.starts) - soup.origin + (0, 0, 2 * FLUSH)
    point, triangle, rise = pierce(soup, starts, 2)
    stand = stands_on(settings.agent, -rise) & (soup.up[triangle] > 0)
    # A point a little under a floor stands for one on it.
    lift = np.zeros(len(starts))
    np.maximum.at(lift, point[stand], rise[stand] + 2 * FLUSH)
    roof = enclosing(soup, starts + lift[:, None] * (0, 0, 1))
    return np.isin(soup.shell, soup.shell[roof[roof >= 0]])


def _warning(soup: Soup, enclosure: Enclosure) -> list[str]:
    faces = enclosure.triangles
    names = ranked_names(soup, faces, soup.areas[faces])
    if enclosure.kind == "sky":
        return [f"A shell of {names} surrounds the level, and was left out as a sky; mark it as ignored."]
    if enclosure.kind == "building" or enclosure.outward.any():
        return [f"A shell of {names} surrounds the level and faces out; it was baked as a room."]
    return []


def _without_roof(soup: Soup, around: Mask) -> Soup:
    """With the ceiling of a room around the level made an obstacle, which two-sided would walk on."""
    if not (ceiling := around & (soup.up < 0)).any():
        return soup
    barred = tuple(replace(item, role="obstacle") for item in soup.objects)
    return replace(soup, owner=soup.owner + len(barred) * ceiling, objects=soup.objects + barred)


def _mend_solids(soup: Soup, agent: Agent, rooms: Mask) -> tuple[Ints, Mask, list[str]]:
    """The copies and turns that make every solid face out, and a warning that names the objects at fault."""
    copies, turn = np.ones(len(rooms), np.int64), np.zeros(len(rooms), bool)
    if not (parts := inward_parts(soup, agent.max_step)):
        return copies, turn, []
    solid = are_solids(soup, parts, agent, rooms)[parts.part]
    inward, single = solid & (parts.facing < 0), ~parts.doubled
    turn[faces := parts.triangles[inward & single]] = True
    copies[parts.triangles[inward & parts.doubled]] = 0
    # A ray that crosses a double-sided partition neither enters nor leaves.
    copies[parts.triangles[solid & single & (parts.facing == 0) & ~parts.bottomless[parts.part]]] = 2
    blamed = soup, faces, np.maximum(-soup.normals[faces, 2], 0) / 2, agent_area(agent)
    names = ranked_names(*blamed)
    warning = f"Faces point into {names}; they were baked as solids. Recalculate their normals."
    return copies, turn, [Finding(warning, "inside_out", owners(*blamed))] if names else []


def mend(soup: Soup, settings: Settings) -> Mended:
    """Tell skies, rooms and solids apart, whichever way their faces point."""
    is_sky, around, building, turn = np.zeros((4, len(soup.corners)), bool)
    if soup.authored:
        return Mended(soup, soup[is_sky], around)
    warnings = []
    for enclosure in find_enclosures(soup, settings):
        {"sky": is_sky, "room": around, "building": building}[enclosure.kind][enclosure.triangles] = True
        turn[enclosure.triangles] = enclosure.outward & (enclosure.kind == "room")
        warnings += _warning(soup, enclosure)
    # A building gets an inside to each face, and so keeps its roofs and whatever floors it has.
    sky, rooms, copies = soup[is_sky], around | building, 1 + building - is_sky
    if is_sky.any() or rooms.any():
        soup, around, rooms = _remade(soup, copies, turn), around.repeat(copies), rooms.repeat(copies)

    copies, turn, named = _mend_solids(soup, settings.agent, rooms)
    if turn.any() or (copies != 1).any():
        soup, around = _remade(soup, copies, turn), around.repeat(copies)

    for _ in range(_NESTED if settings.starts else 0):
        if not (chosen := _around_starts(soup, settings)).any():
            break
        soup, around = _remade(soup, 1 + chosen, np.zeros_like(chosen)), around.repeat(1 + chosen)
    soup = _without_roof(soup, around) if settings.two_sided else soup
    return Mended(soup, sky, around, (*warnings, *named))
