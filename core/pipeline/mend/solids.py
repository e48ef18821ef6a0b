"""Which closed parts with inward faces are solids that were modelled wrongly, and which are rooms."""

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, Mask, first_rows
from ...geometry.pairing import points_in_boxes
from ...geometry.tolerances import FLUSH
from ...model.settings import Agent
from ..check.rays import pierce, pierce_near
from ..check.soup import Soup
from .shells import ClosedParts

# A part with less than this share of its area facing in has flipped faces. A double-sided one has half.
_FLIPPED = 0.45
_SIDES: Floats = np.array([(1.0, 0, 0), (-1.0, 0, 0), (0, 1.0, 0), (0, -1.0, 0)])
_SURROUNDED = 3  # of those sides
_LEVEL = 0.5  # the cosine of the steepest ground that a block is put on
_TALLEST_STACK = 16  # blocks
# In agent heights: what is smaller is litter, and furnishes no room.
_LITTER = 0.1


class _Surroundings:
    """What is under, over and in some of the parts."""

    def __init__(self, soup: Soup, parts: ClosedParts, agent: Agent, asked: Mask) -> None:
        self.soup, self.parts, self.agent, self.asked = soup, parts, agent, np.flatnonzero(asked)
        self.low, self.high = parts.bounds[..., asked].transpose(0, 2, 1)
        self.part = np64.full(len(soup.corners), -1)
        self.part[parts.triangles] = parts.part
        by_size = np.lexsort((-np.abs(soup.normals[parts.triangles, 2]), parts.part))
        widest = parts.triangles[by_size[np.searchsorted(parts.part[by_size], self.asked)]]
        self.shell = soup.shell[widest]
        # One upright line through each part, and one beside it on each side.
        middle, half = (self.low + self.high) / 2, (self.high - self.low) / 2 + agent.radius + FLUSH
        points = np.stack([soup.corners[widest].mean(axis=1), *(middle + side * half for side in _SIDES)], 1)
        points[..., 2] = self.low[:, 2:]
        line, self.triangle, self.rise = pierce_near(soup, points.reshape(-1, 3))
        self.of, self.line = np.divmod(line, 1 + len(_SIDES))

    def any_of(self, hits: Mask) -> Mask:
        return np.bincount(self.of[hits], minlength=len(self.asked)) > 0

    def within(self, shells: Ints, of: Ints) -> Mask:
        """Whether each shell's box is in its part's. It may be sunk a step into the floor."""
        low, high = self.soup.shell_bounds[..., shells].transpose(0, 2, 1)
        sunk = np.array([FLUSH, FLUSH, self.agent.max_step])
        return ((low >= self.low[of] - sunk) & (high <= self.high[of] + FLUSH)).all(axis=1)

    def ground(self, firm: Mask) -> Floats:
        """Per part: the height of the ground that it stands on, or -inf. firm: per triangle, if it counts."""
        height = (self.high - self.low)[self.of, 2]
        hits = firm[self.triangle] & (np.abs(self.soup.up[self.triangle]) > _LEVEL)
        hits &= (self.rise >= -self.agent.max_step) & (self.rise < height - FLUSH)
        hits &= self.part[self.triangle] != self.asked[self.of]
        # What rises from the back of a ceiling, and is open to the room below, is a coffer.
        hits &= (self.soup.up[self.triangle] > 0) | ~self.parts.bottomless[self.asked[self.of]]
        # A floor that ends within the part is its own.
        under = hits & (self.line == 0) & ~self.within(self.soup.shell[self.triangle], self.of)
        sides = sum(
            self.any_of(hits & (self.line == 1 + side)).astype(np.int64) for side in range(len(_SIDES))
        )
        used = under | (hits & (np.asarray(sides) >= _SURROUNDED)[self.of] & ~self.any_of(under)[self.of])
        rise = np64.full(len(self.asked), -np.inf)
        np.maximum.at(rise, self.of[used], self.rise[used])
        return self.low[:, 2] + rise

    def is_lining(self) -> Mask:
        """Whether the next thing over each part is the top of a solid that is all around it."""
        soup, height = self.soup, (self.high - self.low)[self.of, 2]
        low, high = soup.shell_bounds[..., soup.shell[self.triangle]].transpose(0, 2, 1)
        around = (
            (low <= self.low[self.of] + FLUSH)[:, :2] & (high >= self.high[self.of] - FLUSH)[:, :2]
        ).all(1)
        around &= (
            (low[:, 2] < self.low[self.of, 2] + height / 2) & (self.line == 0) & (self.rise > height - FLUSH)
        )
        hits = np.flatnonzero(around & (self.part[self.triangle] != self.asked[self.of]))
        leaving = soup.up[self.triangle] > 0
        hits = hits[np.lexsort(((self.rise + FLUSH * leaving)[hits], self.of[hits]))]
        first = np.zeros(len(leaving), bool)
        first[hits[np.diff(self.of[hits], prepend=-1) > 0]] = True
        return self.any_of(first & leaving)

    def neighbours(self, floor: Floats) -> tuple[Mask, Mask]:
        """Per part: whether a thing is in it that rises over its floor, and whether one stands on it."""
        soup, agent, count = self.soup, self.agent, len(self.asked)
        low, high = soup.shell_bounds.transpose(0, 2, 1)
        middle, is_thing = (low + high) / 2, (high - low).max(axis=1) >= _LITTER * agent.height
        is_sound = np.bincount(soup.shell[self.parts.triangles], minlength=len(low)) == 0
        holds, bears, asked = np.zeros(count, bool), np.zeros(count, bool), []
        boxes = (self.low[:, 0], self.low[:, 1]), (self.high[:, 0], self.high[:, 1])
        for shell, of in points_in_boxes(middle[:, 0], middle[:, 1], *boxes):
            other, top = is_thing[shell] & (shell != self.shell[of]), self.high[of, 2]
            on_top = (np.abs(low[shell, 2] - top) <= agent.max_step) & (high[shell, 2] > top + agent.max_step)
            bears[of[other & on_top & is_sound[shell]]] = True
            inside = other & (high[shell, 2] > floor[of] + FLUSH) & (low[shell, 2] < top - agent.max_step)
            inside[inside] = self.within(shell[inside], of[inside])
            asked.append(np.column_stack([of[inside], shell[inside]]))
        # A thing in a part's box may still be under its arch, or in the crook of an L.
        of, shell = np.concatenate(asked).T
        point, triangle, rise = pierce(soup, middle[shell], 2, self.shell[of])
        over = (rise > 0) & (self.part[triangle] == self.asked[of[point]])
        walls = np.column_stack([point[over], np.round(rise[over] / FLUSH).astype(np.int64)])
        holds[of[np.bincount(walls[first_rows(walls)[1], 0], minlength=len(of)) % 2 == 1]] = True
        return holds, bears


def _are_copies(soup: Soup, parts: ClosedParts, known: Mask) -> Mask:
    """Per part: whether it has as many faces as one of some known parts, and the same area."""
    faces, size = np.bincount(parts.part), np.sqrt(np.bincount(parts.part, soup.areas[parts.triangles]))
    order, kind = np.lexsort((size, faces)), np.zeros(len(size), np.int64)
    kind[order[1:]] = np64.cumsum((np.diff(faces[order]) != 0) | (np.diff(size[order]) > FLUSH))
    return np.isin(kind, kind[known])


def are_solids(soup: Soup, parts: ClosedParts, agent: Agent, rooms: Mask) -> Mask:
    """Whether each closed part is a solid, and not a room.

    rooms: per triangle, whether it is known to be of a room.
    """
    areas, size = soup.areas[parts.triangles], parts.bounds[1] - parts.bounds[0]
    inward = np.bincount(parts.part, areas * (parts.facing < 0)) / np.bincount(
        parts.part, areas * (parts.facing != 0)
    )
    free = np.bincount(parts.part, rooms[parts.triangles]) == 0
    cramped = (size[2] < agent.height - FLUSH) | (size[:2].min(axis=0) < 2 * agent.radius)
    # With no bottom and nothing under it, a part that faces in is a recess in a ceiling, or a lampshade.
    solid = free & ((inward < _FLIPPED) | (cramped & ~parts.bottomless))
    if not (asked := free & ~solid).any():
        return solid
    surroundings = _Surroundings(soup, parts, agent, asked)
    floor = np64.full(asked.sum(), -np.inf)
    for _ in range(_TALLEST_STACK):
        before = np.isfinite(floor).sum()
        firm = solid.copy()
        firm[asked] = np.isfinite(floor)
        floor = surroundings.ground(np.append(firm, True)[surroundings.part])
        if np.isfinite(floor).sum() == before:
            break
    holds, bears = surroundings.neighbours(floor)
    # Nobody models a room's outside unless it is meant to be seen, and then it is not all there is.
    is_double = (inward[asked] < 1 - _FLIPPED) & (np.bincount(parts.part)[asked] < len(soup.corners))
    placed = np.isfinite(floor) | ((bears | is_double) & ~parts.bottomless[asked])
    is_bare = cramped[asked] | ~(holds | surroundings.is_lining())
    solid[asked] = placed & is_bare
    # Blocks of a kit may float, with nothing on most of them. One that is known tells what its copies are.
    solid[asked] |= is_bare & ~parts.bottomless[asked] & _are_copies(soup, parts, solid)[asked]
    return solid
