"""Which ground the end of a designer's link means, when it hangs in the air beside a ledge."""

import numpy as np

from ..geometry.arrays import Floats
from ..geometry.tolerances import FLUSH, LINK_SNAP, SPECK
from .settings import Agent, stands_on
from .values import Point


def ledge_beside(agent: Agent, end: Point | Floats, other: Point | Floats, ground: Floats) -> int | None:
    """The place on a ledge that a link's end means, or None if it means the ground under it.

    The top of a ladder hangs over the floor that it stands on, and may be less than the agent's height up.
    other: the link's other end.
    ground: (n, 3) for each piece of ground nearby, its nearest point to the end in plan.
    """
    offsets, step = np.subtract(end, ground), agent.max_step + FLUSH
    rise, distance = offsets[:, 2], np.linalg.norm(offsets, axis=1)
    is_below = stands_on(agent, rise)
    is_under = is_below & (np.hypot(offsets[:, 0], offsets[:, 1]) <= SPECK)
    if not len(ground):
        return None
    # How far it is over the ground that it would go to otherwise.
    hover = rise[np.where(is_under, distance, np.inf).argmin() if is_under.any() else distance.argmin()]
    # It is the top of a climb, and the ground under it would leave nothing to climb.
    is_top = end[2] - other[2] > step and end[2] - hover - other[2] <= step
    is_level_and_nearer = (np.abs(rise) <= step) & (distance < abs(hover))
    is_ledge = is_below & (hover - rise > step) & (distance <= LINK_SNAP + agent.radius)
    meant = np.flatnonzero(is_ledge & (is_top | is_level_and_nearer))
    return int(meant[distance[meant].argmin()]) if len(meant) else None
