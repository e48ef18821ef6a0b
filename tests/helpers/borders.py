"""What two chunks have along their common border, read from their meshes with none of the baker's code."""

from itertools import combinations

import numpy as np
from soundness import cell_at


def _rims(mesh, surface):
    points = (mesh.surface if surface else mesh).vertices
    rings = mesh.surface.triangles.tolist() if surface else mesh.cells
    edges = {edge for ring in rings for edge in zip(ring, [*ring[1:], ring[0]], strict=True)}
    return points[np.array([edge for edge in edges if edge[::-1] not in edges])]


def edges_on(mesh, axis, level, surface=False):
    """The edges on a line, each as its two ends in rising order."""
    rims = _rims(mesh, surface)
    return {tuple(sorted(map(tuple, edge))) for edge in rims[(rims[..., axis] == level).all(axis=1)].tolist()}


def shared_sides(chunks):
    """For a dict of meshes by bounds: each pair that meets, with the axis and place of their border."""
    for one, other in combinations(sorted(chunks), 2):
        for axis in (0, 1):
            if one[axis + 2] == other[axis] and one[1 - axis :: 2] == other[1 - axis :: 2]:
                yield chunks[one], chunks[other], axis, other[axis]


def unmatched(chunks):
    """The edges on a border that the next chunk has ground beside, and yet has not. Also how many match."""
    wrong, matched = [], 0
    for one, other, axis, level in shared_sides(chunks):
        for surface in (False, True):
            own, others = (edges_on(mesh, axis, level, surface) if mesh else set() for mesh in (one, other))
            matched += len(own & others)
            for edge in own ^ others:
                beyond = other if edge in own else one
                if beyond and cell_at(beyond, np.mean(edge, axis=0), 0.5)[0] is not None:
                    wrong.append(edge)
    return wrong, matched


def joined_islands(chunks):
    """By a chunk's bounds and one of its islands: a label shared by all that equal edges lead to."""
    label = {
        (bounds, n): (bounds, n) for bounds, mesh in chunks.items() if mesh for n in set(mesh.island.tolist())
    }
    owners = {}

    def root(key):
        while label[key] != key:
            key = label[key]
        return key

    for bounds, mesh in chunks.items():
        for cell, ring in enumerate(mesh.cells if mesh else ()):
            corners = list(map(tuple, mesh.vertices[list(ring)].tolist()))
            for a, b in zip(corners, [*corners[1:], corners[0]], strict=True):
                owners[a, b] = bounds, int(mesh.island[cell])
                if (b, a) in owners:
                    label[root(owners[b, a])] = root(owners[a, b])
    return {key: root(key) for key in label}
