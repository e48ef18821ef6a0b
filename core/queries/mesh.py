"""A finished mesh that answers questions about points, paths and moves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from ..model.answers import Spot
from ..model.authoring import Link
from ..model.mesh import MeshData
from ..model.values import as_point
from .asking import PathQueries
from .mesh_router import MeshRouter
from .priced import BaseRouter

_ON_MESH = 0.01  # metres: a link's end is this near to its ground, unless that is in another chunk


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class QueryMesh(MeshData, PathQueries):
    """A mesh's data and its path queries. Edits, corridors and writers need only this part of `Navmesh`."""

    @cached_property
    def _cached_router(self) -> BaseRouter:
        return MeshRouter(self)

    @property
    def _router(self) -> BaseRouter:
        return self._cached_router

    def _doors_at_ends(self, link: Link) -> list[int]:
        """The doors on whose ground a link starts or ends, in rising order. Shutting one shuts the link."""
        ends = (link.start, link.end) if self.doors else ()
        spots = filter(None, (self.nearest(end, _ON_MESH) for end in ends))
        return sorted({door for spot in spots for door in self._door_sets[self._door_set[spot.cell]]})

    def _footing(self, point: Sequence[float], within: float = math.inf) -> Spot | None:
        """Where a point meets the mesh, as an end of a path does. None if that is over a distance away."""
        spots = self._router.ground.footing(as_point(point, "The point"), within)
        return spots[0] if spots else None


# For code that returns a copy of the mesh it was given, which is a `Navmesh` if that was one.
Mesh = TypeVar("Mesh", bound=QueryMesh)
