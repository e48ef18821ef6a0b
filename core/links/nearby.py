"""Gathering the level's triangles around link candidates."""

from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Floats, Ints, Mask, least, most
from ..geometry.tolerances import SPECK
from ..pipeline.check.soup import Soup
from .banded_index import BandedIndex
from .candidates import Candidates


@dataclass(frozen=True, eq=False)
class NearbyTriangles:
    """Pairs of a candidate and a triangle near it. The triangle's corners are in the candidate's axes."""

    candidate: Ints  # (n,)
    triangle: Ints  # (n,)
    ahead: Floats  # (n, 3) each corner's distance along the candidate, from its upper end
    left: Floats  # (n, 3) each corner's distance to the left of the candidate
    z: Floats  # (n, 3)

    def __getitem__(self, chosen: Mask | Ints) -> "NearbyTriangles":
        rows = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return NearbyTriangles(*(column.take(rows, axis=0) for column in vars(self).values()))


class LevelIndex:
    """An index of a level's triangles. `band` is as for `BandedIndex`."""

    def __init__(self, soup: Soup, band: float) -> None:
        low, high = soup.bounds
        self._corners, self._index = soup.corners, BandedIndex(low.T, high.T, band)
        self._middle, self._half = (low + high)[:2] / 2, (high - low)[:2] / 2

    def around(self, candidates: Candidates, margin: float, bottom: Floats, top: Floats) -> NearbyTriangles:
        """The triangles that may be within a margin of each candidate in plan, between its two heights."""
        ends, margin = (candidates.upper[:, :2], candidates.lower[:, :2]), margin + SPECK
        candidate, triangle = self._index.meeting(
            np.column_stack([np.minimum(*ends) - margin, bottom]),
            np.column_stack([np.maximum(*ends) + margin, top]),
        )
        # Most small triangles are ruled out by their boxes, before their corners are fetched.
        (dx, dy), (x, y) = (
            vectors.take(candidate, axis=1) for vectors in (candidates.direction.T, ends[0].T)
        )
        (mx, my), (wide, deep) = self._middle.take(triangle, axis=1), self._half.take(triangle, axis=1)
        near = np.abs((my - y) * dx - (mx - x) * dy) <= margin + wide * np.abs(dy) + deep * np.abs(dx)
        candidate, triangle, dx, dy, x, y = (column[near] for column in (candidate, triangle, dx, dy, x, y))

        corners = self._corners.take(triangle, axis=0)
        x, y, dx, dy = corners[..., 0] - x[:, None], corners[..., 1] - y[:, None], dx[:, None], dy[:, None]
        ahead, left = x * dx + y * dy, y * dx - x * dy
        near = (least(left) < margin) & (most(left) > -margin)
        near &= (most(ahead) > -margin) & (least(ahead) < candidates.run[candidate] + margin)
        return NearbyTriangles(candidate, triangle, ahead, left, corners[..., 2])[near]
