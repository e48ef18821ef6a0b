"""The public `Navmesh`: the mesh's data and path queries, with corridors, edits and saving on top."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass

from .corridors.corridor_map import CorridorMap
from .dynamic.editor import Editor
from .formats.writers import save_mesh
from .geometry.tolerances import MAX_REACH
from .model.answers import Bottleneck, Clearance, Corridor, MedialAxis
from .model.errors import NavmeshError
from .model.values import as_point, require
from .queries.mesh import QueryMesh


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Navmesh(QueryMesh):
    """Convex cells joined by portals. Get one from `bake`, `bake_polygon` or `load`."""

    _corridors: CorridorMap | None = None

    @property
    def _map(self) -> CorridorMap:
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

    def edit(self) -> "Editor[Navmesh]":
        """Start local updates, on a copy."""
        return Editor(self)

    def save(self, *paths: str | os.PathLike[str]) -> tuple[str, ...]:
        """Write the mesh in the format that each path's ending names.

        Files are replaced atomically, and only once all of them have been written.
        Returns a line for each thing that a format had to leave out, or that its reader must know.
        """
        return save_mesh(self, paths)
