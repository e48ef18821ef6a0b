"""Districts: the parts of a level whose patches are found each on its own, by rendering or by clipping.

They are halves of halves of one fixed square, so an edit leaves the others as they were.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask
from ....model.settings import Settings
from ....support.memo import digest
from ...check.soup import Soup
from .density import TooDense
from .rules import Rules, make_rules

Result = TypeVar("Result")

# A plain level is one district unless it is this many metres long, or has this many triangles.
_LONG, _HEAVY = 128, 60_000
# Districts are then halved while they have more triangles than this, down to this length.
_CROWD, _SHORTEST = 8_000, 32
# A dense district is halved while it is longer in pixels, or has more fragments or triangles, than these.
_PIXELS, _FRAGMENTS, _TRIANGLES = 400, 1_500_000, 700_000
# Pixels beyond the agent's radius from which the render can still change a foothold.
_SIGHT = 10
# It holds all that is within MAX_REACH. Odd places on the grid keep its borders off the level's own edges.
WORLD: Floats = np.add([[-(2.0**18)], [2.0**18]], [0.3713, -0.2873])
# In margins: a shorter district is not halved, since its halves would mostly repeat each other.
_MARGINS = 12


@dataclass(frozen=True, eq=False)
class District:
    """A box of the level in plan, with all the triangles that can change the ground in it."""

    box: Floats  # (2, 2) low and high corner
    window: Floats  # (2, 2) nothing beyond it has a bearing on the box
    triangles: Ints  # rising indices of those that may reach into the window
    is_dense: bool  # whether it is rendered

    def key(self, soup: Soup) -> bytes:
        """A digest of all that its ground depends on in the level's soup."""
        kinds = (each[self.triangles] for each in (soup.obstacle, soup.floor, soup.area_type))
        return digest(self.window, self.is_dense, soup.corners.take(self.triangles, axis=0), *kinds)


def fragments_in(soup: Soup, rules: Rules, near: Ints, window: Floats) -> float:
    """About how many fragments a render of some triangles has in a (2, 2) window."""
    area, (low, high) = np.abs(soup.normals[:, 2][near]) / 2, soup.bounds[:, :2]
    # Only a large triangle can lose much by reaching out of the window.
    large = np.flatnonzero(area > (_SIGHT * rules.pitch) ** 2)
    spans = np.minimum(high[:, near[large]], window[1, :, None]) - np.maximum(
        low[:, near[large]], window[0, :, None]
    )
    area[large] = np.minimum(area[large], spans.clip(0).prod(axis=0))
    return float(area.sum()) / rules.pitch**2


def _sight(rules: Rules) -> float:
    return rules.apron + _SIGHT * rules.pitch


def margin_of(rules: Rules) -> float:
    """How far beyond a district a triangle can change its ground."""
    # Rounded up to a quarter of a metre, so that a small change to the agent leaves the windows alone.
    return np.ceil(4 * max(rules.apron + 2 * rules.widest_riser + 4 * rules.crack, _sight(rules)) + 0.1) / 4


def find_districts(soup: Soup, rules: Rules, dense: Mask, box: Floats = WORLD) -> list[District]:
    """The districts of a box that have ground in them. Any with a dense triangle is to be rendered."""
    low, high = soup.bounds[:, :2]
    sight, margin = _sight(rules), margin_of(rules)
    is_small = (high.max(axis=1) - low.min(axis=1)).max() < _LONG and len(soup.corners) < _HEAVY

    def is_done(box: Floats, near: Ints, extent: Floats, is_dense: bool) -> bool:
        if not is_dense:
            size = np.round(box[1] - box[0], 3).max()
            return is_small or len(near) <= _CROWD or size < max(2 * _SHORTEST, _MARGINS * margin)
        if (longest := np.ptp(extent, axis=0).max()) > max(_PIXELS * rules.pitch, 4 * sight):
            return False
        if len(near) > _TRIANGLES and longest > 4 * margin:
            return False
        window: Any = extent + np.array([[-sight], [sight]])
        return longest <= sight or fragments_in(soup, rules, near, window) <= _FRAGMENTS

    def halves(box: Floats, near: Ints) -> Iterator[tuple[Floats, Ints, bool]]:
        if not len(ground := near[rules.gentle[near]]):
            return
        extent = np.clip([low.take(ground, axis=1).min(axis=1), high.take(ground, axis=1).max(axis=1)], *box)
        is_dense = bool(dense[near].any())
        while not is_done(box, near, extent, is_dense):
            axis, first, second = np.round(box[1] - box[0], 3).argmax(), box.copy(), box.copy()
            first[1, axis] = second[0, axis] = cut = round(box[:, axis].mean(), 4)
            # Most of the world is empty, and is cut away without a look at the triangles.
            if not extent[0, axis] - 2 * margin <= cut <= extent[1, axis] + 2 * margin:
                box = first if cut > extent[1, axis] else second
                continue
            yield from halves(first, near[low[axis][near] <= cut + margin])
            yield from halves(second, near[high[axis][near] >= cut - margin])
            return
        yield box, near, is_dense

    return [
        District(own, own + np.array([[-1], [1]]) * (sight if is_dense else margin), near, is_dense)
        for own, near, is_dense in halves(np.round(box, 4), np64.arange(len(soup.corners)))
    ]


def work_on(
    district: District, soup: Soup, settings: Settings, work: Callable[[District, Soup], list[Result]]
) -> list[Result]:
    """What some work gives for a district and its own triangles.

    If it proves too dense to clip, it is divided, and the part around that place is given to be rendered.
    """
    soup = soup if len(district.triangles) == len(soup.corners) else soup[district.triangles]
    try:
        return work(district, soup)
    except TooDense as crowd:
        rules, (low, high), (first, last) = (
            make_rules(soup, settings),
            soup.bounds[:, :2],
            crowd.box[..., None],
        )
    dense = ((low <= last + rules.apron) & (high >= first - rules.apron)).all(axis=0)
    # A floor that runs under the whole level would make all of it dense.
    sizes = (high - low).max(axis=0)
    parts = find_districts(soup, rules, dense & (sizes <= np.median(sizes[dense])), district.box)
    return [result for part in parts for result in work_on(part, soup, settings, work)]
