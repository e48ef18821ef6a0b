"""Why there is no route between two points of a mesh."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..baking.context import Context
from ..baking.steps import RawLevel
from ..model.findings import Finding, reworded
from ..model.settings import SceneObject, Settings
from ..model.values import Point
from ..navmesh import Navmesh
from ..pipeline.check.soup import make_soup
from ..pipeline.mend.mending import mend
from ..pipeline.review.causes import Causes
from ..pipeline.review.destinations import route_gap, unreachable
from ..pipeline.review.islands import island_at, islands_on_cut, leading_to
from ..pipeline.review.ways import WayInspector
from ..queries.linking import reachable
from ..recipe import read_level, unreviewed_mesh
from .probes import is_outside


def missed_destinations(
    vertices: ArrayLike,
    triangles: ArrayLike,
    settings: Settings,
    objects: Sequence[SceneObject] | None,
    mesh: Navmesh,
) -> list[Finding]:
    """The bake's warnings about destinations, for a mesh that was changed after the bake."""
    if settings.bounds or not settings.destinations:
        return []
    level = read_level(RawLevel(vertices, triangles, objects), settings, Context())
    return list(unreachable(level.soup, settings, mesh, partial(unreviewed_mesh, level, Context())))


class RouteGaps:
    """Finds where and why routes break between a mesh's islands. The level is given as for `bake`."""

    def __init__(
        self,
        vertices: ArrayLike,
        triangles: ArrayLike,
        settings: Settings,
        objects: Sequence[SceneObject] | None,
        mesh: Navmesh,
    ) -> None:
        soup = mend(make_soup(vertices, triangles, objects), settings).soup
        self._inspector = WayInspector(Causes(soup, settings))
        self._mesh = mesh
        self._known: dict[tuple[int, int], Finding] = {}

    def between(self, start: Point, goal: Point) -> Finding:
        """Where the way from one point toward another ends, and why, as a clause."""
        mesh = self._mesh
        for name, point in (("start", start), ("goal", goal)):
            if is_outside(mesh.bounds, point):
                x, y = np.clip(point[:2], *np.reshape(mesh.bounds or (), (2, 2))).tolist()
                text = f"the {name} is outside the bounds that were baked"
                return Finding(text, "outside_bounds", point=(x, y, point[2]))
        pair = island_at(mesh, start), island_at(mesh, goal)
        if pair not in self._known:
            home, on_cut = reachable(mesh, pair[:1]), islands_on_cut(mesh)
            gap = route_gap(self._inspector, mesh, home, mesh, pair[1])
            if on_cut & home and on_cut & leading_to(mesh, pair[1]):
                gap = reworded(gap, f"{gap}, though a way may lead round outside the bounds")
            self._known[pair] = gap
        return self._known[pair]
