"""Measure what is under, over and inside closed parts. `solids.py` decides by it."""

from functools import cached_property

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, Mask, first_rows
from ...geometry.pairing import points_in_boxes
from ...geometry.tolerances import FLUSH
from ...model.settings import Agent
from ..check.rays import pierce, pierce_near
from ..check.soup import Soup
from .closed_parts import ClosedParts

_SIDES: Floats = np.array([(1.0, 0, 0), (-1.0, 0, 0), (0, 1.0, 0), (0, -1.0, 0)])
_SURROUNDED = 3  # sides with ground beside them, which count as ground under the part
_COS_STEEPEST = 0.5  # of the steepest ground that a block is put on: 60 degrees
_TALLEST_STACK = 16  # blocks, one on another
_LITTER = 0.1  # agent heights: a smaller shell does not count as furniture


class Surroundings:
    """Casts five vertical lines at each of some parts: one through it, and one beside it on each side.

    The public methods return a mask over all parts, which is False for those that were not examined.
    A "slot" is a position in the list of examined parts.
    """

    def __init__(self, soup: Soup, parts: ClosedParts, agent: Agent, examined: Mask, is_solid: Mask) -> None:
        """examined, is_solid: per part, whether to measure it, and whether it is known to be a solid."""
        self._soup, self._parts, self._agent = soup, parts, agent
        self._examined = np.flatnonzero(examined)
        self._low, self._high = parts.bounds[..., examined].transpose(0, 2, 1)  # (slots, 3)
        self._part_of = np64.full(len(soup.corners), -1)  # per triangle of the soup
        self._part_of[parts.triangles] = parts.part
        # The middle of a part's box may miss an L or a ring. The middle of its widest face in plan does not.
        by_size = np.lexsort((-np.abs(soup.normals[parts.triangles, 2]), parts.part))
        widest = parts.triangles[by_size[np.searchsorted(parts.part[by_size], self._examined)]]
        self._shell = soup.shell[widest]
        middle, reach = (self._low + self._high) / 2, (self._high - self._low) / 2 + agent.radius + FLUSH
        points = np.stack([soup.corners[widest].mean(axis=1), *(middle + side * reach for side in _SIDES)], 1)
        points[..., 2] = self._low[:, 2:]

        # Per hit: its triangle, its height over the part's bottom, its slot, and its line (0 goes through).
        point, self._triangle, self._rise = pierce_near(soup, points.reshape(-1, 3))
        self._slot, self._line = np.divmod(point, 1 + len(_SIDES))
        self._part_height = (self._high - self._low)[self._slot, 2]
        self._hits_other = self._part_of[self._triangle] != self._examined[self._slot]
        self._floor = self._stacked_floors(is_solid)

    def stands_on_ground(self) -> Mask:
        """Whether the part rests on, or is sunk into, ground that is not its own."""
        return self._per_part(np.flatnonzero(np.isfinite(self._floor)))

    def lines_a_solid(self) -> Mask:
        """Whether the part is the inner face of thick walls.

        It is if the lowest face over it, among the shells that reach around it, points up as a roof does.
        """
        soup, slot = self._soup, self._slot
        low, high = soup.shell_bounds[..., soup.shell[self._triangle]].transpose(0, 2, 1)
        is_around = ((low <= self._low[slot] + FLUSH) & (high >= self._high[slot] - FLUSH))[:, :2].all(axis=1)
        is_around &= low[:, 2] < self._low[slot, 2] + self._part_height / 2
        is_above = (self._line == 0) & (self._rise > self._part_height - FLUSH)
        hits = np.flatnonzero(is_around & is_above & self._hits_other)
        faces_up = soup.up[self._triangle] > 0
        hits = hits[np.lexsort(((self._rise + FLUSH * faces_up)[hits], slot[hits]))]
        lowest = hits[np.diff(slot[hits], prepend=-1) > 0]
        return self._per_part(slot[lowest[faces_up[lowest]]])

    def is_furnished(self) -> Mask:
        """Whether another shell is inside the part, and rises over the ground that the part stands on."""
        soup, (shell, slot) = self._soup, self._shells_in_or_on
        low, high = soup.shell_bounds[..., shell].transpose(0, 2, 1)
        inside = high[:, 2] > self._floor[slot] + FLUSH
        inside &= low[:, 2] < self._high[slot, 2] - self._agent.max_step
        inside[inside] = self._fits_in(shell[inside], slot[inside])
        # A thing in the part's box may still be under its arch, or in the crook of an L. It is inside only
        # if a ray up crosses the part an odd number of times. Faces back to back count once.
        slot, middles = slot[inside], (low + high)[inside] / 2
        thing, triangle, rise = pierce(soup, middles, 2, self._shell[slot])
        is_above = (rise > 0) & (self._part_of[triangle] == self._examined[slot[thing]])
        crossings = np.column_stack([thing[is_above], np.round(rise[is_above] / FLUSH).astype(np.int64)])
        count = np.bincount(crossings[first_rows(crossings)[1], 0], minlength=len(slot))
        return self._per_part(slot[count % 2 == 1])

    def bears_something(self) -> Mask:
        """Whether a shell with no faulty part stands on the part's top, and is more than a step high."""
        soup, step, (shell, slot) = self._soup, self._agent.max_step, self._shells_in_or_on
        (low, high), top = soup.shell_bounds[:, 2], self._high[slot, 2]
        is_sound = np.bincount(soup.shell[self._parts.triangles], minlength=len(low)) == 0
        is_on_top = (np.abs(low[shell] - top) <= step) & (high[shell] > top + step)
        return self._per_part(slot[is_on_top & is_sound[shell]])

    def _per_part(self, slots: Ints) -> Mask:
        return np.bincount(self._examined[slots], minlength=len(self._parts.bottomless)) > 0

    def _any_per_slot(self, hits: Mask) -> Mask:
        return np.bincount(self._slot[hits], minlength=len(self._examined)) > 0

    @cached_property
    def _shells_in_or_on(self) -> tuple[Ints, Ints]:
        """Pairs of a shell that is no litter and a slot, where the shell is in or on the part's box."""
        low, high = self._soup.shell_bounds.transpose(0, 2, 1)
        middle, is_thing = (low + high) / 2, (high - low).max(axis=1) >= _LITTER * self._agent.height
        boxes = (self._low[:, 0], self._low[:, 1]), (self._high[:, 0], self._high[:, 1])
        reach, pairs = self._agent.max_step + FLUSH, []
        for shell, slot in points_in_boxes(middle[:, 0], middle[:, 1], *boxes):
            bottom = low[shell, 2]
            is_in_height = (bottom >= self._low[slot, 2] - reach) & (bottom <= self._high[slot, 2] + reach)
            is_other = is_thing[shell] & (shell != self._shell[slot])
            pairs.append(np.stack([shell, slot])[:, is_other & is_in_height])
        shell, slot = np.hstack(pairs)
        return shell, slot

    def _fits_in(self, shells: Ints, slots: Ints) -> Mask:
        """Whether each shell's box is within a part's. It may be sunk a step into the part's floor."""
        low, high = self._soup.shell_bounds[..., shells].transpose(0, 2, 1)
        slack = np.array([FLUSH, FLUSH, self._agent.max_step])
        return ((low >= self._low[slots] - slack) & (high <= self._high[slots] + FLUSH)).all(axis=1)

    def _stacked_floors(self, is_solid: Mask) -> Floats:
        """Per slot: the height of the ground that the part stands on, or -inf.

        A part that stands on ground can carry the next, so each pass settles one more block of a stack.
        """
        floor, can_carry = np64.full(len(self._examined), -np.inf), is_solid.copy()
        for _ in range(_TALLEST_STACK):
            can_carry[self._examined] = settled = np.isfinite(floor)
            # A face of no part has the index -1, and so gets the True at the end.
            floor = self._floors_once(np.append(can_carry, True)[self._part_of])
            if np.isfinite(floor).sum() == settled.sum():
                break
        return floor

    def _floors_once(self, can_carry: Mask) -> Floats:
        """can_carry: per triangle, whether it may count as ground."""
        slot, up = self._slot, self._soup.up[self._triangle]
        is_ground = can_carry[self._triangle] & (np.abs(up) > _COS_STEEPEST) & self._hits_other
        is_ground &= (self._rise >= -self._agent.max_step) & (self._rise < self._part_height - FLUSH)
        # A bottomless part on the back of a ceiling is a recess in that ceiling, and does not stand on it.
        is_ground &= (up > 0) | ~self._parts.bottomless[self._examined[slot]]
        # A floor that fits in the part's box is the part's own floor, not ground that it stands on.
        is_under = is_ground & (self._line == 0) & ~self._fits_in(self._soup.shell[self._triangle], slot)
        sides = [self._any_per_slot(is_ground & (self._line == 1 + side)) for side in range(len(_SIDES))]
        only_beside = (np.sum(sides, axis=0) >= _SURROUNDED) & ~self._any_per_slot(is_under)
        carries = is_under | (is_ground & only_beside[slot])
        rise = np64.full(len(self._examined), -np.inf)
        np.maximum.at(rise, slot[carries], self._rise[carries])
        return self._low[:, 2] + rise
