"""The edited cells as a navmesh."""

from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from .._arrays import Floats, Ints, Shapes, components, groups
from .._cells.heights import facets, lay_surface
from .._cells.verify import verify
from .._errors import NavmeshError
from .._navmesh import Navmesh, find_neighbors
from .._query.base import Base
from .._query.linking import open_links
from .._shapes import lines
from .._surface.seams import Seams
from .._tolerances import DIGITS, GRID
from .cells import Cells


class Cutter:
    """Cuts cells along the ground's creases. Cells that creases join are cut together, and remembered."""

    def __init__(self, base: Base) -> None:
        self.base = base
        creases, self._layer = base.creases
        self._lines = lines(creases)
        self._index = shapely.STRtree(self._lines)
        self._known: dict[tuple, tuple[Shapes, Ints]] = {}
        self._used: dict[tuple, tuple[Shapes, Ints]] = {}

    def __call__(self, layer: int, cells: Shapes) -> tuple[Shapes, Ints]:
        cell, crease = self._index.query(cells, "dwithin", 2 * GRID)
        cell, crease = cell[self._layer[crease] == layer], crease[self._layer[crease] == layer]
        whole = np.setdiff1d(np.arange(len(cells)), cell)
        faces, owners = [cells[whole]], [whole]
        group = components(len(cells) + len(self._lines), cell, len(cells) + crease)[cell]
        for _, members in groups(group):
            own = np.unique(cell[members])
            key = (layer, *shapely.to_wkb(cells[own]))
            self._used[key] = self._known.get(key) or facets(
                cells[own], list(self._lines[np.unique(crease[members])])
            )
            faces.append(self._used[key][0])
            owners.append(own[self._used[key][1]])
        return np.concatenate(faces), np.concatenate(owners)

    def forget_unused(self) -> None:
        self._known, self._used = self._used, {}


def snapshot(baked: Navmesh, cells: Cells, origin: Floats, cutter: Cutter) -> Navmesh:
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
    surface = lay_surface(
        [points[list(ring), :2] for ring in rings],
        layer,
        [partial(cutter.base.heights, number) for number in range(layer.max() + 1)],
        Seams(layer[links[:, 2:]], points[links[:, :2], :2]),
        cutter,
    )
    cutter.forget_unused()
    mesh = replace(mesh, surface=replace(surface, vertices=np.round(surface.vertices + origin, DIGITS) + 0.0))
    verify(mesh, origin)
    return replace(mesh, links=open_links(mesh, baked.links)) if baked.links else mesh
