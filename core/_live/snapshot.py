"""The edited cells as a navmesh."""

from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from .._arrays import Floats
from .._cells.heights import lay_surface
from .._cells.verify import verify
from .._errors import NavmeshError
from .._navmesh import Navmesh, find_neighbors
from .._query.base import Base
from .._query.linking import open_links
from .._shapes import lines
from .._surface.seams import Seams
from .._tolerances import DIGITS
from .cells import Cells


def snapshot(baked: Navmesh, cells: Cells, base: Base, origin: Floats) -> Navmesh:
    """Its cells are in the order of their numbers."""
    if not cells.rings:
        raise NavmeshError("Obstacles cover all of the mesh; remove or move one.")
    numbers = sorted(cells.rings)
    index: dict[tuple[float, float, float], int] = {}
    rings = tuple(tuple(index.setdefault(vertex, len(index)) for vertex in cells.rings[n]) for n in numbers)
    points, layer = np.array(list(index)), np.array([cells.layer[number] for number in numbers])
    mesh = replace(
        baked,
        vertices=np.round(points + origin, DIGITS) + 0.0,
        cells=rings,
        neighbors=find_neighbors(rings),
        layer=layer % len(baked.layer_names),
        area_type=layer // len(baked.layer_names),
        _plan=None,
    )
    links = mesh.portals[layer[mesh.portals[:, 2]] != layer[mesh.portals[:, 3]]]
    creases, creased = base.creases

    def breaks(number: int) -> list[shapely.Geometry]:
        return list(lines(creases[creased == number]))

    surface = lay_surface(
        [points[list(ring), :2] for ring in rings],
        layer,
        [partial(base.heights, number) for number in range(layer.max() + 1)],
        Seams(layer[links[:, 2:]], points[links[:, :2], :2]),
        breaks,
    )
    mesh = replace(mesh, surface=replace(surface, vertices=np.round(surface.vertices + origin, DIGITS) + 0.0))
    verify(mesh, origin)
    return replace(mesh, links=open_links(mesh, baked.links)) if baked.links else mesh
