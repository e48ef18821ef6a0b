"""The shortest any-angle path, by interval search (Cui, Harabor and Grastien, 2017: Polyanya).

A node is a root and the wedge of directions in which it sees through a portal. Expanding it pushes
the wedge through the next cell. A corner that the wedge grazes becomes a root of its own, whose
wedge is the corner's shadow. Only portals are followed, so floors above each other never mix.
"""

from heapq import heappop, heappush
from math import hypot, inf
from typing import Any

from ..geometry.tolerances import GRID
from .views import View, Views

# Metres by which a point may be outside a wedge and still be seen.
_SEEN = 1e-9
# Radians by which a ray may dip into a corner and still graze it.
_GRAZES = 1e-7

Wedge = tuple[float, float, float, float]  # unit vectors along its right and left sides
Leg = tuple[int | None, list[int]]  # the corner that it starts at, or None for the start; its cells

# All around the start, as four quarters.
_QUARTERS: list[Wedge] = [(1, 0, 0, 1), (0, 1, -1, 0), (-1, 0, 0, -1), (0, -1, 1, 0)]


def shortest(
    views: Views,
    start: tuple[float, float],
    from_cells: list[int],
    goal: tuple[float, float],
    to_cells: list[int],
) -> list[Leg] | None:
    """The legs of the path. Each end comes with every cell that holds it."""
    goal_x, goal_y = goal
    targets, entering = set(to_cells), views.entering
    best, best_trail = inf, None
    cost: dict[int, float] = {}
    # A trail is (view, the trail before), or at a root (corner, the trail that reached it).
    # The queue holds (bound, order, root x, root y, cost to the root, wedge, view or corner, trail).
    first = views.from_inside(from_cells)
    queue: list[Any] = [
        (0.0, -n, *start, 0.0, wedge, first, (None, None)) for n, wedge in enumerate(_QUARTERS)
    ]
    queue.sort()
    order = 0
    while queue:
        bound, _, x, y, walked, (rx, ry, lx, ly), view, trail = heappop(queue)
        if bound >= best:
            break
        if view is None:
            if walked > cost[trail[0]]:
                continue
            view = views.from_corner(trail[0])
        gx, gy = goal_x - x, goal_y - y
        direct = hypot(gx, gy)
        portals, corners, cells = view
        trail = (view, trail)

        if not targets.isdisjoint(cells) and rx * gy - ry * gx >= -_SEEN and gx * ly - gy * lx >= -_SEEN:
            if walked + direct < best:
                best, best_trail = walked + direct, trail
            continue

        for number, cx, cy, ax, ay, bx, by in corners:
            dx, dy = cx - x, cy - y
            if rx * dy - ry * dx < -_SEEN or dx * ly - dy * lx < -_SEEN:
                continue
            length = hypot(dx, dy)
            if length <= _SEEN or walked + length >= cost.get(number, inf):
                continue
            dx, dy = dx / length, dy / length
            after, before = dx * ay - dy * ax, dx * by - dy * bx
            # The wall that bounds the shadow is the one more nearly ahead.
            if before > 0 and after >= -_GRAZES and dx * (bx - ax) + dy * (by - ay) >= 0:
                shadow = (dx, dy, bx, by)
            elif after < 0 and before <= _GRAZES:
                shadow = (ax, ay, dx, dy)
            else:
                # Met head on, so no longer way may turn here. The margin is for a cell that is convex
                # only within rounding, where the true way bends by a hair and does graze the corner.
                cost[number] = min(walked + length + GRID, cost.get(number, inf))
                continue
            cost[number] = walked + length
            order += 1
            bound = walked + length + hypot(goal_x - cx, goal_y - cy)
            heappush(queue, (bound, order, cx, cy, walked + length, shadow, None, (number, trail)))

        for px, py, qx, qy, edge in portals:
            px, py, qx, qy = px - x, py - y, qx - x, qy - y
            # Two angles overlap if the right side of either lies within the other.
            begins_within = rx * py - ry * px > 0
            overlap = px * ly - py * lx if begins_within else rx * qy - ry * qx
            if overlap <= _SEEN or (facing := px * qy - py * qx) <= 0:
                continue
            # The part of the portal in the wedge: its ends' directions, and how far away they are.
            ex, ey = qx - px, qy - py
            if begins_within:
                right = hypot(px, py)
                ax, ay = px / right, py / right
            else:
                ax, ay, right = rx, ry, facing / (rx * ey - ry * ex)
            if qx * ly - qy * lx > 0:
                left = hypot(qx, qy)
                bx, by = qx / left, qy / left
            else:
                bx, by, left = lx, ly, facing / (lx * ey - ly * ex)

            # A goal on this side of the portal is as far as its mirror image beyond it.
            mx, my, straight = gx, gy, direct
            if (depth := ex * (gy - py) - ey * (gx - px)) > 0:
                depth *= 2 / (ex * ex + ey * ey)
                mx, my = gx + ey * depth, gy - ex * depth
                straight = hypot(mx, my)
            if ax * my - ay * mx < 0:
                straight = right + hypot(mx - ax * right, my - ay * right)
            elif mx * by - my * bx < 0:
                straight = left + hypot(mx - bx * left, my - by * left)
            order += 1
            view = entering[edge] or views.enter(edge)
            heappush(queue, (walked + straight, order, x, y, walked, (ax, ay, bx, by), view, trail))
    return None if best_trail is None else _legs(best_trail)


def _legs(trail: Any) -> list[Leg]:
    legs, cells = [], []
    while trail:
        step: View | int | None = trail[0]
        if isinstance(step, tuple):
            cells += step[2]
        else:
            legs.append((step, cells))
            cells = []
        trail = trail[1]
    return legs[::-1]
