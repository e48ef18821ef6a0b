"""The agent's limits, as the stages test them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....geometry.arrays import Floats, Ints, Mask
from ....geometry.tolerances import CRACK, FLUSH, HAIRLINE, UPRIGHT
from ....model.authoring import Volume
from ....model.settings import Settings
from ...check.soup import Soup


@dataclass(frozen=True, eq=False)
class Rules:
    radius: float
    step: float  # a rise up to this joins
    height: float  # anything lower overhead blocks
    crack: float  # a gap narrower than this is floor
    slope: float  # rise over run
    stair_slope: float  # the same, of ground that climbs more than a step
    facing: Mask  # per triangle: it is seen from above as ground, whatever its slope
    gentle: Mask  # per triangle: it is ground that can be stood on
    blockers: tuple[Volume, ...]
    may_render: bool = True

    @property
    def apron(self) -> float:
        """How far away ground can change whether the agent may stand somewhere."""
        return 1.05 * self.radius + 2 * self.crack

    @property
    def widest_riser(self) -> float:
        """A ridge that goes up a step and down again at the gentlest steep slope."""
        return 2 * self.step / max(self.slope, 0.2)

    @property
    def pitch(self) -> float:
        """The side of a render's pixel in metres.

        The agent is five pixels wide, so every passage that it fits holds samples, and the steepest stairs
        climb half a step in one. A needle would need pixels without end, and gets those of a person.
        """
        width = self.radius / 2.5 if self.radius > self.height / 36 else self.height / 15
        return max(min(width, self.step / 2 / self.stair_slope), self.height / 40, self.radius / 8)

    @property
    def limits(self) -> tuple[float, ...]:
        return self.radius, self.step, self.height, self.crack, self.slope, self.stair_slope

    @property
    def storey(self) -> float:
        """Grounds over one spot are either within a step or a height apart; this tells which."""
        return (self.step + self.height) / 2


def make_rules(soup: Soup, settings: Settings) -> Rules:
    agent = settings.agent
    up = np.abs(soup.up) if settings.two_sided or soup.authored else soup.up
    facing = (up > math.cos(math.radians(UPRIGHT))) & ~soup.obstacle
    slope = math.radians(agent.max_slope)
    # A step, ceiling, slope or gap made exactly to the limit passes, though saved as 32-bit floats.
    step = agent.max_step + 2 * FLUSH
    height = max(agent.height - FLUSH, step + FLUSH)
    blockers = tuple(volume for volume in settings.volumes if not volume.area_type)
    if soup.authored:
        return Rules(
            agent.radius,
            step,
            min(height, 2 * step + CRACK),
            HAIRLINE,
            math.tan(slope),
            math.inf,
            facing,
            facing,
            blockers,
            may_render=False,
        )
    gentle = facing & (up >= math.cos(slope + 1e-4))
    stairs = math.tan(math.radians(min(max(agent.max_stair_slope, agent.max_slope, 1.0), 89.9)) + 1e-4)
    crack = max(settings.max_gap + FLUSH, HAIRLINE)
    return Rules(agent.radius, step, height, crack, math.tan(slope), stairs, facing, gentle, blockers)


def flush_ranks(
    soup: Soup, rules: Rules, chosen: Ints | slice = slice(None), last: Floats | float = 0.0
) -> Floats:
    """Which of flush grounds wins: a gentle one, then by area type, floor and `last`. All are under 2."""
    rank: Any = last
    for kind in (soup.floor + 1, soup.area_type, rules.gentle):
        rank = kind[chosen] + rank / (1 + rank)
    return rank
