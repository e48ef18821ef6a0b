"""Detour's polygons: shaped in plan for its search, each with its part of the detail mesh as detail."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ....builders.rings import sides_of
from ....geometry.arrays import Floats, Ints, first_rows
from ....geometry.tolerances import DIGITS
from ....model.errors import NavmeshError
from ....model.findings import place
from ....model.mesh import MeshData
from ....model.values import Point
from ....shaping.facets import Facets
from ....shaping.merging import merge_triangles
from ....shaping.overlay import Overlay, overlay
from ....shaping.refining import halve, refine, relax, split_straight_corners
from ....shaping.shaped import DETOUR
from ....shaping.tolerances import PLANAR

MAX_CORNERS = 6
# A polygon's detail counts its vertices and its triangles in a byte each, and its corners are among them.
_MAX_DETAIL = 255 - MAX_CORNERS
_TRIES = 20  # at splitting the triangles that have too much detail


@dataclass(frozen=True)
class Polygon:
    """A strictly convex polygon that fits Detour's limits, with its detail mesh."""

    ring: list[int]  # counter-clockwise; neighbours share these numbers
    label: int  # that of the triangles that it was made of
    points: list[Point]  # the ring's, then those that only the detail has
    triangles: list[tuple[int, int, int, int]]  # into points; then two bits an edge, 1 if it is on the rim


def _fan(ring: list[int]) -> list[tuple[int, int, int]]:
    return [(ring[0], b, c) for b, c in pairwise(ring[1:])]


def _is_flat(points: Floats) -> bool:
    points = points - points[0]
    if not points[:, 2].any():
        return True
    slope = np.linalg.lstsq(points[:, :2], points[:, 2], rcond=None)[0]
    return bool(np.ptp(points[:, :2] @ slope - points[:, 2]) <= PLANAR)


def _detailed(ring: list[int], label: int, corners: Floats, shards: Floats) -> Polygon:
    points: list[Point] = list(map(tuple, corners.tolist()))
    triangles = _fan(list(range(len(points))))
    if not _is_flat(np.vstack([corners, *shards])):
        index, detail = {point: at for at, point in enumerate(points)}, []
        for shard in shards.tolist():
            distinct = dict.fromkeys(map(tuple, shard))
            detail += _fan([index.setdefault(corner, len(index)) for corner in distinct])
        points, triangles = list(index), detail or triangles
    edges = {side for triangle in triangles for side in sides_of(triangle)}
    flagged = [
        (a, b, c, ((b, a) not in edges) | ((c, b) not in edges) << 2 | ((a, c) not in edges) << 4)
        for a, b, c in triangles
    ]
    return Polygon(ring, label, points, flagged)


def _detail_counts(ground: Overlay, count: int) -> Ints:
    """Per triangle: how many vertices or triangles its detail would have, whichever is more."""
    owner = ground.triangle.repeat(ground.shards.shape[1])
    vertices = owner[first_rows(np.column_stack([owner, ground.shards.reshape(-1, 3)]))[1]]
    corners = (ground.shards != np.roll(ground.shards, 1, axis=1)).any(axis=2).sum(axis=1)
    triangles = np.bincount(ground.triangle, np.maximum(corners - 2, 0), count).astype(np.int64)
    return np.maximum(np.bincount(vertices, minlength=count), triangles)


def _fit_detail(mesh: MeshData, facets: Facets) -> tuple[Overlay, Ints]:
    """Split triangles until each one's detail fits a polygon. Returns that detail, and its counts."""
    tries = 0
    while True:
        split_straight_corners(facets)
        ground = overlay(mesh, facets.points, facets.triangles)
        counts = _detail_counts(ground, len(facets.triangles))
        if counts.max() <= _MAX_DETAIL:
            return ground, counts
        if (tries := tries + 1) == _TRIES:
            where = place(ground.shards[ground.triangle == counts.argmax()][0, 0])
            raise NavmeshError(f"The ground near {where} is too detailed for Detour; simplify it.")
        times = np.log2(np.maximum(counts, 1) / _MAX_DETAIL) + 1.5
        halve(facets, np.where(counts > _MAX_DETAIL, times, 0).astype(np.int64))


def polygons_from(mesh: MeshData, facets: Facets) -> list[Polygon]:
    """Refine a mesh's `outline_triangles` in place, and join them into polygons."""
    first_added = len(facets.points)
    refine(facets, DETOUR, mesh.agent)
    for _ in range(2):
        relax(facets, np.unique(facets.triangles[facets.triangles >= first_added]))
    ground, counts = _fit_detail(mesh, facets)
    points = np.column_stack([facets.points[:, :2], ground.heights]).round(DIGITS)
    shards = np.split(ground.shards, np.searchsorted(ground.triangle, range(1, len(facets.triangles))))
    return [
        _detailed(ring, int(facets.labels[parts[0]]), points[ring], np.vstack([shards[at] for at in parts]))
        for ring, parts in merge_triangles(facets, MAX_CORNERS, counts, _MAX_DETAIL)
    ]
