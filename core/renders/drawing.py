"""One floor's three pictures, drawn from a survey."""

import numpy as np
from numpy.typing import NDArray

from ..geometry import np64
from ..geometry.arrays import Floats, spread
from ..pipeline.check.soup import Soup
from ..pipeline.surface.shared.rules import Rules
from .survey import Frame, Survey

Image = NDArray[np.uint8]  # (rows, columns, 3) red, green and blue, with north at the top

# From the lowest surface in a picture to the highest.
_RAMP = np.array([(70, 95, 190), (40, 150, 160), (130, 200, 100), (250, 225, 90), (255, 250, 235)])
# The share of its colour that a face keeps with no light on it.
_AMBIENT = 0.45
# Not walkable, walkable but shown by a lower camera too, and walkable.
_TONES = np.array([0, 110, 255], np.uint8)
_FADED_TONES = np.array([40, 130, 225], np.uint8)
_TRACED, _ERODED, _SECTION = (230, 30, 40), (0, 130, 255), (15, 15, 15)


def _section(soup: Soup, camera: float, spacing: float) -> Floats:
    """(n, 2) points along the lines in which a camera's plane cuts the level, which show its walls."""
    corners = soup.corners[(soup.bounds[0, 2] < camera) & (soup.bounds[1, 2] >= camera)]
    following = corners[:, [1, 2, 0]]
    crosses = (corners[..., 2] < camera) != (following[..., 2] < camera)
    start, end = corners[crosses], following[crosses]
    ends = (start + (end - start) * (camera - start[:, 2:]) / (end - start)[:, 2:])[:, :2].reshape(-1, 2, 2)
    run = ends[:, 1] - ends[:, 0]
    counts = np.ceil(np.hypot(*run.T) / spacing).astype(np.int64) + 1
    line, rank = spread(counts)
    return ends[line, 0] + run[line] * (rank / counts[line])[:, None]


class CameraView:
    """What a camera sees that looks straight down from a height."""

    def __init__(self, survey: Survey, frame: Frame, rules: Rules, camera: float) -> None:
        self._survey, self._frame, self._rules, self._camera = survey, frame, rules, camera
        self._top = np64.full(frame.shape[0] * frame.shape[1], -np.inf)
        below = np.flatnonzero(survey.z < camera)
        np.maximum.at(self._top, survey.pixel[below], survey.z[below])
        self._uppermost = below[survey.z[below] == self._top[survey.pixel[below]]]
        z = survey.walkable_z
        # Per walkable sample: whether the camera sees it.
        self.sees = (z < camera) & (self._top[survey.walkable] < z + rules.storey)

    @property
    def span(self) -> tuple[float, float]:
        """The lowest and highest surface that it sees."""
        z = self._survey.z[self._uppermost]
        return (float(z.min()), float(z.max())) if len(z) else (0.0, 0.0)

    def _image(self, colors: NDArray[np.uint8]) -> Image:
        """An image from a colour or a grey for each pixel of the frame."""
        rows, columns = self._frame.shape
        samples = np.broadcast_to(colors.reshape(rows, columns, -1), (rows, columns, 3))
        return samples[::-1].repeat(self._frame.zoom, axis=0).repeat(self._frame.zoom, axis=1)

    def _plot(self, image: Image, points: Floats, color: tuple[int, int, int]) -> None:
        """Draw (n, 2) points, two dots wide where a sample has room for that."""
        frame = self._frame
        dots = frame.viewport.to_pixels(points) * frame.zoom / frame.stride
        for offset in ((-0.5, -0.5), (0.5, -0.5), (-0.5, 0.5), (0.5, 0.5)) if frame.zoom > 2 else ((0, 0),):
            column, row = np.floor(dots + offset).astype(np.int64).T
            inside = (column >= 0) & (column < image.shape[1]) & (row >= 0) & (row < image.shape[0])
            image[-1 - row[inside], column[inside]] = color

    def _in_sight(self, points: Floats) -> Floats:
        """Those of (n, 3) points that it sees, in plan. One at a wall's foot is seen in the next pixel."""
        (rows, columns), frame = self._frame.shape, self._frame
        column, row = np.floor(frame.viewport.to_pixels(points[:, :2]) / frame.stride).astype(np.int64).T
        around = np64.arange(-1, 2)[:, None]
        samples = (row + around).clip(0, rows - 1)[:, None] * columns + (column + around).clip(0, columns - 1)
        is_open = (np.abs(self._top[samples] - points[:, 2]) < self._rules.storey).any(axis=(0, 1))
        return points[is_open & (points[:, 2] < self._camera), :2]

    def height(self, soup: Soup) -> Image:
        """The uppermost surfaces, coloured by height and shaded by their normals."""
        survey, (low, high) = self._survey, self.span
        share = (survey.z[self._uppermost] - low) / max(high - low, self._rules.step, self._frame.dot)
        ramp = np.column_stack([np.interp(share, np.linspace(0, 1, len(_RAMP)), band) for band in _RAMP.T])
        colors = np.zeros((len(self._top), 3), np.uint8)
        shade = _AMBIENT + (1 - _AMBIENT) * survey.light[self._uppermost, None]
        colors[survey.pixel[self._uppermost]] = ramp * shade
        self._plot(image := self._image(colors), _section(soup, self._camera, self._frame.dot), _SECTION)
        return image

    def partition(self, seen_lower: NDArray[np.bool_]) -> tuple[Image, Image]:
        """What is walkable, and the same with its outlines.

        seen_lower: per walkable sample, whether a lower camera saw it.
        """
        survey, tone = self._survey, np.zeros(len(self._top), np.uint8)
        tone[survey.walkable[self.sees]] = np.where(seen_lower[self.sees], 1, 2)
        outlined = self._image(_FADED_TONES[tone])
        self._plot(outlined, self._in_sight(survey.eroded), _ERODED)
        self._plot(outlined, self._in_sight(survey.traced), _TRACED)
        return self._image(_TONES[tone]), outlined
