"""The public `Navmesh`: the mesh's data and path queries, with corridors, edits and saving on top."""

import os
from dataclasses import dataclass

from .corridors.asking import CorridorQueries
from .corridors.corridor_map import CorridorMap
from .corridors.queries import MapQueries
from .dynamic.editor import Editor
from .formats.writers import save_mesh
from .model.answers import MedialAxis
from .queries.mesh import QueryMesh


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Navmesh(QueryMesh, CorridorQueries):
    """Convex cells joined by portals. Get one from `bake`, `bake_polygon` or `load`."""

    _corridors: CorridorMap | None = None

    def _map_queries(self) -> MapQueries | None:
        return self._corridors and self._corridors.queries

    @property
    def medial_axis(self) -> MedialAxis | None:
        """The medial axis of the un-eroded ground, or None unless the builder is "ecm"."""
        return self._corridors and self._corridors.axis

    def edit(self) -> "Editor[Navmesh]":
        """Start local updates, on a copy."""
        return Editor(self)

    def save(self, *paths: str | os.PathLike[str]) -> tuple[str, ...]:
        """Write the mesh in the format that each path's ending names.

        Files are replaced atomically, and only once all of them have been written.
        Returns a line for each thing that a format had to leave out, or that its reader must know.
        """
        return save_mesh(self, paths)
