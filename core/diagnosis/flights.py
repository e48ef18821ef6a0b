"""Apply the bake's rule for flights of steps around one spot."""

from dataclasses import dataclass

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, groups
from ..pipeline.check.rays import pierce
from ..pipeline.check.soup import Soup
from ..pipeline.surface.shared.flights import Risers, flight_degrees, nosings_of, riser_feet, too_steep
from ..pipeline.surface.shared.rules import Rules

_LINES = 16  # straight lines through the spot, along which the ground is followed
_STRIDES = 200  # on each side of the spot
_STRIDE = 1 / 80  # of a step


@dataclass(frozen=True)
class SteepFlight:
    """A flight of steps that is too steep to be stairs, and so is a wall."""

    degrees: float  # from nosing to nosing
    tread: int  # a triangle of it
    is_underfoot: bool  # whether the spot is on it, and not only at its foot or its top


def steep_flight_at(soup: Soup, rules: Rules, point: Floats) -> SteepFlight | None:
    """The steepest such flight that a point of the ground is on or right beside, if there is one."""
    stride, angles = _STRIDE * max(rules.step, rules.height / 10), np64.arange(_LINES) * 2 * np.pi / _LINES
    distances = stride * np64.arange(-_STRIDES, _STRIDES + 1)
    ways = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    heights, treads = _follow_ground(soup, rules, point + distances[:, None, None] * ways)

    line, station = np.nonzero(np.isfinite(heights.T))
    z, along, tread = heights[station, line], distances[station], treads[station, line]
    foot = riser_feet(line, z, np.diff(along), rules)
    top = foot + 1
    corners = soup.corners[tread[top]] - point
    corners = np.where(soup.up[tread[top], None, None] < 0, corners[:, ::-1], corners)  # counter-clockwise
    nosings, _ = nosings_of(corners[..., :2].transpose(1, 2, 0), ways[line[top], :2].T)
    feet, tops = np.stack([along[top] - stride, z[foot]]), np.stack([along[top], z[top]])
    top = top[too_steep(Risers(line[top], feet, tops, nosings), rules) & (np.abs(along[top]) < rules.step)]

    flights = []
    for _, on_line in groups(line[top]):
        first, last = top[on_line[[0, -1]]]
        start, end = along[first], along[last]
        if start < end and start <= 2 * stride and end >= -2 * stride:
            degrees = flight_degrees(float(z[last] - z[first]), float(end - start))
            flights.append(SteepFlight(degrees, int(tread[first]), bool(start <= 0 < end)))
    return max(flights, key=lambda flight: flight.degrees, default=None)


def _follow_ground(soup: Soup, rules: Rules, points: Floats) -> tuple[Floats, Ints]:
    """Walk outward from the middle of (stations, lines, 3) points, onto the highest ground within a step.

    Returns (stations, lines) the ground's height over each point, or NaN, and its triangle.
    """
    point, triangle, rise = pierce(soup, points.reshape(-1, 3), 2)
    order = np.lexsort((rise, point))
    order = order[rules.gentle[triangle[order]]]
    (station, line), triangle, rise = np.divmod(point[order], _LINES), triangle[order], rise[order]
    first_hit = np.searchsorted(station, np64.arange(len(points) + 1))
    heights, treads = np64.full(points.shape[:2], np.nan), np.zeros(points.shape[:2], np.int64)
    for stations in (range(_STRIDES, len(points)), range(_STRIDES, -1, -1)):
        last_height = np.zeros(_LINES)
        for at in stations:
            hits = np64.arange(first_hit[at], first_hit[at + 1])
            hits = hits[np.abs(rise[hits] - last_height[line[hits]]) <= rules.step]
            last_height[line[hits]] = heights[at, line[hits]] = rise[hits]  # the highest is written last
            treads[at, line[hits]] = triangle[hits]
    return heights, treads
