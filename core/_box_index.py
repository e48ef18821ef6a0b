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
    """Boxes numbered in the order they came. Recent ones are searched one by one until a tree pays."""

    def __init__(self) -> None:
        self._count = 0
        self._recent: dict[int, Box] = {}
        self._gone: set[int] = set()
        self._tree = shapely.STRtree([])
        self._numbers = np.empty(0, np.int64)  # of the boxes in the tree

    def add(self, box: Box) -> int:
        self._recent[self._count] = box
        self._count += 1
        return self._count - 1

    def remove(self, number: int) -> None:
        if self._recent.pop(number, None) is None:
            self._gone.add(number)

    def _rebuild(self) -> None:
        kept = ~np.isin(self._numbers, list(self._gone))
        fresh = shapely.box(*np.reshape(list(self._recent.values()), (-1, 4)).T)
        self._tree = shapely.STRtree(np.append(self._tree.geometries[kept], fresh))
        self._numbers = np.append(self._numbers[kept], np.array(list(self._recent), np.int64))
        self._recent, self._gone = {}, set()

    def meeting(self, box: Box) -> list[int]:
        """The boxes that touch or overlap one, in rising order."""
        if len(self._recent) + len(self._gone) > 150 + 5 * math.sqrt(len(self._numbers)):
            self._rebuild()
        found = self._numbers[self._tree.query(shapely.box(*box))].tolist() if len(self._numbers) else []
        left, bottom, right, top = box
        return sorted(number for number in found if number not in self._gone) + [
            number
            for number, (x0, y0, x1, y1) in self._recent.items()
            if x0 <= right and x1 >= left and y0 <= top and y1 >= bottom
        ]
