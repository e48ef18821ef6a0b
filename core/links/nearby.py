"""The level's triangles around hops, each in its hop's own axes."""

from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Floats, Ints, Mask, least, most
from ..geometry.shapes import boxes
from ..pipeline.check.soup import Soup
from .hops import Hops, Limits


@dataclass(frozen=True, eq=False)
class Nearby:
    """Pairs of a hop and a triangle that its body or its ground may touch."""

    hop: Ints  # (n,)
    triangle: Ints  # (n,)
    ahead: Floats  # (n, 3) each corner's distance along the hop, from its upper end
    left: Floats  # (n, 3) and to the left of it
    z: Floats  # (n, 3)

    def __getitem__(self, chosen: Mask | Ints) -> "Nearby":
        rows = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return Nearby(*(each.take(rows, axis=0) for each in vars(self).values()))


def nearby(soup: Soup, hops: Hops, limits: Limits) -> Nearby:
    """Find the triangles within the agent's radius of some hops, from under their ground to over its head."""
    body, uneven = limits.body, limits.step + limits.setback * limits.slope
    hop, triangle = soup.index.query(boxes(np.stack([hops.upper, hops.lower], axis=1), body))
    low, high = soup.bounds[:, 2]
    level = high[triangle] >= (hops.lower[:, 2] - uneven)[hop]
    level &= low[triangle] <= (hops.upper[:, 2] + uneven + limits.agent.height)[hop]
    hop, triangle = hop[level], triangle[level]
    corners = soup.corners.take(triangle, axis=0)
    x, y = (corners[..., axis] - hops.upper[hop, axis, None] for axis in (0, 1))
    dx, dy = hops.way.T[:, hop, None]
    ahead, left = x * dx + y * dy, y * dx - x * dy
    near = (least(left) < body) & (most(left) > -body)
    near &= (most(ahead) > -body) & (least(ahead) < hops.run[hop] + body)
    return Nearby(hop, triangle, ahead, left, corners[..., 2])[near]
