"""Make a walk through a known sequence of portals as cheap as it can be.

The cost is convex in the points where the walk crosses borders, so Newton's method finds its least. Portals
within one cost are left out, unless the straight way misses one and has to be pinned to its end.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import hypot
from typing import NamedTuple

from ...geometry.tolerances import GRID
from ..directed_links import DirectedLink
from .tables import Rates

# Metres within which two points of a path are one.
SAME_POINT = 10 * GRID
# Metres that are added in quadrature to each leg, so that one of no length has a derivative.
_SMOOTHING = GRID / 10
# The share of the cost that a step must promise to save.
_WORTHWHILE = 1e-13
# Limits on Newton's steps, and on how often one is halved. A few of each are the rule.
_STEPS, _HALVINGS = 20, 12
# Stiffens each point by this share, since a walk along parallel borders can slide at no cost.
_DAMPING = 1e-9


class Waypoint(NamedTuple):
    """A point of a path on a portal, or a fixed one such as a vertex."""

    point: complex
    right: complex  # the ends of its portal. A fixed point is both of them.
    left: complex
    cell: int  # that the path crosses on the way to it, or -1 if it starts a walk
    via: DirectedLink | None = None  # the link that leads to it


class Walk(NamedTuple):
    """A path with no links, in plan."""

    points: list[complex]  # its ends and bends
    cells: list[list[int]]  # those that it crosses between each two
    cost: float


def tightened(waypoints: Sequence[Waypoint], rates: Rates) -> Walk:
    """The cheapest walk that passes the same portals and fixed points as some waypoints."""
    as_found = _walk(waypoints, {at: waypoint.point for at, waypoint in enumerate(waypoints)}, rates)
    bends = {
        at: waypoint
        for at, waypoint in enumerate(waypoints)
        if waypoint.right == waypoint.left or rates[waypoint.cell] != rates[waypoints[at + 1].cell]
    }
    while True:
        order = sorted(bends)
        points = _settled([bends[at] for at in order], [rates[bends[at].cell] for at in order[1:]])
        points_at = dict(zip(order, points, strict=True))
        if not (pins := _pins(waypoints, points_at)):
            walk = _walk(waypoints, points_at, rates)
            return walk if walk.cost <= as_found.cost * (1 + GRID) else as_found
        bends |= pins


def _walk(waypoints: Sequence[Waypoint], points_at: dict[int, complex], rates: Rates) -> Walk:
    """The walk through some points, which are keyed by the numbers of their waypoints."""
    points, cells, crossed, cost = [points_at[0]], [], [], 0.0
    least_rate = min(rates[waypoint.cell] for waypoint in waypoints[1:])
    for (first, a), (last, b) in pairwise(points_at.items()):
        crossed += [waypoint.cell for waypoint in waypoints[first + 1 : last + 1]]
        # A point on a border may be a rounding inside the dearer side, and pays nothing for that.
        cost += (rates[crossed[-1]] if abs(b - a) > SAME_POINT else least_rate) * abs(b - a)
        is_at_an_end = min(abs(b - points[-1]), abs(b - waypoints[-1].point)) <= SAME_POINT
        if last == len(waypoints) - 1 or not is_at_an_end:
            points.append(b)
            cells.append(crossed)
            crossed = []
    return Walk(points, cells, cost)


def _pins(waypoints: Sequence[Waypoint], points_at: dict[int, complex]) -> dict[int, Waypoint]:
    """For each straight leg that misses portals: a fixed waypoint at the end that it misses by most."""
    pins = {}
    for (first, a), (last, b) in pairwise(points_at.items()):
        across, worst, pin = (b - a).conjugate(), GRID * abs(b - a), {}
        for at in range(first + 1, last):
            _, right, left, cell, _ = waypoints[at]
            for end, miss in ((right, (across * (right - a)).imag), (left, (across * (a - left)).imag)):
                if miss > worst:
                    worst, pin = miss, {at: Waypoint(end, end, end, cell)}
        pins |= pin
    return pins


def _cost(points: list[complex], rates: list[float]) -> float:
    return sum(
        rate * hypot(abs(b - a), _SMOOTHING) for (a, b), rate in zip(pairwise(points), rates, strict=True)
    )


def _settled(bends: list[Waypoint], rates: list[float]) -> list[complex]:
    """Slide points along their portals to where the legs between them, at their rates, cost least."""
    widths = [abs(bend.left - bend.right) for bend in bends]
    axes = [(bend.left - bend.right) / (width or 1) for bend, width in zip(bends, widths, strict=True)]
    places = [abs(bend.point - bend.right) for bend in bends]  # metres from the right end
    points = [bend.point for bend in bends]
    cost = _cost(points, rates)
    for _ in range(_STEPS):
        slopes, diagonal, beside = _derivatives(points, axes, rates)
        for at, slope in enumerate(slopes):
            if places[at] <= GRID / 10 if slope > 0 else places[at] >= widths[at] - GRID / 10:
                slopes[at] = beside[at] = beside[at - 1] = 0.0  # it is held by an end of its portal
                diagonal[at] = 1.0
        steps = _solved(diagonal, beside, slopes)
        if sum(step * slope for step, slope in zip(steps, slopes, strict=True)) <= _WORTHWHILE * cost:
            break
        for halvings in range(_HALVINGS):
            tried = [
                min(max(place - step / 2**halvings, 0.0), width)
                for place, step, width in zip(places, steps, widths, strict=True)
            ]
            moved = [bend.right + axis * place for bend, axis, place in zip(bends, axes, tried, strict=True)]
            if (lower := _cost(moved, rates)) < cost:
                places, points, cost = tried, moved, lower
                break
        else:
            break
    return points


def _derivatives(
    points: list[complex], axes: list[complex], rates: list[float]
) -> tuple[list[float], list[float], list[float]]:
    """The cost's gradient as points slide along their axes, and its Hessian's diagonal and the one beside."""
    slopes, diagonal, beside = ([0.0] * len(points) for _ in range(3))
    for at, rate in enumerate(rates):
        leg = points[at + 1] - points[at]
        length = hypot(abs(leg), _SMOOTHING)
        first, last = ((leg.conjugate() * axis).real / length for axis in axes[at : at + 2])
        slopes[at] -= rate * first
        slopes[at + 1] += rate * last
        diagonal[at] += rate / length * (1 + _DAMPING - first * first)
        diagonal[at + 1] += rate / length * (1 + _DAMPING - last * last)
        beside[at] = rate / length * (first * last - (axes[at].conjugate() * axes[at + 1]).real)
    return slopes, diagonal, beside


def _solved(diagonal: list[float], beside: list[float], sums: list[float]) -> list[float]:
    """Solve a symmetric tridiagonal system, by Thomas's algorithm."""
    pivots, values = diagonal[:], sums[:]
    for at in range(1, len(values)):
        factor = beside[at - 1] / pivots[at - 1]
        pivots[at] = max(pivots[at] - factor * beside[at - 1], _DAMPING**2 * diagonal[at])
        values[at] -= factor * values[at - 1]
    values[-1] /= pivots[-1]
    for at in reversed(range(len(values) - 1)):
        values[at] = (values[at] - beside[at] * values[at + 1]) / pivots[at]
    return values
