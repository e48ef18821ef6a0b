"""The format's rules, checked without any of the baker's code."""

from collections import Counter

import numpy as np
import shapely


def _cross(a, b):
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _edges(ring):
    return list(zip(ring, [*ring[1:], ring[0]], strict=True))


def cell_at(mesh, point, reach=0.25):
    """The cell under a point and the surface's height there, or (None, nan)."""
    corners = mesh.surface.vertices[mesh.surface.triangles] - point
    weights = _cross(np.roll(corners, -1, axis=1), np.roll(corners, -2, axis=1))
    for triangle in np.flatnonzero((weights >= -1e-9).all(axis=1) & (weights.sum(axis=1) > 1e-7)):
        rise = weights[triangle] @ corners[triangle, :, 2] / weights[triangle].sum()
        if abs(rise) <= reach:
            return int(mesh.surface.cell[triangle]), point[2] + rise
    return None, np.nan


def assert_sound(mesh):
    points = mesh.vertices - mesh.vertices[0]
    shapes = np.array([shapely.Polygon(points[list(cell), :2]) for cell in mesh.cells])
    perimeter = shapely.length(shapes)
    assert shapely.is_ccw(shapely.get_exterior_ring(shapes)).all()
    assert (
        shapely.area(shapely.convex_hull(shapes)) - shapely.area(shapes) <= 2e-5 * perimeter**2 + 1e-6
    ).all()

    owner = {edge: index for index, cell in enumerate(mesh.cells) for edge in _edges(cell)}
    assert len(owner) == sum(map(len, mesh.cells)), "an edge is used twice"
    assert [[owner.get((b, a), -1) for a, b in _edges(cell)] for cell in mesh.cells] == list(
        map(list, mesh.neighbors)
    )
    assert len(np.unique(mesh.vertices, axis=0)) == len(mesh.vertices), "vertices are not welded"

    a, b = shapely.STRtree(shapes).query(shapes)
    pairs = (a < b) & (mesh.layer[a] == mesh.layer[b])
    overlap = shapely.area(shapely.intersection(shapes[a[pairs]], shapes[b[pairs]]))
    assert (overlap < 1e-5).all(), "cells of one layer overlap"

    heights = {}
    for cell, layer in zip(mesh.cells, mesh.layer.tolist(), strict=True):
        for x, y, z in mesh.vertices[list(cell)].tolist():
            assert abs(heights.setdefault((layer, x, y), z) - z) < mesh.agent.height / 2, (
                "a layer has two heights"
            )

    # Two walls that lie back to back at one height are a T-junction or a missed portal.
    walls = points[np.array([edge for edge in owner if edge[::-1] not in owner])]
    walls = walls[np.linalg.norm(walls[:, 1, :2] - walls[:, 0, :2], axis=1) > 0.01]
    middles = walls.mean(axis=1)
    one, other = shapely.STRtree(shapely.linestrings(walls[..., :2])).query(
        shapely.points(middles[:, :2]), "dwithin", 1e-5
    )
    assert not ((one != other) & (np.abs(middles[one, 2] - middles[other, 2]) < mesh.agent.max_step)).any()

    surface = mesh.surface
    corners = surface.vertices[surface.triangles] - mesh.vertices[0]
    area = _cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2
    assert area.min() > -1e-6
    assert (
        np.abs(np.bincount(surface.cell, area, len(shapes)) - shapely.area(shapes)) <= 1e-5 * perimeter
    ).all()
    # With no cracks, the surface's open edges are exactly as long as the cells' walls.
    sides = Counter(edge for triangle in surface.triangles.tolist() for edge in _edges(triangle))
    assert max(sides.values()) == 1
    rims = [
        surface.vertices[np.array([edge for edge in sides if edge[::-1] not in sides])],
        points[np.array([e for e in owner if e[::-1] not in owner])],
    ]
    rim, wall = (np.linalg.norm(edges[:, 1, :2] - edges[:, 0, :2], axis=1).sum() for edges in rims)
    assert abs(rim - wall) < 1e-3, "the surface has a crack"
