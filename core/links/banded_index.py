"""An index of boxes in space, so that the floors of a tower are not compared with each other."""

import numpy as np
import shapely

from ..geometry.arrays import Floats, Ints, Mask, spread
from ..geometry.shapes import lines
from ..geometry.tolerances import SPECK

# A box is listed in each band that it reaches into, so a tall level gets no more bands than this.
_MOST_BANDS = 64


class BandedIndex:
    """Boxes sorted into bands of height. The bands are shifted apart along x, so one 2D tree holds all."""

    def __init__(self, low: Floats, high: Floats, band: float) -> None:
        """Index boxes by their (n, 3) lowest and highest corners, in bands at least `band` metres high."""
        self._bottom, self._top = low[:, 2].copy(), high[:, 2].copy()
        self._low, self._high = low.min(axis=0) - SPECK, high.max(axis=0) + SPECK
        self._band = max(band, (self._high[2] - self._low[2]) / _MOST_BANDS)
        self._box, self._is_lowest, diagonals = self._laid_out(low, high)
        self._tree = shapely.STRtree(lines(diagonals))

    def _laid_out(self, low: Floats, high: Floats) -> tuple[Ints, Mask, Floats]:
        """A row for each band of each box: the box, whether that is its lowest band, and its diagonal."""
        corners = np.clip(np.stack([low - SPECK, high + SPECK], axis=1), self._low, self._high) - self._low
        first, last = (corners[..., 2].T / self._band).astype(np.int64)
        box, rank = spread(last - first + 1)
        diagonals = corners[box, :, :2]
        diagonals[..., 0] += ((first[box] + rank) * (self._high[0] - self._low[0] + 1))[:, None]
        return box, rank == 0, diagonals

    def meeting(self, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        """Pairs of a given box and an indexed box that it meets.

        A box beyond the index's bounds in plan is clamped to them, so it may get false pairs.
        """
        box, is_lowest, diagonals = self._laid_out(low, high)
        asked, indexed = self._tree.query(lines(diagonals))
        # Count a pair only in the lowest band that it shares.
        once = is_lowest[asked] | self._is_lowest[indexed]
        asked, indexed = box[asked[once]], self._box[indexed[once]]
        meets_in_z = (self._top[indexed] >= low[:, 2][asked]) & (self._bottom[indexed] <= high[:, 2][asked])
        return asked[meets_in_z], indexed[meets_in_z]
