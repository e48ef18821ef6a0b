"""Choosing a few of the hops that the agent could make."""

from collections import defaultdict

import numpy as np

from ..geometry.arrays import Floats, Ints, Mask
from ..model.mesh import MeshData
from .hops import Hops, Limits
from .walks import Walks

# A link is left out if walking is at most this many times as far as its way over and down, and a pitch.
_DETOUR = 2.0
# In pitches: how far along a ledge one link serves. That is 3.6 m for the default agent.
_SPACING = 6


def choose(mesh: MeshData, origin: Floats, hops: Hops, two_way: Mask, limits: Limits) -> Ints:
    """The hops to make links of: the best first, and then each that none so far stands in for.

    One stands in for another if it goes the same ways, and both its ends are a short walk from the other's.
    So places that only a long walk joins, or none, each get their own.
    """
    walks, spacing, run = Walks(mesh, origin), _SPACING * limits.pitch, hops.run
    uppers, lowers = ((end[:, 0] + 1j * end[:, 1]).tolist() for end in (hops.upper, hops.lower))
    cells, both = hops.cells.tolist(), two_way.tolist()
    is_walkable = (mesh.island[hops.cells[:, 0]] == mesh.island[hops.cells[:, 1]]).tolist()
    worth = (_DETOUR * (run + hops.upper[:, 2] - hops.lower[:, 2]) + limits.pitch).tolist()
    # By cell: the walk from one end of a chosen link, the walks from its other end, and whether it goes back.
    served = defaultdict(list)

    def is_served(hop: int) -> bool:
        for (walked, entry), far_side, goes_back in served[cells[hop][0]]:
            if (goes_back or not both[hop]) and walked + abs(uppers[hop] - entry) <= spacing:
                far = far_side.get(cells[hop][1])
                if far and far[0] + abs(lowers[hop] - far[1]) <= spacing:
                    return True
        return False

    # Hops of about one length are as good as each other, and are taken from the middle of a ledge outward.
    length = np.floor((run - 2 * limits.agent.radius) / (limits.pitch / 3)).clip(0)
    chosen = []
    for hop in np.lexsort((hops.aside.round(3), length, ~two_way)).tolist():
        (first, last), upper, lower = cells[hop], uppers[hop], lowers[hop]
        if is_served(hop) or (is_walkable[hop] and walks.is_within(upper, first, lower, last, worth[hop])):
            continue
        chosen.append(hop)
        above, below = walks.around(upper, first, spacing), walks.around(lower, last, spacing)
        for near, far in ((above, below), (below, above))[: 1 + both[hop]]:
            for cell, walk in near.items():
                served[cell].append((walk, far, both[hop]))
    return np.array(chosen, np.int64)
