"""A spatial index that can change."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import shapely

Box = tuple[float, float, float, float]  # low x, low y, high x, high y


def box_around(points: Iterable[Sequence[float]], margin: float = 0.0) -> Box:
    x, y, *_ = zip(*points, strict=True)
    return min(x) - margin, min(y) - margin, max(x) + margin, max(y) + margin


class BoxIndex:
    """Boxes numbered in the order they came. Recent ones are searched as an array until a tree pays."""

    def __init__(self) -> None:
        self._count = 0
        self._pending: list[Box] = []  # not yet in the array
        self._recent = np.empty((4, 0))  # the last boxes
        self._gone: set[int] = set()
        self._tree = shapely.STRtree([])
        self._numbers = np.empty(0, np.int64)  # of the boxes in the tree

    def add(self, box: Box) -> int:
        self._pending.append(box)
        self._count += 1
        return self._count - 1

    def remove(self, number: int) -> None:
        self._gone.add(number)

    def _rebuild(self) -> None:
        fresh = np.asarray(shapely.linestrings(self._recent.T.reshape(-1, 2, 2)))
        numbers = np.append(self._numbers, np.arange(self._count - len(fresh), self._count))
        kept = ~np.isin(numbers, list(self._gone))
        self._tree = shapely.STRtree(np.append(self._tree.geometries, fresh)[kept])
        self._numbers, self._recent, self._gone = numbers[kept], np.empty((4, 0)), set()

    def meeting(self, box: Box) -> list[int]:
        """The boxes that touch or overlap one, in rising order."""
        if self._pending:
            self._recent = np.concatenate([self._recent, np.array(self._pending).T], axis=1)
            self._pending.clear()
        if self._recent.shape[1] + len(self._gone) > 4000 + 20 * math.sqrt(len(self._numbers)):
            self._rebuild()
        left, bottom, right, top = box
        x0, y0, x1, y1 = self._recent
        found = ((x0 <= right) & (y0 <= top) & (x1 >= left) & (y1 >= bottom)).nonzero()[0]
        found += self._count - len(x0)
        if len(self._numbers):
            older = self._numbers[self._tree.query(shapely.linestrings([(left, bottom), (right, top)]))]
            found = np.concatenate([np.sort(older), found])
        return [n for n in found.tolist() if n not in self._gone] if self._gone else found.tolist()
