"""How triangles connect along their edges. Half-edge 3t + k goes from corner k of triangle t to the next."""

from dataclasses import dataclass

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, components
from ..check.soup import Soup, numbered

_BACK_TO_BACK = -0.9999  # two faces lie back to back if the cosine between their normals is below this
_PRIMES = 1_000_003, 1_000_033  # hash three vertices into one key


@dataclass(frozen=True, eq=False)
class Manifolds:
    """A soup divided into manifolds: triangles that are connected across edges with exactly two faces."""

    label: Ints  # (n,) each triangle's manifold, numbered from 0
    winding: Ints  # (n,) 1 or -1. Flipping those with -1 would wind each manifold consistently.
    boundary: Ints  # the half-edges of edges with one face
    junctions: Ints  # the half-edges of edges with three or more


def find_manifolds(soup: Soup) -> Manifolds:
    """Divide a soup into manifolds, and orient each."""
    order, first = sorted_half_edges(soup.vertex)
    face_count = np.diff(first, append=len(order))
    one, other = order[first[face_count == 2]], order[first[face_count == 2] + 1]
    junctions, boundary = order[np.repeat(face_count > 2, face_count)], order[first[face_count == 1]]
    # Neighbours that are wound alike run along their shared edge in opposite directions.
    disagree = soup.vertex.ravel()[one] == soup.vertex.ravel()[other]

    # The border of a double-sided surface has two faces too, but they lie back to back: it is a boundary.
    at_junction = np.zeros(len(soup.vertex), bool)
    at_junction[junctions // 3] = True
    folds = np.flatnonzero(at_junction[one // 3] & at_junction[other // 3] & ~disagree)
    a, b = one[folds] // 3, other[folds] // 3
    # A normal is as long as twice its triangle's area.
    dots = (soup.normals[a] * soup.normals[b]).sum(axis=1)
    if len(folds := folds[dots < _BACK_TO_BACK * 4 * soup.areas[a] * soup.areas[b]]):
        boundary = np.r_[boundary, one[folds], other[folds]]
        one, other, disagree = (np.delete(values, folds) for values in (one, other, disagree))

    # Group the triangles that are wound alike. Give each group a node for its front (2g) and its back
    # (2g + 1), and connect front to back where two groups meet. The components are the manifolds' sides.
    one, other = one // 3, other // 3
    group = numbered(components(len(soup.vertex), one[~disagree], other[~disagree]))
    one, other = 2 * group[one[disagree]], 2 * group[other[disagree]]
    side = components(2 * group.max() + 2, np.r_[one, one + 1], np.r_[other + 1, other])[2 * group]
    return Manifolds(numbered(side // 2), np.where(side % 2 == 1, -1, 1), boundary, junctions)


def sorted_half_edges(vertex: Ints) -> tuple[Ints, Ints]:
    """The half-edges of (n, 3) triangles, sorted by edge, and where each edge's run begins in that order."""
    start, end = vertex.ravel(), vertex[:, [1, 2, 0]].ravel()
    key = np.minimum(start, end) * (vertex.max() + 1) + np.maximum(start, end)
    if (key.max() + 1.0) * len(key) < 2.0**62:  # a sort with the index in the low bits beats argsort
        bits = len(key).bit_length()
        packed = np.sort(key << bits | np64.arange(len(key)))
        order, key = packed & (1 << bits) - 1, packed >> bits
    else:
        order = np.argsort(key, kind="stable")
        key = key[order]
    return order, np.flatnonzero(np.r_[True, key[1:] != key[:-1]])


def back_to_back(vertex: Ints) -> tuple[Ints, Ints]:
    """Pairs of triangles with the same vertices and opposite windings. Each lists its lowest index first."""
    a, b, c = vertex.T
    key = (a * _PRIMES[0] + np.minimum(b, c)) * _PRIMES[1] + np.maximum(b, c)
    order = np.argsort(key, kind="stable")
    same_key = np.flatnonzero(np.diff(key[order]) == 0)
    one, other = order[same_key], order[same_key + 1]
    is_pair = (a[one] == a[other]) & (b[one] == c[other]) & (c[one] == b[other])
    return one[is_pair], other[is_pair]


def signed_volumes(soup: Soup, label: Ints, base: Floats, winding: Ints | int = 1) -> Floats:
    """Per label: the volume between its faces and the height `base`, which is positive if they face out.

    Measured from a shell's lowest point, it is the same with or without a flat bottom.
    """
    z = soup.corners[..., 2]
    height = (z[:, 0] + z[:, 1] + z[:, 2]) / 3 - base[label]
    return np.bincount(label, winding * soup.normals[:, 2] * height) / 2
