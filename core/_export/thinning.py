"""The height surface with few triangles, for engines that search its faces.

The baked surface has two creases at every step and a vertex wherever a portal crosses one. Here flat ground
loses its inner vertices, and a flight of stairs becomes a ramp.
"""

import math
from weakref import WeakKeyDictionary

from .._arrays import Ints
from .._navmesh import Navmesh
from .facets import Facets
from .probes import probes_of
from .tolerances import TRIM

_ROUNDS = 8
# One save often writes several formats of one mesh.
_known: WeakKeyDictionary[Navmesh, dict[bytes, Facets]] = WeakKeyDictionary()


def dissolve(facets: Facets, vertex: int, trim: float) -> bool:
    """Collapse a vertex onto the nearest neighbour that will have it."""
    here = facets.points[vertex]
    nearest = sorted(facets.around(vertex), key=lambda other: math.dist(here, facets.points[other]))
    return any(facets.collapse(vertex, other, trim) for other in nearest)


def _thin(facets: Facets) -> None:
    waiting = set(range(len(facets.points)))
    for _ in range(_ROUNDS):
        changed: set[int] = set()
        # From the lowest up, so that each riser's foot goes to its nosing and the nosings line up.
        for vertex in sorted(waiting, key=lambda vertex: (facets.points[vertex][2], vertex)):
            around = facets.around(vertex)
            if dissolve(facets, vertex, TRIM):
                changed |= around
        for vertex in sorted(waiting | changed):
            for other in sorted(facets.around(vertex)):
                if vertex < other and facets.flip(vertex, other, TRIM):
                    changed |= {vertex, other} | facets.around(vertex) & facets.around(other)
        waiting = changed


def thinned(mesh: Navmesh, labels: Ints) -> Facets:
    """`labels` has a number for each cell. No triangle crosses from one number to another."""
    known, key = _known.setdefault(mesh, {}), labels.astype("i8").tobytes()
    if key not in known:
        surface = mesh.surface
        facets = Facets(surface.vertices, surface.triangles, labels[surface.cell], probes_of(mesh))
        _thin(facets)
        known[key] = facets
    return known[key].clone()
