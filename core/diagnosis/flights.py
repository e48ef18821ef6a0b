"""The rule for flights of steps, applied around one spot."""

from dataclasses import dataclass

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats
from ..geometry.tolerances import FLUSH
from ..pipeline.check.rays import pierce
from ..pipeline.check.soup import Soup
from ..pipeline.surface.shared.flights import Risers, nosings_of, too_steep
from ..pipeline.surface.shared.rules import Rules

# The ground is followed along so many straight lines, each way for so many strides of this share of a step.
_LINES, _STRIDES, _STRIDE = 16, 200, 1 / 80


@dataclass(frozen=True)
class Ladder:
    """A flight of steps that is too steep to be stairs."""

    degrees: float  # from nosing to nosing
    triangle: int  # a tread
    is_under: bool  # whether the spot is on it, and not only at its foot or its top


def ladder_at(soup: Soup, rules: Rules, point: Floats) -> Ladder | None:
    """Find the steepest such flight that a point of the ground is on or right beside, if there is one."""
    stride, angles = _STRIDE * max(rules.step, rules.height / 10), np64.arange(_LINES) * 2 * np.pi / _LINES
    along = stride * np64.arange(-_STRIDES, _STRIDES + 1)
    ways = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    place, triangle, rise = pierce(soup, (point + along[:, None, None] * ways).reshape(-1, 3), 2)
    order = np.lexsort((rise, place))
    order = order[rules.gentle[triangle[order]]]
    (row, line), triangle, rise = np.divmod(place[order], _LINES), triangle[order], rise[order]
    starts = np.searchsorted(row, np64.arange(len(along) + 1))

    # From the spot outward, the walker takes the highest ground that is within a step.
    z, tread = np64.full((len(along), _LINES), np.nan), np.zeros((len(along), _LINES), np.int64)
    for rows in (range(_STRIDES, len(along)), range(_STRIDES, -1, -1)):
        last = np.zeros(_LINES)
        for at in rows:
            own = np64.arange(starts[at], starts[at + 1])
            own = own[np.abs(rise[own] - last[line[own]]) <= rules.step]
            last[line[own]] = z[at, line[own]] = rise[own]
            tread[at, line[own]] = triangle[own]
    line, row = np.nonzero(np.isfinite(z.T))
    z, at = z[row, line], along[row]
    foot = np.flatnonzero((np.diff(line) == 0) & (np.diff(z) > rules.slope * np.diff(at) + FLUSH))
    top = foot + 1
    upper = tread[row[top], line[top]]
    corners = np.where(soup.up[upper, None, None] < 0, soup.corners[upper, ::-1], soup.corners[upper]) - point
    nosings = nosings_of(corners[..., :2].transpose(1, 2, 0), ways[line[top], :2].T)
    feet, tops = np.stack([at[top] - stride, z[foot]]), np.stack([at[top], z[top]])
    walled = too_steep(Risers(line[top], feet, tops, nosings), rules)
    top, found = top[walled & (np.abs(at[top]) < rules.step)], []
    for own in (top[line[top] == number] for number in np.unique(line[top])):
        first, last = at[own[0]], at[own[-1]]
        if first < last and first <= 2 * stride and last >= -2 * stride:
            degrees = float(np.degrees(np.arctan2(z[own[-1]] - z[own[0]], last - first)))
            found.append(Ladder(degrees, int(tread[row[own[0]], line[own[0]]]), bool(first <= 0 < last)))
    return max(found, key=lambda each: each.degrees, default=None)
