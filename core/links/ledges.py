"""Measuring the gap and the fall that each link candidate crosses.

The mesh ends a radius short of the ground's true edge, so these are measured on the level's triangles, in
a vertical section along the candidate. Below the upper edge is either a face that the lower ground comes up
to, which makes a drop or a climb, or a gap, which makes a jump.
"""

from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Floats, Ints, Mask
from ..pipeline.surface.shared.rules import Rules
from .candidates import Candidates
from .limits import Limits
from .nearby import NearbyTriangles
from .section import continues_to, ground_end, section_of, slopes_along


@dataclass(frozen=True, eq=False)
class Ledges:
    """What each candidate crosses, from the edge of the upper ground to the edge of the lower ground."""

    ahead: Floats  # (n, 2) the distances from its upper end to the upper edge and to the lower edge
    z: Floats  # (n, 2) their heights
    is_jump: Mask  # (n,) or else it is a drop or a climb
    two_way: Mask  # (n,)
    is_allowed: Mask  # (n,) by the agent's limits and by the objects at its ends

    def __getitem__(self, chosen: Ints) -> "Ledges":
        return Ledges(*(column[chosen] for column in vars(self).values()))


def measure_ledges(
    candidates: Candidates, near: NearbyTriangles, limits: Limits, rules: Rules, allows_links: Mask
) -> Ledges:
    """Measure candidates from edge to edge, and decide which are within the agent's limits.

    allows_links: per triangle, whether a link may end on it.
    """
    run, radius = candidates.run, limits.agent.radius
    section, slopes = section_of(near, run), slopes_along(candidates, limits)

    # 1. Find the upper edge.
    top = ground_end(section, candidates.upper[:, 2], slopes[:, 0], run, rules, allows_links)

    # 2. Follow the ledge's face from there, down to a step above the lower ground. That ground may run on
    # under the face, so its edge is looked for only up to the face's foot.
    lower_z, candidate = candidates.lower[:, 2], section.candidate
    above_lower = section.z - lower_z[candidate] - slopes[candidate, 1] * (section.ahead - run[candidate])
    face = section.clipped(above_lower, limits.max_step, np.inf)
    face = face.clipped(face.z, -np.inf, top.z[face.candidate] + limits.max_step)
    foot = continues_to(face, top.distance, rules.crack)
    bottom = ground_end(section.reversed(run), lower_z, -slopes[:, 1], run - foot, rules, allows_links)

    # 3. It is a drop or a climb if the lower ground comes up to the face, and otherwise a jump.
    gap, fall = run - bottom.distance - top.distance, top.z - bottom.z
    is_ledge = (fall > limits.max_step) & (gap <= np.minimum(fall, limits.max_lean) + radius)
    # The body comes down a radius from the face anyway, so a slit up to that wide needs no jump.
    is_ledge &= run - bottom.solid_to - foot <= max(radius, rules.crack)
    # On a slope, the agent may leave from higher than the one edge, and land lower than the other.
    above, below = np.stack([top.z, candidates.upper[:, 2]]), np.stack([bottom.z, lower_z])
    height = np.abs(above[:, None] - below).max(axis=(0, 1))
    two_way = height <= limits.max_two_way_height
    can_jump = (gap > rules.crack) & (gap <= limits.max_jump)
    is_allowed = top.is_usable & bottom.is_usable & (is_ledge | can_jump)
    is_allowed &= two_way | ((fall > 0) & (height <= limits.max_height))
    # Each end must be near its edge. A leaning face runs on below `foot`, and hides more of the lower ground.
    hidden = np.where(is_ledge, np.minimum(limits.max_step, foot - top.distance), 0)
    is_allowed &= (top.distance <= limits.max_setback) & (bottom.distance <= limits.max_setback + hidden)
    ahead = np.column_stack([top.distance, run - bottom.distance])
    return Ledges(ahead, np.column_stack([top.z, bottom.z]), ~is_ledge, two_way, is_allowed)
