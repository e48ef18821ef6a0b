"""A quick cull of the triangles that are nowhere near the agent's body, such as canopies and ceilings."""

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask
from .canvas import Viewport

_BITS = 62  # slices of height: as many as fit a signed 64-bit integer after a shift


class HeightBands:
    """Bands are ranges of height over pixels. Tests against them may give a false yes, but no false no.

    The heights are cut into slices, and each pixel keeps a bit for each slice that a band touches there or at
    one of its eight neighbours. A pyramid of ever coarser images then tests a box of any size in four reads.
    """

    def __init__(self, viewport: Viewport, pixel: Ints, low: Floats, high: Floats) -> None:
        """A band from `low` to `high` metres over each pixel. The pixels must be sorted."""
        self._viewport, self._bottom = viewport, low.min(initial=np.inf)
        self._top = high.max(initial=-np.inf)
        self._scale = (_BITS - 1) / (self._top - self._bottom) if len(pixel) else 0.0
        image = np.zeros((viewport.height, viewport.width), np.int64)
        if len(pixel):
            firsts = np.flatnonzero(np.diff(pixel, prepend=-1))
            image.ravel()[pixel[firsts]] = np.bitwise_or.reduceat(self._bits(low, high), firsts)
        for view in (image, image.T):
            unspread = view.copy(order="K")
            view[1:] |= unspread[:-1]
            view[:-1] |= unspread[1:]
        images = [image]
        while image.size > 1:
            rows = image[::2].copy()
            rows[: len(image) // 2] |= image[1::2]
            image = rows[:, ::2].copy()
            image[:, : rows.shape[1] // 2] |= rows[:, 1::2]
            images.append(image)
        self._images = np.concatenate([level.ravel() for level in images])
        self._starts = np64.cumsum([0, *(level.size for level in images)], dtype=np.int64)
        self._widths = np.array([level.shape[1] for level in images], np.int64)

    def _bits(self, low: Floats, high: Floats) -> Ints:
        """For each range of heights: the bits of the slices that it touches."""
        first, last = (
            np.clip((z - self._bottom) * self._scale, 0, _BITS - 1).astype(np.int64) for z in (low, high)
        )
        return (2 << last) - (1 << first)

    def meets(self, low: Floats, high: Floats) -> Mask:
        """Whether each box, given by its (3, n) low and high corners, may reach into a band."""
        viewport = self._viewport
        meets = (high[2] >= self._bottom) & (low[2] <= self._top)
        meets &= (high[0] >= 0) & (high[1] >= 0) & (low[0] <= viewport.width) & (low[1] <= viewport.height)
        if not len(candidates := np.flatnonzero(meets)):
            return meets
        (x0, x1), (y0, y1) = (
            [
                np.clip(end, 0, size - 1).astype(np.int64)
                for end in (low[axis][candidates] - 1e-6, high[axis][candidates])
            ]
            for axis, size in enumerate((viewport.width, viewport.height))
        )
        # The finest image in which the box is at most two pixels each way.
        level = np.frexp(np.maximum(np.maximum(x1 - x0, y1 - y0) - 1, 0))[1].astype(np.int64)
        x0, x1, start, width = x0 >> level, x1 >> level, self._starts[level], self._widths[level]
        bits = np.zeros(len(candidates), np.int64)
        for y in (y0, y1):
            row = start + (y >> level) * width
            bits |= self._images[row + x0] | self._images[row + x1]
        meets[candidates] = bits & self._bits(low[2][candidates], high[2][candidates]) != 0
        return meets

    def holds(self, pixel: Ints, low: Floats, high: Floats) -> Mask:
        """Whether each range of heights over a single pixel may reach into a band."""
        if not self._scale:
            return np.zeros(len(pixel), bool)
        return (
            (self._images[pixel] & self._bits(low, high) != 0) & (high >= self._bottom) & (low <= self._top)
        )
