"""A finished mesh that answers questions about points, paths and moves."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from ..model.mesh import MeshData
from .asking import PathQueries
from .router import MeshRouter, Router


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class QueryMesh(MeshData, PathQueries):
    """A mesh's data and its path queries. Edits, corridors and writers need only this part of `Navmesh`."""

    @cached_property
    def _cached_router(self) -> Router:
        return MeshRouter(self)

    @property
    def _router(self) -> Router:
        return self._cached_router


# For code that returns a copy of the mesh it was given, which is a `Navmesh` if that was one.
Mesh = TypeVar("Mesh", bound=QueryMesh)
