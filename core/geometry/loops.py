"""Many rings in one array."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ..support.memo import digest
from . import np64
from .arrays import Ints, Mask, Shapes


@dataclass(frozen=True, eq=False)
class Loops:
    """Rings of points or of vertex indices, kept one after another in one array."""

    corners: NDArray[Any]  # ring after ring, with no repeated end: (k, 2) points or (k,) vertex indices
    sizes: Ints  # per ring

    @staticmethod
    def of(rings: Sequence[Any]) -> "Loops":
        """Loops from a list of arrays of points."""
        corners = np.concatenate(rings) if rings else np.empty((0, 2))
        return Loops(corners, np.fromiter(map(len, rings), np.int64, len(rings)))

    @staticmethod
    def of_indices(rings: Sequence[Sequence[int]]) -> "Loops":
        """Loops from lists of vertex indices."""
        return Loops(np.fromiter(chain(*rings), np.int64), np.fromiter(map(len, rings), np.int64, len(rings)))

    @staticmethod
    def around(polygons: Shapes) -> "Loops":
        """The counter-clockwise rings of polygons with no holes."""
        points, ring = shapely.get_coordinates(shapely.orient_polygons(polygons), return_index=True)
        start = np.append(ring[1:] == ring[:-1], False)[: len(ring)]
        return Loops(points[start], np.bincount(ring[start], minlength=len(polygons)))

    @staticmethod
    def joined(parts: Sequence["Loops"]) -> "Loops":
        """Several sets of loops as one."""
        return Loops(np.concatenate([p.corners for p in parts]), np.concatenate([p.sizes for p in parts]))

    @cached_property
    def key(self) -> bytes:
        """A digest of the rings, for the cache."""
        return digest(self.corners, self.sizes)

    @cached_property
    def ring(self) -> Ints:
        """The ring that each corner is in."""
        return np.repeat(np64.arange(len(self.sizes)), self.sizes)

    @cached_property
    def starts(self) -> Ints:
        """Each ring's first corner, and then the number of corners."""
        return np.concatenate([[0], np64.cumsum(self.sizes)])

    @cached_property
    def after(self) -> Ints:
        """Per corner: the next one in its ring."""
        after, real = np64.arange(1, len(self.corners) + 1), self.sizes > 0
        after[self.starts[1:][real] - 1] = self.starts[:-1][real]
        return after

    def edges(self) -> Any:
        """The edge from each corner to the next, as a pair."""
        return np.stack([self.corners, self.corners[self.after]], axis=1)

    def __getitem__(self, chosen: Mask) -> "Loops":
        return Loops(self.corners[chosen[self.ring]], self.sizes[chosen])

    def between(self, first: int, stop: int) -> "Loops":
        """The rings numbered from `first` up to `stop`, without it."""
        return Loops(self.corners[self.starts[first] : self.starts[stop]], self.sizes[first:stop])

    def tuples(self) -> tuple[tuple[Any, ...], ...]:
        """A tuple of corners for each ring."""
        corners = tuple(self.corners.tolist())
        return tuple(corners[start:stop] for start, stop in pairwise(self.starts.tolist()))

    def polygons(self) -> Shapes:
        """A polygon for each ring of points."""
        if not len(self.sizes):
            return np.empty(0, object)
        return np.asarray(shapely.polygons(shapely.linearrings(self.corners, indices=self.ring)))
