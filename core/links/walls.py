"""Measuring the low wall or fence that a link candidate crosses, to see whether it can be vaulted."""

from typing import NamedTuple

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Mask
from ..geometry.tolerances import FLUSH
from ..pipeline.surface.shared.rules import Rules
from .candidates import Candidates
from .limits import Limits
from .nearby import NearbyTriangles
from .section import Section, continues_to, ground_end, section_of, slopes_along

# In max steps: a wall's top is measured this far under its highest point, so that a rounded one has a width.
_TOP_DEPTH = 0.25


class Walls(NamedTuple):
    """The wall between the ends of each candidate."""

    crest: Floats  # (n,) the height of its top
    limit: Floats  # (n,) the height of the highest top that could be vaulted from both sides
    is_allowed: Mask  # (n,) by the agent's limits and by the objects


def _extent(section: Section, run: Floats) -> tuple[Floats, Floats]:
    """Per candidate: the distances along it at which its segments begin and end. With none, `run` and 0."""
    first, last = run.copy(), np.zeros(len(run))
    np.minimum.at(first, section.candidate, section.ahead[0])
    np.maximum.at(last, section.candidate, section.ahead[1])
    return first, last


def measure_walls(
    candidates: Candidates, near: NearbyTriangles, limits: Limits, rules: Rules, allows_links: Mask
) -> Walls:
    """Measure the walls between candidates' ends, and decide which are within the agent's limits.

    allows_links: per triangle, whether a link may end on it. A vault puts the agent's weight on its wall.
    """
    run, upper_z, lower_z = candidates.run, candidates.upper[:, 2], candidates.lower[:, 2]
    section, slopes = section_of(near, run), slopes_along(candidates, limits)

    # 1. The wall is what stands over a step above the upper ground, up to the first gap as tall as the agent.
    at = section.candidate
    wall = section.clipped(section.z - upper_z[at] - slopes[at, 0] * section.ahead, limits.max_step, np.inf)
    rises = np.sort(wall.z - upper_z[wall.candidate], axis=0).clip(0)
    crest = upper_z + continues_to(
        wall._replace(ahead=rises), np.zeros(len(run)), limits.agent.height - FLUSH
    )
    wall = wall.clipped(wall.z, -np.inf, crest[wall.candidate] + FLUSH)
    front, back = _extent(wall, run)
    top = wall.clipped(wall.z, crest[wall.candidate] - _TOP_DEPTH * limits.max_step, np.inf)
    top_front, top_back = _extent(top, run)

    # 2. The ground must come up to it on both sides. As at a ledge, a slit up to a radius wide is no gap.
    before = ground_end(section, upper_z, slopes[:, 0], front, rules, allows_links)
    behind = ground_end(section.reversed(run), lower_z, -slopes[:, 1], run - back, rules, allows_links)
    slit = np.maximum(front - before.solid_to, run - back - behind.solid_to)
    is_grounded = before.is_usable & behind.is_usable & (slit <= max(limits.agent.radius, rules.crack))

    # 3. Its height counts from the lowest ground that the agent crosses.
    limit = np.min([lower_z, before.z, behind.z], axis=0) + limits.max_vault_height
    is_narrow = (back - front <= limits.max_vault_width) & (top_back - top_front <= limits.max_vault_top)
    is_near = np.maximum(before.distance, behind.distance) <= limits.max_setback + limits.max_step
    is_forbidden = np.isin(np64.arange(len(run)), wall.candidate[~allows_links[wall.triangle]])
    is_low = (front <= back + FLUSH) & (crest <= limit)
    return Walls(crest, limit, is_low & is_narrow & is_grounded & is_near & ~is_forbidden)
