"""The pixel grid that a district is rendered on, and its triangles in that grid's coordinates."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....geometry.arrays import Floats, Ints
from ...check.soup import Soup
from ..shared.rules import Rules

# The grid's offset in pixels. It keeps samples and borders off the round coordinates where artists put edges.
PHASE: Floats = np.array([0.3719, 0.1847])
# (2, 4) x and y of the directions 0 to 3: east, north, west and south. Adding one turns left.
DIRECTIONS: Ints = np.array([[1, 0, -1, 0], [0, 1, 0, -1]], np.int64)
# A key's low bits hold a height in micrometres, and its high bits a pixel's number.
_HEIGHT_BITS = 40
MICRONS = 1e6  # in a metre


def keys_of(pixel: Ints, z: Floats) -> Ints:
    """Keys that sort points by pixel, then upward. Two in a pixel differ by their rise in micrometres."""
    return (pixel << _HEIGHT_BITS) + (z * MICRONS).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Viewport:
    """A rectangle of the level's pixel grid. Pixel `row * width + column` is sampled at its middle."""

    pitch: float  # metres a pixel
    first: Ints  # (2,) its first column and row in the level's grid
    width: int  # columns
    height: int  # rows

    @staticmethod
    def around(box: Floats, pitch: float) -> "Viewport":
        """The viewport that holds a (2, 2) box in metres, with two pixels to spare."""
        low, high = (np.floor(box / pitch - PHASE).astype(np.int64) + np.array([[-2], [3]])).tolist()
        return Viewport(pitch, np.array(low, np.int64), high[0] - low[0], high[1] - low[1])

    @property
    def strides(self) -> Ints:
        """(4,) what a move in each direction adds to a pixel's number."""
        return DIRECTIONS[0] + DIRECTIONS[1] * self.width

    def to_pixels(self, points: Floats) -> Floats:
        """Points are (..., 2), here and in `to_metres`."""
        return points / self.pitch - (self.first + PHASE)

    def to_metres(self, points: Floats) -> Floats:
        return (points + (self.first + PHASE)) * self.pitch

    def middles(self, pixel: Ints) -> Floats:
        """(2, n) the middles of some pixels."""
        row = pixel // self.width
        return np.stack([pixel - row * self.width, row]) + 0.5

    def pixel_at(self, points: Floats) -> Ints:
        """The number of the pixel that holds each of (2 or 3, n) points, or of the nearest one."""
        column = np.clip(points[0], 0, self.width - 1).astype(np.int64)
        return np.clip(points[1], 0, self.height - 1).astype(np.int64) * self.width + column


@dataclass(frozen=True, eq=False)
class Canvas:
    """A district's triangles in a viewport's coordinates, with the agent's limits."""

    soup: Soup
    rules: Rules
    viewport: Viewport

    @cached_property
    def corners(self) -> Floats:
        """(3, 3, n) by corner and axis. Ground is counter-clockwise from above, even if it is two-sided."""
        corners = self.soup.corners.transpose(1, 2, 0).copy()
        corners[:, :2] /= self.viewport.pitch
        corners[:, :2] -= (self.viewport.first + PHASE)[:, None]
        corners[..., self.turned] = corners[::-1][..., self.turned]
        return corners

    @cached_property
    def turned(self) -> Ints:
        """The indices of the triangles that point down but count as ground, as two-sided ones do."""
        return np.flatnonzero(self.rules.facing & (self.soup.up < 0))

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """(3, n) each: the triangles' lowest and highest coordinates."""
        return self.corners.min(axis=0), self.corners.max(axis=0)

    @cached_property
    def planes(self) -> Floats:
        """(3, n) each triangle's plane as z = ax + by + c, so a and b are in metres a pixel."""
        a, b, c = self.soup.planes.T
        x, y = self.viewport.to_metres(np.zeros(2))
        return np.stack([a * self.viewport.pitch, b * self.viewport.pitch, c + a * x + b * y])

    def pixels(self, metres: float) -> int:
        """The whole number of pixels that covers a length."""
        return math.ceil(metres / self.viewport.pitch)
