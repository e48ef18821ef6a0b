"""The districts of a chunk: blocks of a fixed grid, so that two chunks find the same ground where they meet.

A block's ground depends on the triangles around it and on nothing else, neither the bounds nor the far level.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from ....geometry.arrays import Floats, Ints, Mask
from ...check.soup import Soup
from .districts import District, find_districts, grown, margin_of
from .rules import Rules

# Metres. The side is doubled until it is so many margins, which a large agent needs.
_SIDE, _MARGINS = 32.0, 8
# In sides: off the level's own edges, and far from the round numbers at which chunks are cut.
_PHASE: Floats = np.array([0.2616, 0.2410])
# A block with more triangles than this is quartered, as a dense one is, so that a chunk reads less beyond it.
_CROWD = 2_000


def side_for(margin: float) -> float:
    """The side of the blocks whose ground depends on a margin around them."""
    return _SIDE * 2 ** max(math.ceil(math.log2(_MARGINS * margin / _SIDE)), 0)


def blocks_over(box: Floats, side: float) -> Iterator[Floats]:
    """The (2, 2) blocks that meet a (2, 2) box."""
    first, last = np.floor(box / side - _PHASE).astype(np.int64).tolist()
    for place in product(*(range(a, b + 1) for a, b in zip(first, last, strict=True))):
        yield np.round((np.add(place, [[0], [1]]) + _PHASE) * side, 4)


def triangles_in(soup: Soup, box: Floats) -> Ints:
    """The rising indices of the triangles whose boxes meet a (2, 2) box in plan."""
    (low, high), ((left, bottom), (right, top)) = soup.bounds, box
    return np.flatnonzero((low[0] <= right) & (high[0] >= left) & (low[1] <= top) & (high[1] >= bottom))


def aligned(boxes: Floats, side: float) -> Floats:
    """(..., 2, 2) boxes grown to whole blocks."""
    return (np.floor(boxes / side - _PHASE) + _PHASE + [[0], [1]]) * side


def read_for(box: Floats, rules: Rules) -> Floats:
    """A (2, 2) box that holds all that the blocks over a box depend on."""
    margin = margin_of(rules)
    return grown(aligned(box, side_for(margin)), margin + 1)


def districts_over(box: Floats, soup: Soup, rules: Rules, dense: Mask) -> list[District]:
    """The districts with ground that meet a (2, 2) box. The soup must have all that is in `read_for` it."""
    margin, found = margin_of(rules), []
    low, high = soup.bounds[:, :2]
    extent = grown(np.array([low.min(axis=1), high.max(axis=1)]), margin)
    for block in blocks_over(np.clip(box, *extent), side_for(margin)):
        near = triangles_in(soup, grown(block, margin))
        is_dense = bool(dense[near].any())
        for part in _quarters(block) if is_dense or len(near) > _CROWD else [block]:
            if not _meet(part, box):
                continue
            own = triangles_in(soup, grown(part, margin))
            if rules.gentle[own].any():
                local = replace(rules, facing=rules.facing[own], gentle=rules.gentle[own])
                districts = find_districts(soup[own], local, dense[own], part)
                found += [replace(each, triangles=own[each.triangles]) for each in districts]
    return [district for district in found if _meet(district.box, box)]


def _meet(one: Floats, other: Floats) -> bool:
    return bool(((one[0] <= other[1]) & (one[1] >= other[0])).all())


def _quarters(block: Floats) -> list[Floats]:
    x, y = np.round(np.linspace(block[0], block[1], 3), 4).T
    return [np.array([[x[i], y[j]], [x[i + 1], y[j + 1]]]) for i, j in product((0, 1), repeat=2)]
