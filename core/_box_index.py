"""A spatial index that can grow."""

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
        self._boxes: list[Box] = []
        self._tree: shapely.STRtree | None = None
        self._in_tree = 0

    def add(self, box: Box) -> int:
        self._boxes.append(box)
        return len(self._boxes) - 1

    def meeting(self, box: Box) -> list[int]:
        """The boxes that touch or overlap one, in rising order."""
        if len(self._boxes) - self._in_tree > 150 + 5 * math.sqrt(self._in_tree):
            fresh = shapely.box(*np.array(self._boxes[self._in_tree :]).T)
            self._tree = shapely.STRtree(np.append(self._tree.geometries, fresh) if self._tree else fresh)
            self._in_tree = len(self._boxes)
        left, bottom, right, top = box
        found = sorted(self._tree.query(shapely.box(*box)).tolist()) if self._tree else []
        return found + [
            number
            for number, (x0, y0, x1, y1) in enumerate(self._boxes[self._in_tree :], self._in_tree)
            if x0 <= right and x1 >= left and y0 <= top and y1 >= bottom
        ]
