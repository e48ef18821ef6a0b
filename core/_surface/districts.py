"""Districts: the parts of a large level, whose patches are found each on its own.

They are halves of halves of one fixed square, so an edit leaves the others as they were.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Ints, least, most
from .._memo import digest
from .rules import Rules
from .soup import Soup

# A district is halved if it is this many metres long and has more triangles than this. Short ones hold
# more, since the margins that two halves both work on are a larger share of them.
_CROWDED = ((128, 8_000), (32, 60_000))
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
    low, high = least(soup.corners[..., :2]).T.copy(), most(soup.corners[..., :2]).T.copy()
    margin = np.ceil(rules.apron + 2 * rules.widest_riser + 4 * rules.crack)
    level = low.min(axis=1), high.max(axis=1)

    def halves(box: Floats, near: Ints) -> Iterator[tuple[Floats, Ints]]:
        length = np.round(np.ptp(np.clip(box, *level), axis=0).max())
        if length < 10 * margin or not any(length >= long and len(near) > full for long, full in _CROWDED):
            yield box, near
            return
        axis, first, second = np.round(box[1] - box[0]).argmax(), box.copy(), box.copy()
        first[1, axis] = second[0, axis] = cut = round(box[:, axis].mean(), 4)
        yield from halves(first, near[low[axis, near] <= cut + margin])
        yield from halves(second, near[high[axis, near] >= cut - margin])

    def district(box: Floats, near: Ints) -> District:
        kinds = (each[near] for each in (soup.obstacle, soup.floor, soup.area_type))
        window = box + np.array([[-margin], [margin]])
        return District(box, window, near, digest(window, soup.corners[near], *kinds))

    found = halves(np.round(WORLD, 4), np.arange(len(soup.corners)))
    return [district(box, near) for box, near in found if rules.gentle[near].any()]
