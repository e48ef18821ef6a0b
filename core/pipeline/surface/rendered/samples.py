"""Step 1: render from above, keep the ground that has headroom, and connect neighbouring samples.

This is the paper's sections 3.1 and 3.2, but with every surface under a pixel and not only the top one.
"""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, components
from ....geometry.tolerances import FLUSH, UPRIGHT
from ....model.errors import NavmeshError
from ..shared.raster import Rasteriser
from ..shared.rules import flush_ranks
from .canvas import MICRONS, Canvas, keys_of

# Pixels: a render's side is a multiple of this, since a GPU keeps an image for each size.
_SIZE_MULTIPLE = 32
# Micrometres for each unit of `flush_ranks`. They are added in the sort, so that the higher in rank of two
# flush grounds comes out on top.
_RANK_LIFT = 150
# In agent heights: the most rise between neighbours. Being under a half, it leaves one candidate a pixel.
_MAX_RISE = 0.45
# The same for neighbours that are already connected around a corner. It stays short of a whole height, where
# ground lies over itself. Each round of such connections gets one pixel nearer to a spiral stair's axis.
_MAX_RISE_AROUND, _ROUNDS_AROUND = 0.8, 2


@dataclass(frozen=True, eq=False)
class Samples:
    """Walkable samples: the points of ground with headroom at the middles of pixels.

    They are sorted by pixel and then upward. Two in one pixel are about the agent's height apart, or more.
    Grounds that are stacked within a step make one sample. For a pebble on a floor, the pebble is the
    sample's top and the floor is its bed.
    """

    pixel: Ints  # (n,) its number in the viewport
    triangle: Ints  # (n,) the top, as an index into the canvas's triangles
    top: Floats  # (n,) the top's height in metres
    bed: Ints  # (n,) the next gentle triangle within a step under the top, or else the top again
    bed_z: Floats  # (n,) the bed's height in metres
    steep: Mask  # (n,) whether the top is steeper than the max slope
    has_ground: Mask  # (n,) whether its pixel holds any ground; false in the middle of a wide crack
    neighbours: Ints  # (4, n) the sample in each direction; where there is none, the sample itself

    def __len__(self) -> int:
        return len(self.pixel)

    def __getitem__(self, chosen: Mask) -> "Samples":
        if chosen.all():
            return self
        kept = np.flatnonzero(chosen)
        columns = {name: values[kept] for name, values in self.columns().items()}
        return Samples(**columns, neighbours=neighbours_among(self.neighbours, kept))

    def columns(self) -> dict[str, np.ndarray]:
        return {field.name: getattr(self, field.name) for field in fields(self) if field.name != "neighbours"}

    @cached_property
    def z(self) -> Floats:
        """(n,) the height at which the agent stands. Where the top is steep, that is the bed's."""
        return np.where(self.steep, self.bed_z, self.top)

    @cached_property
    def keys(self) -> Ints:
        """(n,) `keys_of` each one's pixel and top, which are sorted."""
        return keys_of(self.pixel, self.top)

    @cached_property
    def is_at_edge(self) -> Mask:
        return (self.neighbours == np64.arange(len(self))).any(axis=0)

    def around(self, values: Floats | Mask | Ints, combine: np.ufunc, first_axis: int = 0) -> np.ndarray:
        """Combine (n,) values over the 3 by 3 samples around each one, as far as they are connected.

        first_axis: the one along which they are combined first, 0 for x and 1 for y.
        """
        for axis in (first_axis, 1 - first_axis):
            ahead, behind = self.neighbours[axis::2]
            values = combine(combine(values[ahead], values[behind]), values)
        return values

    def nearest(self, pixel: Ints, z: Floats, reach: float) -> Ints:
        """For some pixels and heights: the lowest sample there within `reach` metres, or -1."""
        return _lowest_within(self.keys, keys_of(pixel, z), reach)


def _lowest_within(keys: Ints, wanted: Ints, reach: float) -> Ints:
    """For each wanted key: the position of the lowest sorted key within `reach` metres of it, or -1."""
    if not len(keys):
        return np64.full(len(wanted), -1, np.int64)
    lowest = np.minimum(np.searchsorted(keys, wanted - int(reach * MICRONS)), len(keys) - 1)
    return np.where(np.abs(keys[lowest] - wanted) <= int(reach * MICRONS), lowest, -1)


def neighbours_among(neighbours: Ints, chosen: Ints) -> Ints:
    """The (4, m) neighbours of some samples, renumbered. Any that was not chosen is dropped."""
    number = np64.full(neighbours.shape[1], -1, np.int64)
    number[chosen] = itself = np64.arange(len(chosen), dtype=np.int64)
    renumbered = number[neighbours.take(chosen, axis=1)]
    return np.where(renumbered < 0, itself, renumbered)


def connected_labels(neighbours: Ints) -> Ints:
    """Per sample: the label of its connected component."""
    # Each east-west run is first reduced to its westmost sample, which leaves a small graph to flood.
    run_start = neighbours[2]
    while ((further := run_start[run_start]) != run_start).any():
        run_start = further
    north = run_start[neighbours[1]]
    west = neighbours[2]
    bridges = np.flatnonzero(
        (north != run_start) & ((north != north[west]) | (run_start == np64.arange(len(run_start))))
    )
    starts = np.flatnonzero(run_start == np64.arange(len(run_start)))
    run = np.empty(len(run_start), np.int64)
    run[starts] = np64.arange(len(starts))
    return components(len(starts), run[run_start[bridges]], run[north[bridges]])[run[run_start]]


def fragments_of(canvas: Canvas, rasteriser: Rasteriser) -> tuple[Ints, Ints, Floats]:
    """Render every surface under each pixel: (pixel, triangle, height), in no order.

    The outermost pixels are left empty, so that every sample has a pixel on all sides.
    """
    viewport, (low, high) = canvas.viewport, canvas.bounds
    # Samples are at half pixels. A thousandth to spare keeps a triangle that only touches one.
    holds_a_sample = (np.ceil(low[:2] - 0.501) <= high[:2] - 0.499).all(axis=0)
    drawn = np.flatnonzero(holds_a_sample & (np.abs(canvas.soup.up) > math.cos(math.radians(UPRIGHT))))
    size = _SIZE_MULTIPLE * math.ceil(max(viewport.width, viewport.height) / _SIZE_MULTIPLE)
    rendered = rasteriser(canvas.corners.take(drawn, axis=2).transpose(2, 0, 1), size)
    pixel, triangle = (np.asarray(values, np.int64) for values in rendered)
    if pixel.shape != triangle.shape or ((triangle < 0) | (triangle >= len(drawn))).any():
        raise NavmeshError("The rasteriser's pixels and triangles do not pair up; use the default one.")
    row = pixel // size
    column = pixel - row * size
    inner = np.flatnonzero(
        (row > 0) & (row < viewport.height - 1) & (column > 0) & (column < viewport.width - 1)
    )
    row, column, triangle = row[inner], column[inner], drawn[triangle[inner]]
    a, b, c = canvas.planes
    z = a[triangle] * column + b[triangle] * row + (c + (a + b) / 2)[triangle]
    return row * viewport.width + column, triangle, z


def first_above(keys: Ints, bases: Ints, low: float, high: float) -> tuple[Mask, Ints]:
    """Per key in `bases`: whether a sorted key is `low` to `high` metres over it, and the first such."""
    if not len(keys):
        return np.zeros(len(bases), bool), np.zeros(len(bases), np.int64)
    first = np.minimum(np.searchsorted(keys, bases + int(low * MICRONS)), len(keys) - 1)
    rise = keys[first] - bases
    return (rise >= int(low * MICRONS)) & (rise < int(high * MICRONS)), first


@dataclass(frozen=True, eq=False)
class RenderedGround:
    """The ground that a render showed, split by whether it has headroom."""

    walkable: Samples
    covered: Samples  # the ground with no headroom; these samples have no neighbours
    overhead: Mask  # per triangle of the canvas: whether it is the low ceiling of a covered sample
    fragments: Ints  # the sorted keys of all fragments, ground or not, with `_RANK_LIFT` added


def render_samples(canvas: Canvas, rasteriser: Rasteriser) -> RenderedGround:
    """Render a canvas from above, and pick the walkable samples out of its fragments."""
    rules, soup = canvas.rules, canvas.soup
    pixel, triangle, z = fragments_of(canvas, rasteriser)
    lifted = keys_of(pixel, z) + (_RANK_LIFT * flush_ranks(soup, rules)).astype(np.int64)[triangle]
    order = np.argsort(lifted, kind="stable")
    pixel, triangle, z, lifted = pixel[order], triangle[order], z[order], lifted[order]
    keys, step = keys_of(pixel, z), int(rules.step * MICRONS)
    obstacles = lifted[soup.obstacle[triangle]]

    # Of grounds that are stacked within a step, only the top is a sample.
    ground = np.flatnonzero(rules.facing[triangle])
    tops = ground[np.diff(keys[ground], append=np.iinfo(np.int64).max) > step]
    # A top is covered by any fragment from a step to head height over it, or by an obstacle's from zero up.
    is_covered, ceiling = first_above(lifted, lifted[tops], rules.step, rules.height - FLUSH / 2)
    overhead = np.zeros(len(soup.up), bool)
    overhead[triangle[ceiling[is_covered]]] = True
    is_covered |= first_above(obstacles, lifted[tops], 2 * FLUSH, rules.height)[0]

    # The bed is the last gentle fragment before the top, if that is within a step.
    gentle = rules.gentle[triangle]
    last_gentle = np.maximum.accumulate(np.where(gentle, np64.arange(len(gentle)), 0))
    bed = last_gentle[np.maximum(tops - 1, 0)]
    bed = np.where(gentle[bed] & (keys[tops] - keys[bed] <= step) & (bed < tops), bed, tops)

    def unconnected(chosen: Mask) -> Samples:
        top, under = tops[chosen], bed[chosen]
        neighbours = np.broadcast_to(np64.arange(len(top), dtype=np.int64), (4, len(top)))
        return Samples(
            pixel=pixel[top],
            triangle=triangle[top],
            top=z[top],
            bed=triangle[under],
            bed_z=z[under],
            steep=~gentle[top],
            has_ground=np.ones(len(top), bool),
            neighbours=neighbours,
        )

    return RenderedGround(
        with_neighbours(unconnected(~is_covered), canvas), unconnected(is_covered), overhead, lifted
    )


def _max_neighbour_rise(canvas: Canvas) -> float:
    """The most metres between neighbours' heights: a step, plus what the steepest stairs climb in a pixel."""
    rules = canvas.rules
    return max(
        rules.step,
        min(rules.step + canvas.viewport.pitch * rules.stair_slope, _MAX_RISE * rules.height),
    )


def with_neighbours(samples: Samples, canvas: Canvas) -> Samples:
    """Connect each sample to those in the four pixels beside it that are near enough in height.

    It errs toward connecting. Where a step is too high or a wall is between, step 3 finds a barrier.
    """
    itself, keys = np64.arange(len(samples), dtype=np.int64), samples.keys
    neighbours = np.tile(itself, (4, 1))
    for direction in (0, 1):
        other = _lowest_within(
            keys,
            keys + keys_of(canvas.viewport.strides[direction : direction + 1], np.zeros(1)),
            _max_neighbour_rise(canvas),
        )
        connected = np.flatnonzero(other >= 0)
        other = other[connected]
        # Neighbours are mutual, so of two samples that reach the same one only the lower gets it.
        is_first = np.diff(other, prepend=-1) != 0
        neighbours[direction, connected[is_first]] = other[is_first]
        neighbours[direction + 2, other[is_first]] = connected[is_first]
    for _ in range(_ROUNDS_AROUND):
        _connect_around_corners(neighbours, samples.top, _MAX_RISE_AROUND * canvas.rules.height)
    return replace(samples, neighbours=neighbours)


def _connect_around_corners(neighbours: Ints, z: Floats, reach: float) -> None:
    """Connect samples side by side that three moves around a corner already lead between, in place.

    Near the axis of a spiral stair, several treads lie between one sample and the next.
    reach: the most metres between their heights.
    """
    for direction in (0, 1):
        for aside in (1 - direction, 3 - direction):
            start = np.flatnonzero(neighbours[direction] == np64.arange(len(z)))
            beside = neighbours[aside, start]
            ahead = neighbours[direction, beside]
            end = neighbours[(aside + 2) % 4, ahead]
            fits = (
                (beside != start)
                & (ahead != beside)
                & (end != ahead)
                & (neighbours[direction + 2, end] == end)
            )
            fits &= np.abs(z[end] - z[start]) <= reach
            neighbours[direction, start[fits]], neighbours[direction + 2, end[fits]] = end[fits], start[fits]


def gradients(samples: Samples, canvas: Canvas) -> Floats:
    """(2, n) the ground's slope at each sample along x and y, in metres a pixel.

    It is the triangle's slope, reduced to what the rises to the neighbours confirm. So one tilted facet of
    rough ground does not count as a ramp.
    """
    z, triangle = samples.z, np.where(samples.steep, samples.bed, samples.triangle)
    slopes = canvas.planes[:2].take(triangle, axis=1)
    tilted = np.flatnonzero((slopes[0] != 0) | (slopes[1] != 0))
    for axis in (0, 1):
        face_slope = slopes[axis, tilted]
        ahead = z[samples.neighbours[axis, tilted]] - z[tilted]
        behind = z[tilted] - z[samples.neighbours[axis + 2, tilted]]
        confirmed = np.clip(face_slope, np.minimum(ahead, behind), np.maximum(ahead, behind))
        slopes[axis, tilted] = np.clip(confirmed, np.minimum(face_slope, 0), np.maximum(face_slope, 0))
    return slopes
