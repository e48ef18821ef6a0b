"""The room that the agent's body takes along generated links. A live obstacle in it closes the link."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..geometry.arrays import Floats
from ..geometry.shapes import lines
from ..geometry.tolerances import GRID
from ..links.limits import Limits
from ..model.authoring import CUSTOM, Link
from ..model.settings import Agent
from .obstacles import Footprint


class _Stretch(NamedTuple):
    """A straight part of a link's way in plan, and the heights of the body on it."""

    link: Link
    start: Floats
    end: Floats
    lowest: float  # of the feet
    highest: float  # of the feet


def _stretches(link: Link, agent: Agent) -> Iterator[_Stretch]:
    """A link's way as the bake swept it: level from the upper end, and then down to the lower one."""
    lower, upper = np.array(sorted((link.start, link.end), key=lambda end: end[2]))
    highest = upper[2]
    if link.kind == "vault":
        # A link does not hold its wall's height. The body reaches over the lowest and the highest wall.
        highest = max(highest + agent.max_step, lower[2] + agent.climb_height + agent.max_step - agent.height)
    yield _Stretch(link, upper, lower, upper[2], highest)
    yield _Stretch(link, lower, lower + np.array([GRID, 0, 0]), lower[2], highest)
    if link.kind == "jump":  # a jump down cuts the corner
        middle = (upper + lower) / 2
        yield _Stretch(link, middle, lower, middle[2], highest)


class LinkWays:
    """An index of the ways of generated links, around a local origin.

    A designer's link has no way, since it may be a lift or a teleporter.
    """

    def __init__(self, links: Sequence[Link], agent: Agent, origin: Floats) -> None:
        self._agent, self._radius = agent, Limits(agent).body_radius
        self._stretches = [part for link in links if link.kind != CUSTOM for part in _stretches(link, agent)]
        ends = np.reshape([(part.start, part.end) for part in self._stretches], (-1, 2, 3)) - origin
        self._index = shapely.STRtree(lines(ends[..., :2]))

    def _near(self, shape: Any) -> list[_Stretch]:
        return [self._stretches[at] for at in self._index.query(shape, "dwithin", self._radius).tolist()]

    def feet_near(self, shape: Any) -> list[tuple[float, float]]:
        """The lowest and highest height of the feet, wherever the body touches a shape in plan."""
        return [(part.lowest, part.highest) for part in self._near(shape)]

    def closed_by(self, footprint: Footprint) -> set[Link]:
        """The links in whose way an obstacle stands."""
        near = self._near(footprint.shape)
        return {part.link for part in near if footprint.meets_body(self._agent, part.lowest, part.highest)}
