"""The result of a bake."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .geometry import np64 as np64
from .geometry.arrays import Floats, Ints, components, cross, twins
from .geometry.loops import Loops
from .geometry.tolerances import MAX_REACH
from .model.answers import Bottleneck, Clearance, Corridor, Hit, MedialAxis, Route, Spot
from .model.authoring import PLAIN, AreaType, Link
from .model.errors import NavmeshError
from .model.settings import Agent
from .model.values import as_point, require

if TYPE_CHECKING:
    from .corridors.corridor_map import CorridorMap
    from .dynamic.editor import Editor
    from .queries.router import Router


@dataclass(frozen=True, eq=False, kw_only=True)
class Surface:
    """Triangles that tile the cells and follow the ground, with no cracks or T-junctions."""

    vertices: Floats  # (n, 3) metres, Z up
    triangles: Ints  # (m, 3) counter-clockwise from above
    cell: Ints  # (m,) the cell that each triangle lies in


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Navmesh:
    """Convex cells joined by portals. Get one from `bake`, `bake_polygon` or `load`."""

    builder: str
    agent: Agent
    vertices: Floats  # (n, 3) metres, Z up, welded
    cells: tuple[tuple[int, ...], ...]  # convex in plan, counter-clockwise from above
    neighbors: tuple[tuple[int, ...], ...]  # per cell and edge (vertex i to i + 1); -1 is a wall
    layer: Ints  # (cells,) no two cells of a layer overlap in plan
    layer_names: tuple[str, ...]  # one per layer
    surface: Surface
    warnings: tuple[str, ...] = ()  # what the bake found suspect, a line each
    area_types: tuple[AreaType, ...] = (PLAIN,)  # the first is for ground that was given none
    area_type: Ints = field(default_factory=lambda: np.empty(0, np.int64))  # (cells,) index into those
    links: tuple[Link, ...] = ()  # both ends of each lie on the surface
    _plan: Any = None  # the floor plan that it was baked from, if any, before erosion
    _corridors: "CorridorMap | None" = None

    def __post_init__(self) -> None:
        if len(self.area_types) == 1:
            object.__setattr__(self, "area_type", np.zeros(len(self.cells), np.int64))

    @cached_property
    def portals(self) -> Ints:
        """(n, 4): two vertices, the cell on the left of that edge, and the cell on its right."""
        rows = [
            (cell[side], cell[(side + 1) % len(cell)], index, other)
            for index, (cell, around) in enumerate(zip(self.cells, self.neighbors, strict=True))
            for side, other in enumerate(around)
            if other > index
        ]
        return np.array(rows, np.int64).reshape(-1, 4)

    @cached_property
    def island(self) -> Ints:
        """(cells,) numbers from 0; two cells have the same one if the agent can walk between them."""
        roots = components(len(self.cells), self.portals[:, 2], self.portals[:, 3])
        return np.unique(roots, return_inverse=True)[1]

    @cached_property
    def area(self) -> float:
        """Square metres, in plan."""
        a, b, c = self.surface.vertices[self.surface.triangles].transpose(1, 0, 2)
        return float(cross(b - a, c - a).sum() / 2)

    @cached_property
    def _origin(self) -> Floats:
        """(3,) whole metres near the middle, at height 0."""
        return np.append(np.round(np.median(self.vertices[:, :2], axis=0)), 0.0)

    @cached_property
    def _part(self) -> Ints:
        """(cells,) the layer, counted on for each further area type. Edits keep within a part."""
        return self.area_type * len(self.layer_names) + self.layer

    @cached_property
    def _router(self) -> "Router":
        from .queries.router import Router

        return Router(self)

    def locate(self, point: Sequence[float], hint: int | None = None) -> Spot | None:
        """The ground that a point stands on, or None. The point may be anywhere up the agent's body.

        hint: a cell to try first, with its neighbours, such as the last one known. A wrong one does no harm.
        """
        spots = self._router.ground.locate(as_point(point, "The point"), hint)
        return spots[0] if spots else None

    def nearest(self, point: Sequence[float], within: float = math.inf) -> Spot | None:
        """The nearest place on the mesh, or None if there is none within a distance."""
        require("distance", within, 0, math.inf, "m")
        return self._router.ground.nearest(as_point(point, "The point"), within)

    def find_path(self, start: Sequence[float], goal: Sequence[float], *, snap: float = 1.0) -> Route | None:
        """The cheapest path, which on plain ground is the shortest in plan. None if there is no route.

        An end that is off the mesh is moved onto it by up to `snap` metres; farther is a NavmeshError.

        >>> import shapely
        >>> from navmesh_baker.core import Agent, Settings, bake_polygon
        >>> room = shapely.box(0, 0, 8, 6).difference(shapely.box(3.5, 0, 4.5, 4))
        >>> mesh = bake_polygon(room, Settings(agent=Agent(radius=0)))
        >>> mesh.find_path((0.5, 0, 0), (7.5, 0, 0)).length
        11.0
        """
        require("snap distance", snap, 0, math.inf, "m")
        return self._router.path(as_point(start, "The start"), as_point(goal, "The goal"), snap)

    def raycast(self, start: Sequence[float], end: Sequence[float], *, snap: float = 1.0) -> Hit:
        """Walk straight toward a point, up and down with the ground, until there or at a wall.

        The end's height is ignored. The start snaps as in `find_path`.
        """
        require("snap distance", snap, 0, math.inf, "m")
        return self._router.walk(as_point(start, "The start"), as_point(end, "The end")[:2], snap)

    @property
    def _map(self) -> "CorridorMap":
        if self._corridors is None:
            raise NavmeshError('This navmesh has no corridor map; bake it with the "ecm" builder.')
        return self._corridors

    @property
    def medial_axis(self) -> MedialAxis | None:
        """None unless the builder is "ecm"."""
        return self._corridors and self._corridors.axis

    def clearance(self, point: Sequence[float]) -> Clearance | None:
        """The nearest wall or drop on foot, or None if the point stands on no free ground. Needs "ecm"."""
        return self._map.queries.clearance(as_point(point, "The point"))

    def find_corridor(
        self,
        start: Sequence[float],
        goal: Sequence[float],
        radius: float | None = None,
        *,
        margin: float = 0.0,
        snap: float = 1.0,
    ) -> Corridor | None:
        """A way for an agent of any radius, or None if it has none. Needs "ecm".

        radius: the default is the baked agent's. margin: metres more to keep wherever there is room.
        snap: an end moves up to this far to get onto the ground, and as far again to get clear of walls.

        >>> import shapely
        >>> from navmesh_baker.core import Settings, bake_polygon
        >>> hall = shapely.box(0, 0, 12, 6).difference(shapely.box(5, 0, 6, 4))
        >>> mesh = bake_polygon(hall, Settings(builder="ecm"))
        >>> round(mesh.find_corridor((2, 2, 0), (9, 2, 0), 0.9).bottleneck.width, 3)
        2.0
        >>> mesh.find_corridor((2, 2, 0), (9, 2, 0), 1.1) is None
        True
        """
        radius = self.agent.radius if radius is None else radius
        require("radius", radius, 0, MAX_REACH, "m")
        require("margin", margin, 0, MAX_REACH, "m")
        require("snap distance", snap, 0, math.inf, "m")
        ends = as_point(start, "The start"), as_point(goal, "The goal")
        return self._map.queries.corridor(*ends, radius, margin, snap)

    def widest(
        self, start: Sequence[float], goal: Sequence[float], *, snap: float = 1.0
    ) -> Bottleneck | None:
        """What stops the widest agent that gets between two points, or None if none does. Needs "ecm".

        The agent has to stand at both points, so the answer may be one of them.
        """
        require("snap distance", snap, 0, math.inf, "m")
        return self._map.queries.widest(as_point(start, "The start"), as_point(goal, "The goal"), snap)

    def bottlenecks(self, width: float) -> tuple[Bottleneck, ...]:
        """Passages narrower than a width, with more room on both sides; narrowest first. Needs "ecm"."""
        require("width", width, 0, math.inf, "m")
        return self._map.queries.bottlenecks(width)

    def edit(self) -> "Editor":
        """Start local updates, on a copy."""
        from .dynamic.editor import Editor

        return Editor(self)

    def save(self, *paths: str | os.PathLike[str]) -> tuple[str, ...]:
        """Write the mesh in the format that each path's ending names.

        Files are replaced atomically, and only once all of them have been written.
        Returns a line for each thing that a format had to leave out, or that its reader must know.
        """
        from .formats.writers import save_mesh

        return save_mesh(self, paths)

    def __repr__(self) -> str:
        return f"<Navmesh: {len(self.cells)} cells, {len(self.layer_names)} layers, {self.area:.1f} m2>"


def neighbors_of(cells: Loops) -> tuple[tuple[int, ...], ...]:
    """Per cell and edge: the cell that has the same edge the other way round, or -1."""
    edge, twin = twins(cells.edges())
    across = np64.full(len(cells.corners), -1)
    across[edge] = cells.ring[twin]
    return Loops(across, cells.sizes).tuples()


def find_neighbors(cells: Sequence[Sequence[int]]) -> tuple[tuple[int, ...], ...]:
    return neighbors_of(Loops.of_indices(cells))
