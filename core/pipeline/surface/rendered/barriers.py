"""Step 3: barriers, the edges and faces of the level that may stop the agent, and the test against them.

`walls.py` and `drops.py` collect them as segments that each lie in one pixel. Segments are enough even for a
face. Its part over a pixel and between two heights is a polygon whose corners lie on the face's edges or on
the pixel's borders, so those edges and the cuts along those borders stand for all of it.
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

# The kinds of barrier. Each blocks from some height over the ground up to head height: a wall from a step up,
# an obstacle and the face of a cliff from the ground up, and the top of a cliff and a drop from a step down.
WALL, OBSTACLE, CLIFF, CLIFF_TOP, DROP = range(5)
# In steps: an edge with ground up to this far over it is buried, and is no drop. A drop blocks from one step
# under the ground, so with only one step a beam that slants down under a roof would block on the roof.
BURIED = 1.5
# Metres by which a riser may stand above the tread that was sampled behind it, as in a scan.
TREAD_NOISE = 0.03
# Long segments are first cut into sections of this many pixels, most of which are then ruled out.
_COARSE_CUT = 16
# Where there are more sections than probes, one section in so many is tested first.
_TRIAL_STRIDE = 11
# Pixels along each axis from a pixel's middle to the far side of its neighbour.
_TO_FAR_SIDE = 1.5


@dataclass(frozen=True, eq=False)
class Probes:
    """Places where the agent might stand, to test against the barriers in their pixels.

    Each walkable sample has one. `contours.py` makes more in the pixels just beyond the open samples.
    """

    pixel: Ints  # (n,)
    z: Floats  # (n,) the ground's height at the pixel's middle, in metres
    slopes: Floats  # (2, n) along x and y, in metres a pixel
    wall_height: Floats  # (n,) metres over the ground at which a wall starts to block: a step or more
    headroom: Floats  # (n,) metres up to which anything blocks: the agent's height, or less on steep stairs
    exposed: Mask  # (n,) whether the ground ends nearby. If not, a cliff's faces block only as walls do.

    def __getitem__(self, chosen: Ints) -> "Probes":
        slopes, heights = self.slopes.take(chosen, axis=1), (self.wall_height[chosen], self.headroom[chosen])
        return Probes(self.pixel[chosen], self.z[chosen], slopes, *heights, self.exposed[chosen])

    @property
    def tilt(self) -> Floats:
        """(n,) the most metres by which the ground's height changes within the pixel."""
        return np.abs(self.slopes[0]) + np.abs(self.slopes[1])


def probes_of(samples: Samples, canvas: Canvas) -> Probes:
    """A probe for each sample, in the same order."""
    step, slopes = canvas.rules.step, gradients(samples, canvas)
    # On steep stairs a pixel holds several risers. One is no wall if a neighbour stands on its tread.
    # Beside a spiral stair's axis, only one of the two ways to a diagonal neighbour may be there.
    treads = np.where(samples.steep, -np.inf, samples.z)
    rise = np.maximum(*(samples.around(treads, np.maximum, axis) for axis in (0, 1))) - samples.z
    # Only a rise of over half a step is taken for stairs.
    wall_height = np.where(rise > step / 2, np.maximum(step, rise + TREAD_NOISE), step)
    # The ground may end where a neighbour is missing, or is more than a step away.
    ends = samples.is_at_edge.copy()
    for direction in (0, 1):
        high = np.flatnonzero(np.abs(samples.z[samples.neighbours[direction]] - samples.z) > step)
        ends[high] = ends[samples.neighbours[direction, high]] = True
    exposed = ends.copy()
    exposed[samples.neighbours.take(np.flatnonzero(ends), axis=1)] = True
    headroom = np64.full(len(samples), canvas.rules.height)
    return Probes(samples.pixel, samples.z, slopes, wall_height, headroom, exposed)


@dataclass(frozen=True, eq=False)
class Barriers:
    """Sections of the level's edges, a pixel long at most, that may stop the agent."""

    canvas: Canvas
    sections: Segments  # each in one pixel, with its kind as its source
    pixel: Ints  # (n,) that pixel

    @staticmethod
    def joined(canvas: Canvas, parts: list[tuple[Segments, Ints]]) -> "Barriers":
        sections, pixels = zip(*parts, strict=True)
        return Barriers(canvas, Segments.joined(list(sections)), np.concatenate(pixels))

    def hits(self, probes: Probes) -> Iterator[tuple[Ints, Segments, Floats, Floats]]:
        """Yield batches of pairs of a probe and a section that blocks it.

        A batch is the probes' indices, the sections, and the two shares between which each blocks.
        """
        rules, viewport = self.canvas.rules, self.canvas.viewport
        # Pair each section with the probes in its pixel that are near enough in height.
        keys = keys_of(probes.pixel, probes.z)
        order = np.argsort(keys, kind="stable")
        keys, is_asked = keys[order], np.zeros(viewport.width * viewport.height, bool)
        is_asked[probes.pixel] = True
        asked = np.flatnonzero(is_asked[self.pixel])
        pixel, ends = self.pixel[asked], (self.sections.a[2][asked], self.sections.b[2][asked])
        spare = probes.tilt.max(initial=0) / 2 + FLUSH
        first = np.searchsorted(keys, keys_of(pixel, np.minimum(*ends) - rules.height - spare))
        counts = np.searchsorted(keys, keys_of(pixel, np.maximum(*ends) + rules.step + spare)) - first
        blocks_from = np.array(
            [0, 2 * FLUSH, -FLUSH, -rules.step, -rules.step]
        )  # by kind; a wall's is unused
        for batch in batches(counts):
            section, rank = spread(counts[batch])
            probe, sections = order[first[batch][section] + rank], self.sections[asked[batch][section]]
            ground = probes[probe]
            # Measure its ends from the probe's plane, and keep the part that is at a blocking height.
            (x, y), kind = viewport.middles(ground.pixel), sections.source
            a, b = (
                end[2] - ground.z - ground.slopes[0] * (end[0] - x) - ground.slopes[1] * (end[1] - y)
                for end in (sections.a, sections.b)
            )
            is_wall = (kind == WALL) | (~ground.exposed & ((kind == CLIFF) | (kind == CLIFF_TOP)))
            low = np.where(is_wall, ground.wall_height, blocks_from[kind])
            start, end = limit(np.zeros(len(a)), np.ones(len(a)), a, b, low, ground.headroom)
            blocks = np.flatnonzero((start <= end) & (low < ground.headroom))
            yield probe[blocks], sections[blocks], start[blocks], end[blocks]

    def blocked(self, probes: Probes) -> Mask:
        is_blocked = np.zeros(len(probes.z), bool)
        # In fine detail a few sections block most probes, and the rest are tried only on the others.
        passes: list[Barriers] = [self]
        if len(self.pixel) > len(is_blocked):
            few = np64.arange(0, len(self.pixel), _TRIAL_STRIDE)
            passes.insert(0, Barriers(self.canvas, self.sections[few], self.pixel[few]))
        for barriers in passes:
            left = np.flatnonzero(~is_blocked)
            for probe, *_ in barriers.hits(probes[left]):
                is_blocked[left[probe]] = True
        return is_blocked

    def points(self, probes: Probes) -> tuple[Ints, Floats]:
        """The ends of the blocking parts of sections: each one's probe, sorted, and the (2, n) points."""
        owners, points = [np.empty(0, np.int64)], [np.empty((2, 0))]
        for probe, sections, start, end in self.hits(probes):
            one, other = sections.at(start)[:2], sections.at(end)[:2]
            apart = np.flatnonzero((one[0] != other[0]) | (one[1] != other[1]))
            owners += [probe, probe[apart]]
            points += [one, other.take(apart, axis=1)]
        probe = np.concatenate(owners)
        order = np.argsort(probe, kind="stable")
        return probe[order], np.concatenate(points, axis=1).take(order, axis=1)


def is_on_a_floor(edges: Segments, samples: Samples, canvas: Canvas) -> Mask:
    """Whether each edge is well inside a sample's gentle bed in plan, and buried or at most a step over it.

    The ground goes on past such an edge, so it needs no closer test.
    """
    rules, middles = canvas.rules, edges.middles
    sample = samples.nearest(canvas.viewport.pixel_at(middles), middles[2], BURIED * rules.step)
    triangle = samples.bed[sample]
    corners, (a, b, c) = canvas.corners[:, :2].take(triangle, axis=2), canvas.planes.take(triangle, axis=1)
    run = corners[[1, 2, 0]] - corners
    margin = SKIN / canvas.viewport.pitch * 2 * np.hypot(run[:, 0], run[:, 1])
    inside = (sample >= 0) & rules.gentle[triangle]
    for x, y, z in (edges.a, edges.b):
        inside &= (run[:, 0] * (y - corners[:, 1]) - run[:, 1] * (x - corners[:, 0]) > margin).all(axis=0)
        depth = a * x + b * y + c - z
        inside &= (depth >= -rules.step) & (depth <= BURIED * rules.step)
    return inside


def bands_over(canvas: Canvas, probes: Probes, low: float, high: float) -> HeightBands:
    """Bands from `low` to `high` metres over the ground at some probes, widened for their slopes."""
    spare = _TO_FAR_SIDE * probes.tilt + FLUSH
    return HeightBands(canvas.viewport, probes.pixel, probes.z + low - spare, probes.z + high + spare)


def cut_at_pixels(segments: Segments, canvas: Canvas, bands: HeightBands) -> Segments:
    """Cut segments at the borders of pixels. Parts of long ones that are far from the bands are dropped."""
    low, high = segments.bounds
    is_long = ((high[:2] - low[:2]) > 2).any(axis=0) | (low[:2] < 0).any(axis=0)
    if not is_long.any():
        return segments.cut()
    long = segments[is_long].within(canvas.viewport).cut(_COARSE_CUT)
    return Segments.joined([segments[~is_long], long[bands.meets(*long.bounds)]]).cut()


def by_pixel(
    sections: Segments, labels: Ints, canvas: Canvas, bands: HeightBands, shift: int = 0
) -> tuple[Segments, Ints]:
    """Keep the sections that are in the bands, and give each its label and its pixel.

    labels: a table from each section's source to its new source.
    shift: taken from each pixel's number, to give a section on a border to the pixel on its other side.
    """
    pixel = np.maximum(canvas.viewport.pixel_at(sections.middles) - shift, 0)
    ends = sections.a[2], sections.b[2]
    kept = np.flatnonzero(bands.holds(pixel, np.minimum(*ends), np.maximum(*ends)))
    sections = sections[kept]
    return Segments(sections.a, sections.b, labels[sections.source]), pixel[kept]
