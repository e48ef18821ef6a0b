"""Barriers: the level's own edges and faces, by pixel, wherever they may end the ground.

The part of a triangle that is over a pixel and between two heights is a polygon. Its corners lie on the
triangle's edges or on the pixel's borders, so edges and cuts along those borders stand for all of it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, batches, spread
from ....geometry.convex import limit
from ....geometry.tolerances import FLUSH, SKIN
from .canvas import Canvas, keys_of
from .height_bands import HeightBands
from .samples import Samples, gradients
from .segments import Segments

# A barrier's kind says from what height over the ground it blocks. A wall does from a step up. An obstacle
# and the face of a cliff do from the ground up. The top of a cliff and a drop do from a step down.
WALL, OBSTACLE, CLIFF, CLIFF_TOP, DROP = range(5)
# In steps: an edge so far under the ground ends nothing. It is more than the one step from which a drop
# blocks, or a beam that slants away under a roof would block where it passes that depth.
BURIED = 1.5
# Metres by which a riser may stand above the tread that was sampled behind it, as in a scan.
_TREAD_NOISE = 0.03
# Long segments are first cut into sections of this many pixels, most of which are then ruled out.
_BLOCK = 16
# One section in so many is tried first.
_SAMPLED = 11
# From a pixel's middle to the far corner of its neighbour, in pixels.
_FAR = 1.5


@dataclass(frozen=True, eq=False)
class Probes:
    """Pixels in which barriers are looked for, each with the ground that they are measured from."""

    pixel: Ints
    z: Floats  # at the pixel's middle
    slopes: Floats  # (2, n) metres a pixel
    clear: Floats  # how high a wall must be
    exposed: Mask  # whether the ground ends nearby. Elsewhere steep faces are detail, and only walls block.

    def __getitem__(self, chosen: Ints) -> "Probes":
        slopes = self.slopes.take(chosen, axis=1)
        return Probes(self.pixel[chosen], self.z[chosen], slopes, self.clear[chosen], self.exposed[chosen])

    @property
    def tilt(self) -> Floats:
        """How much the ground's height changes over one pixel, at most."""
        return np.abs(self.slopes[0]) + np.abs(self.slopes[1])


def probes_of(found: Samples, canvas: Canvas) -> Probes:
    """The stance of each foothold: its slope, how high a wall must be, and whether the ground ends near."""
    step, slopes = canvas.rules.step, gradients(found, canvas)
    # On steep stairs a pixel holds the riser after next, which is no wall if its tread is joined.
    highest = found.around(np.where(found.steep, -np.inf, found.z), np.maximum) - found.z
    clear = np.where(highest > step / 2, np.maximum(step, highest + _TREAD_NOISE), step)
    ends = found.open.any(axis=0)
    for way in (0, 1):
        high = np.flatnonzero(np.abs(found.z[found.joins[way]] - found.z) > step)
        ends[high] = ends[found.joins[way, high]] = True
    exposed = ends.copy()
    exposed[found.joins.take(np.flatnonzero(ends), axis=1)] = True
    return Probes(found.pixel, found.z, slopes, clear, exposed)


@dataclass(frozen=True, eq=False)
class Barriers:
    """Sections of the level's edges, a pixel long at most, that may stop the agent."""

    canvas: Canvas
    sections: Segments  # each in one pixel, with its kind as its source
    pixel: Ints

    @staticmethod
    def joined(canvas: Canvas, parts: list[tuple[Segments, Ints]]) -> "Barriers":
        """Barriers from several pairs of sections and their pixels."""
        return Barriers(
            canvas, Segments.joined([each for each, _ in parts]), np.concatenate([at for _, at in parts])
        )

    def hits(self, stances: Probes) -> Iterator[tuple[Ints, Segments, Floats, Floats]]:
        """In batches: a stance, a section that blocks there, and the shares of it between which it does."""
        rules, viewport = self.canvas.rules, self.canvas.viewport
        keys = keys_of(stances.pixel, stances.z)
        order = np.argsort(keys, kind="stable")
        keys, is_asked = keys[order], np.zeros(viewport.width * viewport.height, bool)
        is_asked[stances.pixel] = True
        asked = np.flatnonzero(is_asked[self.pixel])
        pixel, ends = self.pixel[asked], (self.sections.a[2][asked], self.sections.b[2][asked])
        spare = stances.tilt.max(initial=0) / 2 + FLUSH
        first = np.searchsorted(keys, keys_of(pixel, np.minimum(*ends) - rules.height - spare))
        counts = np.searchsorted(keys, keys_of(pixel, np.maximum(*ends) + rules.step + spare)) - first
        for batch in batches(counts):
            section, rank = spread(counts[batch])
            stance, sections = order[first[batch][section] + rank], self.sections[asked[batch][section]]
            own = stances[stance]
            (x, y), kind = viewport.middles(own.pixel), sections.source
            a, b = (
                end[2] - own.z - own.slopes[0] * (end[0] - x) - own.slopes[1] * (end[1] - y)
                for end in (sections.a, sections.b)
            )
            is_wall = (kind == WALL) | (~own.exposed & ((kind == CLIFF) | (kind == CLIFF_TOP)))
            low = np.where(
                is_wall, own.clear, np.array([0, 2 * FLUSH, -FLUSH, -rules.step, -rules.step])[kind]
            )
            start, end = limit(np.zeros(len(a)), np.ones(len(a)), a, b, low, rules.height)
            some = np.flatnonzero((start <= end) & (low < rules.height))
            yield stance[some], sections[some], start[some], end[some]

    def blocked(self, stances: Probes) -> Mask:
        """Whether anything blocks in each stance."""
        found = np.zeros(len(stances.z), bool)
        # Among fine things a few of the sections find most, and the rest are only asked about what is left.
        some = np64.arange(0, len(self.pixel), _SAMPLED)
        few = (
            [Barriers(self.canvas, self.sections[some], self.pixel[some])]
            if len(self.pixel) > len(found)
            else []
        )
        for barriers in (*few, self):
            left = np.flatnonzero(~found)
            for stance, *_ in barriers.hits(stances[left]):
                found[left[stance]] = True
        return found

    def points(self, stances: Probes) -> tuple[Ints, Floats]:
        """The corners of what blocks: each one's stance, in rising order, and the (2, n) points."""
        owners, points = [np.empty(0, np.int64)], [np.empty((2, 0))]
        for stance, sections, start, end in self.hits(stances):
            one, other = sections.at(start)[:2], sections.at(end)[:2]
            apart = np.flatnonzero((one[0] != other[0]) | (one[1] != other[1]))
            owners += [stance, stance[apart]]
            points += [one, other.take(apart, axis=1)]
        stance = np.concatenate(owners)
        order = np.argsort(stance, kind="stable")
        return stance[order], np.concatenate(points, axis=1).take(order, axis=1)


def is_on_a_floor(edges: Segments, found: Samples, canvas: Canvas) -> Mask:
    """Whether each edge is well inside the triangle that the render showed, and a step over it or buried."""
    rules, middles = canvas.rules, edges.middles
    foothold = found.nearest(canvas.viewport.pixel_at(middles), middles[2], BURIED * rules.step)
    triangle = found.bed[foothold]
    corners, (a, b, c) = canvas.corners[:, :2].take(triangle, axis=2), canvas.planes.take(triangle, axis=1)
    run = corners[[1, 2, 0]] - corners
    margin = SKIN / canvas.viewport.pitch * 2 * np.hypot(run[:, 0], run[:, 1])
    inside = (foothold >= 0) & rules.gentle[triangle]
    for x, y, z in (edges.a, edges.b):
        inside &= (run[:, 0] * (y - corners[:, 1]) - run[:, 1] * (x - corners[:, 0]) > margin).all(axis=0)
        depth = a * x + b * y + c - z
        inside &= (depth >= -rules.step) & (depth <= BURIED * rules.step)
    return inside


def bands_over(canvas: Canvas, stances: Probes, low: float, high: float) -> HeightBands:
    """The ranges between two heights over some stances, widened for their slopes."""
    spare = _FAR * stances.tilt + FLUSH
    return HeightBands(canvas.viewport, stances.pixel, stances.z + low - spare, stances.z + high + spare)


def in_pixels(segments: Segments, canvas: Canvas, bands: HeightBands) -> Segments:
    """Segments cut at the borders of pixels, without most of what is outside the bands."""
    low, high = segments.bounds
    is_long = ((high[:2] - low[:2]) > 2).any(axis=0) | (low[:2] < 0).any(axis=0)
    if not is_long.any():
        return segments.cut()
    long = segments[is_long].within(canvas.viewport).cut(_BLOCK)
    return Segments.joined([segments[~is_long], long[bands.meets(*long.bounds)]]).cut()


def binned(
    sections: Segments, kinds: Ints, canvas: Canvas, bands: HeightBands, shift: int = 0
) -> tuple[Segments, Ints]:
    """The sections that are in the bands, each with its kind as its source, and their pixels.

    shift: taken from each pixel's number, to give a section on a border to the pixel on its other side.
    """
    pixel = np.maximum(canvas.viewport.pixel_at(sections.middles) - shift, 0)
    ends = sections.a[2], sections.b[2]
    kept = np.flatnonzero(bands.holds(pixel, np.minimum(*ends), np.maximum(*ends)))
    sections = sections[kept]
    return Segments(sections.a, sections.b, kinds[sections.source]), pixel[kept]
