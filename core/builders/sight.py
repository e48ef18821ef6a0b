"""Visibility tests in a subdivision. Each meets only a few edges, so plain Python beats numpy here."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..geometry.box_index import box_around
from ..geometry.tolerances import GRID, STRAIGHT
from ..model.errors import Unsound
from ..model.values import PlanPoint
from .subdivision import Subdivision, box_of, turn

# A portal that passed a vertex more closely would leave a cell too thin to survive rounding.
GRAZE = 10 * GRID
# Metres. No level is this large, so a search that gets so far has left through a gap in the outline.
ENDLESS = 1e9


class EdgeHit(NamedTuple):
    """The closest point of a wall or portal in a notch's area of interest."""

    edge: int
    point: PlanPoint
    distance: float


def _nearest_within(
    ax: float, ay: float, bx: float, by: float, normals: tuple[PlanPoint, PlanPoint]
) -> PlanPoint | None:
    """The point of an edge that is in a wedge and nearest to its apex at (0, 0), or None.

    This is `wedges.nearest_within` for one edge. The normals point into the wedge from its two sides.
    """
    first, last = 0.0, 1.0
    for x, y in normals:
        at_a, at_b = x * ax + y * ay, x * bx + y * by
        is_a_out = at_a < 0 and at_a < -math.hypot(ax, ay) * STRAIGHT / 2
        is_b_out = at_b < 0 and at_b < -math.hypot(bx, by) * STRAIGHT / 2
        if is_a_out and is_b_out:
            return None
        if is_a_out:
            first = max(first, at_a / (at_a - max(at_b, 0)))
        elif is_b_out:
            last = min(last, max(at_a, 0) / (max(at_a, 0) - at_b))
    if first > last:
        return None
    dx, dy = bx - ax, by - ay
    share = min(max(-(ax * dx + ay * dy) / (dx * dx + dy * dy), first), last)
    return ax + dx * share, ay + dy * share


def closest(mesh: Subdivision, notch: int, reach: float, inset: float = 0.0) -> EdgeHit:
    """Find the closest point of a wall or portal in a notch's area of interest (section 4.1).

    The range doubles until there is one. Nothing can hide the closest point of a wedge.

    inset: the share of the area of interest that is left out on each side.
    """
    start, end = mesh.start, mesh.end
    here, after, before = start[notch], end[notch], start[mesh.previous[notch]]
    (x, y), swing = here, inset and inset * turn(before, here, after)
    ahead = math.atan2(after[1] - y, after[0] - x) + math.pi - swing
    behind = math.atan2(before[1] - y, before[0] - x) + math.pi + swing
    normals = (math.sin(ahead), -math.cos(ahead)), (-math.sin(behind), math.cos(behind))
    while reach < ENDLESS:
        best = EdgeHit(-1, here, math.inf)
        for edge in mesh.within((x - reach, y - reach, x + reach, y + reach)):
            a, b = start[edge], end[edge]
            ax, ay, bx, by = a[0] - x, a[1] - y, b[0] - x, b[1] - y
            nearest = _nearest_within(ax, ay, bx, by, normals) if ax * by > ay * bx else None
            if nearest and (distance := math.hypot(*nearest)) < best.distance:
                best = EdgeHit(edge, (x + nearest[0], y + nearest[1]), distance)
        if best.distance <= reach:
            return best
        reach *= 2
    raise Unsound("an outline is open", here)


def across(
    mesh: Subdivision, a: PlanPoint, b: PlanPoint, margin: float
) -> Iterator[tuple[int, PlanPoint, PlanPoint]]:
    """The edges near the segment from a to b that cross its line, or come within a margin of it.

    Yields each edge with its start and its end, both as (distance along the line from a, distance to its
    left).
    """
    (x, y), length, start, end = a, math.dist(a, b), mesh.start, mesh.end
    dx, dy = (b[0] - x) / length, (b[1] - y) / length
    for edge in mesh.within(box_of(a, b, margin)):
        (px, py), (qx, qy) = start[edge], end[edge]
        one, other = dx * (py - y) - dy * (px - x), dx * (qy - y) - dy * (qx - x)
        if (one <= margin or other <= margin) and (one >= -margin or other >= -margin):
            yield edge, (dx * (px - x) + dy * (py - y), one), (dx * (qx - x) + dy * (qy - y), other)


def aim(mesh: Subdivision, a: PlanPoint, b: PlanPoint) -> PlanPoint:
    """Where a portal from a toward b ends: at the first vertex that it would graze, if any."""
    nearest, target = math.dist(a, b) - GRAZE, b
    for edge, (along, left), _ in across(mesh, a, b, GRAZE):
        if GRAZE < along < nearest and abs(left) <= GRAZE:
            nearest, target = along, mesh.start[edge]
    return target


def sees(mesh: Subdivision, a: PlanPoint, b: PlanPoint) -> bool:
    """Whether the segment from a to b crosses no edge, and grazes no vertex on the way."""
    length = math.dist(a, b)
    for edge, (along, left), (end_along, end_left) in across(mesh, a, b, GRAZE):
        if GRAZE < along < length - GRAZE and abs(left) <= GRAZE:
            return False
        crosses = left * end_left < 0 and mesh.start[edge] not in (a, b) and mesh.end[edge] not in (a, b)
        if crosses and 0 < along + (end_along - along) * left / (left - end_left) < length:
            return False
    return True


def first_visible(mesh: Subdivision, here: PlanPoint, hit: PlanPoint, end: PlanPoint) -> PlanPoint:
    """The first vertex seen on turning from a hit toward an end of its edge: that end, or one before it."""
    if math.dist(hit, end) < GRID:
        return end
    (x, y), (dx, dy) = here, (hit[0] - here[0], hit[1] - here[1])
    near = dict.fromkeys(mesh.start[edge] for edge in mesh.within(box_around((here, hit, end))))
    points = [point for point in near if point != here and point != end]
    handed = math.copysign(1, dx * (end[1] - hit[1]) - dy * (end[0] - hit[0]))
    for (ax, ay), (bx, by) in ((end, here), (here, hit), (hit, end)):
        ux, uy = handed * (bx - ax), handed * (by - ay)
        slack = -GRID / 2 * math.hypot(ux, uy)
        if not (points := [p for p in points if ux * (p[1] - ay) - uy * (p[0] - ax) >= slack]):
            return end
    angle = {
        (px, py): abs(math.atan2(dx * (py - y) - dy * (px - x), dx * (px - x) + dy * (py - y)))
        for px, py in [*points, end]
    }
    least = min(angle.values()) + STRAIGHT
    return min((point for point in angle if angle[point] <= least), key=lambda point: math.dist(here, point))
