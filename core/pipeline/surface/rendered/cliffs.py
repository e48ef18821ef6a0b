"""Which steep footholds are cliffs. The rest are detail: cobbles, grass, bevels, a scanner's noise."""

import math

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask
from .canvas import Canvas
from .samples import Samples, joins_among

# A walk along the nearest of eight directions is up to 22.5 degrees off the fall line.
_KEEPS_CLIMBING = 0.9
# A face is noise if the ground climbs by less than this share of its slope.
_BORNE_OUT = 0.65
# Pixels from the middle of the square that rough slopes are averaged over, to its side.
_WIDEST = 8
# Rise over run: a lower limit of slope counts as this, which bounds how far the ground is followed.
_LEAST_SLOPE = 0.05
# Half the side of the averaging square, as a share of the run that climbs a step. It must be over a half.
_HALF_SIDE = 0.6


def _climb(found: Samples, canvas: Canvas, steep: Ints) -> Floats:
    """For some steep footholds: the height of the unbroken steep run that each is on, along the fall line."""
    rules, pitch = canvas.rules, canvas.viewport.pitch
    uphill = canvas.planes[:2].take(found.triangle[steep], axis=1)
    moves = np.abs(uphill) > math.tan(math.pi / 8) * np.abs(uphill[::-1])
    length = np.sqrt(moves.sum(axis=0))
    number = np.zeros(len(found), np.int64)
    number[steep] = own = np64.arange(len(steep))
    climb = np.zeros(len(steep))
    for sign in (1, -1):
        other = steep
        for axis in (0, 1):
            other = np.where(moves[axis], found.joins[axis + 2 * (sign * uphill[axis] < 0), other], other)
        rise = sign * (found.top[other] - found.top[steep])
        least = np.maximum(_KEEPS_CLIMBING * rules.slope * pitch, _BORNE_OUT * np.hypot(*uphill))
        goes_on = found.steep[other] & (rise > least * length)
        # Gentle ground starts halfway to its sample, on average.
        slope = np.hypot(*canvas.planes[:2].take(found.triangle[other], axis=1))
        landing = np.where(found.steep[other], -np.inf, sign * found.z[other] - slope * length / 2)
        end, after = np.maximum(sign * found.z[steep], landing), np.where(goes_on, number[other], own)
        for _ in range(math.ceil(math.log2(2 + rules.step / (pitch * max(rules.slope, _LEAST_SLOPE)))) + 1):
            after = after[after]
        climb += end[after]
    return climb


def _too_steep_overall(found: Samples, canvas: Canvas, steep: Ints) -> Mask:
    """Whether the ground around each is mostly steep faces, and past the limit once it is smoothed.

    The square is so wide that one step in it stays under the limit. Stairs are mostly treads.
    """
    rules, pitch = canvas.rules, canvas.viewport.pitch
    half = min(math.ceil(_HALF_SIDE * rules.step / (pitch * max(rules.slope, _LEAST_SLOPE))), _WIDEST) + 1
    is_near = np.zeros(len(found), bool)
    is_near[steep] = True
    near = steep
    for _ in range(half + 1):
        is_near[found.joins.take(near, axis=1)] = True
        near = np.flatnonzero(is_near)
    joins, z = joins_among(found.joins, near), found.z[near]
    share = (found.steep & (found.bed == found.triangle))[near]
    totals = np.stack([(z[joins[0]] - z[joins[2]]) / 2, (z[joins[1]] - z[joins[3]]) / 2, share])
    for axis in (0, 1):
        values = totals.copy()
        for way in (axis, axis + 2):
            at = joins[way]
            for _ in range(half - 1):
                totals += values.take(at, axis=1)
                at = joins[way][at]
    x, y, share = totals.take(np.searchsorted(near, steep), axis=1) / (2 * half - 1) ** 2
    return (share > 0.5) & (np.hypot(x, y) > rules.slope * pitch)


def find_cliffs(found: Samples, canvas: Canvas) -> Mask:
    """Per foothold: whether it is on steep ground that climbs more than a step."""
    cliff, steep = np.zeros(len(found), bool), np.flatnonzero(found.steep)
    if len(steep):
        cliff[steep] = _climb(found, canvas, steep) > canvas.rules.step
    if len(rest := np.flatnonzero(found.steep & ~cliff & (found.bed == found.triangle))):
        cliff[rest] = _too_steep_overall(found, canvas, rest)
    return cliff
