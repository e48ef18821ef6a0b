"""The rasteriser's interface, and the numpy rasteriser."""

from typing import Protocol

import numpy as np

from .._arrays import Floats, Ints, spread


class Rasteriser(Protocol):
    """Renders a square tile from above, orthographically, keeping every surface under each pixel."""

    def __call__(self, triangles: Floats, size: int, /) -> tuple[Ints, Ints]:
        """Return one (pixel, triangle) pair per fragment, as two arrays in any order.

        triangles: (n, 3, 3), of either winding, and free to reach outside the tile. X and y are
            in pixels and z is in metres.
        size: the tile's side. Pixel `row * size + column` samples (column + 0.5, row + 0.5).
        """
        ...


def scan_rows(triangles: Floats, size: int) -> tuple[Ints, Ints, Floats, Floats]:
    """Cut triangles along the tile's sample rows: (triangle, row, left end, right end)."""
    by_y = np.take_along_axis(triangles, np.argsort(triangles[..., 1], axis=1)[..., None], axis=1)
    first, stop = np.clip(np.ceil(by_y[:, ::2, 1] - 0.5), 0, size).astype(np.int64).T
    triangle, rank = spread(stop - first)
    row = first[triangle] + rank
    y = row[:, None] + 0.5
    low, middle, high = by_y[triangle].transpose(1, 0, 2)

    def crossing(a: Floats, b: Floats) -> Floats:
        return a + (b - a) * (y - a[:, 1:2]) / (b[:, 1:2] - a[:, 1:2])

    below = y < middle[:, 1:2]
    one = crossing(low, high)
    other = crossing(np.where(below, low, middle), np.where(below, middle, high))
    swap = one[:, :1] > other[:, :1]
    return triangle, row, np.where(swap, other, one), np.where(swap, one, other)


def rasterise(triangles: Floats, size: int, /) -> tuple[Ints, Ints]:
    """The numpy `Rasteriser`."""
    triangle, row, left, right = scan_rows(triangles, size)
    first, stop = np.clip(np.ceil([left[:, 0] - 0.5, right[:, 0] - 0.5]), 0, size).astype(np.int64)
    run, rank = spread(stop - first)
    return (row * size + first)[run] + rank, triangle[run]
