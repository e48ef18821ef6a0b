"""The height surface: the cells, cut along the ground's creases and steps, then triangulated."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely

from .._arrays import Floats, Ints, Shapes, groups
from .._navmesh import Surface
from .._overlay import faces_of, merge
from .._shapes import from_rings, lines, polygons_of, segments_of, thicken
from .._surface.contacts import Contacts
from .._surface.regions import Region
from .._surface.seams import Heights, Seams
from .._threads import in_threads
from .._tolerances import OVERREACH, RISER
from .._triangulate import triangulate
from .weld import weld


def break_lines(region: Region, contacts: Contacts) -> list[shapely.Geometry]:
    """Lines between which the ground is planar. A step gets one on each side, and a ramp between."""
    creases, risers = [], []
    for patch in region.patches:
        own = patch.sheet.contacts
        one, other = patch.sheet.planes[np.searchsorted(patch.sheet.members, contacts.pairs[own])].transpose(
            1, 0, 2
        )
        own = np.unique(contacts.border[own[(one != other).any(axis=1)]])
        if len(own):
            own = own[
                shapely.STRtree(lines(contacts.borders[own])).query(patch.shape, "dwithin", RISER + OVERREACH)
            ]
            creases.append(own[contacts.shared[own]])
            risers.append(own[~contacts.shared[own]])
    if not creases:
        return []
    crease, riser = (contacts.borders[np.unique(np.concatenate(ids))] for ids in (creases, risers))
    ramps = shapely.simplify(merge(thicken(riser, RISER)), RISER / 4)
    return [*lines(crease), *shapely.get_rings(polygons_of(ramps)[0])]


def facets(cells: Shapes, breaks: Sequence[shapely.Geometry]) -> tuple[Shapes, Ints]:
    """A region's cells cut along lines into polygons with no holes, and each one's cell."""
    if not breaks:
        return cells, np.arange(len(cells))
    faces = faces_of([*shapely.get_exterior_ring(cells), *breaks])
    face, cell = shapely.STRtree(cells).query(shapely.point_on_surface(faces), "intersects")
    face, first = np.unique(face, return_index=True)
    faces, cell = faces[face], cell[first]
    holed = shapely.get_num_interior_rings(faces) > 0
    parts, source = polygons_of(shapely.constrained_delaunay_triangles(faces[holed]))
    return np.concatenate([faces[~holed], parts]), np.concatenate([cell[~holed], cell[holed][source]])


def lay_surface(
    cells: Sequence[Floats],
    region: Ints,
    grounds: Sequence[Heights],
    connections: Seams,
    cut: Callable[[int, Shapes], tuple[Shapes, Ints]],
    *,
    threaded: bool = False,
) -> Surface:
    """The surface over cells given in plan, from the local origin. `cut` gives a region's facets."""
    shapes = from_rings(cells)
    regions = list(groups(region))
    parts = (
        in_threads(lambda each: cut(each[0], shapes[each[1]]), regions)
        if threaded
        else [cut(n, shapes[own]) for n, own in regions]
    )
    cell = np.concatenate([own[cell] for (_, own), (_, cell) in zip(regions, parts, strict=True)])
    faces = np.concatenate([faces for faces, _ in parts])
    edges, face = segments_of(shapely.get_exterior_ring(shapely.orient_polygons(faces)))
    rings = [edges[members, 0] for _, members in groups(face)]
    welded = weld(rings, region[cell], grounds, connections)
    triangles, face = triangulate(welded.vertices[:, :2], welded.rings)
    order = np.argsort(cell[face], kind="stable")
    return Surface(vertices=welded.vertices, triangles=triangles[order], cell=cell[face][order])
