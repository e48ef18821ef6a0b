"""The closed lines of an object that is an outline."""

from collections import defaultdict
from typing import Any

import numpy as np

from ...core import NavmeshError
from ...core.addon_api.arrays import Floats, Ints


def rim_of(item: Any, matrix: Any) -> tuple[Floats, Ints]:
    """An evaluated object's (n, 3) vertices in world space, and its (m, 2) edges with under two faces."""
    if item.type not in ("MESH", "CURVE") or (mesh := item.to_mesh()) is None:
        return np.empty((0, 3)), np.empty((0, 2), np.int64)
    try:
        vertices = np.empty((len(mesh.vertices), 3), np.float32)
        edges, sides = np.empty((len(mesh.edges), 2), np.int32), np.empty(len(mesh.loops), np.int32)
        mesh.vertices.foreach_get("co", vertices.ravel())
        mesh.edges.foreach_get("vertices", edges.ravel())
        mesh.loops.foreach_get("edge_index", sides)
    finally:
        item.to_mesh_clear()
    world = np.array(matrix, np.float64)
    with np.errstate(invalid="ignore"):  # the bake names the object that has a NaN
        points = vertices @ world[:3, :3].T + world[:3, 3]
    return points, edges[np.bincount(sides, minlength=len(edges)) < 2].astype(np.int64)


def loops_of(item: Any, matrix: Any, name: str) -> list[Floats]:
    """Each closed line of an evaluated object as (n, 3) world points. Raises NavmeshError for any other."""
    points, edges = rim_of(item, matrix)
    if not len(edges):
        raise NavmeshError(f"The outline {name!r} has no line round it; draw it again, or change its role.")
    beside: dict[int, list[int]] = defaultdict(list)
    for one, other in edges.tolist():
        beside[one].append(other)
        beside[other].append(one)
    if any(len(neighbours) > 2 for neighbours in beside.values()):
        raise NavmeshError(f"The outline {name!r} branches; in Edit Mode, leave two edges at each point.")
    if any(len(neighbours) < 2 for neighbours in beside.values()):
        raise NavmeshError(f"The outline {name!r} is not closed; in Edit Mode, join its ends with F.")
    loops = []
    for first in sorted(beside):
        loop, at = [], first if first in beside else None
        while at is not None:
            loop.append(at)
            at = min((other for other in beside.pop(at) if other in beside), default=None)
        if loop:
            loops.append(points[loop])
    return loops
