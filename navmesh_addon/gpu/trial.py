"""Tiny scenes with known answers, which a GPU must get right before a bake trusts it."""

import numpy as np

from ...core.addon_api.baking import NotchSearch, Rasteriser, rasterise

_SIZE = 16
# A lopsided pile of both windings, three deep, that reaches outside the tile. No edge is near a sample.
_PILE = np.array(
    [
        [(-3.8, -1.9, 0), (19.2, -1.9, 0), (-3.8, 21.1, 0)],
        [(2.2, 1.1, 3), (2.2, 9.1, 1), (10.2, 1.1, 2)],
        [(4.2, 3.1, 1), (15.2, 3.1, 4), (4.2, 14.1, 1)],
    ]
)


def renders_right(rasteriser: Rasteriser) -> bool:
    """Whether a rasteriser finds the same fragments as numpy in a small scene."""
    theirs, ours = (sorted(zip(*render(_PILE, _SIZE), strict=True)) for render in (rasteriser, rasterise))
    return theirs == ours


def searches_right(search: NotchSearch) -> bool:
    """Whether a notch search sees a wall and the post before it, and not the wall behind."""
    edges = np.array([[(9, -20), (9, 20)], [(6, -20), (6, 20)], [(3, 0), (3, 1)]], float)
    sides = np.array([[(0.6, -0.8), (0.6, 0.8)]])
    return set(search(edges, np.zeros((1, 2)), sides, np.array([20.0]))[1].tolist()) == {1, 2}
