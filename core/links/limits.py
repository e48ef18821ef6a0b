"""The agent's limits for generated links."""

import math
from dataclasses import dataclass

from ..geometry.tolerances import FLUSH, OVERREACH, SAGITTA, SKIN
from ..model.settings import MIN_PASSAGE, Agent

# Metres. A link's ends lie this far inside the mesh, so that an engine's rounding leaves them on it.
INSET = 0.01
# Metres added to each limit, so that a ledge or gap made exactly to it passes, though saved as 32-bit floats.
_SPARE = 2 * FLUSH


@dataclass(frozen=True)
class Limits:
    """What an agent can cross, in metres, with the tolerances added."""

    agent: Agent

    @property
    def max_step(self) -> float:
        return self.agent.max_step + _SPARE

    @property
    def max_two_way_height(self) -> float:
        return max(self.agent.climb_height + _SPARE, self.max_step)

    @property
    def max_height(self) -> float:
        return max(self.agent.drop_height + _SPARE, self.max_two_way_height)

    @property
    def max_jump(self) -> float:
        """The widest gap that can be jumped, or 0 if the agent does not jump."""
        return self.agent.jump_distance and self.agent.jump_distance + _SPARE

    @property
    def max_lean(self) -> float:
        """How far in plan a ledge's foot may stick out from its top, before it counts as a hillside."""
        return min(self.max_height, 2 * self.agent.height) if self.max_height > self.max_step else 0.0

    @property
    def max_vault_height(self) -> float:
        """The highest wall that can be vaulted, or 0 if the agent climbs no more than a step."""
        return self.max_two_way_height if self.max_two_way_height > self.max_step else 0.0

    @property
    def max_vault_top(self) -> float:
        """The widest top of a wall that is vaulted. A wider one has room to walk on, and is climbed."""
        return 2 * self.agent.radius + MIN_PASSAGE + _SPARE

    @property
    def max_vault_width(self) -> float:
        """The most that a vaulted wall measures across at any height, as at the foot of a leaning one."""
        return 2 * self.max_vault_top if self.max_vault_height else 0.0

    @property
    def max_run(self) -> float:
        """The greatest length of any link in plan."""
        return max(self.max_jump, self.max_lean, self.max_vault_width) + 2 * self.max_setback

    @property
    def max_gradient(self) -> float:
        return math.tan(math.radians(self.agent.max_slope))

    @property
    def body_radius(self) -> float:
        """The radius that must be free along a link. It is the least that the mesh keeps from a wall."""
        return max(self.agent.radius - OVERREACH - SAGITTA, SKIN)

    @property
    def probe_spacing(self) -> float:
        """How far apart probes are along the boundary: the agent's width, or more for a very thin agent."""
        return max(2 * self.agent.radius, self.agent.height / 6)

    @property
    def max_setback(self) -> float:
        """How far a link's end may be from the ground's true edge. At corners that is more than a radius."""
        return self.agent.radius + self.probe_spacing / 2 + 5 * INSET
