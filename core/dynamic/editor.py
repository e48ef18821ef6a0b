"""`Editor`, the public class that adds, moves and removes obstacles on a finished navmesh."""

import math
from contextlib import nullcontext
from numbers import Real
from typing import Any, Generic, cast

import numpy as np
import shapely

from ..builders import BUILD
from ..corridors.asking import CorridorQueries
from ..corridors.queries import MapQueries
from ..geometry.arrays import Floats
from ..geometry.tolerances import DIGITS, MAX_REACH
from ..model.answers import Update
from ..model.errors import NavmeshError
from ..queries.mesh import Mesh, QueryMesh
from ..queries.priced import BaseRouter
from .baked_obstacles import BakedObstacle, find_in_level, find_in_plan
from .corridors import Corridors
from .live.router import LiveRouter
from .obstacles import Footprint
from .scene import Scene


class Obstacle:
    """A handle to an obstacle, from `Editor.add` or `Editor.baked_obstacle`."""


class Editor(CorridorQueries, Generic[Mesh]):
    """A navmesh that repairs itself around obstacles. Get one from `Navmesh.edit`.

    It answers the mesh's queries too, with cell ids in place of indices. A call that raises NavmeshError
    has changed nothing.

    >>> from navmesh_baker.core import bake_polygon
    >>> live = bake_polygon(shapely.box(0, 0, 10, 2)).edit()
    >>> door = live.add(shapely.box(5, 0, 5.1, 2))
    >>> live.find_path((1, 1, 0), (9, 1, 0)) is None
    True
    >>> live.remove(door)
    Update(added=(3,), removed=(1, 2), changed=())
    """

    def __init__(self, mesh: Mesh) -> None:
        if mesh.builder not in BUILD:
            raise NavmeshError(f"This release has no builder {mesh.builder!r}; update it, or bake again.")
        self._scene = Scene(mesh)
        self._live = LiveRouter(self._scene)
        self._corridors = mesh._corridors and Corridors(mesh._corridors, self._scene)
        self._current: QueryMesh | None = mesh
        self._obstacles: dict[Obstacle, BakedObstacle | None] = {}
        self._heights: dict[Obstacle, float] = {}  # of those that were added or moved
        self._last = Update(added=(), removed=(), changed=())

    @property
    def _router(self) -> BaseRouter:
        return self._live

    def _map_queries(self) -> MapQueries | None:
        return self._corridors and self._corridors.queries()

    @property
    def last_update(self) -> Update:
        """What the latest change did to the cells."""
        return self._last

    @property
    def cell_ids(self) -> tuple[int, ...]:
        """The id of each cell of `navmesh()`. The baked cells' ids are their indices."""
        return tuple(sorted(self._scene.cells.rings))

    def outline(self, cell_id: int) -> Floats:
        """A cell's (n, 3) vertices, counter-clockwise."""
        if cell_id not in self._scene.cells.rings:
            raise NavmeshError(f"No cell has the id {cell_id!r}; take one from cell_ids or the last update.")
        return np.round(np.array(self._scene.cells.rings[cell_id]) + self._scene.origin, DIGITS)

    def _footprint(self, shape: Any, z: float, height: float) -> Footprint:
        if not isinstance(shape, shapely.Geometry) or shapely.is_empty(shape):
            raise NavmeshError(
                "The footprint is empty or no shapely geometry; give a point, line or polygon."
            )
        shape = self._scene.local(shape)
        is_finite = isinstance(z, Real) and math.isfinite(z)
        if not is_finite or not np.isfinite(shapely.get_coordinates(shape)).all():
            raise NavmeshError("The footprint or its z is not finite; give numbers in metres.")
        if not isinstance(height, Real) or not float(height) > 0:
            raise NavmeshError(f"The obstacle's height is {height!r}; give a number of metres over 0.")
        if np.abs(shape.bounds).max() > MAX_REACH:
            raise NavmeshError(
                f"The footprint is over {MAX_REACH / 1000:g} km from the mesh; check its scale."
            )
        return Footprint(shape if shape.is_valid else shapely.make_valid(shape), float(z), float(height))

    def _record(self, update: Update) -> Update:
        self._last, self._current = update, None
        return update

    def _apply(
        self, new: dict[Obstacle, Footprint], gone: list[Obstacle], baked: BakedObstacle | None
    ) -> Update:
        with self._corridors.changing(new, gone, baked) if self._corridors else nullcontext():
            return self._record(self._scene.change(new, gone, baked))

    def _require(self, obstacle: Obstacle) -> None:
        if not isinstance(obstacle, Obstacle) or obstacle not in self._obstacles:
            raise NavmeshError("That obstacle is not on this mesh; it was removed, or is another editor's.")

    def _change(self, obstacle: Obstacle, new: dict[Obstacle, Footprint]) -> Update:
        baked = self._obstacles[obstacle]
        return self._apply(new, [] if baked else [obstacle], baked)

    def add(self, footprint: shapely.Geometry, z: float = 0.0, *, height: float | None = None) -> Obstacle:
        """Add an obstacle whose base is at `z`. The agent keeps its radius from the footprint.

        height: metres from its base to its top; None is the agent's height.
        """
        obstacle = Obstacle()
        prism = self._footprint(footprint, z, self._scene.mesh.agent.height if height is None else height)
        self._apply({obstacle: prism}, [], None)
        self._obstacles[obstacle], self._heights[obstacle] = None, prism.height
        return obstacle

    def move(
        self, obstacle: Obstacle, footprint: shapely.Geometry, z: float = 0.0, *, height: float | None = None
    ) -> Update:
        """Give an obstacle a new footprint and base, in one repair. It keeps its height unless given one."""
        self._require(obstacle)
        kept = self._heights.get(obstacle, self._scene.mesh.agent.height)
        prism = self._footprint(footprint, z, kept if height is None else height)
        update = self._change(obstacle, {obstacle: prism})
        self._obstacles[obstacle], self._heights[obstacle] = None, prism.height
        return update

    def remove(self, obstacle: Obstacle) -> Update:
        """Take an obstacle away, and give back the ground and the links that only it blocked."""
        self._require(obstacle)
        update = self._change(obstacle, {})
        del self._obstacles[obstacle]
        self._heights.pop(obstacle, None)
        return update

    def baked_obstacle(self, where: shapely.Geometry, z: float = 0.0) -> Obstacle:
        """A handle for moving or removing something that was there at the bake.

        where: a point inside a free-standing obstacle. On a floor plan it may also be any polygon to clear.
        """
        scene = self._scene
        where, z, _ = self._footprint(where, z, scene.mesh.agent.height)
        if scene.plan is None:
            baked = find_in_level(scene.base, where, z, scene.mesh.agent)
        else:
            baked = find_in_plan(scene.plan, where)
        self._obstacles[obstacle := Obstacle()] = baked
        return obstacle

    def merge_cells(self) -> Update:
        """Join the cells that repairs have split, where they stay convex. Meant for idle moments."""
        return self._record(self._scene.merge())

    def navmesh(self) -> Mesh:
        """The mesh as it is now, which later changes leave alone. It costs a pass over all cells."""
        if self._current is None:
            mesh = self._scene.navmesh()
            self._current = self._corridors.onto(mesh) if self._corridors else mesh
        return cast(Mesh, self._current)
