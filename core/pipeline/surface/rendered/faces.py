"""The triangles near the walkable ground, with their adjacency."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask
from .canvas import Canvas
from .height_bands import HeightBands
from .segments import Segments, TriangleIndex

# The z of a unit normal. A face that overhangs further carries no ground and leads to none.
_OVERHANG = -0.3
# A cosine in plan. Two adjacent steep faces are one slope if their normals are at least this close.
_SAME_WAY = 0.3
# Rounds of pointer doubling, so a slope is followed over at most 128 triangles.
_DOUBLINGS = 7


class SteepSlopes(NamedTuple):
    """Per face: the unbroken steep slope that it is part of, followed along the fall line."""

    height: Floats  # (n,) metres from foot to top; zero for a gentle face
    face_above: Ints  # (n,) the face that it leads up to, or -1
    lowest_face: Ints  # (n,) the face at its foot


@dataclass(frozen=True, eq=False)
class Faces:
    """Some of a canvas's triangles, numbered from zero. Side k of a face runs from corner k to the next."""

    canvas: Canvas
    triangle: Ints  # (n,) each face's index on the canvas, sorted

    def __len__(self) -> int:
        return len(self.triangle)

    @cached_property
    def corners(self) -> Floats:
        """(3, 3, n) by corner and axis."""
        return self.canvas.corners.take(self.triangle, axis=2)

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        low, high = self.canvas.bounds
        return low.take(self.triangle, axis=1), high.take(self.triangle, axis=1)

    @cached_property
    def facing(self) -> Mask:
        """(n,) whether each faces up and may be ground, whatever its slope."""
        return self.canvas.rules.facing[self.triangle]

    @cached_property
    def gentle(self) -> Mask:
        return self.canvas.rules.gentle[self.triangle]

    @cached_property
    def number(self) -> Ints:
        """Per triangle of the canvas: its number here, or -1."""
        number = np64.full(len(self.canvas.soup.up), -1, np.int64)
        number[self.triangle] = np64.arange(len(self))
        return number

    @cached_property
    def twins(self) -> Ints:
        """(3, n) the face across each side, or -1. Of several, gentle ground is preferred, then steep."""
        soup, twins = self.canvas.soup, np64.full((3, len(self)), -1, np.int64)
        up = soup.up[self.triangle]
        used = np.flatnonzero(self.facing | (up > _OVERHANG))
        if not len(used):
            return twins
        start = soup.vertex[self.triangle[used]].T.astype(np.int64)
        start = np.where(self.facing[used] & (up[used] < 0), start[::-1], start)
        end = start[[1, 2, 0]]
        # A side's key is its two vertices, with its direction in the lowest bit.
        side = (np.minimum(start, end) * (start.max() + 1) + np.maximum(start, end)) * 2 + (start > end)
        order = np.argsort((side * 4 + (2 - self.facing[used] - self.gentle[used])).ravel(), kind="stable")
        side = side.ravel()[order]
        is_first = np.diff(side, prepend=-1) != 0
        firsts, group = np.flatnonzero(is_first), np64.cumsum(is_first) - 1
        # The two directions of an edge are neighbours in this order.
        other = firsts[np.clip(group + 1 - 2 * (side & 1), 0, len(firsts) - 1)]
        across = np.empty(len(order), np.int64)
        across[order] = np.where(side[other] == side ^ 1, used[order[other] % len(used)], -1)
        twins[:, used] = across.reshape(3, -1)
        return twins

    def across(self, values: Mask) -> Mask:
        """(3, n) an (n,) mask's value for the face across each side; false where there is none."""
        return np.append(values, False)[self.twins]

    @cached_property
    def rims(self) -> Mask:
        """(3, n) whether each side is a rim: an edge of ground with no more ground attached to it."""
        return self.facing & ~self.across(self.facing)

    def among(self, chosen: Mask, bands: HeightBands, margin: float = 0.0) -> Ints:
        """The indices of the chosen faces whose boxes, grown by `margin` pixels, may reach into the bands."""
        face, aside = np.flatnonzero(chosen), margin * np.array([[1], [1], [0]])
        low, high = (bound.take(face, axis=1) for bound in self.bounds)
        return face[bands.meets(low - aside, high + aside) if margin else bands.meets(low, high)]

    def sides(self, chosen: Mask) -> Segments:
        """The sides that a (3, n) mask picks, each with its face as its source."""
        side, face = np.nonzero(chosen)
        corners = self.corners
        a, b = (
            corners.take(k * 3 * len(self) + face + len(self) * np64.arange(3)[:, None])
            for k in (side, (side + 1) % 3)
        )
        return Segments(a, b, face)

    def index_of(self, chosen: Ints) -> TriangleIndex:
        planes = self.canvas.planes.take(self.triangle[chosen], axis=1)
        return TriangleIndex(self.corners.take(chosen, axis=2), planes, self.canvas.viewport)

    @cached_property
    def steep_slopes(self) -> SteepSlopes:
        steep = np.flatnonzero(~self.gentle & (self.twins.max(axis=0) >= 0) | self.facing & ~self.gentle)
        soup, triangle = self.canvas.soup, self.triangle[steep]
        outward = soup.normals[triangle, :2].T * np.where(self.facing[steep] & (soup.up[triangle] < 0), -1, 1)
        outward /= np.maximum(np.hypot(*outward), 1e-300)
        plan = self.corners[:, :2].take(steep, axis=2)
        run = plan[[1, 2, 0]] - plan
        upward = run[:, 0] * outward[1] - run[:, 1] * outward[0]
        number = np64.full(len(self) + 1, -1, np.int64)
        number[steep] = itself = np64.arange(len(steep))
        heights = np.zeros(len(self))
        face_above = np64.full(len(self), -1, np.int64)
        lowest_face = np64.arange(len(self))
        # Each face points across its downhill side, then its uphill one. Pointer doubling finds the ends.
        for sign, end in ((-1, self.bounds[0]), (1, self.bounds[1])):
            beyond = self.twins[(sign * upward).argmax(axis=0), steep]
            after = number[beyond]
            after = np.where(
                (after >= 0) & ((outward * outward[:, after]).sum(axis=0) > _SAME_WAY), after, itself
            )
            furthest = sign * end[2][steep]
            for _ in range(_DOUBLINGS):
                furthest, after = np.maximum(furthest, furthest[after]), after[after]
            heights[steep] += furthest
            if sign > 0:
                face_above[steep] = beyond[after]
            else:
                lowest_face[steep] = steep[after]
        return SteepSlopes(heights, face_above, lowest_face)
