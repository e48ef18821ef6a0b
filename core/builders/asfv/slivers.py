"""Removing slivers: the thin cells between the portals of two corners that are nearly in line.

Slivers are dissolved, and one portal that is a hair off the axis serves both corners.
"""

import math
from collections import defaultdict

import numpy as np

from ...geometry.arrays import Floats
from ...geometry.tolerances import GRID, SLIVER, SPECK
from ...model.values import PlanPoint
from ..notch import cut, resolves
from ..rings import sides_of
from ..sight import across, sees
from ..subdivision import Subdivision


def is_sliver(ring: list[PlanPoint]) -> bool:
    """Whether a ring, in units of the grid, is too thin to keep as a cell."""
    sides = sides_of(ring)
    twice_area = sum(a[0] * b[1] - a[1] * b[0] for a, b in sides)
    return twice_area < SLIVER / GRID * sum(math.dist(*side) for side in sides)


def _without_slivers(rings: list[list[PlanPoint]]) -> list[tuple[PlanPoint, PlanPoint]]:
    """The half-edges that remain after removing the slivers' portals, and any left dangling."""
    edges = dict.fromkeys(side for ring in rings for side in sides_of(ring))
    onward: dict[PlanPoint, list[PlanPoint]] = defaultdict(list)
    for a, b in edges:
        onward[a].append(b)
    doomed = [side for ring in filter(is_sliver, rings) for side in sides_of(ring)]
    while doomed:
        a, b = doomed.pop()
        if (a, b) in edges and (b, a) in edges:
            for start, end in ((a, b), (b, a)):
                del edges[start, end]
                onward[start].remove(end)
                if len(onward[start]) == 1:
                    doomed.append((start, onward[start][0]))
    return list(edges)


def _along(mesh: Subdivision, notch: int, far: PlanPoint) -> tuple[PlanPoint, int | None] | None:
    """Where a portal from a notch toward a far point would end, or None if it cannot be placed.

    Returns a vertex that is nearly in line, and None; or else a point on an edge, and that edge.
    """
    here = mesh.start[notch]
    edges = list(across(mesh, here, far, 2 * SLIVER))
    hits = [
        (along + (end_along - along) * left / (left - end_left), edge)
        for edge, (along, left), (end_along, end_left) in edges
        if left < 0 < end_left and here not in (mesh.start[edge], mesh.end[edge])
    ]
    reach, met = min((hit for hit in hits if hit[0] > 0), default=(math.inf, -1))
    near = sorted(
        (along, edge) for edge, (along, left), _ in edges if abs(left) <= 2 * SLIVER < along <= reach + SLIVER
    )
    for _, edge in near:
        if resolves(mesh, notch, vertex := mesh.start[edge]) and sees(mesh, here, vertex):
            return vertex, None
    if near or math.isinf(reach) or reach < 2 * SLIVER:
        return None
    direction = np.subtract(far, here) / math.dist(here, far)
    (x, y), (near_x, near_y) = (here + direction * [[reach], [reach - SPECK]]).tolist()
    is_clear = resolves(mesh, notch, (x, y)) and sees(mesh, here, (near_x, near_y))
    return ((x, y), met) if is_clear else None


def dissolve_slivers(rings: list[list[PlanPoint]]) -> list[Floats]:
    """Drop the slivers' portals and cut that ground anew. Rings in grid units become cells in metres."""
    edges = np.array(_without_slivers(rings)) * GRID
    mesh, size = Subdivision(edges), float(np.ptp(edges, axis=(0, 1)).max())
    for notch in range(len(edges)):
        if mesh.is_notch(notch):
            here = x, y = mesh.start[notch]
            ends = (
                _along(mesh, notch, far)
                for far in ((x + size, y), (x, y + size), (x - size, y), (x, y - size))
            )
            if nearest := min(filter(None, ends), key=lambda end: math.dist(here, end[0]), default=None):
                target, edge = nearest
                if edge is not None:
                    mesh.split(edge, target)
                mesh.connect(here, target)
    return cut(mesh)
