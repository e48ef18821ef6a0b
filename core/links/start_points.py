"""Generated links in a bake with start points, which keeps only the ground that those reach.

The recipe first bakes all the ground and generates links on it. It then bakes again, with a further start
point on each island that the links lead to, and moves the links onto that second mesh.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..geometry.arrays import Floats, best_of, cross
from ..model.authoring import Link
from ..model.settings import Settings
from ..model.values import Point
from ..queries.linking import reachable
from ..queries.mesh import QueryMesh
from .generate import world_point
from .mesh_points import MeshSampler


def unpruned(settings: Settings) -> Settings:
    """The settings for the first bake, which drops no ground for being out of reach."""
    # A link from a start point to itself keeps its island, however small. Any builder gives the same outline.
    anchors = tuple(Link(start, start) for start in settings.starts)
    return replace(settings, starts=(), links=(*settings.links, *anchors), builder="notch")


def starts_beyond_links(mesh: QueryMesh, starts: Sequence[Point]) -> tuple[Point, ...]:
    """The start points, and one more in the largest triangle of each island that links lead to from them."""
    spots = (mesh._footing(start) for start in starts)
    home = {int(mesh.island[spot.cell]) for spot in spots if spot}
    corners, island = mesh.surface.vertices[mesh.surface.triangles], mesh.island[mesh.surface.cell]
    reached = np.flatnonzero(np.isin(island, list(reachable(mesh, home) - home)))
    reached = reached[np.argsort(island[reached], kind="stable")]
    a, b, c = corners[reached].swapaxes(0, 1)
    middles = ((a + b + c) / 3)[best_of(island[reached], cross(b - a, c - a))]
    return *starts, *((x, y, z) for x, y, z in middles.tolist())


def links_on(mesh: QueryMesh, links: list[Link], origin: Floats, settings: Settings) -> list[Link]:
    """The first bake's links that have both ends on the second bake's mesh, moved to its heights."""
    points = np.reshape([(link.start, link.end) for link in links], (-1, 2, 3)) - origin
    within = min(settings.agent.max_step + 2 * settings.height_error, settings.agent.height / 2)
    kept, starts, ends = MeshSampler(mesh, origin, math.inf).pairs(points[:, 0], points[:, 1], within)
    return [
        replace(links[number], start=world_point(start, origin), end=world_point(end, origin))
        for number, start, end in zip(kept.tolist(), starts.points, ends.points, strict=True)
    ]
