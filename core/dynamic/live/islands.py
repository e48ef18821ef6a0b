"""The islands of an edited mesh, kept up to date without a pass over all cells."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import count

import numpy as np

from ...geometry.arrays import Ints

Neighbours = Callable[[int], list[int]]  # gives the cells that can be walked onto from one


@dataclass(eq=False)
class _Flood:
    """One flood fill: cells that are known to be connected."""

    cells: list[int]
    waiting: deque[int]
    islands: set[int]  # the islands that its cells were on before the edit


def flooded(cells: Iterable[int], neighbours: Neighbours) -> dict[int, int]:
    """An island number for each cell, found by a pass over all of them."""
    number: dict[int, int] = {}
    for first in cells:
        waiting = [first]
        while waiting:
            if (cell := waiting.pop()) not in number:
                number[cell] = first
                waiting += neighbours(cell)
    return number


class LiveIslands:
    """An island number for each cell.

    After an edit, flood fills spread in turn from the cells around it, until they have met or run dry. So
    the work is that of the way round a new obstacle, or of the smaller of the parts that it divides.
    """

    def __init__(self, neighbours: Neighbours, number: dict[int, int]) -> None:
        """`number` has the island of each cell now."""
        self._neighbours, self._number = neighbours, number
        self._joined_to: dict[int, int] = {}  # for an island that was merged into another
        self._fresh = count(max(number.values(), default=0) + 1)

    def of(self, cell: int) -> int:
        """A cell's island."""
        number = self._number[cell]
        while number in self._joined_to:
            number = self._joined_to[number]
        self._number[cell] = number
        return number

    def of_cells(self, cells: Ints) -> Ints:
        """The island of each of some cells."""
        return np.fromiter(map(self.of, cells.tolist()), np.int64, len(cells))

    def _islands_of(self, cell: int) -> set[int]:
        return {self.of(cell)} if cell in self._number else set()

    def _spread(self, flood: _Flood, cell: int, owner: dict[int, _Flood]) -> None:
        for other in self._neighbours(cell):
            if (met := owner.get(other)) is None:
                owner[other] = flood
                flood.cells.append(other)
                flood.waiting.append(other)
                flood.islands |= self._islands_of(other)
            elif met is not flood:
                flood, met = (flood, met) if len(flood.cells) >= len(met.cells) else (met, flood)
                owner.update(dict.fromkeys(met.cells, flood))
                flood.cells += met.cells
                flood.waiting += met.waiting
                flood.islands |= met.islands
                met.cells, met.waiting = [], deque()

    def follow(self, removed: Iterable[int], seeds: Iterable[int]) -> None:
        """Catch up with an edit. The seeds are the cells that are new, or have gained or lost a neighbour."""
        for cell in removed:
            del self._number[cell]
        owner = {cell: _Flood([cell], deque(), self._islands_of(cell)) for cell in sorted(seeds)}
        floods = list(owner.values())
        for cell in list(owner):
            self._spread(owner[cell], cell, owner)
        while True:
            running = [flood for flood in floods if flood.waiting]
            islands = [island for flood in running for island in flood.islands]
            if len(islands) == len(set(islands)):  # no two floods can still meet
                break
            for flood in running:
                if flood.waiting:
                    self._spread(flood, flood.waiting.popleft(), owner)
        for flood in (flood for flood in floods if flood.cells):
            number = min(flood.islands) if flood.waiting else next(self._fresh)
            self._joined_to |= dict.fromkeys(flood.islands - {number} if flood.waiting else (), number)
            self._number |= dict.fromkeys(flood.cells, number)
