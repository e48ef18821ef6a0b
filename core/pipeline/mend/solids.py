"""Decide which closed parts with inward faces are solids that were modelled wrongly, and which are rooms."""

from functools import cached_property
from typing import Literal

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Mask
from ...geometry.tolerances import FLUSH
from ...model.settings import Agent, headroom_of
from ..check.soup import Soup
from .closed_parts import INWARD, NEITHER, ClosedParts
from .surroundings import Surroundings

# The first row whose facts all hold decides. The facts are attributes of `_PartFacts`.
# A solid is made to face out, and a room is left as it is.
PART_TABLE: tuple[tuple[Literal["solid", "room"], dict[str, bool]], ...] = (
    ("room", {"surrounds_level": True}),
    ("solid", {"mostly_faces_out": True}),
    ("solid", {"is_cramped": True, "has_bottom": True}),
    ("room", {"is_cramped": False, "is_furnished": True}),
    ("room", {"is_cramped": False, "lines_a_solid": True}),
    ("solid", {"stands_on_ground": True}),
    ("room", {"has_bottom": False}),  # a recess in a ceiling, or a lampshade
    ("solid", {"bears_something": True}),
    ("solid", {"is_double_sided": True}),
    ("solid", {"copies_a_solid": True}),  # blocks of a kit may float, with nothing on most of them
    ("room", {}),
)

# A double-sided part has half of its area facing in. Any share from this to 1 minus this counts as half.
_NEARLY_HALF = 0.45


def are_solids(soup: Soup, parts: ClosedParts, agent: Agent, is_room: Mask) -> Mask:
    """Per part: whether it is a solid. is_room: per triangle, whether it is of a room around the level."""
    state = _PartFacts(soup, parts, agent, is_room)
    for kind, facts in PART_TABLE:
        if not state.is_undecided.any():
            break
        matches = state.is_undecided.copy()
        for fact, wanted in facts.items():
            matches &= getattr(state, fact) == wanted
        state.is_undecided &= ~matches
        state.is_solid |= matches & (kind == "solid")
    return state.is_solid


class _PartFacts:
    """Facts about the closed parts, as masks over them. `Surroundings` defines those that need rays.

    The rays are cast when the table first needs them, and only for the parts that are still undecided.
    """

    def __init__(self, soup: Soup, parts: ClosedParts, agent: Agent, is_room: Mask) -> None:
        self._soup, self._parts, self._agent = soup, parts, agent
        areas, size = soup.areas[parts.triangles], parts.bounds[1] - parts.bounds[0]
        self._face_count, self._area = np.bincount(parts.part), np.bincount(parts.part, areas)
        outer_area = np.bincount(parts.part, areas * (parts.facing != NEITHER))
        inward_share = np.bincount(parts.part, areas * (parts.facing == INWARD)) / outer_area

        self.surrounds_level = np.bincount(parts.part, is_room[parts.triangles]) > 0
        self.mostly_faces_out = inward_share < _NEARLY_HALF
        self.is_cramped = (size[2] < headroom_of(agent) - FLUSH) | (size[:2].min(axis=0) < 2 * agent.radius)
        self.has_bottom = ~parts.bottomless
        # A double-sided shell that is the whole level must be a room, or there would be nothing to bake.
        self.is_double_sided = (inward_share < 1 - _NEARLY_HALF) & (self._face_count < len(soup.corners))
        self.is_undecided, self.is_solid = np.ones(len(self._area), bool), np.zeros(len(self._area), bool)

    @cached_property
    def _surroundings(self) -> Surroundings:
        return Surroundings(self._soup, self._parts, self._agent, self.is_undecided, self.is_solid)

    @property
    def stands_on_ground(self) -> Mask:
        return self._surroundings.stands_on_ground()

    @property
    def is_furnished(self) -> Mask:
        return self._surroundings.is_furnished()

    @property
    def lines_a_solid(self) -> Mask:
        return self._surroundings.lines_a_solid()

    @property
    def bears_something(self) -> Mask:
        return self._surroundings.bears_something()

    @property
    def copies_a_solid(self) -> Mask:
        """Whether it has the face count and the area of a part that an earlier row found to be a solid."""
        size = np.sqrt(self._area)
        order, shape = np.lexsort((size, self._face_count)), np.zeros(len(size), np.int64)
        differs = (np.diff(self._face_count[order]) != 0) | (np.diff(size[order]) > FLUSH)
        shape[order[1:]] = np64.cumsum(differs)
        return np.isin(shape, shape[self.is_solid])
