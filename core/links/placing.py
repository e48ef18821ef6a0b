"""Putting generated links on the finished mesh, and naming them. They were found on another: the survey."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..model.authoring import Link
from ..model.settings import Settings, is_within
from ..model.values import Point
from ..queries.mesh import Mesh, QueryMesh
from .generate import world_point
from .limits import INSET
from .mesh_points import MeshSampler

# In radii: the most that two bakes' outlines differ, which is at a corner that only one of them mitres.
_ASIDE = 0.5


def _on_mesh(mesh: QueryMesh, ends: Sequence[Point], settings: Settings) -> dict[Point, Point]:
    """Where each of some ends lies on the mesh. One that has no ground there is left out."""
    agent, origin = settings.agent, mesh._origin
    within = min(agent.max_step + 2 * settings.height_error, agent.height / 2)
    ground = MeshSampler(mesh, origin, math.inf).nearest(np.reshape(ends, (-1, 3)) - origin, within)
    places = {
        ends[at]: world_point(point, origin)
        for at, point in zip(ground.source.tolist(), ground.points, strict=True)
    }
    for end in (end for end in ends if end not in places):
        spot = mesh.nearest(end, within)
        if spot and math.dist(spot.point[:2], end[:2]) <= _ASIDE * agent.radius + INSET:
            places[end] = world_point(np.array(spot.point), np.zeros(3))
    return places


def with_generated_links(mesh: Mesh, links: Sequence[Link], settings: Settings) -> Mesh:
    """Add the generated links that have ground on a mesh, sorted by kind and position.

    They are named as in "Drop 1". One that crosses a chunk's border is named by its place instead, and keeps
    its ends, so that it is the same in both chunks.
    """
    ends = [end for link in links for end in (link.start, link.end) if is_within(settings, end)]
    places = _on_mesh(mesh, ends, settings) if ends else {}
    numbers, inner, crossing = Counter[str](), [], []
    for link in sorted(links, key=lambda link: (link.kind, link.start, link.end)):
        inside = [end for end in (link.start, link.end) if is_within(settings, end)]
        if not inside or not all(end in places for end in inside):
            continue
        if len(inside) == 2:
            numbers[link.kind] += 1
            name = f"{link.kind.capitalize()} {numbers[link.kind]}"
            inner.append(replace(link, start=places[link.start], end=places[link.end], name=name))
        else:
            x, y, z = (round(value, 2) + 0.0 for value in link.start)
            crossing.append(replace(link, name=f"{link.kind.capitalize()} at {x:.2f} {y:.2f} {z:.2f}"))
    return replace(mesh, links=(*mesh.links, *inner), _border_links=(*mesh._border_links, *crossing))
