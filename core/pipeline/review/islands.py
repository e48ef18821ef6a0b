"""A mesh's islands: which is the main ground, and which the agent can get to."""

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Floats, Mask, closure, cross
from ...geometry.tolerances import LINK_SNAP
from ...model.settings import Settings, is_within
from ...model.values import Point
from ...queries.linking import reachable
from ...queries.mesh import QueryMesh

# The main ground is the largest island that reaches down to this lowest share of the mesh's area.
_LOWEST = 0.2


class Islands:
    """The area and the lowest and highest z of each island of a mesh, and which is the main ground.

    is_dry: by triangle of the detail mesh. Only those count toward the main ground.
    """

    def __init__(self, mesh: QueryMesh, is_dry: Mask | bool = True) -> None:
        a, b, c = mesh.surface.vertices[mesh.surface.triangles].transpose(1, 0, 2)
        island, areas, middles = mesh.island[mesh.surface.cell], cross(b - a, c - a) / 2, (a + b + c) / 3
        self.area, z = np.bincount(island, areas), middles[:, 2]
        self.low, self.high = np64.full(len(self.area), np.inf), np64.full(len(self.area), -np.inf)
        np.minimum.at(self.low, island, z)
        np.maximum.at(self.high, island, z)
        rising, areas = np.argsort(z), areas * is_dry
        ground = z[rising[np.searchsorted(np64.cumsum(areas[rising]), _LOWEST * areas.sum())]]
        self.main = int((np.bincount(island, areas) * (self.low <= ground + mesh.agent.max_step)).argmax())
        self.roomy: Floats = middles[(areas * (island == self.main)).argmax()]  # open main ground
        if mesh._main_ground:
            self.main, self.roomy = island_at(mesh, mesh._main_ground), np.array(mesh._main_ground)


def island_at(mesh: QueryMesh, point: Point) -> int:
    """The island that a point stands on, or else the nearest."""
    spot = mesh._footing(point)
    assert spot
    return int(mesh.island[spot.cell])


def islands_on_cut(mesh: QueryMesh) -> set[int]:
    """The islands of a chunk that continue in a neighbouring chunk."""
    if mesh.bounds is None:
        return set()
    surface = mesh.surface
    is_on = mesh._on_cut(surface.vertices).any(axis=1)[surface.triangles].any(axis=1)
    return set(mesh.island[surface.cell[is_on]].tolist())


def home_islands(mesh: QueryMesh, settings: Settings) -> set[int]:
    """The islands that can be reached from the start points, or with none from the main ground.

    In a chunk the agent may also come in over the cut, or by a link from outside.
    """
    first = [island_at(mesh, start) for start in settings.starts if is_within(settings, start)]
    for link in (*settings.links, *mesh._border_links):
        for here, there in ((link.end, link.start), (link.start, link.end))[: 1 + link.two_way]:
            if is_within(settings, here) and not is_within(settings, there):
                spot = mesh._footing(here, LINK_SNAP + mesh.agent.radius)
                first += [int(mesh.island[spot.cell])] if spot else []
    return reachable(
        mesh, [*first, *islands_on_cut(mesh), *([] if settings.starts else [Islands(mesh).main])]
    )


def leading_to(mesh: QueryMesh, island: int) -> set[int]:
    """An island, and those from which links lead to it."""
    backward = []
    for link in mesh.links:
        a, b = (
            int(mesh.island[mesh._router.ground.snap(end, LINK_SNAP, "link")[0].cell])
            for end in (link.start, link.end)
        )
        backward += [(b, a), (a, b)][: 1 + link.two_way]
    return closure([island], backward)
