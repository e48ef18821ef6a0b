"""A mesh that answers questions about points, paths and straight walks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from ..model.answers import Hit, Route, Spot
from ..model.mesh import MeshData
from ..model.values import as_point, require
from .router import Router


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class QueryMesh(MeshData):
    """A mesh's data and its path queries: as much of `Navmesh` as edits, corridors and writers need."""

    @cached_property
    def _router(self) -> Router:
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


# For code that returns a copy of the mesh it was given, which is a `Navmesh` if that was one.
Mesh = TypeVar("Mesh", bound=QueryMesh)
