"""Segments in space: cutting them along the pixel grid, and finding the triangles under them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, batches, spread
from ....geometry.convex import limit
from ..shared.raster import row_spans
from .canvas import Viewport

# Pixels or metres added to a box, which is more than it can lose by being kept in 32-bit floats.
_ROUNDING = np.float32(0.01)
_BATCH = 60_000  # pairs of a segment and a triangle, which bounds memory


@dataclass(frozen=True, eq=False)
class Segments:
    """Straight segments in space."""

    a: Floats  # (3, n) starts
    b: Floats  # (3, n) ends
    source: Ints  # (n,) a label that its parts keep when it is cut, such as its face

    def __len__(self) -> int:
        return len(self.source)

    def __getitem__(self, chosen: Ints | Mask) -> "Segments":
        at = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return Segments(self.a.take(at, axis=1), self.b.take(at, axis=1), self.source[at])

    @staticmethod
    def joined(parts: "list[Segments]") -> "Segments":
        a, b, source = zip(*((part.a, part.b, part.source) for part in parts), strict=True)
        return Segments(np.concatenate(a, axis=1), np.concatenate(b, axis=1), np.concatenate(source))

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        return np.minimum(self.a, self.b), np.maximum(self.a, self.b)

    @property
    def middles(self) -> Floats:
        return (self.a + self.b) / 2

    def at(self, share: Floats | float) -> Floats:
        """(3, n) the points a share of the way along."""
        return self.a + (self.b - self.a) * share

    def between(self, start: Floats, end: Floats) -> "Segments":
        """Each segment's part between two shares. It is left out if the start is past the end."""
        some = np.flatnonzero(start <= end)
        part = self[some]
        return Segments(part.at(start[some]), part.at(end[some]), part.source)

    def within(self, viewport: Viewport) -> "Segments":
        start, end = np.zeros(len(self)), np.ones(len(self))
        for a, b, size in zip(self.a, self.b, (viewport.width, viewport.height), strict=False):
            start, end = limit(start, end, a, b, 0.0, size)
        return self.between(start, end)

    def cut(self, size: int = 1) -> "Segments":
        """The segments cut into sections that each lie in one grid square, `size` pixels wide."""
        return self._cut(0, size)._cut(1, size)

    def _cut(self, axis: int, size: int) -> "Segments":
        first, last = np.floor(self.a[axis] / size), np.floor(self.b[axis] / size)
        counts = np.abs(last - first).astype(np.int64) + 1
        owner, rank = spread(counts)
        sections = self[owner]
        later = np.flatnonzero(rank)
        parent = owner[later]
        line = (first[parent] + np.where(last[parent] > first[parent], rank[later], 1 - rank[later])) * size
        whole = self[parent]
        points = whole.at((line - whole.a[axis]) / (whole.b[axis] - whole.a[axis]))
        sections.a[:, later] = sections.b[:, later - 1] = points
        return sections


@dataclass(frozen=True, eq=False)
class TriangleHits:
    """The stretches over which segments and triangles overlap in plan."""

    segment: Ints  # (n,) index among the segments that were asked about
    triangle: Ints  # (n,) index among the triangles of the `TriangleIndex`
    shares: Floats  # (2, n) along the segment, at the stretch's start and end
    rises: Floats  # (2, n) metres by which the triangle is above the segment at those two places

    def __getitem__(self, chosen: Ints) -> "TriangleHits":
        return TriangleHits(
            self.segment[chosen], self.triangle[chosen], self.shares[:, chosen], self.rises[:, chosen]
        )


@dataclass(frozen=True, eq=False)
class TriangleIndex:
    """An index by pixel of triangles that face up, for finding those under or over short segments."""

    corners: Floats  # (3, 3, n) by corner and axis, counter-clockwise
    planes: Floats  # (3, n) as z = ax + by + c
    viewport: Viewport

    @cached_property
    def _pixel_runs(self) -> tuple[Ints, Ints, Ints]:
        """The runs of pixels in a row that triangles touch: (triangle, first pixel, last plus one)."""
        triangle, row, first, stop = row_spans(self.corners, self.viewport.width, self.viewport.height)
        return triangle, row * self.viewport.width + first, row * self.viewport.width + stop

    @cached_property
    def _boxes(self) -> Floats:
        """(6, n) each triangle's low corner and negated high corner."""
        return np.vstack([self.corners.min(axis=0), -self.corners.max(axis=0)]).astype(np.float32)

    def under(self, segments: Segments, reach: float) -> Iterator[TriangleHits]:
        """Yield batches of the overlaps in plan that may be within `reach` metres in height.

        A pair of a segment and a triangle may be listed more than once.
        """
        if not len(segments):
            return
        # Sort the segments by the pixels that they cross. Those in a run of pixels are then one slice.
        sections = Segments(segments.a, segments.b, np64.arange(len(segments))).cut()
        pixel = self.viewport.pixel_at(sections.middles)
        by_pixel = sections.source[np.argsort(pixel, kind="stable")]
        before = np.r_[
            0, np64.cumsum(np.bincount(pixel, minlength=self.viewport.width * self.viewport.height))
        ]
        owner, first, stop = self._pixel_runs
        first, counts = before[first], before[stop] - before[first]
        # With the high corners negated in `_boxes` and the low ones here, `<=` tests all six sides.
        bottom, top = segments.bounds
        reaches = (np.vstack([top, -bottom]) + np.array([[0], [0], [reach]] * 2)).astype(
            np.float32
        ) + _ROUNDING
        reaches = reaches.take(by_pixel, axis=1)
        for batch in batches(counts, _BATCH):
            triangle, sizes = owner[batch], counts[batch]
            place = np.repeat(first[batch] - (np64.cumsum(sizes) - sizes), sizes)
            place += np64.arange(len(place))
            meet = np.ones(len(place), bool)
            for side, reach_there in zip(self._boxes.take(triangle, axis=1), reaches, strict=True):
                meet &= np.repeat(side, sizes) <= reach_there.take(place)
            met = np.flatnonzero(meet)
            yield self._hits(segments, by_pixel[place[met]], np.repeat(triangle, sizes)[met])

    def _hits(self, segments: Segments, segment: Ints, triangle: Ints) -> TriangleHits:
        """Clip each segment to its triangle in plan, and keep the pairs that have something left."""
        start, end = np.zeros(len(segment)), np.ones(len(segment))
        for corner in range(3):
            (x, y), (x1, y1) = (self.corners[k, :2].take(triangle, axis=1) for k in (corner, corner - 2))
            dx, dy = x1 - x, y1 - y
            a, b = (dx * (p[1][segment] - y) - dy * (p[0][segment] - x) for p in (segments.a, segments.b))
            start, end = limit(start, end, a, b, 0.0, np.inf)
            met = np.flatnonzero(start <= end)
            segment, triangle, start, end = segment[met], triangle[met], start[met], end[met]
        paired, (a, b, c) = segments[segment], self.planes.take(triangle, axis=1)
        rises = [a * x + b * y + c - z for x, y, z in (paired.at(start), paired.at(end))]
        return TriangleHits(segment, triangle, np.stack([start, end]), np.stack(rises))
