"""Moves in plan that follow the cells: straight on until a wall, or sliding along walls."""

import math
from typing import NamedTuple

from ..geometry.tolerances import GRID
from .views import Views


class Stop(NamedTuple):
    """Where a straight walk ends."""

    reached: float  # metres
    cell: int
    is_stopped: bool
    wall: int | None = None  # the half-edge that stopped it; rounding may hide which


def ends_of(views: Views, edge: int) -> tuple[complex, complex]:
    """A half-edge's two ends in plan."""
    a, b = views.points[views.vertex[edge]], views.points[views.vertex[views.next[edge]]]
    return complex(a[0], a[1]), complex(b[0], b[1])


def farthest(views: Views, cells: list[int], start: complex, end: complex, seen: set[int]) -> Stop:
    """Walk straight from a start toward an end, until there or at a wall.

    It floods the cells that the segment touches, so that grazing a vertex or a wall does not stop it.
    cells: those that hold the start. seen: gains each cell that is flooded.
    """
    waiting, length = list(cells), abs(end - start)
    seen.update(cells)
    if not length:
        return Stop(0.0, cells[0], False)
    x, y, dx, dy = start.real, start.imag, (end - start).real / length, (end - start).imag / length
    stop = Stop(-math.inf, waiting[0], True)
    while waiting:
        cell, leaves = waiting.pop(), -math.inf
        for edge in views.edges[cell]:
            (x0, y0, _), (x1, y1, _) = (
                views.points[views.vertex[edge]],
                views.points[views.vertex[views.next[edge]]],
            )
            left0, left1 = dx * (y0 - y) - dy * (x0 - x), dx * (y1 - y) - dy * (x1 - x)
            if min(left0, left1) > GRID or max(left0, left1) < -GRID:
                continue
            at0, at1 = dx * (x0 - x) + dy * (y0 - y), dx * (x1 - x) + dy * (y1 - y)
            met = [at for at, left in ((at0, left0), (at1, left1)) if abs(left) <= GRID]
            met = met or [at0 + (at1 - at0) * left0 / (left0 - left1)]
            leaves = max(leaves, *met)
            if (twin := views.twin[edge]) < 0:
                if left1 > left0 + GRID and max(met) > stop.reached:
                    stop = Stop(max(met), cell, True, edge)
            elif max(met) >= -2 * GRID and views.cell[twin] not in seen:
                seen.add(views.cell[twin])
                waiting.append(views.cell[twin])
        if leaves >= length - 2 * GRID:
            return Stop(length, cell, False)
    return stop._replace(reached=max(stop.reached, 0.0))


def _toward(here: complex, there: complex, distance: float) -> complex:
    gap = abs(there - here)
    return there if gap <= distance else here + (there - here) * distance / gap


def slide(views: Views, cells: list[int], start: complex, end: complex) -> tuple[complex, int]:
    """Head for a point, and along each wall in the way for as long as that leads nearer to it.

    The whole way is no longer than the straight line. Returns where it ends, and that place's cell.
    """
    here, remaining = start, abs(end - start)
    # Along the walls: 1 forward or -1 back, the next wall, and those that are passed.
    sense, following, slid = 0, None, set()
    while True:
        stop = farthest(views, cells, here, aim := _toward(here, end, remaining), set())
        if not stop.is_stopped:
            return aim, stop.cell
        if stop.reached > 2 * GRID:
            here, remaining, sense, following = (
                _toward(here, aim, stop.reached),
                remaining - stop.reached,
                0,
                None,
            )
        if (wall := stop.wall if following is None else following) is None or wall in slid:
            return here, cells[0] if following is not None else stop.cell
        slid.add(wall)
        a, b = ends_of(views, wall)
        share, cells = ((end - a) / (b - a)).real, [views.cell[wall]]
        there = a if share <= 0 else b if share >= 1 else a + (b - a) * share
        # It stops abreast of the point, in a nook, or when it has gone far enough.
        if 0 < share < 1 or sense == (-1 if share >= 1 else 1) or abs(there - here) >= remaining:
            return _toward(here, there, remaining), cells[0]
        here, remaining, sense = there, remaining - abs(there - here), 1 if share >= 1 else -1
        following = views.wall_from(views.next[wall]) if sense > 0 else views.previous[views.fan(wall)[-1]]
