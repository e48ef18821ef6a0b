"""Taking needless vertices out of a triangle mesh, and flipping its edges until it has few slivers.

The baked surface has two creases at every step and a vertex wherever a portal crosses one. Here flat ground
loses its inner vertices, and a flight of stairs becomes a ramp.
"""

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Mask, cross, dot, half_edges, norm
from .facets import Edits, Facets, find
from .fans import Fans, apart
from .tolerances import TRIM

# Radians by which two angles must exceed a half turn for a flip, so that a rectangle's flips come to an end.
_CLEARLY = 1e-3
_ROUNDS = 8


def _feet(facets: Facets) -> Mask:
    """Per vertex: whether it is at the foot of a riser."""
    ends = half_edges(facets.triangles)
    rise = facets.points[ends[:, 1]] - facets.points[ends[:, 0]]
    steep = np.flatnonzero(np.abs(rise[:, 2]) > 2 * norm(rise))
    return np.bincount(ends[steep, (rise[steep, 2] < 0).astype(np.int64)], minlength=len(facets.points)) > 0


def _dissolve(facets: Facets, waiting: Ints, feet: Mask) -> Ints:
    """Try once to dissolve each of some vertices. Returns the neighbours of those that went."""
    changed = [waiting[:0]]
    while len(waiting):
        # Feet go first, so that each goes to its nosing and the nosings line up.
        chosen = apart(facets, waiting, feet)
        fans = Fans(facets, waiting[chosen])
        made, clashed = fans.dissolve(TRIM)
        fan, neighbour = fans.spokes()
        changed.append(neighbour[np.isin(fan, made)])
        waiting = np.r_[waiting[~chosen], fans.hubs[clashed]]
    return np.concatenate(changed)


def angles_at(apexes: Floats, starts: Floats, ends: Floats) -> Floats:
    """The angles in plan, counter-clockwise, under which edges are seen from points."""
    return np.arctan2(cross(starts - apexes, ends - apexes), dot(starts - apexes, ends - apexes))


def _flip_once(facets: Facets, vertices: Ints) -> Ints:
    """Swap edges at some vertices for the other diagonal, where they are not Delaunay.

    Returns the corners of the triangles that changed, or that are still to be tried.
    """
    corners = (np.unique(facets.corners_at(vertices) // 3)[:, None] * 3 + np64.arange(3)).ravel()
    a, b, size = facets.turn(corners, 0), facets.turn(corners, 1), len(facets.points)
    order, one = np.argsort(a * size + b), np.flatnonzero(a < b)
    twin = find((a * size + b)[order], b[one] * size + a[one])
    pairs = corners[np.column_stack([one, order[twin]])[twin >= 0]]
    pairs = pairs[facets.labels[pairs[:, 0] // 3] == facets.labels[pairs[:, 1] // 3]]

    (a, b), (left, right) = facets.turn(pairs, 0).T, facets.turn(pairs, 2).T
    facing = angles_at(*facets.points[[left, a, b]]) + angles_at(*facets.points[[right, b, a]])
    better = np.flatnonzero(facing > np.pi + _CLEARLY)
    if len(better):
        better = better[~facets.are_joined(left[better], right[better])]
    if not len(better):
        return better
    new = np.column_stack([a, right, left, b, left, right])[better]
    edit, rows = np64.arange(len(better)), new.reshape(-1, 3)
    claims = edit, facets.key(left[better], right[better])
    edits = Edits(edit, edit.repeat(2), pairs[better].ravel() // 3, rows, facets.points[rows], claims)
    return new[np.concatenate(facets.attempt(edits, TRIM))].ravel()


def flip(facets: Facets, vertices: Ints) -> Ints:
    """Flip edges, from some vertices outward, until they are as nearly Delaunay as the heights allow.

    Returns the corners of the triangles that changed.
    """
    changed = [vertices[:0]]
    while len(vertices):
        changed.append(vertices := _flip_once(facets, vertices))
    return np.unique(np.concatenate(changed))


def thin(facets: Facets) -> None:
    """Dissolve every vertex that neither the outline, the labels' borders nor the heights need."""
    facets.compact()
    waiting, feet = np.unique(facets.triangles), _feet(facets)
    for _ in range(_ROUNDS):
        changed = _dissolve(facets, waiting, feet)
        waiting = np.union1d(changed, flip(facets, np.r_[waiting, changed]))
        if not len(waiting):
            break
    facets.compact()
