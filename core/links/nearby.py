"""The level's triangles around hops, each in its hop's own axes."""

from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Floats, Ints, Mask, least, most
from ..geometry.tolerances import SPECK
from ..pipeline.check.soup import Soup
from .hops import Hops
from .space import Space


@dataclass(frozen=True, eq=False)
class Nearby:
    """Pairs of a hop and a triangle."""

    hop: Ints  # (n,)
    triangle: Ints  # (n,)
    ahead: Floats  # (n, 3) each corner's distance along the hop, from its upper end
    left: Floats  # (n, 3) and to the left of it
    z: Floats  # (n, 3)

    def __getitem__(self, chosen: Mask | Ints) -> "Nearby":
        rows = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return Nearby(*(each.take(rows, axis=0) for each in vars(self).values()))


class Surroundings:
    """An index of a level's triangles, in bands of some height."""

    def __init__(self, soup: Soup, band: float) -> None:
        low, high = soup.bounds
        self._corners, self._space = soup.corners, Space(low.T, high.T, band)
        self._middle, self._half = (low + high)[:2] / 2, (high - low)[:2] / 2

    def of(self, hops: Hops, margin: float, bottom: Floats, top: Floats) -> Nearby:
        """The triangles that may be within a margin of each hop in plan, between two heights for each."""
        ends, margin = (hops.upper[:, :2], hops.lower[:, :2]), margin + SPECK
        hop, triangle = self._space.meeting(
            np.column_stack([np.minimum(*ends) - margin, bottom]),
            np.column_stack([np.maximum(*ends) + margin, top]),
        )
        # Most small triangles are ruled out by their boxes, before their corners are fetched.
        (dx, dy), (x, y) = (each.take(hop, axis=1) for each in (hops.way.T, ends[0].T))
        (mx, my), (wide, deep) = self._middle.take(triangle, axis=1), self._half.take(triangle, axis=1)
        near = np.abs((my - y) * dx - (mx - x) * dy) <= margin + wide * np.abs(dy) + deep * np.abs(dx)
        hop, triangle, dx, dy, x, y = (each[near] for each in (hop, triangle, dx, dy, x, y))

        corners = self._corners.take(triangle, axis=0)
        x, y, dx, dy = corners[..., 0] - x[:, None], corners[..., 1] - y[:, None], dx[:, None], dy[:, None]
        ahead, left = x * dx + y * dy, y * dx - x * dy
        near = (least(left) < margin) & (most(left) > -margin)
        near &= (most(ahead) > -margin) & (least(ahead) < hops.run[hop] + margin)
        return Nearby(hop, triangle, ahead, left, corners[..., 2])[near]
