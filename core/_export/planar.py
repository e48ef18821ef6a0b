"""Convex, planar polygons out of triangles."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._arrays import Floats, Ints, half_edges, twins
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
    one, other = twins(half_edges(triangles))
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


def _best_start(corners: Floats) -> tuple[int, bool]:
    """The first of the three vertices that fix a polygon's plane best, and whether the rest lie in it."""
    normals = np.cross(np.roll(corners, -1, axis=0) - corners, np.roll(corners, -2, axis=0) - corners)
    sizes = np.linalg.norm(normals, axis=1)
    first = int(sizes.argmax())
    return first, np.abs((corners - corners[first]) @ normals[first]).max() < PLANAR * sizes[first]


def merged(points: Floats, triangles: Ints, labels: Ints) -> tuple[list[list[int]], Ints]:
    """Counter-clockwise polygons, and each one's label."""
    stored = y_up(points).astype(float)
    places = [(*point, index) for index, point in enumerate(points.tolist())]
    polygons, owners = [], []
    for group in _planes(points, triangles, labels):
        for cell in merge_convex([[places[at] for at in corners] for corners in triangles[group].tolist()]):
            ring = [int(place[3]) for place in cell]
            parts = [ring]
            if len(ring) > 3 and not _best_start(stored[ring])[1]:
                parts = np.array(ring)[triangulate(points[ring, :2], [list(range(len(ring)))])[0]].tolist()
            polygons += parts
            owners += [labels[group[0]]] * len(parts)
    return polygons, np.array(owners)


def clockwise(points: Floats, ring: Sequence[int]) -> list[int]:
    """A ring as Godot wants it, which takes the plane from its first three vertices."""
    ring = list(ring)[::-1]
    first = _best_start(y_up(points[ring]).astype(float))[0]
    return ring[first:] + ring[:first]
