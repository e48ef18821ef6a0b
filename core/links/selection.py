"""Choosing which valid candidates become links."""

from collections import defaultdict

import numpy as np

from ..geometry.arrays import Floats, Ints, Mask
from ..model.mesh import MeshData
from .candidates import Candidates
from .limits import Limits
from .validation import Verdicts
from .walking import WalkDistances

# A link is left out if the walk is at most this many times its run, rise and fall, plus a probe spacing.
DETOUR = 2.0
# In probe spacings: how far along a ledge one link serves. That is 3.6 m for the default agent.
SPACING = 6
# Lengths are rounded down to a probe spacing divided by this, so that near-equal ones tie.
_LENGTH_CLASSES = 3


def select_links(
    mesh: MeshData, origin: Floats, candidates: Candidates, verdicts: Verdicts, is_first: Mask
) -> Ints:
    """Pick links greedily, skipping near-duplicates and those that save no walk. Returns their indices.

    A candidate is a duplicate if a chosen link goes every way that it does, and each of its ends is a short
    walk from that link's. So two places that are close, but not by walking, each get a link.

    is_first: the candidates that are picked from before any others.
    """
    limits, two_way = Limits(mesh.agent), verdicts.two_way
    walks, spacing, run = WalkDistances(mesh, origin), SPACING * limits.probe_spacing, candidates.run
    uppers, lowers = ((end[:, 0] + 1j * end[:, 1]).tolist() for end in (candidates.upper, candidates.lower))
    cells, is_two_way = candidates.cells.tolist(), two_way.tolist()
    same_island = (mesh.island[candidates.cells[:, 0]] == mesh.island[candidates.cells[:, 1]]).tolist()
    over_and_down = run + 2 * verdicts.highest - candidates.upper[:, 2] - candidates.lower[:, 2]
    short_walk = (DETOUR * over_and_down + limits.probe_spacing).tolist()
    # Per cell, a row for each chosen link that can be entered near it: the walk between that end and the
    # cell, `walks.around` the other end, and whether the link is two-way.
    served = defaultdict(list)

    def is_duplicate(candidate: int) -> bool:
        for (walked, entry), far_side, goes_back in served[cells[candidate][0]]:
            goes_same_ways = goes_back or not is_two_way[candidate]
            if goes_same_ways and walked + abs(uppers[candidate] - entry) <= spacing:
                far = far_side.get(cells[candidate][1])
                if far and far[0] + abs(lowers[candidate] - far[1]) <= spacing:
                    return True
        return False

    # Two-way candidates come first, then those that need no vault, then shorter ones. Of about equal ones,
    # the middle of a ledge is first.
    length = np.floor((run - 2 * limits.agent.radius) / (limits.probe_spacing / _LENGTH_CLASSES)).clip(0)
    chosen = []
    order = np.lexsort((candidates.off_centre.round(3), length, verdicts.is_vault, ~two_way, ~is_first))
    for candidate in order.tolist():
        (first, last), upper, lower = cells[candidate], uppers[candidate], lowers[candidate]
        if is_duplicate(candidate):
            continue
        if same_island[candidate] and walks.is_within(upper, first, lower, last, short_walk[candidate]):
            continue
        chosen.append(candidate)
        above, below = walks.around(upper, first, spacing), walks.around(lower, last, spacing)
        for near, far in ((above, below), (below, above))[: 1 + is_two_way[candidate]]:
            for cell, walk in near.items():
                served[cell].append((walk, far, is_two_way[candidate]))
    return np.array(chosen, np.int64)
