"""The agent's limits, as the stages test them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....geometry.arrays import Floats, Ints, Mask
from ....geometry.tolerances import CRACK, FLUSH, HAIRLINE, UPRIGHT
from ....model.authoring import Volume
from ....model.settings import Settings
from ...check.soup import ORIGIN_STEP, Soup

# Rise over run: a riser is at least this steep, or an agent that climbs no slope would have endless ones.
LEAST_RISER_SLOPE = 0.2
# In radii: the apron has a little to spare, so that rounding at its rim cannot reach the tile.
_APRON = 1.05
# Pixels in the agent's radius: as a rule, and at most.
_PER_RADIUS, _MOST_PER_RADIUS = 2.5, 8
# Pixels in the agent's height: for a needle, which makes them a person's, and at most.
_PER_HEIGHT, _MOST_PER_HEIGHT = 15, 40
# An agent is a needle if it is at least this many radii tall.
_NEEDLE = 36
# Radians by which a slope may pass its limit, as one made to the limit does in 32-bit floats.
_SLOPE_SPARE = 1e-4


@dataclass(frozen=True, eq=False)
class Rules:
    """The agent's limits with their tolerances added, and which triangles are ground by them."""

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
    must_render: bool = False

    @property
    def tile_margin(self) -> float:
        """How far away ground can change whether the agent may stand somewhere."""
        return _APRON * self.radius + 2 * self.crack

    @property
    def widest_riser(self) -> float:
        """A ridge that goes up a step and down again at the gentlest steep slope."""
        return 2 * self.step / max(self.slope, LEAST_RISER_SLOPE)

    @property
    def pitch(self) -> float:
        """The side of a render's pixel in metres.

        The agent is five pixels wide, so every passage that it fits holds samples, and the steepest stairs
        climb half a step in one. A needle would need pixels without end, and gets those of a person.
        A whole number of them fits the step between origins, so a chunk has the whole level's pixels.
        """
        width = (
            self.radius / _PER_RADIUS if self.radius > self.height / _NEEDLE else self.height / _PER_HEIGHT
        )
        widest = max(
            min(width, self.step / 2 / self.stair_slope),
            self.height / _MOST_PER_HEIGHT,
            self.radius / _MOST_PER_RADIUS,
        )
        return ORIGIN_STEP / math.ceil(ORIGIN_STEP / widest)

    @property
    def limits(self) -> tuple[float, ...]:
        """The numbers that decide the ground, for the cache's keys."""
        return self.radius, self.step, self.height, self.crack, self.slope, self.stair_slope

    @property
    def storey(self) -> float:
        """The rise that parts one storey from the next: midway between a step and the agent's height."""
        return (self.step + self.height) / 2


def make_rules(soup: Soup, settings: Settings) -> Rules:
    """The rules for a level under some settings. A ready walkable surface has looser ones."""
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
            may_render=settings.render_all,
            must_render=settings.render_all,
        )
    gentle = facing & (up >= math.cos(slope + _SLOPE_SPARE))
    stairs = math.tan(
        math.radians(min(max(agent.max_stair_slope, agent.max_slope, 1.0), 89.9)) + _SLOPE_SPARE
    )
    crack = max(settings.max_gap + FLUSH, HAIRLINE)
    limits = agent.radius, step, height, crack, math.tan(slope), stairs
    return Rules(*limits, facing, gentle, blockers, must_render=settings.render_all)


def flush_ranks(
    soup: Soup, rules: Rules, chosen: Ints | slice = slice(None), last: Floats | float = 0.0
) -> Floats:
    """Ranks under 2 for flush grounds. The highest wins: gentle, then by area type, floor and `last`."""
    rank: Any = last
    for kind in (soup.floor + 1, soup.area_type, rules.gentle):
        rank = kind[chosen] + rank / (1 + rank)
    return rank
