"""The rasteriser's interface, and the numpy rasteriser."""

from typing import Protocol

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, spread

_NARROW = 4  # pixels; a triangle no wider is taken to touch its whole box


class Rasteriser(Protocol):
    """Renders a square tile from above, orthographically, keeping every surface under each pixel."""

    def __call__(self, triangles: Floats, size: int, /) -> tuple[Ints, Ints]:
        """Return one (pixel, triangle) pair per fragment, as two arrays in any order.

        triangles: (n, 3, 3), of either winding, and free to reach outside the tile. X and y are
            in pixels and z is in metres.
        size: the tile's side. Pixel `row * size + column` samples (column + 0.5, row + 0.5).
        """
        ...


def scan_rows(corners: Floats, size: int, axes: tuple[int, ...]) -> tuple[Ints, Ints, Floats, Floats]:
    """Cut triangles along the middles of `size` rows of pixels: (triangle, row, one end, the other end).

    corners: (3, 3, n) by corner and axis.
    axes: the k coordinates that are wanted of the ends, which come as (k, m).
    """
    count, y = corners.shape[2], corners[:, 1]
    # Sort each triangle's corners by y, with ties in their own order.
    rank = (y > y[[1, 2, 0]]).astype(np.int64) + (y > y[[2, 0, 1]])
    rank[1] += y[1] == y[0]
    rank[2] += (y[2] == y[0]).astype(np.int64) + (y[2] == y[1])
    by_y = np.empty((1 + len(axes), 3 * count))
    for row, axis in zip(by_y, (1, *axes), strict=True):
        row[rank * count + np64.arange(count)] = corners[:, axis]
    low, middle, high = by_y.reshape(1 + len(axes), 3, count).transpose(1, 0, 2)
    first, stop = (np.clip(np.ceil(end[0] - 0.5), 0, size).astype(np.int64) for end in (low, high))
    triangle, rank = spread(stop - first)
    row = first[triangle] + rank
    at = row + 0.5

    def crossing(starts: Floats, ends: Floats, edge: Ints) -> Floats:
        """Where edges cross their rows. It starts from the lower end, so an edge's two triangles agree."""
        run = ends - starts
        rates = run[1:] / np.where(run[0] > 0, run[0], 1.0)
        return starts[1:].take(edge, axis=1) + rates.take(edge, axis=1) * (at - starts[0][edge])

    short = triangle + count * (at >= middle[0][triangle])
    other = crossing(np.hstack([low, middle]), np.hstack([middle, high]), short)
    return triangle, row, crossing(low, high, triangle), other


def rasterise(triangles: Floats, size: int, /) -> tuple[Ints, Ints]:
    """The numpy `Rasteriser`."""
    triangle, row, (one,), (other,) = scan_rows(triangles.transpose(1, 2, 0), size, (0,))
    ends = np.minimum(one, other), np.maximum(one, other)
    first, stop = (np.clip(np.ceil(end - 0.5), 0, size).astype(np.int64) for end in ends)
    run, rank = spread(stop - first)
    return (row * size + first)[run] + rank, triangle[run]


def row_spans(corners: Floats, width: int, height: int) -> tuple[Ints, Ints, Ints, Ints]:
    """The pixels that (3, 2 or 3, n) triangles touch: (triangle, row, first column, last plus one)."""
    x, y = corners[:, 0], corners[:, 1]
    bottom, top = (np.floor(end).astype(np.int64) for end in (y.min(axis=0), y.max(axis=0)))
    bottom, top = np.maximum(bottom, 0), np.minimum(top, height - 1)
    triangle, rank = spread(np.maximum(top - bottom + 1, 0))
    row, left, right = bottom[triangle] + rank, x.min(axis=0)[triangle], x.max(axis=0)[triangle]
    # For a small triangle its box will do.
    wide = np.flatnonzero(right - left > _NARROW)
    xs, ys = x.take(triangle[wide], axis=1), y.take(triangle[wide], axis=1) - row[wide]
    dx, dy = xs[[1, 2, 0]] - xs, ys[[1, 2, 0]] - ys
    rate = dx / np.where(dy == 0, np.inf, dy)
    one, other = (xs + rate * (np.clip(end, 0, 1) - ys) for end in (ys, ys + dy))
    misses = (np.maximum(ys, ys + dy) < 0) | (np.minimum(ys, ys + dy) > 1)
    left[wide] = np.where(misses, np.inf, np.minimum(one, other)).min(axis=0)
    right[wide] = np.where(misses, -np.inf, np.maximum(one, other)).max(axis=0)
    first, stop = (np.clip(np.floor(end), 0, width).astype(np.int64) for end in (left, right + 1))
    return triangle, row, first, np.maximum(first, stop)
