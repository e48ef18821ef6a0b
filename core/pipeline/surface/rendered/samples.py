"""Samples: the fragments of the render that are ground with headroom, and which of them join."""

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

# Tiles come in few sizes, since a GPU keeps an image for each.
_SIZE_STEP = 32
# Of two flush grounds the higher in rank wins, by being lifted up to this many micrometres in the sort.
_RANK_LIFT = 150
# A stride stays under half of the agent's height, so that only one foothold in a pixel is within it.
_TALLEST_STRIDE = 0.45
# A join around a corner follows other joins, so it may be taller, short of where ground lies over itself.
# Each round of them gets one pixel nearer to the axis of a spiral stair.
_TALLEST_AROUND, _ROUNDS_AROUND = 0.8, 2


@dataclass(frozen=True, eq=False)
class Samples:
    """Samples of ground with headroom, each joined to its neighbours in the four pixels beside it.

    They are sorted by pixel and then upward. Two in one pixel are about the agent's height apart, or more.
    """

    pixel: Ints
    triangle: Ints  # the uppermost
    top: Floats  # its height
    bed: Ints  # the next gentle triangle within a step under it, or else the same
    bed_z: Floats
    steep: Mask  # whether the uppermost triangle is
    seen: Mask  # whether its pixel holds any ground. One in the middle of a wide crack does not.
    joins: Ints  # (4, n) the neighbour that each way leads to; where there is none, the foothold itself

    def __len__(self) -> int:
        return len(self.pixel)

    def __getitem__(self, chosen: Mask) -> "Samples":
        if chosen.all():
            return self
        at = np.flatnonzero(chosen)
        return self.taken(at, joins_among(self.joins, at))

    def taken(self, at: Ints, joins: Ints) -> "Samples":
        """Some of them, with other joins."""
        own = (field.name for field in fields(self) if field.name != "joins")
        return Samples(**{name: getattr(self, name)[at] for name in own}, joins=joins)

    @cached_property
    def z(self) -> Floats:
        """Where the foot is: something steep that lies on gentle ground is stepped over."""
        return np.where(self.steep, self.bed_z, self.top)

    @cached_property
    def keys(self) -> Ints:
        """Each one's pixel and height as one number, in rising order."""
        return keys_of(self.pixel, self.top)

    @cached_property
    def open(self) -> Mask:
        """(4, n) whether each way leads nowhere."""
        return self.joins == np64.arange(len(self))

    def around(self, values: Floats | Mask | Ints, combine: np.ufunc) -> np.ndarray:
        """Values combined over each foothold and the eight that it is joined to."""
        east, north, west, south = self.joins
        values = combine(combine(values[east], values[west]), values)
        return combine(combine(values[north], values[south]), values)

    def nearest(self, pixel: Ints, z: Floats, reach: float) -> Ints:
        """The foothold in each pixel that is within reach of a height, or -1."""
        return _nearest(self.keys, keys_of(pixel, z), reach)


def _nearest(keys: Ints, wanted: Ints, reach: float) -> Ints:
    if not len(keys):
        return np64.full(len(wanted), -1, np.int64)
    found = np.minimum(np.searchsorted(keys, wanted - int(reach * MICRONS)), len(keys) - 1)
    return np.where(np.abs(keys[found] - wanted) <= int(reach * MICRONS), found, -1)


def joins_among(joins: Ints, chosen: Ints) -> Ints:
    """The joins between some footholds, renumbered."""
    number = np64.full(joins.shape[1], -1, np.int64)
    number[chosen] = own = np64.arange(len(chosen), dtype=np.int64)
    found = number[joins.take(chosen, axis=1)]
    return np.where(found < 0, own, found)


def flood(joins: Ints) -> Ints:
    """A label that footholds share if joins lead from one to the other."""
    # Whole rows are joined first, which leaves few joins between them.
    first = joins[2]
    while ((further := first[first]) != first).any():
        first = further
    north = first[joins[1]]
    west = joins[2]
    fresh = np.flatnonzero((north != first) & ((north != north[west]) | (first == np64.arange(len(first)))))
    heads = np.flatnonzero(first == np64.arange(len(first)))
    row = np.empty(len(first), np.int64)
    row[heads] = np64.arange(len(heads))
    return components(len(heads), row[first[fresh]], row[north[fresh]])[row[first]]


def fragments_of(canvas: Canvas, rasteriser: Rasteriser) -> tuple[Ints, Ints, Floats]:
    """Every surface under each pixel but the outermost: (pixel, triangle, height), in no order."""
    viewport, (low, high) = canvas.viewport, canvas.bounds
    # Samples are at half pixels. A thousandth to spare keeps a triangle that only touches one.
    holds_a_sample = (np.ceil(low[:2] - 0.501) <= high[:2] - 0.499).all(axis=0)
    drawn = np.flatnonzero(holds_a_sample & (np.abs(canvas.soup.up) > math.cos(math.radians(UPRIGHT))))
    size = _SIZE_STEP * math.ceil(max(viewport.width, viewport.height) / _SIZE_STEP)
    found = rasteriser(canvas.corners.take(drawn, axis=2).transpose(2, 0, 1), size)
    pixel, triangle = (np.asarray(each, np.int64) for each in found)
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


def first_above(keys: Ints, floors: Ints, low: float, high: float) -> tuple[Mask, Ints]:
    """Whether one of some sorted keys is between two rises over each floor, and which is first."""
    if not len(keys):
        return np.zeros(len(floors), bool), np.zeros(len(floors), np.int64)
    first = np.minimum(np.searchsorted(keys, floors + int(low * MICRONS)), len(keys) - 1)
    rise = keys[first] - floors
    return (rise >= int(low * MICRONS)) & (rise < int(high * MICRONS)), first


@dataclass(frozen=True, eq=False)
class RenderedGround:
    """The ground that a render showed, with headroom and without."""

    walkable: Samples
    covered: Samples  # ground with no headroom, unjoined
    overhead: Mask  # per triangle: whether it is a low ceiling over some of that
    fragments: Ints  # the sorted keys of every surface under every pixel


def render_samples(canvas: Canvas, rasteriser: Rasteriser) -> RenderedGround:
    """Render a canvas from above, and find the ground in the picture."""
    rules, soup = canvas.rules, canvas.soup
    pixel, triangle, z = fragments_of(canvas, rasteriser)
    lifted = keys_of(pixel, z) + (_RANK_LIFT * flush_ranks(soup, rules)).astype(np.int64)[triangle]
    order = np.argsort(lifted, kind="stable")
    pixel, triangle, z, lifted = pixel[order], triangle[order], z[order], lifted[order]
    every, step = keys_of(pixel, z), int(rules.step * MICRONS)
    solid = lifted[soup.obstacle[triangle]]

    # Ground gives way to other ground that lies on it within a step.
    ground = np.flatnonzero(rules.facing[triangle])
    tops = ground[np.diff(every[ground], append=np.iinfo(np.int64).max) > step]
    low, ceiling = first_above(lifted, lifted[tops], rules.step, rules.height - FLUSH / 2)
    overhead = np.zeros(len(soup.up), bool)
    overhead[triangle[ceiling[low]]] = True
    low |= first_above(solid, lifted[tops], 2 * FLUSH, rules.height)[0]

    gentle = rules.gentle[triangle]
    last_gentle = np.maximum.accumulate(np.where(gentle, np64.arange(len(gentle)), 0))
    bed = last_gentle[np.maximum(tops - 1, 0)]
    bed = np.where(gentle[bed] & (every[tops] - every[bed] <= step) & (bed < tops), bed, tops)

    def unjoined(chosen: Mask) -> Samples:
        top, under = tops[chosen], bed[chosen]
        joins = np.broadcast_to(np64.arange(len(top), dtype=np.int64), (4, len(top)))
        return Samples(
            pixel[top],
            triangle[top],
            z[top],
            triangle[under],
            z[under],
            ~gentle[top],
            np.ones(len(top), bool),
            joins,
        )

    return RenderedGround(with_joins(unjoined(~low), canvas), unjoined(low), overhead, lifted)


def stride_reach(canvas: Canvas) -> float:
    """The most that joined footholds differ in height: a step, on the steepest stairs."""
    rules = canvas.rules
    return max(
        rules.step,
        min(rules.step + canvas.viewport.pitch * rules.stair_slope, _TALLEST_STRIDE * rules.height),
    )


def with_joins(found: Samples, canvas: Canvas) -> Samples:
    """The footholds, each joined to those beside it that are within a stride in height.

    It errs toward joining. Where a step is too high or a wall is between, the triangles say so later.
    """
    own, keys = np64.arange(len(found), dtype=np.int64), found.keys
    joins = np.tile(own, (4, 1))
    for way in (0, 1):
        other = _nearest(
            keys, keys + keys_of(canvas.viewport.strides[way : way + 1], np.zeros(1)), stride_reach(canvas)
        )
        some = np.flatnonzero(other >= 0)
        other = other[some]
        single = np.diff(other, prepend=-1) != 0
        joins[way, some[single]], joins[way + 2, other[single]] = other[single], some[single]
    for _ in range(_ROUNDS_AROUND):
        _join_around_corners(joins, found.top, _TALLEST_AROUND * canvas.rules.height)
    return replace(found, joins=joins)


def _join_around_corners(joins: Ints, z: Floats, reach: float) -> None:
    """Join neighbours within a reach in height that three joins already lead between, around a corner.

    Near the axis of a spiral stair, several treads lie between one sample and the next.
    """
    for way in (0, 1):
        for aside in (1 - way, 3 - way):
            start = np.flatnonzero(joins[way] == np64.arange(len(z)))
            beside = joins[aside, start]
            ahead = joins[way, beside]
            end = joins[(aside + 2) % 4, ahead]
            fits = (beside != start) & (ahead != beside) & (end != ahead) & (joins[way + 2, end] == end)
            fits &= np.abs(z[end] - z[start]) <= reach
            joins[way, start[fits]], joins[way + 2, end[fits]] = end[fits], start[fits]


def gradients(found: Samples, canvas: Canvas) -> Floats:
    """(2, n) metres a pixel: a face's own slope if its neighbours bear it out, and less on rough ground."""
    z, triangle = found.z, np.where(found.steep, found.bed, found.triangle)
    slopes = canvas.planes[:2].take(triangle, axis=1)
    tilted = np.flatnonzero((slopes[0] != 0) | (slopes[1] != 0))
    for axis in (0, 1):
        own = slopes[axis, tilted]
        ahead, behind = z[found.joins[axis, tilted]] - z[tilted], z[tilted] - z[found.joins[axis + 2, tilted]]
        middle = np.clip(own, np.minimum(ahead, behind), np.maximum(ahead, behind))
        slopes[axis, tilted] = np.clip(middle, np.minimum(own, 0), np.maximum(own, 0))
    return slopes
