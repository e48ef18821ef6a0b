"""The height surface with few triangles, for engines that search its faces.

The baked surface has two creases at every step and a vertex wherever a portal crosses one. Here flat ground
loses its inner vertices, and a flight of stairs becomes a ramp.
"""

from weakref import WeakKeyDictionary

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Ints, Mask, half_edges, norm
from ...queries.mesh import QueryMesh
from .facets import Edits, Facets, altitudes, find
from .fans import Fans, apart
from .probes import probes_of
from .tolerances import TRIM

_WIDER = 1.05  # a flip must widen the thinner triangle by this factor, so that flips come to an end
_ROUNDS = 8
# One save often writes several formats of one mesh.
_known: WeakKeyDictionary[QueryMesh, dict[bytes, Facets]] = WeakKeyDictionary()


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


def _flip(facets: Facets, vertices: Ints) -> Ints:
    """Swap edges at some vertices for the other diagonal, where that widens the thinner triangle.

    Returns the corners of the triangles that changed, or that are still to be tried.
    """
    corners, size = (
        np.unique(facets.corners_at(vertices) // 3)[:, None] * 3 + np64.arange(3),
        len(facets.points),
    )
    a, b = facets.turn(corners.ravel(), 0), facets.turn(corners.ravel(), 1)
    order, one = np.argsort(a * size + b), np.flatnonzero(a < b)
    twin = find((a * size + b)[order], b[one] * size + a[one])
    pairs = corners.ravel()[np.column_stack([one, order[twin]])[twin >= 0]]
    pairs = pairs[facets.labels[pairs[:, 0] // 3] == facets.labels[pairs[:, 1] // 3]]

    (a, b), (left, right) = facets.turn(pairs, 0).T, facets.turn(pairs, 2).T
    new = np.column_stack([a, right, left, b, left, right]).reshape(-1, 2, 3)
    was, becomes = (
        altitudes(facets.points[each.reshape(-1, 3)]).reshape(-1, 2).min(axis=1)
        for each in (facets.triangles[pairs // 3], new)
    )
    better = np.flatnonzero(becomes >= _WIDER * np.abs(was) + 1e-9)
    if len(better):
        better = better[~facets.are_joined(left[better], right[better])]
    if not len(better):
        return better
    edit, rows = np64.arange(len(better), dtype=np.int64), new[better].reshape(-1, 3)
    claims = edit, facets.key(left[better], right[better])
    edits = Edits(edit, edit.repeat(2), pairs[better].ravel() // 3, rows, facets.points[rows], claims)
    return new[better[np.concatenate(facets.attempt(edits, TRIM))]].ravel()


def _thin(facets: Facets) -> None:
    waiting, feet = np.unique(facets.triangles), _feet(facets)
    for _ in range(_ROUNDS):
        changed = _dissolve(facets, waiting, feet)
        waiting = np.union1d(changed, _flip(facets, np.r_[waiting, changed]))
        if not len(waiting):
            break


def thinned(mesh: QueryMesh, labels: Ints) -> Facets:
    """Reduce a mesh's height surface to few triangles that stay near the ground.

    `labels` has a number for each cell. No triangle crosses from one number to another.
    """
    known, key = _known.setdefault(mesh, {}), labels.astype("i8").tobytes()
    if key not in known:
        surface = mesh.surface
        facets = Facets(
            surface.vertices,
            surface.triangles.astype(np.int64),
            labels[surface.cell],
            *probes_of(mesh),
            mesh._on_cut(surface.vertices).any(axis=1),
        )
        _thin(facets)
        known[key] = facets
    return known[key].clone()
