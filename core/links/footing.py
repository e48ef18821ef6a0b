"""Putting many points on a mesh at once."""

from typing import NamedTuple

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, best_of, cross, height_on, least, most, norm, planes_through
from ..geometry.tolerances import GRID
from ..model.mesh import MeshData
from .space import Space

_BATCH = 20_000  # points, which bounds the memory that their triangles take


class Feet(NamedTuple):
    """Places on the mesh that were found for some points."""

    source: Ints  # (n,) the point that each was found for, rising
    points: Floats  # (n, 3)
    cell: Ints  # (n,)
    slope: Floats  # (n, 2) the gradient of the height surface

    def only(self, chosen: Ints) -> "Feet":
        return Feet(self.source[chosen], self.points[chosen], self.cell[chosen], self.slope[chosen])


class Footing:
    """A mesh's height surface around an origin, indexed in bands of some height."""

    def __init__(self, mesh: MeshData, origin: Floats, band: float) -> None:
        corners = (mesh.surface.vertices - origin)[mesh.surface.triangles]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        real = normals[:, 2] > GRID**2
        self._corners, self._cell = corners[real], mesh.surface.cell[real]
        self._planes = planes_through(self._corners[:, 0], normals[real], np.zeros(real.sum(), bool))
        self._bottom, self._top = least(self._corners[..., 2]), most(self._corners[..., 2])
        self._space = Space(least(self._corners), most(self._corners), band)

    def _over(self, points: Floats, below: float, above: float) -> tuple[Ints, Ints]:
        point, triangle = self._space.meeting(
            points - np.array([0, 0, below]), points + np.array([0, 0, above])
        )
        offsets = self._corners[triangle, :, :2] - points[point, None, :2]
        sides = offsets[:, [1, 2, 0]] - offsets
        inside = least(cross(offsets, sides) / norm(sides)) >= -GRID / 100
        return point[inside], triangle[inside]

    def between(self, points: Floats, below: float, above: float) -> Feet:
        """All the ground straight under or over (n, 3) points, within two distances."""
        found = [
            (at, *self._over(points[at : at + _BATCH], below, above))
            for at in range(0, len(points) + 1, _BATCH)
        ]
        point = np.concatenate([at + point for at, point, _ in found])
        triangle = np.concatenate([triangle for *_, triangle in found])
        z = np.clip(
            height_on(self._planes[triangle], points[point]), self._bottom[triangle], self._top[triangle]
        )
        kept = np.flatnonzero((z >= points[point, 2] - below) & (z <= points[point, 2] + above))
        kept = kept[np.lexsort((triangle[kept], point[kept]))]
        feet = np.column_stack([points[point, :2], z])
        return Feet(point, feet, self._cell[triangle], self._planes[triangle, :2]).only(kept)

    def nearest(self, points: Floats, within: float) -> Feet:
        """The nearest ground straight under or over each point, for those that have any within a distance."""
        feet = self.between(points, within, within)
        return feet.only(best_of(feet.source, -np.abs(feet.points[:, 2] - points[feet.source, 2])))

    def pairs(self, one: Floats, other: Floats, within: float) -> tuple[Ints, Feet, Feet]:
        """As `nearest`, for pairs of points: which have ground at both, and that ground."""
        feet = self.nearest(np.concatenate([one, other]), within)
        row = np64.full(2 * len(one), -1)
        row[feet.source] = np64.arange(len(feet.source))
        rows = row.reshape(2, -1)
        both = np.flatnonzero((rows >= 0).all(axis=0))
        return both, feet.only(rows[0, both]), feet.only(rows[1, both])
