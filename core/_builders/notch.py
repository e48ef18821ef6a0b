"""The notch builder (Oliva and Pelechano, section 4).

A notch is a corner of more than 180 degrees. Its area of interest is the wedge between the
extensions of its two edges: one portal into that wedge leaves two convex corners.

One step comes before the paper's. Nearby notches that lie in each other's areas of interest are
paired first, since such a portal serves two notches for one cell.
"""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from .._arrays import Floats, Ints, cross, dot, norm
from .._errors import Unsound
from .._shapes import edges_of, spots
from .._tolerances import GRID, SPECK, STRAIGHT
from .subdivision import Point, Subdivision, is_convex, turn

# A partner may be this many times as far as the closest element, and a vertex this many.
_PARTNER_RANGE = 12.0
_VERTEX_RANGE = 1.5
_PARTNERS = 4
# A portal that passed a vertex more closely would leave a cell too thin to survive rounding.
_GRAZE = 10 * GRID
# The same for the angle, in radians, at which it meets an edge.
_GLANCE = 1e-3


@dataclass(frozen=True)
class _Hit:
    """The closest point of a wall or portal in a notch's area of interest."""

    edge: int
    point: Point
    distance: float


def _wedge(mesh: Subdivision, notch: int, offsets: Floats, inset: float = 0.0) -> tuple[Floats, Floats]:
    """How far offsets from a notch are inside each side of its area of interest, less a share of it."""
    here, after, before = mesh.start[notch], mesh.end[notch], mesh.start[mesh.previous[notch]]
    swing = inset * turn(before, here, after)
    ahead = math.atan2(after[1] - here[1], after[0] - here[0]) + math.pi - swing
    behind = math.atan2(before[1] - here[1], before[0] - here[0]) + math.pi + swing
    x, y = offsets[..., 0], offsets[..., 1]
    return x * math.sin(ahead) - y * math.cos(ahead), y * math.cos(behind) - x * math.sin(behind)


def resolves(mesh: Subdivision, notch: int, target: Point) -> bool:
    here = mesh.start[notch]
    return is_convex(target, here, mesh.end[notch]) and is_convex(
        mesh.start[mesh.previous[notch]], here, target
    )


def _closest(mesh: Subdivision, notch: int, reach: float, inset: float = 0.0) -> _Hit:
    """Search a range that doubles (section 4.1). Nothing can hide the closest point of a wedge."""
    here = mesh.segments[notch, 0]
    while reach < 1e9:
        edges = mesh.within(here - reach, here + reach)
        ends = mesh.segments[edges] - here
        facing = cross(ends[:, 0], ends[:, 1]) > 0
        edges, ends = edges[facing], ends[facing]
        first, last = np.zeros(len(edges)), np.ones(len(edges))
        slack = norm(ends) * STRAIGHT / 2
        for side in _wedge(mesh, notch, ends, inset):
            out = side < -slack
            side = np.where(out, side, np.maximum(side, 0))
            fall = side[:, 0] - side[:, 1]
            at = np.clip(side[:, 0] / np.where(fall == 0, 1.0, fall), 0, 1)
            first = np.where(out[:, 0], np.maximum(first, np.where(out[:, 1], 2.0, at)), first)
            last = np.where(out[:, 1], np.minimum(last, at), last)
        run = ends[:, 1] - ends[:, 0]
        points = ends[:, 0] + run * np.clip(-dot(ends[:, 0], run) / dot(run, run), first, last)[:, None]
        distance = np.where(first <= last, norm(points), np.inf)
        if len(edges) and distance[best := distance.argmin()] <= reach:
            x, y = (here + points[best]).tolist()
            return _Hit(int(edges[best]), (x, y), float(distance[best]))
        reach *= 2
    raise Unsound("an outline is open")


def _glances(mesh: Subdivision, notch: int, hit: _Hit) -> bool:
    """Whether a portal to the hit would run almost along the edge that it hits."""
    start, end = mesh.segments[hit.edge] - mesh.start[notch]
    return bool(cross(start, end) < _GLANCE * norm(end - start) * hit.distance)


def sight(mesh: Subdivision, a: Point, b: Point, margin: float = _GRAZE) -> tuple[Ints, Floats, Floats]:
    """The edges near the line from a to b, and how far their ends are along it and to its left."""
    ends = np.array([a, b])
    edges = mesh.within(ends.min(axis=0) - margin, ends.max(axis=0) + margin)
    direction, offsets = (ends[1] - ends[0]) / math.dist(a, b), mesh.segments[edges] - ends[0]
    return edges, dot(direction, offsets), cross(direction, offsets)


def _aim(mesh: Subdivision, a: Point, b: Point) -> Point:
    """Where a portal from a toward b ends: at the first vertex that it would graze, if any."""
    edges, along, left = sight(mesh, a, b)
    grazed = (np.abs(left) <= _GRAZE) & (along > _GRAZE) & (along < math.dist(a, b) - _GRAZE)
    if not grazed.any():
        return b
    x, y = mesh.segments[edges][grazed][along[grazed].argmin()].tolist()
    return x, y


def sees(mesh: Subdivision, a: Point, b: Point) -> bool:
    edges, along, left = sight(mesh, a, b)
    crossing = left[:, 0] * left[:, 1] < 0
    ends = mesh.segments[edges]
    crossing &= ~((ends == a).all(axis=2) | (ends == b).all(axis=2)).any(axis=1)
    along, left = along[crossing], left[crossing]
    at = along[:, 0] + (along[:, 1] - along[:, 0]) * left[:, 0] / (left[:, 0] - left[:, 1])
    return not ((at > 0) & (at < math.dist(a, b))).any() and _aim(mesh, a, b) == b


def _first_visible(mesh: Subdivision, here: Point, hit: Point, end: Point) -> Point:
    """Turning from the hit toward an end of its edge, the first vertex met: the end, or what hides it."""
    if math.dist(hit, end) < GRID:
        return end
    triangle = np.array([here, hit, end])
    points = mesh.segments[mesh.within(triangle.min(axis=0), triangle.max(axis=0)), 0]
    sides = np.roll(triangle, -1, axis=0) - triangle
    handed = math.copysign(1, cross(sides[0], sides[1]))
    inside = (handed * cross(sides, points[:, None] - triangle) >= -GRID / 2 * norm(sides)).all(axis=1)
    points = np.vstack([points[inside & (points != here).any(axis=1)], end])
    angle = np.abs(np.arctan2(cross(sides[0], points - here), dot(sides[0], points - here)))
    x, y = points[np.where(angle <= angle.min() + STRAIGHT, norm(points - here), np.inf).argmin()].tolist()
    return x, y


def _pair_up(mesh: Subdivision, notches: list[int], ranges: dict[int, float]) -> None:
    points = mesh.segments[notches, 0]
    tree = shapely.STRtree(spots(points))
    offers = set()
    for notch, here in zip(notches, points, strict=True):
        reach = _PARTNER_RANGE * ranges[notch]
        near = tree.query(shapely.linestrings([here - reach, here + reach]))
        distance = norm(points[near] - here)
        ahead = (np.minimum(*_wedge(mesh, notch, points[near] - here)) >= -distance * STRAIGHT) & (
            distance > 0
        )
        near, distance = near[ahead], distance[ahead]
        found = 0
        for index in np.lexsort((near, distance)).tolist():
            other = notches[near[index]]
            if resolves(mesh, other, mesh.start[notch]) and resolves(mesh, notch, mesh.start[other]):
                offers.add((float(distance[index]), min(notch, other), max(notch, other)))
                if (found := found + 1) == _PARTNERS:
                    break
    for _, one, other in sorted(offers):
        if mesh.is_notch(one) and mesh.is_notch(other) and sees(mesh, mesh.start[one], mesh.start[other]):
            mesh.connect(mesh.start[one], mesh.start[other])


def _resolve(mesh: Subdivision, notch: int, hit: _Hit) -> None:
    here = mesh.start[notch]
    is_portal = mesh.twin[hit.edge] >= 0
    ends = [mesh.start[hit.edge], mesh.end[hit.edge]]
    reach = math.inf if is_portal else _VERTEX_RANGE * hit.distance + SPECK
    near = [end for end in ends if math.dist(here, end) <= reach]
    vertices = [_aim(mesh, here, _first_visible(mesh, here, hit.point, end)) for end in near]
    for vertex in sorted(vertices, key=lambda vertex: math.dist(here, vertex)):
        if resolves(mesh, notch, vertex) and mesh.connect(here, vertex):
            return
    # Section 4.2: with neither end of a portal in the area of interest, join both.
    if is_portal and all(
        mesh.corner_facing(here, end) == notch and mesh.corner_facing(end, here) is not None
        for end in vertices
    ):
        for vertex in vertices:
            mesh.connect(here, vertex)
        return
    target = min(ends, key=lambda end: math.dist(end, hit.point))
    if math.dist(target, hit.point) > _GRAZE:
        target = hit.point
    if (grazed := _aim(mesh, here, target)) != target and mesh.connect(here, grazed):
        return
    if target not in ends:
        mesh.split(hit.edge, target)
    mesh.connect(here, target)


def decompose(polygon: shapely.Polygon) -> list[Floats]:
    """Cut a polygon into convex cells. Its rings may touch, at vertices that both have."""
    return cut(Subdivision(edges_of(polygon)[0]))


def cut(mesh: Subdivision) -> list[Floats]:
    """Add portals until there is no notch, drop those that are not needed, and return the cells."""
    notches = [corner for corner in range(len(mesh.start)) if mesh.is_notch(corner)]
    ranges, reach = {}, 1.0
    for notch in notches:
        ranges[notch] = _closest(mesh, notch, reach).distance
        reach = 0.75 * reach + 0.5 * ranges[notch] + SPECK
    if notches:
        _pair_up(mesh, notches, ranges)
    for notch in sorted(notches, key=ranges.__getitem__):
        # A portal may leave either part of the corner a notch: one from elsewhere, or one that grazed.
        corners, count = mesh.corners[mesh.start[notch]], 0
        while len(corners) > count and (corner := next(filter(mesh.is_notch, corners), None)) is not None:
            count = len(corners)
            hit = _closest(mesh, corner, ranges[notch] + SPECK)
            if _glances(mesh, corner, hit):
                hit = _closest(mesh, corner, hit.distance + SPECK, inset=0.1)
            _resolve(mesh, corner, hit)

    portals = [edge for edge, twin in enumerate(mesh.twin) if edge < twin]
    for portal in sorted(portals, key=lambda edge: -math.dist(mesh.start[edge], mesh.end[edge])):
        mesh.drop_if_needless(portal)
    return mesh.cells()
