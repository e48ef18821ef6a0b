"""Pieces small enough to be Detour's polygons, with their height detail."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ....builders.rings import sides_of
from ....geometry.tolerances import FLUSH
from ....model.errors import NavmeshError
from ....model.values import Point
from ..tolerances import PLANAR
from .pieces import MAX_CORNERS, Cutter, Piece, fan

# A polygon's detail counts its vertices and its triangles in a byte each.
_MAX_DETAIL = 255


@dataclass(frozen=True)
class Polygon:
    piece: Piece
    points: list[Point]  # the ring's, then those that only the detail has
    triangles: list[tuple[int, int, int, int]]  # into points; then two bits an edge, 1 if it is on the rim


def _is_flat(corners: Sequence[Point], piece: Piece) -> bool:
    points = np.array([*corners, *(corner for shard in piece.shards for corner in shard)]) - corners[0]
    if not points[:, 2].any():
        return True
    slope = np.linalg.lstsq(points[:, :2], points[:, 2], rcond=None)[0]
    return bool(np.ptp(points[:, :2] @ slope - points[:, 2]) <= PLANAR)


def _detailed(cutter: Cutter, piece: Piece) -> Polygon:
    points = [cutter.points[at] for at in piece.ring]
    triangles = fan(range(len(points)))
    if not _is_flat(points, piece):
        index = {point: at for at, point in enumerate(points)}
        rings = []
        for shard in piece.shards:
            for corner in shard:
                if index.setdefault(corner, len(points)) == len(points):
                    points.append(corner)
            rings.append([index[corner] for corner in shard])
        triangles = [each for ring in rings for each in fan(ring) if len(set(each)) == 3] or triangles
    edges = {side for triangle in triangles for side in sides_of(triangle)}
    flagged = [
        (a, b, c, ((b, a) not in edges) | ((c, b) not in edges) << 2 | ((a, c) not in edges) << 4)
        for a, b, c in triangles
    ]
    return Polygon(piece, points, flagged)


def polygons_from(cutter: Cutter, pieces: Iterable[Piece]) -> list[Polygon]:
    """Cut until every piece fits. A cut may give a finished neighbour a vertex, which sends it back."""
    done: list[Polygon] = []
    waiting = list(pieces)[::-1]
    while waiting:
        while waiting:
            piece = cutter.mended(waiting.pop())
            if len(piece.ring) > MAX_CORNERS:
                waiting += cutter.along_diagonal(piece)
                continue
            polygon = _detailed(cutter, piece)
            if max(len(polygon.points), len(polygon.triangles)) <= _MAX_DETAIL:
                done.append(polygon)
            elif np.ptp(np.array(polygon.points)[:, :2], axis=0).max() > FLUSH / 10:
                waiting += cutter.halves(piece)
            else:
                x, y, z = polygon.points[0]
                raise NavmeshError(
                    f"The ground near ({x:.2f}, {y:.2f}, {z:.2f}) is too detailed for Detour; simplify it."
                )
        stale = [cutter.mended(polygon.piece) is not polygon.piece for polygon in done]
        waiting = [polygon.piece for polygon, again in zip(done, stale, strict=True) if again]
        done = [polygon for polygon, again in zip(done, stale, strict=True) if not again]
    return done
