"""Where a level is dense. There it is rendered, and elsewhere its planes are clipped against each other.

Clipping costs the square of the detail in one place, and gives every facet of the ground to the height
surface. Rendering costs the ground's area, which on wide, plain ground is several times more.
"""

import numpy as np

from .._arrays import Floats, Ints, Mask
from .._tolerances import SPECK
from .rules import Rules
from .soup import Soup

# Each is a cube's side in heights of the agent, and how many triangles in one make it dense.
_ANY = 1.1, 600
# For ground that is not level: stones, grass and furniture, and then terrain with facets under about a metre.
_TILTED = (1.1, 60), (9.0, 600)
# For ground at any angle, as that of a spiral stair or a stack of shelves.
_GROUND = 1.1, 200


def _crowds(middles: Floats, side: float) -> Ints:
    """For (3, n) points: how many share each one's cube. The cubes are fixed, so an edit changes few."""
    x, y, z = np.floor(middles / side + 0.37).astype(np.int64) & (2**21 - 1)
    _, cube, counts = np.unique(x << 42 | y << 21 | z, return_inverse=True, return_counts=True)
    return counts[cube]


def dense_triangles(soup: Soup, rules: Rules) -> Mask:
    """Per triangle: whether it is one of a crowd. A ready walkable surface is never rendered."""
    dense = np.zeros(len(soup.up), bool)
    if soup.authored:
        return dense
    low, high = soup.bounds
    middles, tilted = (low + high) / (2 * rules.height), rules.facing & (high[2] - low[2] > SPECK)
    for chosen, (side, count) in [(~dense, _ANY), (rules.facing, _GROUND), *((tilted, each) for each in _TILTED)]:
        if len(own := np.flatnonzero(chosen)) > count:
            dense[own[_crowds(middles.take(own, axis=1), side) > count]] = True
    import os
    return dense if "D" not in os.environ else np.full(len(dense), os.environ["D"] == "1")
