"""Find which points lie in which of very many boxes, with a grid and in batches of bounded size."""

import math
from collections.abc import Iterator

import numpy as np

from . import np64
from .arrays import Floats, Ints, batches, spread
from .tolerances import SPECK

_BATCH = 100_000  # pairs; their working arrays then take a few tens of megabytes
_ALL_PAIRS = 30_000  # up to this many, comparing them all is quicker than a grid
_FINEST = 512  # cells along a side of the grid


def points_in_boxes(
    x: Floats, y: Floats, low: tuple[Floats, Floats], high: tuple[Floats, Floats]
) -> Iterator[tuple[Ints, Ints]]:
    """Yield (point, box) pairs in one or more batches. `low` and `high` are the boxes' x and y limits.

    The points are counted on a grid, whose summed-area table rules most boxes out in one step.
    """
    if len(x) * len(low[0]) <= _ALL_PAIRS:
        across, along = x[:, None], y[:, None]
        point, box = np.nonzero(
            (low[0] <= across) & (across <= high[0]) & (low[1] <= along) & (along <= high[1])
        )
        yield point, box
        return
    size = min(_FINEST, math.isqrt(len(low[0]) // 3 + len(x)) + 1)
    side = size + 3  # with empty cells all round, for what lies beyond the points

    def cells(values: Floats, points: Floats) -> Ints:
        scaled = values - points.min()
        scaled *= size / (np.ptp(points) + SPECK)
        scaled += 1.5
        return np.clip(scaled, 0, side - 1, out=scaled).astype(np.int32)

    home = cells(x, x) * side + cells(y, y)
    counts = np.bincount(home, minlength=side * side)
    table = np.zeros((side + 1, side + 1), np.int32)
    table[1:, 1:] = counts.reshape(side, side).cumsum(axis=0).cumsum(axis=1)
    left, right = cells(low[0], x), cells(high[0], x) + 1
    bottom, top = cells(low[1], y), cells(high[1], y) + 1
    first, last = left * (side + 1), right * (side + 1)
    held = table.take(last + top) - table.take(last + bottom)
    held -= table.take(first + top) - table.take(first + bottom)
    boxes = np.flatnonzero(held)

    # The points of a box's cells in one column are a run in this order.
    order, starts = np.argsort(home, kind="stable"), np.r_[0, np64.cumsum(counts)]
    busy = np.r_[0, np64.cumsum(np.diff(table[:, -1]) > 0)]
    columns = np.flatnonzero(np.diff(busy))
    widths = busy[right[boxes]] - busy[left[boxes]]
    for batch in list(batches(held[boxes] + widths, _BATCH)) or [boxes]:
        which, rank = spread(widths[batch])
        box = boxes[batch][which]
        column = columns[busy[left[box]] + rank] * side
        start = starts[column + bottom[box]]
        run, rank = spread(starts[column + top[box]] - start)
        point, box = order[start[run] + rank], box[run]
        across, along = x[point], y[point]
        within = (low[0][box] <= across) & (across <= high[0][box])
        within &= (low[1][box] <= along) & (along <= high[1][box])
        yield point[within], box[within]
