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

from .._arrays import Floats, Ints, Mask, cross, dot, norm
from .._box_index import box_around
from .._errors import Unsound
from .._shapes import edges_of, spots
from .._tolerances import GRID, SPECK, STRAIGHT
from .subdivision import Point, Subdivision, is_convex, turn
from .wedges import NotchSearch, Wedges, nearest_within, ranges, sectors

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
        edges = mesh.within(box_around([mesh.start[notch]], reach))
        ends = mesh.segments[edges] - here
        points, distance = nearest_within(ends, _wedge(mesh, notch, ends, inset))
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
    ends, edges = np.array([a, b]), mesh.within(box_around((a, b), margin))
    direction, offsets = (ends[1] - ends[0]) / math.dist(a, b), mesh.segments[edges] - ends[0]
    return edges, dot(direction, offsets), cross(direction, offsets)


def _grazed(along: Floats, left: Floats, length: float) -> Mask:
    return (np.abs(left) <= _GRAZE) & (along > _GRAZE) & (along < length - _GRAZE)


def _aim(mesh: Subdivision, a: Point, b: Point) -> Point:
    """Where a portal from a toward b ends: at the first vertex that it would graze, if any."""
    edges, along, left = sight(mesh, a, b)
    grazed = _grazed(along, left, math.dist(a, b))
    if not grazed.any():
        return b
    x, y = mesh.segments[edges][grazed][along[grazed].argmin()].tolist()
    return x, y


def sees(mesh: Subdivision, a: Point, b: Point) -> bool:
    edges, along, left = sight(mesh, a, b)
    if _grazed(along, left, math.dist(a, b)).any():
        return False
    crossing = left[:, 0] * left[:, 1] < 0
    ends = mesh.segments[edges]
    crossing &= ~((ends == a).all(axis=2) | (ends == b).all(axis=2)).any(axis=1)
    along, left = along[crossing], left[crossing]
    at = along[:, 0] + (along[:, 1] - along[:, 0]) * left[:, 0] / (left[:, 0] - left[:, 1])
    return not ((at > 0) & (at < math.dist(a, b))).any()


def _first_visible(mesh: Subdivision, here: Point, hit: Point, end: Point) -> Point:
    """Turning from the hit toward an end of its edge, the first vertex met: the end, or what hides it."""
    if math.dist(hit, end) < GRID:
        return end
    triangle = np.array([here, hit, end])
    points = mesh.segments[mesh.within(box_around((here, hit, end))), 0]
    sides = triangle[[1, 2, 0]] - triangle
    handed = math.copysign(1, cross(sides[0], sides[1]))
    inside = (handed * cross(sides, points[:, None] - triangle) >= -GRID / 2 * norm(sides)).all(axis=1)
    points = np.vstack([points[inside & (points != here).any(axis=1)], end])
    angle = np.abs(np.arctan2(cross(sides[0], points - here), dot(sides[0], points - here)))
    x, y = points[np.where(angle <= angle.min() + STRAIGHT, norm(points - here), np.inf).argmin()].tolist()
    return x, y


def _pair_up(mesh: Subdivision, notches: list[int], wedges: Wedges, reach: Floats) -> None:
    points, offers = wedges.apexes, set()
    tree = shapely.STRtree(spots(points))
    for batch in np.array_split(np.arange(len(notches)), len(notches) // 500 + 1):
        one, other = tree.query(sectors(points[batch], wedges.sides[batch], _PARTNER_RANGE * reach[batch]))
        offsets = points[other] - points[one := batch[one]]
        distance = norm(offsets)
        depth = np.minimum.reduce([*wedges.depths(one, offsets), *wedges.depths(other, -offsets)])
        order = np.flatnonzero((depth >= -distance * STRAIGHT) & (distance > 0))
        order = order[np.lexsort((other[order], distance[order], one[order]))]
        order = order[np.arange(len(order)) - np.searchsorted(one[order], one[order]) < _PARTNERS]
        for length, a, b in zip(*(each[order].tolist() for each in (distance, one, other)), strict=True):
            a, b = sorted((notches[a], notches[b]))
            if resolves(mesh, a, mesh.start[b]) and resolves(mesh, b, mesh.start[a]):
                offers.add((length, a, b))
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


def decompose(polygon: shapely.Polygon, search: NotchSearch | None = None) -> list[Floats]:
    """Cut a polygon into convex cells. Its rings may touch, at vertices that both have."""
    return cut(Subdivision(edges_of(polygon)[0]), search)


def cut(mesh: Subdivision, search: NotchSearch | None = None) -> list[Floats]:
    """Add portals until there is no notch, drop those that are not needed, and return the cells."""
    notches = [corner for corner in range(len(mesh.start)) if mesh.is_notch(corner)]
    reach: dict[int, float] = {}
    if notches:
        edges, beside = mesh.segments[: len(mesh.start)], np.column_stack([mesh.previous, mesh.next])
        wedges = Wedges.at(edges[beside[notches, 0], 0], edges[notches, 0], edges[notches, 1])
        found = ranges(edges, beside, wedges, search)
        reach = dict(zip(notches, found.tolist(), strict=True))
        _pair_up(mesh, notches, wedges, found)
    for notch in sorted(notches, key=reach.__getitem__):
        # A portal may leave either part of the corner a notch: one from elsewhere, or one that grazed.
        corners, count = mesh.corners[mesh.start[notch]], 0
        while len(corners) > count and (corner := next(filter(mesh.is_notch, corners), None)) is not None:
            count = len(corners)
            hit = _closest(mesh, corner, reach[notch] + SPECK)
            if _glances(mesh, corner, hit):
                hit = _closest(mesh, corner, hit.distance + SPECK, inset=0.1)
            _resolve(mesh, corner, hit)

    portals = [edge for edge, twin in enumerate(mesh.twin) if edge < twin]
    for portal in sorted(portals, key=lambda edge: -math.dist(mesh.start[edge], mesh.end[edge])):
        mesh.drop_if_needless(portal)
    return mesh.cells()
