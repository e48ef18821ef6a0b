"""Shut doors: ordinary objects that alone stand between two islands, whatever they are called."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Mask, components, label_rows, norm
from ..geometry.shapes import boxes
from ..geometry.tolerances import CRACK
from ..model.answers import Spot
from ..navmesh import Navmesh
from ..pipeline.check.rays import pierce_between
from ..pipeline.check.soup import Soup, bounds_by, numbered
from ..pipeline.review.causes import Cause, Causes
from ..pipeline.review.ways import first_walls
from ..proposals.words import mentions

# In agent heights: the widest door that is framed, the widest that is not, and the lowest.
_WIDEST_GATE, _WIDEST_DOOR, _LOWEST = 3.0, 1.0, 0.4
_AWAY = (1.2, 2.0, 3.0)  # radii from its face at which the ground on each side is looked for
# Shares of its height at which lines are drawn through a door. Only the door itself may be in their way.
_LIFTS = (0.35, 0.6)


@dataclass(frozen=True, eq=False)
class ShutDoor:
    """An object with an island right in front of it and another right behind, and no wall between those."""

    names: tuple[str, ...]  # its own, then that of any other leaf beside it
    point: Floats  # (3,) the middle of its sill, in world space
    islands: tuple[int, int]
    is_framed: bool  # it fills an opening in something higher. If not, it may as well be a panel of a wall.

    def cause(self, kind: str, start: str, end: str = "") -> Cause:
        """An answer about the door, with words before and after its name."""
        advice = "If it is a door, mark it as one; if the agent may always pass, mark it as ignored."
        text = f"{start}{' and '.join(map(repr, self.names))}{end}. {advice}"
        return Cause(kind, text, self.names, remedy={"role": "door"})


def _is_called_door(name: str) -> bool:
    return any(mention.kind == "door" for mention in mentions(name))


def _things(soup: Soup) -> tuple[Ints, Floats]:
    """Each triangle's thing, and the (n, 2, 3) boxes of those. A thing is shells of one name that touch."""
    part = numbered(label_rows(np.column_stack([soup.name, soup.shell])))
    extents, name = bounds_by(soup.bounds, part).transpose(2, 0, 1), np.zeros(part.max() + 1, np.int64)
    name[part] = soup.name
    a, b = shapely.STRtree(boxes(extents)).query(boxes(extents, CRACK))
    touch = (name[a] == name[b]) & (extents[a, 0, 2] <= extents[b, 1, 2] + CRACK)
    touch &= extents[b, 0, 2] <= extents[a, 1, 2] + CRACK
    thing = numbered(components(len(name), a[touch], b[touch]))[part]
    return thing, bounds_by(soup.bounds, thing).transpose(2, 0, 1)


class DoorFinder:
    """Finds the shut doors of a level."""

    def __init__(self, causes: Causes) -> None:
        self._causes, self._soup, height = causes, causes.soup, causes.agent.height
        self._thing, self._extents = _things(self._soup)
        self._name = np.zeros(len(self._extents), np.int64)
        self._name[self._thing] = self._soup.name
        size = self._extents[:, 1] - self._extents[:, 0]
        # A role goes to all of an object, so a leaf that is part of a larger mesh is of no use.
        is_small = ~np.isin(self._name, self._name[norm(size) > _WIDEST_GATE * height])
        is_in_the_way = (size[:, 2] > _LOWEST * height) & (norm(size) > causes.agent.radius)
        self.candidates = np.flatnonzero(is_small & is_in_the_way)

    def may_hold(self, face: int) -> bool:
        """Whether a triangle belongs to something of a door's size."""
        return self._thing[face] in self.candidates

    def of_face(self, face: int, mesh: Navmesh) -> ShutDoor | None:
        """The door that such a triangle belongs to, if it does."""
        return next(self._doors(int(self._thing[face]), mesh), None)

    def toward(self, mesh: Navmesh, spot: Spot, home: set[int]) -> tuple[ShutDoor, int] | None:
        """The first door from a spot toward the `home` islands, and how many there are in all on that way.

        If no doors lead there, it is the nearest framed door of the spot's island, and the count is 0.
        """
        island = int(mesh.island[spot.cell])
        doors = [door for thing in self.candidates.tolist() for door in self._doors(thing, mesh)]
        # A window that reaches the floor has the shape of a door, and only the name tells them apart.
        doors.sort(key=lambda door: (not _is_called_door(door.names[0]), math.dist(door.point, spot.point)))
        framed = [door for door in doors if door.is_framed]
        for allowed in (framed, doors):
            queue, seen = deque([(island, [])]), {island}
            while queue:
                here, passed = queue.popleft()
                if here in home and passed:
                    return passed[0], len(passed)
                for door in (door for door in allowed if here in door.islands):
                    queue.extend((beyond, [*passed, door]) for beyond in set(door.islands) - seen)
                    seen.update(door.islands)
        door = next((door for door in framed if island in door.islands), None)
        return door and (door, 0)

    def _touching(self, thing: int) -> Mask:
        """Which other things have a box that touches one thing's."""
        (low, high), (first, last) = self._extents.transpose(1, 0, 2), self._extents[thing]
        touches = ((low <= last + CRACK) & (high >= first - CRACK)).all(axis=1)
        return touches & (np64.arange(len(low)) != thing)

    def _doors(self, thing: int, mesh: Navmesh) -> Iterator[ShutDoor]:
        """A thing as a door between two islands of a mesh. A crate may be one along either of its sides."""
        soup, agent, extents = self._soup, self._causes.agent, self._extents
        faces, (bottom, top) = np.flatnonzero(self._thing == thing), extents[thing, :, 2]
        outline = shapely.oriented_envelope(shapely.multipoints(soup.corners[faces, :, :2].reshape(-1, 2)))
        corners = shapely.get_coordinates(outline)
        side = corners[1] - corners[0]
        axes = np.array([side, side[::-1] * (1, -1)]) / norm(side)
        spans = corners @ axes.T
        middle, sizes = (spans.min(axis=0) + spans.max(axis=0)) / 2 @ axes, np.ptp(spans, axis=0)

        touching = self._touching(thing)
        # Glass and handles lie within a door's box.
        overhang = np.maximum(extents[thing, 0] - extents[:, 0], extents[:, 1] - extents[thing, 1])
        is_fitting = overhang.max(axis=1) <= 2 * CRACK
        for axis, depth, width in zip(axes, sizes, sizes[::-1], strict=True):
            if width < max(agent.radius, depth / 2):
                continue
            ends = [self._ground_before(mesh, middle, sign * axis, depth / 2, bottom) for sign in (1, -1)]
            if ends[0] is None or ends[1] is None or ends[0][1] == ends[1][1]:
                continue
            way = np.array([ends[0][0], ends[1][0]])
            if np.ptp(way[:, 2]) > self._causes.rules.step or not self._is_alone(way, thing, is_fitting):
                continue
            leaves = self._other_leaves(thing, touching, width)
            jambs = middle + np.array([[1], [-1]]) * axis[::-1] * (1, -1) * (width / 2 + CRACK)
            is_framed = self._is_framed(way, jambs, top)
            if is_framed or width <= _WIDEST_DOOR * agent.height:
                yield ShutDoor(
                    names=tuple(dict.fromkeys([soup.name_of(faces[0]), *leaves])),
                    point=way.mean(axis=0) + soup.origin,
                    islands=(ends[0][1], ends[1][1]),
                    is_framed=is_framed,
                )

    def _is_framed(self, way: Floats, jambs: Floats, top: float) -> bool:
        """Whether a wall goes on above a door's top, over it or at its (2, 2) jambs.

        A panel of a wall reaches the ceiling, so there is no room over that on both sides.
        """
        soup, over = self._soup, top + 2 * CRACK
        point = pierce_between(soup, way, self._causes.rules.step, over - way[:, 2].min())[0]
        if len(np.unique(point)) == len(way):
            return False
        shifts = np.pad(np.r_[jambs - jambs.mean(axis=0), [(0, 0)]], [(0, 0), (0, 1)])
        is_walled = first_walls(soup, way + shifts[:, None], over - way[:, 2].max()) >= 0
        is_narrow = norm(jambs[1] - jambs[0]) <= _WIDEST_DOOR * self._causes.agent.height
        # Of two leaves, each has one jamb.
        return bool(is_walled[2] or is_walled[:2].all() or (is_narrow and is_walled.any()))

    def _other_leaves(self, thing: int, touching: Mask, width: float) -> list[str]:
        """The names of a thing's twins beside it, if the agent would not fit through its place alone."""
        if width > 2 * self._causes.agent.radius + CRACK:
            return []
        sizes = self._extents[:, 1] - self._extents[:, 0]
        twins = np.flatnonzero(touching & (np.abs(sizes - sizes[thing]) < CRACK).all(axis=1))
        return [self._soup.name_of(np.argmax(self._thing == twin)) for twin in twins]

    def _ground_before(
        self, mesh: Navmesh, middle: Floats, way: Floats, depth: float, bottom: float
    ) -> tuple[Floats, int] | None:
        """The first point of the mesh in front of a thing's face, from the soup's origin, and its island."""
        agent, origin = self._causes.agent, self._soup.origin
        for radii in _AWAY:
            point = np.r_[middle + way * (depth + radii * agent.radius + CRACK), bottom] + origin
            if spot := mesh.locate(tuple(point)):
                return spot.point - origin, int(mesh.island[spot.cell])
        return None

    def _is_alone(self, way: Floats, thing: int, is_fitting: Mask) -> bool:
        """Whether a thing and its fittings are all that is in the agent's way along a (2, 3) line."""
        soup, rules = self._soup, self._causes.rules
        (low, high), first, last = soup.bounds[:, :2], way[:, :2].min(axis=0), way[:, :2].max(axis=0)
        is_near = ((low <= last[:, None]) & (high >= first[:, None])).all(axis=0)
        others = soup[is_near & (self._thing != thing) & ~is_fitting[self._thing]]
        lifts = (max(share * rules.height, rules.step + CRACK) for share in _LIFTS)
        return all(first_walls(others, way[None], lift)[0] < 0 for lift in lifts)
