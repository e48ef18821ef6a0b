"""Convex, planar polygons out of triangles."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._arrays import Floats, Ints, twins
from .._builders.rings import merge_convex
from .._tolerances import COPLANAR
from .._triangulate import triangulate
from .engines import y_up
from .tolerances import PLANAR


def _planes(points: Floats, triangles: Ints, labels: Ints) -> Iterator[list[int]]:
    """Groups of joined triangles with one label. Each lies in the plane of its largest."""
    corners = points[triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    sizes = np.linalg.norm(normals, axis=1)
    across: list[list[int]] = [[] for _ in triangles]
    one, other = twins(np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2).reshape(-1, 2))
    for a, b in zip((one // 3).tolist(), (other // 3).tolist(), strict=True):
        across[a].append(b)
    free = set(range(len(triangles)))
    for seed in np.argsort(-sizes, kind="stable").tolist():
        if seed not in free:
            continue
        free.remove(seed)
        group = [seed]
        for member in group:
            for near in across[member]:
                if near in free and labels[near] == labels[seed]:
                    off = np.abs((corners[near] - corners[seed, 0]) @ normals[seed]).max()
                    if off < COPLANAR * sizes[seed]:
                        free.remove(near)
                        group.append(near)
        yield group


def _clockwise(stored: Floats, ring: Sequence[int]) -> tuple[list[int], bool]:
    """The ring reversed, from the three vertices that fix its plane best, and whether the rest lie in it."""
    ring = list(ring)[::-1]
    corners = stored[ring]
    normals = np.cross(np.roll(corners, -1, axis=0) - corners, np.roll(corners, -2, axis=0) - corners)
    sizes = np.linalg.norm(normals, axis=1)
    first = int(sizes.argmax())
    off = np.abs((corners - corners[first]) @ normals[first]).max()
    return ring[first:] + ring[:first], len(ring) == 3 or off < PLANAR * sizes[first]


def polygons_of_triangles(points: Floats, triangles: Ints, labels: Ints) -> tuple[list[list[int]], Ints]:
    """Polygons as Godot wants them, clockwise from above, and each one's label."""
    stored = y_up(points).astype(float)
    places = [(*point, index) for index, point in enumerate(points.tolist())]
    polygons, owners = [], []
    for group in _planes(points, triangles, labels):
        for merged in merge_convex([[places[at] for at in corners] for corners in triangles[group].tolist()]):
            ring = [int(place[3]) for place in merged]
            polygon, flat = _clockwise(stored, ring)
            if flat:
                parts = [polygon]
            else:
                own = triangulate(points[ring, :2], [list(range(len(ring)))])[0]
                parts = np.array(ring)[own[:, ::-1]].tolist()
            polygons += parts
            owners += [labels[group[0]]] * len(parts)
    return polygons, np.array(owners)
