"""What stands on each plane of ground, or lies on it."""

from functools import partial

import numpy as np

from ....geometry.arrays import Floats, Ints, height_on, matches
from ....geometry.clipper import Rings
from ....geometry.convex import apart, slab
from ....geometry.footprints import footprint_rings
from ....geometry.shapes import boxes
from ....geometry.tolerances import FLUSH, SKIN, SPECK
from ...check.soup import Soup
from ..shared.rules import Rules, flush_ranks
from .box_search import BATCH, near_in_height

# Irrational weights for a triangle's coordinates, whose sum breaks ties between flush planes.
_SCRAMBLE = np.sqrt([[2, 3, 5], [7, 11, 13], [17, 19, 23]])


def _hard(soup: Soup, rules: Rules, plane: Ints, triangle: Ints) -> tuple[Floats, Ints]:
    """The parts of triangles that are too high to step on and too low to pass under."""
    low = np.where(soup.obstacle[triangle], 2 * FLUSH, rules.step)
    corners = soup.corners.take(triangle, axis=0)
    corners[..., 2] -= height_on(soup.planes[plane, None], corners)
    return slab(corners, low, rules.height)


def _soft(soup: Soup, rules: Rules, plane: Ints, triangle: Ints, leader: Ints) -> tuple[Floats, Ints]:
    """The parts of ground triangles that lie on a plane, within a step, and take its place."""

    # Of flush grounds exactly one must win, so each plane gets a height bonus of its own, down to a
    # scramble. Every district agrees on it.
    def bonus(leaders: Ints) -> Floats:
        scramble = (soup.corners[leaders] * _SCRAMBLE).sum(axis=(1, 2)) % 1
        return flush_ranks(soup, rules, leaders, scramble) * SPECK

    corners = soup.corners.take(triangle, axis=0)
    corners[..., 2] = height_on((soup.planes[leader[triangle]] - soup.planes[plane])[:, None], corners)
    return slab(corners, bonus(plane) - bonus(leader[triangle]), rules.step + FLUSH)


def _intruders(soup: Soup, rules: Rules, ground: Ints, leader: Ints) -> tuple[Ints, Ints]:
    """Rows (leader, triangle) of what blocks each plane of ground, and of what covers it."""
    count, index, spans = len(leader), soup.index, soup.bounds[:, 2]
    low, high = spans
    turned = np.where((soup.up < 0)[:, None, None], soup.corners[:, ::-1, :2], soup.corners[..., :2])
    plans = partial(turned.take, axis=0)  # counter-clockwise

    def keys(batch: Ints) -> tuple[Ints, Ints]:
        reach = np.stack([low[batch] - FLUSH, high[batch] + rules.height])
        found, other = near_in_height(index, spans, boxes(soup.corners[batch], rules.crack), reach, rules)
        is_foreign = leader[batch[found]] != leader[other]
        own, other = batch[found[is_foreign]], other[is_foreign]

        tall = np.flatnonzero(soup.obstacle[other] | (high[other] > low[own] + rules.step))
        tall = tall[~apart(plans(own[tall]), plans(other[tall]), rules.crack)]
        # A triangle is cut to a plane's slab once, however many of that plane's triangles it is near.
        pairs, pair = np.unique(leader[own[tall]] * count + other[tall], return_inverse=True)
        parts, kept = _hard(soup, rules, *np.divmod(pairs, count))
        row, part = matches(pair, kept)
        hard = pairs[pair[row[~apart(plans(own[tall[row]]), parts[part], rules.crack)]]]

        level = rules.facing[other] & (low[other] < high[own] + rules.step + 2 * FLUSH)
        own, other = own[level], other[level]
        below, above = plans(own), plans(other)
        overlap = ~apart(below, above, -SPECK) & ~apart(above, below, -SPECK)
        own, other = own[overlap], other[overlap]
        parts, kept = _soft(soup, rules, leader[own], other, leader)
        kept = kept[~apart(below[overlap][kept], parts, -SPECK)]
        return hard, leader[own[kept]] * count + other[kept]

    ground = ground[np.argsort(low[ground], kind="stable")]
    found = map(keys, np.array_split(ground, len(ground) // BATCH + 1))
    blocks, covers = (
        np.column_stack(np.divmod(np.unique(np.concatenate(each)), count))
        for each in zip(*found, strict=True)
    )
    return blocks, covers


def intrusions(
    soup: Soup, rules: Rules, leader: Ints, ground: Ints
) -> tuple[dict[int, Rings], dict[int, Rings]]:
    """By each plane's leader: the plans of what blocks some ground, and of what takes its place."""
    blocks, covers = _intruders(soup, rules, np.unique(ground), leader)
    hard, blocking = _hard(soup, rules, blocks[:, 0], blocks[:, 1])
    soft, covering = _soft(soup, rules, covers[:, 0], covers[:, 1], leader)
    return footprint_rings(hard, SKIN / 2, blocks[blocking, 0]), footprint_rings(
        soft, SPECK / 10, covers[covering, 0]
    )
