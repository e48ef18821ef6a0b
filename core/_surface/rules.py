"""The agent's limits, as the stages test them."""

import math
from dataclasses import dataclass

import numpy as np

from .._arrays import Mask
from .._authoring import Volume
from .._settings import Settings
from .._tolerances import CRACK, FLUSH, HAIRLINE, UPRIGHT
from .soup import Soup


@dataclass(frozen=True, eq=False)
class Rules:
    radius: float
    step: float  # a rise up to this joins
    height: float  # anything lower overhead blocks
    crack: float  # a gap narrower than this is floor
    slope: float  # rise over run
    facing: Mask  # per triangle: it is seen from above as ground, whatever its slope
    gentle: Mask  # per triangle: it is ground that can be stood on
    blockers: tuple[Volume, ...]

    @property
    def apron(self) -> float:
        """How far away ground can change whether the agent may stand somewhere."""
        return 1.05 * self.radius + 2 * self.crack

    @property
    def widest_riser(self) -> float:
        """A ridge that goes up a step and down again at the gentlest steep slope."""
        return 2 * self.step / max(self.slope, 0.2)

    @property
    def limits(self) -> tuple[float, ...]:
        return self.radius, self.step, self.height, self.crack, self.slope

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
            facing,
            facing,
            blockers,
        )
    gentle = facing & (up >= math.cos(slope + 1e-4))
    crack = max(settings.max_gap + FLUSH, HAIRLINE)
    return Rules(agent.radius, step, height, crack, math.tan(slope), facing, gentle, blockers)
