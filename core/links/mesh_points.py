"""Projecting many points straight up or down onto a mesh at once."""

from typing import NamedTuple

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, best_of, cross, height_on, least, most, norm, planes_through
from ..geometry.tolerances import GRID
from ..model.mesh import MeshData
from .banded_index import BandedIndex

_BATCH = 20_000  # points, which bounds the memory that their triangles take


class MeshPoints(NamedTuple):
    """The places on a mesh that lie under or over some query points."""

    source: Ints  # (n,) the index of its query point, in rising order
    points: Floats  # (n, 3)
    cell: Ints  # (n,)
    slope: Floats  # (n, 2) the gradient of the detail mesh

    def only(self, chosen: Ints) -> "MeshPoints":
        return MeshPoints(self.source[chosen], self.points[chosen], self.cell[chosen], self.slope[chosen])


class MeshSampler:
    """An index of a detail mesh, relative to `origin`. `band` is as for `BandedIndex`."""

    def __init__(self, mesh: MeshData, origin: Floats, band: float) -> None:
        corners = (mesh.surface.vertices - origin)[mesh.surface.triangles]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        has_area = normals[:, 2] > GRID**2
        self._corners, self._cell = corners[has_area], mesh.surface.cell[has_area]
        self._planes = planes_through(self._corners[:, 0], normals[has_area], np.zeros(has_area.sum(), bool))
        self._bottom, self._top = least(self._corners[..., 2]), most(self._corners[..., 2])
        self._index = BandedIndex(least(self._corners), most(self._corners), band)

    def _triangles_at(self, points: Floats, below: float, above: float) -> tuple[Ints, Ints]:
        """Pairs of a point and a triangle that holds it in plan, and whose box is within the heights."""
        point, triangle = self._index.meeting(
            points - np.array([0, 0, below]), points + np.array([0, 0, above])
        )
        offsets = self._corners[triangle, :, :2] - points[point, None, :2]
        sides = offsets[:, [1, 2, 0]] - offsets
        inside = least(cross(offsets, sides) / norm(sides)) >= -GRID / 100
        return point[inside], triangle[inside]

    def between(self, points: Floats, below: float, above: float) -> MeshPoints:
        """All the ground from `below` metres under each of (n, 3) points to `above` metres over it."""
        batches = [
            (at, *self._triangles_at(points[at : at + _BATCH], below, above))
            for at in range(0, len(points) + 1, _BATCH)
        ]
        point = np.concatenate([at + point for at, point, _ in batches])
        triangle = np.concatenate([triangle for *_, triangle in batches])
        z = np.clip(
            height_on(self._planes[triangle], points[point]), self._bottom[triangle], self._top[triangle]
        )
        kept = np.flatnonzero((z >= points[point, 2] - below) & (z <= points[point, 2] + above))
        kept = kept[np.lexsort((triangle[kept], point[kept]))]
        ground = np.column_stack([points[point, :2], z])
        return MeshPoints(point, ground, self._cell[triangle], self._planes[triangle, :2]).only(kept)

    def nearest(self, points: Floats, within: float) -> MeshPoints:
        """The nearest ground straight under or over each point, for those that have any within a distance."""
        ground = self.between(points, within, within)
        return ground.only(best_of(ground.source, -np.abs(ground.points[:, 2] - points[ground.source, 2])))

    def pairs(self, one: Floats, other: Floats, within: float) -> tuple[Ints, MeshPoints, MeshPoints]:
        """As `nearest`, for pairs of points: which pairs have ground at both, and the ground at each."""
        ground = self.nearest(np.concatenate([one, other]), within)
        row = np64.full(2 * len(one), -1)
        row[ground.source] = np64.arange(len(ground.source))
        rows = row.reshape(2, -1)
        both = np.flatnonzero((rows >= 0).all(axis=0))
        return both, ground.only(rows[0, both]), ground.only(rows[1, both])
