"""Step 2: which steep samples are on cliffs. The rest are detail, such as cobbles, grass or a scan's noise.

A sample is on a cliff if its slope climbs more than a step without a break, or if the ground around it is too
steep even when smoothed.
"""

import math

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask
from .canvas import Canvas
from .samples import Samples, neighbours_among

# The ground goes on climbing if it rises at this share of the max slope. It is followed in the nearest of
# eight directions, up to 22.5 degrees off the fall line, whose cosine is 0.92.
_KEEPS_CLIMBING = 0.9
# The ground must also climb by this share of the triangle's slope, or that slope is only noise.
_CONFIRMED = 0.65
# Rise over run: a lower max slope counts as this, which bounds how far the ground is followed.
_LEAST_SLOPE = 0.05
# Half the side of the square that slopes are averaged over, as a share of the run in which the max slope
# climbs a step. It is over a half, so that a single step averages to less than the max slope.
_HALF_SIDE = 0.6
_WIDEST = 8  # pixels: the most for that half side, which bounds the work


def _climb(samples: Samples, canvas: Canvas, steep: Ints) -> Floats:
    """For some steep samples: the metres that each one's unbroken steep slope climbs, from foot to top."""
    rules, pitch = canvas.rules, canvas.viewport.pitch
    uphill = canvas.planes[:2].take(samples.triangle[steep], axis=1)
    moves = np.abs(uphill) > math.tan(math.pi / 8) * np.abs(uphill[::-1])
    length = np.sqrt(moves.sum(axis=0))
    number = np.zeros(len(samples), np.int64)
    number[steep] = itself = np64.arange(len(steep))
    climb = np.zeros(len(steep))
    # Each sample points to the next one uphill, then downhill. Doubling those pointers finds the two ends.
    for sign in (1, -1):
        other = steep
        for axis in (0, 1):
            other = np.where(
                moves[axis], samples.neighbours[axis + 2 * (sign * uphill[axis] < 0), other], other
            )
        rise = sign * (samples.top[other] - samples.top[steep])
        least = np.maximum(_KEEPS_CLIMBING * rules.slope * pitch, _CONFIRMED * np.hypot(*uphill))
        goes_on = samples.steep[other] & (rise > least * length)
        # Where the next sample is gentle, the slope is taken to end halfway to it.
        slope = np.hypot(*canvas.planes[:2].take(samples.triangle[other], axis=1))
        landing = np.where(samples.steep[other], -np.inf, sign * samples.z[other] - slope * length / 2)
        end, after = np.maximum(sign * samples.z[steep], landing), np.where(goes_on, number[other], itself)
        for _ in range(math.ceil(math.log2(2 + rules.step / (pitch * max(rules.slope, _LEAST_SLOPE)))) + 1):
            after = after[after]
        climb += end[after]
    return climb


def _too_steep_overall(samples: Samples, canvas: Canvas, steep: Ints) -> Mask:
    """For some steep samples: whether the ground around is mostly steep faces, and too steep on average.

    That finds a rough cliff, whose slope is broken by ledges. Stairs are mostly treads, so they pass.
    """
    rules, pitch = canvas.rules, canvas.viewport.pitch
    half = min(math.ceil(_HALF_SIDE * rules.step / (pitch * max(rules.slope, _LEAST_SLOPE))), _WIDEST) + 1
    is_near = np.zeros(len(samples), bool)
    is_near[steep] = True
    near = steep
    for _ in range(half + 1):
        is_near[samples.neighbours.take(near, axis=1)] = True
        near = np.flatnonzero(is_near)
    neighbours, z = neighbours_among(samples.neighbours, near), samples.z[near]
    has_no_bed = (samples.steep & (samples.bed == samples.triangle))[near]
    # Sum the slopes along x and y and the steep samples over the square, one axis after the other.
    totals = np.stack(
        [(z[neighbours[0]] - z[neighbours[2]]) / 2, (z[neighbours[1]] - z[neighbours[3]]) / 2, has_no_bed]
    )
    for axis in (0, 1):
        values = totals.copy()
        for way in (axis, axis + 2):
            at = neighbours[way]
            for _ in range(half - 1):
                totals += values.take(at, axis=1)
                at = neighbours[way][at]
    x, y, share = totals.take(np.searchsorted(near, steep), axis=1) / (2 * half - 1) ** 2
    return (share > 0.5) & (np.hypot(x, y) > rules.slope * pitch)


def find_cliffs(samples: Samples, canvas: Canvas) -> Mask:
    """Per sample: whether it is on a cliff."""
    cliff, steep = np.zeros(len(samples), bool), np.flatnonzero(samples.steep)
    if len(steep):
        cliff[steep] = _climb(samples, canvas, steep) > canvas.rules.step
    if len(rest := np.flatnonzero(samples.steep & ~cliff & (samples.bed == samples.triangle))):
        cliff[rest] = _too_steep_overall(samples, canvas, rest)
    return cliff
