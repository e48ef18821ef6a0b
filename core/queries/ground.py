"""The height surface, indexed: what lies under or near a point."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np
import shapely

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, cross, dot, norm
from ..geometry.shapes import boxes
from ..geometry.tolerances import FLUSH, GRID
from ..model.answers import Spot
from ..model.errors import NavmeshError
from ..model.mesh import MeshData
from ..model.settings import stands_on
from ..model.values import Point

# A point this near a cell is in it, so one on an edge is in the cells on both sides.
_EDGE = 2 * GRID


def closest(corners: Floats, point: Floats) -> Floats:
    """The point of each (n, 3, 3) triangle that is nearest to a point in plan."""
    offsets = corners - (point[0], point[1], 0.0)
    ahead = offsets[:, [1, 2, 0]]
    sides = ahead - offsets
    share = np.clip(-dot(offsets, sides) / np.maximum(dot(sides, sides), GRID**4), 0, 1)
    feet = offsets + sides * share[..., None]
    found = feet[np64.arange(len(feet)), norm(feet).argmin(axis=1)]
    weights = cross(offsets, ahead)[:, [1, 2, 0]]
    inside = (weights > 0).all(axis=1)
    found[inside, :2] = 0
    found[inside, 2] = (weights * corners[..., 2])[inside].sum(axis=1) / weights[inside].sum(axis=1)
    found[:, :2] += point[:2]
    return found


def closest_in_space(corners: Floats, point: Point) -> Floats:
    offsets = corners - point
    sides = offsets[:, [1, 2, 0]] - offsets
    share = -(offsets * sides).sum(axis=2) / np.maximum((sides**2).sum(axis=2), GRID**4)
    feet = offsets + sides * np.clip(share, 0, 1)[..., None]
    found = feet[np64.arange(len(feet)), (feet**2).sum(axis=2).argmin(axis=1)]
    normal = np.cross(sides[:, 0], sides[:, 1])
    over = ((np.cross(offsets, sides) * normal[:, None]).sum(axis=2) > 0).all(axis=1)
    normal = normal[over]
    found[over] = normal * ((normal * offsets[over, 0]).sum(axis=1) / (normal**2).sum(axis=1))[:, None]
    return found + point


class Ground:
    def __init__(self, mesh: MeshData) -> None:
        self._mesh = mesh
        order = np.argsort(mesh.surface.cell, kind="stable")
        self._corners = mesh.surface.vertices[mesh.surface.triangles[order]]
        self._cell = mesh.surface.cell[order]
        self._first = np.searchsorted(self._cell, np64.arange(len(mesh.cells) + 1)).tolist()

    @cached_property
    def _index(self) -> shapely.STRtree:
        return shapely.STRtree(boxes(self._corners))

    @cached_property
    def _is_flat(self) -> bool:
        return bool(np.ptp(self._corners[..., 2]) == 0)

    def _of_cells(self, cells: Iterable[int]) -> Ints:
        return np.concatenate([np64.arange(self._first[cell], self._first[cell + 1]) for cell in cells])

    def _around(self, point: Point, reach: float) -> Ints:
        x, y, _ = point
        return np.sort(self._index.query(shapely.box(x - reach, y - reach, x + reach, y + reach)))

    def _spots(self, triangles: Ints, point: Point) -> tuple[Floats, Floats]:
        found = closest(self._corners[triangles], np.array(point))
        return found, point - found

    def _under(self, triangles: Ints, point: Point) -> list[Spot]:
        """The ground that a point stands on, in each cell that has it."""
        found, offsets = self._spots(triangles, point)
        fits = (norm(offsets) <= _EDGE) & stands_on(self._mesh.agent, offsets[:, 2])
        gap = np.where(fits, np.abs(offsets[:, 2]), np.inf)
        best = np.flatnonzero(fits & (gap <= gap.min(initial=np.inf) + FLUSH))
        best = best[np.argsort(norm(offsets[best]), kind="stable")]
        spots: dict[int, Spot] = {}
        for index, cell in zip(best.tolist(), self._cell[triangles[best]].tolist(), strict=True):
            x, y, z = found[index].tolist()
            spots.setdefault(cell, Spot(point=(x, y, z), cell=cell, distance=math.dist(point, (x, y, z))))
        return list(spots.values())

    def locate(self, point: Point, hint: int | None = None) -> list[Spot]:
        """More than one spot means that the point is on an edge or a vertex."""
        if hint is not None and 0 <= hint < len(self._mesh.cells):
            near = [hint, *(cell for cell in self._mesh.neighbors[hint] if cell >= 0)]
            spots = self._under(self._of_cells(near), point)
            # From higher up, the point might belong to a floor that the hint does not reach.
            if spots and spots[0].distance <= self._mesh.agent.height / 2:
                return spots
        return self._under(self._around(point, _EDGE), point)

    def nearest(self, point: Point, within: float) -> Spot | None:
        reach = min(within, self._mesh.agent.height)
        while True:
            triangles = self._around(point, reach)
            found = closest_in_space(self._corners[triangles], point)
            distance = np.linalg.norm(found - point, axis=1)
            if len(distance) and distance[best := distance.argmin()] <= reach + _EDGE:
                x, y, z = found[best].tolist()
                return Spot(
                    point=(x, y, z), cell=int(self._cell[triangles[best]]), distance=float(distance[best])
                )
            if reach >= within:
                return None
            reach = min(within, distance.min() if len(distance) else 4 * reach)

    def snap(self, point: Point, within: float, name: str) -> list[Spot]:
        """The spots that stand for a point: the ground under it, or else the nearest."""
        if (spots := self.locate(point)) and spots[0].distance <= within + _EDGE:
            return spots
        spot = self.nearest(point, math.inf)
        if spot is None or spot.distance > within + _EDGE:
            gap = spot.distance if spot else math.inf
            raise NavmeshError(
                f"The {name} ({point[0]:g}, {point[1]:g}, {point[2]:g}) is {gap:.3g} m from the mesh "
                f"and snaps only {within:g} m; move it onto the mesh, or raise the snap distance."
            )
        return self.locate(spot.point) or [spot]

    def height(self, cell: int, x: float, y: float) -> float:
        found, offsets = self._spots(self._of_cells([cell]), (x, y, 0.0))
        return float(found[norm(offsets).argmin(), 2])

    def drape(self, start: Floats, end: Floats, cells: Iterable[int]) -> Floats:
        """The points where the ground bends under a straight walk through some cells, less its ends."""
        run = end - start
        if self._is_flat or (length := float(norm(run))) < FLUSH:
            return np.empty((0, 3))
        a = self._corners[self._of_cells(cells)] - start
        a, b = a.reshape(-1, 3), a[:, [1, 2, 0]].reshape(-1, 3)
        left_a, left_b = cross(run, a) / length, cross(run, b) / length
        crossing = left_a * left_b < 0
        share = left_a[crossing] / (left_a - left_b)[crossing]
        points = np.vstack([a[np.abs(left_a) <= _EDGE], a[crossing] + (b - a)[crossing] * share[:, None]])
        profile = np.column_stack([dot(run, points) / length, points[:, 2]])
        profile = profile[(profile[:, 0] > _EDGE) & (profile[:, 0] < length - _EDGE)]
        # Drawn out, so that the tolerance holds vertically even on the steep face of a step.
        line = shapely.LineString(
            np.vstack([(0, 0), profile[profile[:, 0].argsort()], (length, run[2])]) * (100, 1)
        )
        along, rise = shapely.get_coordinates(shapely.simplify(line, FLUSH / 2, preserve_topology=False))[
            1:-1
        ].T
        return start + np.column_stack([along[:, None] * run[:2] / (100 * length), rise])
