"""Spatial indexes of boxes that allow insertion and removal."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Generic, TypeVar

import numpy as np
import shapely

from .arrays import Floats
from .shapes import lines

Box = tuple[float, float, float, float]  # low x, low y, high x, high y
Member = TypeVar("Member", bound=Hashable)
_FLIP: Floats = np.array([1.0, 1.0, -1.0, -1.0])
# The tree is rebuilt after so many changes, and so many more for the square root of its size.
# Until then, scanning the recent boxes costs less than building it.
_CHANGES, _CHANGES_PER_ROOT = 12_000, 20


def box_around(points: Iterable[Sequence[float]], margin: float = 0.0) -> Box:
    """The box in plan that holds some points, with a margin all round."""
    x, y, *_ = zip(*points, strict=True)
    return min(x) - margin, min(y) - margin, max(x) + margin, max(y) + margin


class BoxIndex:
    """An index of boxes, numbered as they are added. New ones are scanned until a new tree pays off."""

    def __init__(self, boxes: Floats | None = None) -> None:
        """Start with (n, 4) boxes."""
        given = np.empty((0, 4)) if boxes is None else boxes
        self._older, self._newer = 0, len(given)  # how many came before the tree was built, and since
        # The high sides are negated, so that one comparison tests all four.
        self._recent = np.concatenate([(given * _FLIP).T, np.empty((4, len(given) + 64))], axis=1)
        self._gone: set[int] = set()  # of those in the tree
        self._tree = shapely.STRtree([])
        self._numbers = np.empty(0, np.int64)  # of the boxes in the tree

    def add(self, box: Box) -> int:
        """Add a box, and return its number."""
        if self._newer == self._recent.shape[1]:
            self._recent = np.concatenate([self._recent, self._recent], axis=1)
        self._recent[:, self._newer] = box[0], box[1], -box[2], -box[3]
        self._newer += 1
        return self._older + self._newer - 1

    def remove(self, number: int) -> None:
        """Take a box out. Its number is not used again."""
        if number < self._older:
            self._gone.add(number)
        else:
            self._recent[0, number - self._older] = math.inf

    def _rebuild(self) -> None:
        standing = np.flatnonzero(self._recent[0, : self._newer] < math.inf)
        fresh = lines((self._recent[:, standing].T * _FLIP).reshape(-1, 2, 2))
        numbers = np.append(self._numbers, self._older + standing)
        kept = ~np.isin(numbers, list(self._gone))
        self._tree = shapely.STRtree(np.append(self._tree.geometries, fresh)[kept])
        self._numbers, self._gone = numbers[kept], set()
        self._older, self._newer = self._older + self._newer, 0

    def meeting(self, box: Box) -> list[int]:
        """The boxes that touch or overlap one, in rising order."""
        if self._newer + len(self._gone) > _CHANGES + _CHANGES_PER_ROOT * math.sqrt(len(self._numbers)):
            self._rebuild()
        left, bottom, right, top = box
        limits = np.array((right, top, -left, -bottom))[:, None]
        met = np.logical_and.reduce(self._recent[:, : self._newer] <= limits).nonzero()[0]
        if self._older:
            older = self._numbers[self._tree.query(shapely.linestrings([(left, bottom), (right, top)]))]
            met = np.concatenate([np.sort(older), met + self._older])
        return [n for n in met.tolist() if n not in self._gone] if self._gone else met.tolist()


class IndexedSet(Generic[Member]):
    """A set of items that can be searched by their boxes, and keeps the order they came in."""

    def __init__(self) -> None:
        self._index = BoxIndex()
        self._number: dict[Member, int] = {}
        self.numbered: dict[int, Member] = {}  # no number is used twice

    def __iter__(self) -> Iterator[Member]:
        return iter(self._number)

    def __contains__(self, item: Member) -> bool:
        return item in self._number

    def swap(self, old: Iterable[Member], new: Iterable[Member], boxes: Iterable[Box]) -> None:
        """Take old items out, and put new ones in with a box each."""
        for item in old:
            self._index.remove(number := self._number.pop(item))
            del self.numbered[number]
        for item, box in zip(new, boxes, strict=True):
            self._number[item] = number = self._index.add(box)
            self.numbered[number] = item

    def meeting(self, box: Box) -> list[Member]:
        """The items whose boxes touch or overlap a box."""
        return [self.numbered[number] for number in self._index.meeting(box)]
