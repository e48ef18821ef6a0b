"""The notch builder (Oliva and Pelechano, section 4).

A notch is a corner of more than 180 degrees. Its area of interest is the wedge between the
extensions of its two edges: one portal into that wedge leaves two convex corners.

One step comes before the paper's. Nearby notches that lie in each other's areas of interest are
paired first, since such a portal serves two notches for one cell.
"""

import math

import numpy as np
import shapely

from ..geometry import np64
from ..geometry.arrays import Floats
from ..geometry.shapes import edges_of, spots
from ..geometry.tolerances import SPECK, STRAIGHT
from ..model.values import PlanPoint
from .sight import GRAZE, EdgeHit, aim, closest, first_visible, sees
from .subdivision import Subdivision, is_convex
from .wedges import NotchSearch, Wedges, ranges, sectors

# How far a portal may go, as multiples of the distance from its notch to the closest element.
_PARTNER_RANGE = 12.0  # to another notch
_VERTEX_RANGE = 1.5  # to an end of the closest wall, which saves adding a vertex
_PARTNERS = 4  # the nearest candidates that are tried for each notch
# A portal that met an edge at a smaller angle, in radians, would leave a cell too thin to survive rounding.
_GLANCE = 1e-3
# After a glancing hit, this share of the area of interest is left out on each side.
_INSET = 0.1
# Notches that look for partners at once, which bounds the pairs that are held in memory.
_BATCH = 500


def resolves(mesh: Subdivision, notch: int, target: PlanPoint) -> bool:
    """Whether a portal from a notch to a target would leave two convex corners at the notch."""
    here = mesh.start[notch]
    return is_convex(target, here, mesh.end[notch]) and is_convex(
        mesh.start[mesh.previous[notch]], here, target
    )


def _glances(mesh: Subdivision, notch: int, hit: EdgeHit) -> bool:
    """Whether a portal to the hit would run almost along the edge that it hits."""
    (x, y), start, end = mesh.start[notch], mesh.start[hit.edge], mesh.end[hit.edge]
    twice_area = (start[0] - x) * (end[1] - y) - (start[1] - y) * (end[0] - x)
    return twice_area < _GLANCE * math.dist(start, end) * hit.distance


def _pair_up(mesh: Subdivision, notches: list[int], wedges: Wedges, reach: Floats) -> None:
    """Connect notches that lie in each other's areas of interest, the nearest pairs first."""
    points, offers = wedges.apexes, set()
    tree = shapely.STRtree(spots(points))
    for batch in np.array_split(np64.arange(len(notches)), len(notches) // _BATCH + 1):
        one, other = tree.query(sectors(points[batch], wedges.sides[batch], _PARTNER_RANGE * reach[batch]))
        one = batch[one]
        x, y = (points[:, axis][other] - points[:, axis][one] for axis in (0, 1))
        slack = np.sqrt(x * x + y * y) * STRAIGHT
        order = np.flatnonzero(slack > 0)
        for notch, way in ((other, -1), (one, 1)):
            for side, hand in ((0, way), (1, -way)):
                dx, dy = (wedges.sides[:, side, axis][notch[order]] for axis in (0, 1))
                order = order[hand * (dx * y[order] - dy * x[order]) >= -slack[order]]
        one, other, distance = one[order], other[order], np.hypot(x[order], y[order])
        order = np.lexsort((other, distance, one))
        order = order[np64.arange(len(order)) - np.searchsorted(one[order], one[order]) < _PARTNERS]
        for length, a, b in zip(*(column[order].tolist() for column in (distance, one, other)), strict=True):
            offers.add((length, notches[min(a, b)], notches[max(a, b)]))
    offers = {
        (length, a, b)
        for length, a, b in offers
        if resolves(mesh, a, mesh.start[b]) and resolves(mesh, b, mesh.start[a])
    }
    for _, one, other in sorted(offers):
        if mesh.is_notch(one) and mesh.is_notch(other) and sees(mesh, mesh.start[one], mesh.start[other]):
            mesh.connect(mesh.start[one], mesh.start[other])


def _resolve(mesh: Subdivision, notch: int, hit: EdgeHit) -> None:
    """Add a portal from a notch to its closest element: to a vertex if one will do, or else to the hit."""
    here = mesh.start[notch]
    is_portal = mesh.twin[hit.edge] >= 0
    ends = [mesh.start[hit.edge], mesh.end[hit.edge]]
    reach = math.inf if is_portal else _VERTEX_RANGE * hit.distance + SPECK
    near = [end for end in ends if math.dist(here, end) <= reach]
    vertices = [aim(mesh, here, first_visible(mesh, here, hit.point, end)) for end in near]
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
    if math.dist(target, hit.point) > GRAZE:
        target = hit.point
    if (grazed := aim(mesh, here, target)) != target and mesh.connect(here, grazed):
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
        edges = np.stack([mesh.start, mesh.end], axis=1)
        beside = np.stack([mesh.previous, mesh.next], axis=1, dtype=np.int64)
        wedges = Wedges.at(edges[beside[notches, 0], 0], edges[notches, 0], edges[notches, 1])
        distances = ranges(edges, beside, wedges, search)
        reach = dict(zip(notches, distances.tolist(), strict=True))
        _pair_up(mesh, notches, wedges, distances)
    for notch in sorted(notches, key=reach.__getitem__):
        # A portal from another notch, or one that grazed a vertex, may leave part of this corner a notch.
        corners, count = mesh.corners[mesh.start[notch]], 0
        while len(corners) > count and (corner := next(filter(mesh.is_notch, corners), None)) is not None:
            count = len(corners)
            hit = closest(mesh, corner, reach[notch] + SPECK)
            if _glances(mesh, corner, hit):
                hit = closest(mesh, corner, hit.distance + SPECK, inset=_INSET)
            _resolve(mesh, corner, hit)

    portals = [edge for edge, twin in enumerate(mesh.twin) if edge < twin]
    for portal in sorted(portals, key=lambda edge: -math.dist(mesh.start[edge], mesh.end[edge])):
        mesh.drop_if_needless(portal)
    return mesh.cells()
