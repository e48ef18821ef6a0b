"""The ground as it was baked, with no live obstacle on it. Edits and corridor maps work from it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Shapes, cross, height_on, label_rows, norm, planes_through, twins
from ..geometry.shapes import from_rings, lines, spots
from ..geometry.tolerances import DIGITS, GRID, SAGITTA, SKIN, SPECK, UPRIGHT
from ..geometry.voronoi import as_points
from ..model.mesh import MeshData

# In radii: how far a crease is drawn on past a wall. A line that enters a mitre leaves it within this.
_CREASE_OVERRUN = 1.5
# Rise over run. No ground is this steep, but the detail mesh is where it climbs a step.
_RISER_GRADIENT = np.tan(np.radians(UPRIGHT))


@dataclass(frozen=True, eq=False)
class BakedGround:
    """Polygons around a local origin: the baked cells, and the ground of removed baked obstacles."""

    shapes: Shapes  # (n,) the pieces of ground, in plan
    layer: Ints  # (n,) each piece's layer. Here, ground of another area type counts as another layer.
    beside: tuple[tuple[int, ...], ...]  # per piece: those that can be walked onto from it
    corners: Floats  # (m, 3, 3) the detail mesh
    piece: Ints  # (m,) each triangle's piece
    walls: Floats  # (k, 2, 2)
    wall_layer: Ints  # (k,)
    connections: Floats  # (j, 2, 2) the portals between layers
    connected: Ints  # (j, 2) the layers on the left and on the right
    radius: float  # the agent's
    bounds: Floats | None = None  # (2, 2) the low and the high corner, if it is a chunk

    @cached_property
    def index(self) -> shapely.STRtree:
        return shapely.STRtree(self.shapes)

    @cached_property
    def wall_index(self) -> shapely.STRtree:
        return shapely.STRtree(lines(self.walls))

    @cached_property
    def tip_index(self) -> shapely.STRtree:
        """An index of the mitres' tips: corners where walls jut into the ground more sharply than an arc."""
        ends = label_rows(np.column_stack([np.repeat(self.wall_layer, 2), self.walls.reshape(-1, 2)]))
        leaving = np64.full(ends.max(initial=0) + 1, -1)
        leaving[ends[::2]] = np64.arange(len(self.walls))
        runs, after = as_points(self.walls[:, 1] - self.walls[:, 0]), leaving[ends[1::2]]
        turn = np.angle(runs[after] * runs.conj())
        is_sharp = self.radius * (1 - np.cos(turn / 2)) > SAGITTA
        return shapely.STRtree(spots(self.walls[(after >= 0) & (turn < 0) & is_sharp, 1]))

    @cached_property
    def outline(self) -> set[tuple[float, float]]:
        """The vertices of walls and connections, which no edit may smooth away."""
        return {(x, y) for x, y in np.concatenate([self.walls, self.connections]).reshape(-1, 2).tolist()}

    @cached_property
    def connection_index(self) -> shapely.STRtree:
        return shapely.STRtree(lines(self.connections))

    @cached_property
    def _planes(self) -> Floats:
        a, b, c = self.corners.swapaxes(0, 1)
        normals = np.cross(b - a, c - a)
        return planes_through(a, normals, is_level=normals[:, 2] <= GRID**2)  # it has no area

    @cached_property
    def _triangles(self) -> shapely.STRtree:
        return shapely.STRtree(np.asarray(shapely.polygons(self.corners[..., :2])))

    @cached_property
    def _by_layer(self) -> dict[int, tuple[Ints, shapely.STRtree | None]]:
        return {}

    def _heights_on(self, triangles: Ints, points: Floats) -> Floats:
        """The height of each of (n, 2) points on its triangle."""
        z = self.corners[triangles, :, 2]
        return np.clip(height_on(self._planes[triangles], points), z.min(axis=1), z.max(axis=1))

    def heights(self, layer: int, points: Floats) -> Floats:
        """The height of a layer under (n, 2) points."""
        if layer not in self._by_layer:
            in_layer = np.flatnonzero(self.layer[self.piece] == layer)
            is_flat = np.ptp(self.corners[in_layer, :, 2]) == 0
            self._by_layer[layer] = (
                in_layer,
                None if is_flat else shapely.STRtree(self._triangles.geometries[in_layer]),
            )
        in_layer, tree = self._by_layer[layer]
        if tree is None:
            return np64.full(len(points), self.corners[in_layer[0], 0, 2])
        at, under = spots(points), np64.full(len(points), -1)
        point, triangle = tree.query(at)
        corners = self.corners[in_layer[triangle], :, :2] - points[point, None]
        sides = corners[:, [1, 2, 0]] - corners
        depth = (cross(corners, sides) / norm(sides)).min(axis=1)
        order = np.flatnonzero(depth >= -GRID)
        order = order[np.argsort(depth[order], kind="stable")]
        under[point[order]] = triangle[order]  # the last write wins: the triangle that it is deepest in
        if (off := under < 0).any():
            under[off] = tree.query_nearest(at[off], all_matches=False)[1]
        return self._heights_on(in_layer[under], points)

    def under(self, shape: shapely.Geometry) -> dict[int, tuple[float, float]]:
        """The pieces that meet a shape in plan, each with its lowest and highest ground there."""
        triangles = self._triangles.query(shape, "intersects")
        # A riser is a sliver that leads to the ground beside a piece. It counts only if it is all there is.
        is_riser, pieces = norm(self._planes[triangles]) > _RISER_GRADIENT, self.piece[triangles]
        if is_riser.any():
            triangles = triangles[~is_riser | ~np.isin(pieces, pieces[~is_riser])]
        z = self.corners[triangles, :, 2]
        low, high = z.min(axis=1), z.max(axis=1)
        if (sloping := np.flatnonzero(high > low)).size:
            parts = shapely.intersection(self._triangles.geometries[triangles[sloping]], shape)
            points, part = shapely.get_coordinates(parts, return_index=True)
            part = sloping[part]
            heights = self._heights_on(triangles[part], points)
            low[part], high[part] = np.inf, -np.inf
            np.minimum.at(low, part, heights)
            np.maximum.at(high, part, heights)
        ranges: dict[int, tuple[float, float]] = {}
        for piece, bottom, top in zip(
            self.piece[triangles].tolist(), low.tolist(), high.tolist(), strict=True
        ):
            known = ranges.get(piece, (bottom, top))
            ranges[piece] = min(known[0], bottom), max(known[1], top)
        return ranges

    def triangles_at(self, layer: int, shape: shapely.Geometry) -> Floats:
        """The (n, 3, 3) triangles of a layer that meet a shape."""
        near = np.sort(self._triangles.query(shape, "intersects"))
        return self.corners[near[self.layer[self.piece[near]] == layer]]

    def connects(self, point: tuple[float, float], layers: Iterable[int]) -> bool:
        """Whether two layers have a connection at a point."""
        near = self.connection_index.query(shapely.Point(point), "dwithin", SPECK)
        return sorted(layers) in np.sort(self.connected[near]).tolist()

    @cached_property
    def creases(self) -> tuple[Floats, Ints]:
        """The (n, 2, 2) edges within a layer at which the ground bends, and each one's layer."""
        layer = np.repeat(self.layer[self.piece], 3)
        edges = np.stack([self.corners, self.corners[:, [1, 2, 0]]], axis=2).reshape(-1, 2, 3)
        ends = label_rows(np.column_stack([np.repeat(layer, 2), edges.reshape(-1, 3)[:, :2]])).reshape(-1, 2)
        one, other = twins(ends)
        slopes = self._planes[:, :2]
        bent = one[(one < other) & (np.abs(slopes[one // 3] - slopes[other // 3]).max(axis=1) > SPECK)]
        # A crease that ends on a wall reaches past it, since edits move walls a little and round mitres.
        on_wall = np.isin(ends[bent], np.delete(ends, one, axis=0))
        run = np.diff(edges[bent, :, :2], axis=1)
        beyond = (
            on_wall[..., None]
            * run
            / norm(run)[..., None]
            * [[-1], [1]]
            * (SKIN + _CREASE_OVERRUN * self.radius)
        )
        return edges[bent, :, :2] + beyond, layer[bent]


def baked_ground(mesh: MeshData, origin: Floats) -> BakedGround:
    """Collect a mesh's cells, walls and connections around a local origin."""
    points = np.round(mesh.vertices - origin, DIGITS)[:, :2]
    sides = np.array(
        [
            (cell[side - 1], cell[side], index, around[side - 1])
            for index, (cell, around) in enumerate(zip(mesh.cells, mesh.neighbors, strict=True))
            for side in range(len(cell))
        ],
        np.int64,
    )
    walls = sides[sides[:, 3] < 0]
    connections = mesh.portals[mesh._typed_layer[mesh.portals[:, 2]] != mesh._typed_layer[mesh.portals[:, 3]]]
    corners = np.round(mesh.surface.vertices - origin, DIGITS)[mesh.surface.triangles]
    has_area = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) > 0
    return BakedGround(
        shapes=from_rings([points[list(cell)] for cell in mesh.cells]),
        layer=mesh._typed_layer,
        beside=tuple(tuple(other for other in around if other >= 0) for around in mesh.neighbors),
        corners=corners[has_area],
        piece=mesh.surface.cell[has_area],
        walls=points[walls[:, :2]],
        wall_layer=mesh._typed_layer[walls[:, 2]],
        connections=points[connections[:, :2]],
        connected=mesh._typed_layer[connections[:, 2:]],
        radius=mesh.agent.radius,
        bounds=None if mesh.bounds is None else np.reshape(mesh.bounds, (2, 2)) - origin[:2],
    )
