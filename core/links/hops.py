"""The agent's limits for links, and the pairs of places that a link might join."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ..geometry.arrays import Floats, Ints, Mask, norm
from ..geometry.tolerances import FLUSH, OVERREACH, SAGITTA, SKIN
from ..model.settings import Agent

# Metres. A link's ends lie this far inside the mesh, so that an engine's rounding leaves them on it.
INSET = 0.01
# A ledge or gap made exactly to the limit passes, though saved as 32-bit floats.
_SPARE = 2 * FLUSH


@dataclass(frozen=True)
class Limits:
    """What an agent can cross, in metres, with the tolerances added."""

    agent: Agent

    @property
    def step(self) -> float:
        return self.agent.max_step + _SPARE

    @property
    def both_ways(self) -> float:
        """The greatest height that a two-way link spans."""
        return max(self.agent.climb_height + _SPARE, self.step)

    @property
    def down(self) -> float:
        """The greatest height that any link spans."""
        return max(self.agent.drop_height + _SPARE, self.both_ways)

    @property
    def across(self) -> float:
        """The widest gap."""
        return self.agent.jump_distance and self.agent.jump_distance + _SPARE

    @property
    def lean(self) -> float:
        """How far the face of a ledge may lean out. Beyond that it is a hillside."""
        return min(self.down, 2 * self.agent.height) if self.down > self.step else 0.0

    @property
    def slope(self) -> float:
        """Rise over run of the steepest ground."""
        return math.tan(math.radians(self.agent.max_slope))

    @property
    def body(self) -> float:
        """The radius that must be free. It is the least that the mesh itself keeps from a wall."""
        return max(self.agent.radius - OVERREACH - SAGITTA, SKIN)

    @property
    def pitch(self) -> float:
        """How far apart places along a ledge are tried: the agent's width, unless it is a needle."""
        return max(2 * self.agent.radius, self.agent.height / 6)

    @property
    def setback(self) -> float:
        """How far an end may be from its edge. The mesh keeps more than a radius away at corners."""
        return self.agent.radius + self.pitch / 2 + 5 * INSET


@dataclass(frozen=True, eq=False)
class Hops:
    """Pairs of points on the mesh, around the soup's origin."""

    upper: Floats  # (n, 3)
    lower: Floats  # (n, 3) no higher than the upper end
    cells: Ints  # (n, 2) of the upper end and of the lower one
    slopes: Floats  # (n, 2, 2) the mesh's gradient at each end
    aside: Floats  # (n,) metres from the middle of the ledge that the hop leaves

    def __len__(self) -> int:
        return len(self.upper)

    def __getitem__(self, chosen: Mask | Ints | slice) -> "Hops":
        return Hops(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def __add__(self, other: "Hops") -> "Hops":
        return Hops.joined([self, other])

    @staticmethod
    def joined(parts: Sequence["Hops"]) -> "Hops":
        return Hops(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(Hops)))

    @property
    def run(self) -> Floats:
        """(n,) the length in plan."""
        return norm(self.lower - self.upper)

    @property
    def way(self) -> Floats:
        """(n, 2) unit vectors from the upper end to the lower one."""
        return (self.lower - self.upper)[:, :2] / self.run[:, None]
