"""A finished mesh that answers questions about points, paths and moves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from ..model.answers import Spot
from ..model.mesh import MeshData
from ..model.values import as_point
from .asking import PathQueries
from .mesh_router import MeshRouter
from .priced import BaseRouter


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class QueryMesh(MeshData, PathQueries):
    """A mesh's data and its path queries. Edits, corridors and writers need only this part of `Navmesh`."""

    @cached_property
    def _cached_router(self) -> BaseRouter:
        return MeshRouter(self)

    @property
    def _router(self) -> BaseRouter:
        return self._cached_router

    def _footing(self, point: Sequence[float], within: float = math.inf) -> Spot | None:
        """Where a point meets the mesh, as an end of a path does. None if that is over a distance away."""
        spots = self._router.ground.footing(as_point(point, "The point"), within)
        return spots[0] if spots else None


# For code that returns a copy of the mesh it was given, which is a `Navmesh` if that was one.
Mesh = TypeVar("Mesh", bound=QueryMesh)
