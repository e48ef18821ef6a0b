"""Districts: the parts of a large level, whose patches are found each on its own.

They are halves of halves of one fixed square, so an edit leaves the others as they were.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Ints
from .._memo import digest
from .rules import Rules
from .soup import Soup

# A level is one district unless it is this many metres long, or has this many triangles.
_LONG, _HEAVY = 128, 60_000
# Districts are then halved while they have more triangles than this, down to this length.
_CROWD, _SHORTEST = 8_000, 32
# It holds all that is within MAX_REACH. Odd places on the grid keep its borders off the level's own edges.
WORLD: Floats = np.add([[-(2.0**18)], [2.0**18]], [0.3713, -0.2873])


@dataclass(frozen=True, eq=False)
class District:
    box: Floats  # (2, 2) low and high corner
    window: Floats  # (2, 2) nothing beyond it has a bearing on the box
    triangles: Ints  # rising indices of those that may reach into the window
    key: bytes


def find_districts(soup: Soup, rules: Rules) -> list[District]:
    """Those with ground in them."""
    low, high = soup.bounds[:, :2]
    margin = np.ceil(4 * (rules.apron + 2 * rules.widest_riser + 4 * rules.crack) + 0.1) / 4
    is_small = (high.max(axis=1) - low.min(axis=1)).max() < _LONG and len(soup.corners) < _HEAVY

    def halves(box: Floats, near: Ints) -> Iterator[tuple[Floats, Ints]]:
        size = np.round(box[1] - box[0])
        if is_small or len(near) <= _CROWD or size.max() < max(2 * _SHORTEST, 12 * margin):
            yield box, near
            return
        axis, first, second = size.argmax(), box.copy(), box.copy()
        first[1, axis] = second[0, axis] = cut = round(box[:, axis].mean(), 4)
        yield from halves(first, near[low[axis][near] <= cut + margin])
        yield from halves(second, near[high[axis][near] >= cut - margin])

    def district(box: Floats, near: Ints) -> District:
        kinds = (each[near] for each in (soup.obstacle, soup.floor, soup.area_type))
        window = box + np.array([[-margin], [margin]])
        return District(box, window, near, digest(window, soup.corners.take(near, axis=0), *kinds))

    found = halves(np.round(WORLD, 4), np.arange(len(soup.corners)))
    return [district(box, near) for box, near in found if rules.gentle[near].any()]
