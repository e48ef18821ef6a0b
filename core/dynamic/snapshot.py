"""Turning the edited cells into a navmesh."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from ..builders.rings import sides_of
from ..geometry import np64
from ..geometry.arrays import Floats, Ints, components, cross, first_rows, groups, half_edges, norm, twins
from ..geometry.loops import Loops
from ..geometry.seams import Heights, Seams
from ..geometry.shapes import lines
from ..geometry.tolerances import DIGITS, DRIFT, GRID, SKEW, SKIN
from ..model.authoring import CUSTOM, Link
from ..model.mesh import Surface, door_fields, find_neighbors
from ..model.retries import NUDGES, log_retry
from ..model.verify import verify
from ..pipeline.cells.detail_mesh import FacetRings, facets, lay_detail_mesh
from ..queries.baked_ground import BakedGround
from ..queries.linking import covers, open_links
from ..queries.mesh import QueryMesh
from ..support.memo import Memo
from .border import BakedBorder
from .cells import Cells, Ring

# Metres by which the creases are moved aside in each attempt to lay a detail mesh with no crack.
_SHIFTS = (*(nudge * DRIFT for nudge in NUDGES), *(-nudge * DRIFT for nudge in NUDGES[1:]))


def _is_whole(surface: Surface, walls: float) -> bool:
    """Whether a detail mesh uses no edge twice, has no fold, and has a boundary as long as the walls."""
    sides = half_edges(surface.triangles)
    rim = surface.vertices[np.delete(sides, twins(sides)[0], axis=0)]
    is_single = len(np.unique(sides[:, 0] * len(surface.vertices) + sides[:, 1])) == len(sides)
    a, b, c = surface.vertices[surface.triangles].swapaxes(0, 1)
    is_upright = cross(b - a, c - a).min(initial=0) > -GRID
    return is_single and is_upright and abs(norm(rim[:, 1] - rim[:, 0]).sum() - walls) <= SKIN


def _levelled(points: Floats) -> Floats:
    """Merge points that differ only by a hair in height, as where a portal is one rounding long."""
    order = np.lexsort(points.T[::-1])
    steps = np.diff(points[order], axis=0)
    is_first = np.concatenate([[True], steps[:, :2].any(axis=1) | (steps[:, 2] > SKIN)])
    points[order] = points[order[is_first]][np64.cumsum(is_first) - 1]
    return points


class DetailMeshBuilder:
    """Lays the detail mesh of edited cells. It remembers the last one, and lays only what differs."""

    def __init__(self, base: BakedGround, border: BakedBorder) -> None:
        self.base, self._border = base, border
        self._move_creases(0.0)

    def _move_creases(self, shift: float) -> None:
        """Shift the baked creases aside by a distance, and forget what was laid."""
        creases, self._layer = self.base.creases
        self._creases = creases + shift * np.array(SKEW)
        self._index = shapely.STRtree(lines(self._creases))
        self._laid: dict[tuple[int, Ring], Floats] = {}  # (n, 3, 3) by a cell's layer and ring

    def _cut(self, layer: int, rings: list[Ring], cell_numbers: Ints) -> tuple[FacetRings, Heights]:
        """Cut some cells of a layer along the creases. Returns the facets, and what gives their heights."""
        cells = Loops.of([np.array(rings[cell])[:, :2] for cell in cell_numbers.tolist()])
        near = np.unique(self._index.query(cells.polygons(), "dwithin", 2 * GRID)[1])
        border = self._border.along(layer, cells)
        faces, cell = border.facets(*facets(cells, self._creases[near[self._layer[near] == layer]]))
        return (faces, cell_numbers[cell]), border.over(partial(self.base.heights, layer))

    def _stale(self, keys: list[tuple[int, Ring]], layer: Ints, portals: Ints, ends: Floats) -> Ints:
        """The cells to lay: the new ones, and neighbours across any portal that a crease may cut.

        Two such cells must be laid together, to get the same vertex on their portal.
        """
        portal, crease = self._index.query(lines(ends), "dwithin", 4 * GRID)
        portal = portal[(layer[portals[portal, 2:]] == self._layer[crease, None]).any(axis=1)]
        group = components(len(keys), *portals[portal, 2:].T)
        return np.flatnonzero(np.isin(group, group[[key not in self._laid for key in keys]]))

    def lay(self, rings: list[Ring], layer: Ints, portals: Ints, ends: Floats) -> Surface:
        """Lay the surface around the local origin. `ends` has the portals' (n, 2, 2) ends in plan."""
        walls = sum(math.dist(a[:2], b[:2]) for ring in rings for a, b in sides_of(ring))
        walls -= 2 * norm(ends[:, 1] - ends[:, 0]).sum()
        surface = self._lay(rings, layer, portals, ends)
        # Rounding can move a vertex that a fresh part shares with an old one. All is then laid anew, and
        # if a crease passes within a rounding of a vertex, again with the creases moved aside.
        for shift in _SHIFTS:
            if _is_whole(surface, walls):
                break
            if shift:
                log_retry(
                    "An edited detail mesh", "it has a crack", f"its creases {1000 * shift:.3f} mm aside"
                )
            self._move_creases(shift)
            surface = self._lay(rings, layer, portals, ends)
        return surface

    def _lay(self, rings: list[Ring], layer: Ints, portals: Ints, ends: Floats) -> Surface:
        keys: list[tuple[int, Ring]] = [
            (number, tuple(ring)) for number, ring in zip(layer.tolist(), rings, strict=True)
        ]
        laid = {key: self._laid[key] for key in keys if key in self._laid}
        if len(stale := self._stale(keys, layer, portals, ends)):
            is_connection = layer[portals[:, 2]] != layer[portals[:, 3]]
            is_connection &= np.isin(portals[:, 2:], stale).all(axis=1)
            used = np.unique(layer[stale])
            parts = [self._cut(number, rings, stale[layer[stale] == number]) for number in used.tolist()]
            fresh = lay_detail_mesh(
                [faces for faces, _ in parts],
                [heights for _, heights in parts],
                Seams(np.searchsorted(used, layer[portals[is_connection, 2:]]), ends[is_connection]),
                Memo(),
            )
            for number, triangles in groups(fresh.cell):
                # A corner keeps the cell's own height, which its neighbours have too.
                known = {vertex[:2]: vertex for vertex in rings[number]}
                corners = fresh.vertices[fresh.triangles[triangles].ravel()].tolist()
                laid[keys[number]] = np.reshape(
                    [known.get((x, y), (x, y, z)) for x, y, z in corners], (-1, 3, 3)
                )
        self._laid = laid
        parts = [laid.get(key, np.empty((0, 3, 3))) for key in keys]
        corners = _levelled(np.concatenate(parts).reshape(-1, 3))
        vertex, first = first_rows(corners)
        return Surface(
            vertices=corners[first],
            triangles=vertex.reshape(-1, 3),
            cell=np.repeat(np64.arange(len(parts)), [len(part) for part in parts]),
        )


def snapshot(
    baked: QueryMesh, cells: Cells, origin: Floats, detail_builder: DetailMeshBuilder, closed: frozenset[Link]
) -> QueryMesh:
    """Build a navmesh of the edited cells, in the order of their numbers, without the `closed` links."""
    cells.require_some()
    numbers = sorted(cells.rings)
    index: dict[tuple[float, float, float], int] = {}
    rings = tuple(tuple(index.setdefault(vertex, len(index)) for vertex in cells.rings[n]) for n in numbers)
    points, layer = np.array(list(index)), np.array([cells.layer[number] for number in numbers], np.int64)
    plain_layer, area_type, door_set = baked._untyped(layer)
    mesh = replace(
        baked,
        vertices=np.round(points + origin, DIGITS) + 0.0,
        cells=rings,
        neighbors=find_neighbors(rings),
        layer=plain_layer,
        area_type=area_type,
        **door_fields(baked._door_sets, door_set),
        _plan=None,
        _bypassed_squeezes=(),  # an edit may have shut the way round
    )
    surface = detail_builder.lay(
        [cells.rings[n] for n in numbers], layer, mesh.portals, points[mesh.portals[:, :2], :2]
    )
    mesh = replace(mesh, surface=replace(surface, vertices=np.round(surface.vertices + origin, DIGITS) + 0.0))
    verify(mesh, origin)
    if not baked.links and not baked._border_links:
        return mesh
    inner, crossing = (
        [link for link in links if link not in closed] for links in (baked.links, baked._border_links)
    )
    # A generated one keeps its ends even if they are a hair off this chunk's mesh, so only its way counts.
    crossing = [
        link for link in crossing if link.kind != CUSTOM or covers(mesh, link.start) or covers(mesh, link.end)
    ]
    return replace(mesh, links=open_links(mesh, inner), _border_links=tuple(crossing))
