"""A quick test of every shell, so that only the suspects need their edges sorted."""

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, Mask
from ...geometry.tolerances import FLUSH
from ..check.soup import Soup
from .manifolds import signed_volumes, sorted_half_edges

_FEWEST_FACES = 3  # that can enclose anything, as in a pyramid with no bottom
# A shell with less volume than this share of its box may be double-sided, so that its volumes cancel.
_HOLLOW = 1e-3
# An open shell with more faces, all wound alike, is a scan or a sculpt, and is not searched for closed parts.
_SCAN_FACES = 50_000


def screen_shells(soup: Soup, step: float) -> tuple[Mask, Mask]:
    """Per shell: whether it is watertight and inside out, and whether it is suspect of other faults."""
    shell, (low, high) = soup.shell, soup.shell_bounds
    face_count = np.bincount(shell)
    may_enclose = (face_count >= _FEWEST_FACES) & (high[2] - low[2] > FLUSH)
    # A surface that faces up everywhere, as terrain does, has nothing that points into it.
    may_enclose &= np.bincount(shell[soup.normals[:, 2] <= 0], minlength=len(face_count)) > 0

    is_unbalanced = _unbalanced_vertices(soup)
    a, b, c = is_unbalanced[soup.vertex].T
    at_fault = a | b | c
    if len(faces := np.flatnonzero(at_fault & (face_count > _SCAN_FACES)[shell])):
        may_enclose &= ~_is_open_surface(soup, faces, is_unbalanced, step)

    volume = signed_volumes(soup, shell, low[2])
    is_watertight = np.bincount(shell[at_fault], minlength=len(face_count)) == 0
    is_watertight &= np.abs(volume) > _HOLLOW * (high - low).prod(axis=0)
    return may_enclose & is_watertight & (volume < 0), may_enclose & ~is_watertight


def _unbalanced_vertices(soup: Soup) -> Mask:
    """Per vertex: whether some half-edge at it has no opposite, as at a hole or a flipped face.

    If all have one, the vertices that follow it in its triangles are the same as those that precede it.
    That is tested with no sorting, by comparing the sums of their hashes.
    """
    a, b, c = soup.vertex.T.copy()
    hashes = _hashed(np64.arange(soup.vertex.max() + 1))
    p, q, r = hashes[a], hashes[b], hashes[c]
    changes = (a, q - r), (b, r - p), (c, p - q)
    return np.asarray(sum(np.bincount(vertex, change, len(hashes)) for vertex, change in changes)) != 0


def _hashed(labels: Ints) -> Floats:
    """Whole numbers that look random, after SplitMix64, and are small enough for their sums to be exact."""
    mixed = labels.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
    return (mixed >> np.uint64(34)).astype(np.float64)


def _is_open_surface(soup: Soup, faces: Ints, is_unbalanced: Mask, step: float) -> Mask:
    """Per shell: whether it has a hole more than a step above its bottom, and no fault but holes.

    faces: every triangle with an unbalanced vertex, of the shells to be tested.
    """
    vertex, bottom = soup.vertex[faces], soup.shell_bounds[0, 2]
    order, first = sorted_half_edges(vertex)
    face, corner = np.divmod(order, 3)
    start, end = vertex[face, corner], vertex[face, (corner + 1) % 3]
    # Per edge. One with a balanced end may only seem unmatched, because its other face is not in `faces`.
    is_unmatched = np.add.reduceat(np.sign(end - start), first) != 0
    is_unmatched &= (is_unbalanced[start] & is_unbalanced[end])[first]
    shell, is_boundary = soup.shell[faces[face[first]]], np.diff(first, append=len(order)) == 1
    is_raised = soup.corners[faces[face[first]], corner[first], 2] > bottom[shell] + step
    is_open = np.bincount(shell[is_unmatched & is_raised], minlength=len(bottom)) > 0
    return is_open & (np.bincount(shell[is_unmatched & ~is_boundary], minlength=len(bottom)) == 0)
