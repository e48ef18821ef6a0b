"""The arcs of a medial axis as a graph with shared vertices, and its public form, `MedialAxis`."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from ..geometry import np64
from ..geometry.arrays import Ints, components, label_rows
from ..geometry.shapes import spots
from ..geometry.tolerances import DIGITS, GRID, SAME_VERTEX
from ..geometry.voronoi import ComplexPoints, as_plan, feet
from ..model.answers import MedialAxis
from .boundary import Boundary
from .ground import BareGround
from .sites import Arc, ArcTable, Site

# The cosine of the turn between two walls that may be one run: under a degree.
_IN_LINE = 0.9999


class Graph:
    """The arcs of a medial axis, with the vertices and sites that they share numbered."""

    def __init__(self, ground: BareGround, arcs: Sequence[Arc]) -> None:
        self.ground, self.arcs, self.table = ground, arcs, ArcTable.of(arcs)
        numbers: dict[Site, int] = {}
        rows = [numbers.setdefault(site, len(numbers)) for arc in arcs for site in arc[:2]]
        self.site, self.sites = np.array(rows, np.int64).reshape(-1, 2), numbers

    @cached_property
    def vertex(self) -> Ints:
        """(n, 2) the vertex at each arc's start and end. Two floors or nooks may have one each at a point."""
        points = self.table.ends.ravel()
        ends = spots(as_plan(points))
        one, other = shapely.STRtree(ends).query(ends, "dwithin", SAME_VERTEX)
        shared = (self.site[one // 2, :, None] == self.site[other // 2, None]).any(axis=(1, 2))
        vertex = components(len(ends), one[shared], other[shared])
        # Where both sites hand over at once, as in a doorway, the two arcs have none in common.
        doubt = (vertex[one] != vertex[other]) & (self.table.radii.ravel()[one] > SAME_VERTEX)
        heads, place = np.unique(vertex[one[doubt]]), components(len(ends), one[doubt], other[doubt])
        layers = self.ground.layers_at(
            [self.arcs[end // 2].right for end in heads.tolist()], points[place[heads]]
        )
        label = label_rows(np.column_stack([place[heads], layers]))
        merged = np64.arange(len(ends))
        merged[heads] = len(ends) + label
        return np.unique(merged[vertex], return_inverse=True)[1].reshape(-1, 2)

    def _runs(self, boundary: Boundary) -> tuple[Ints, ComplexPoints]:
        """Group sites into runs: straight walls that were only cut in parts, as by a connection.

        Returns each site's run, and each run's ends.
        """
        sites, pairs = list(self.sites), []
        ends = np.array([site[1:3] for site in sites], complex)
        inner = np.zeros((len(sites), 2), bool)
        for wall in (site for site in sites if site.a != site.b):
            corner = following = boundary.after(wall)
            following = boundary.after(corner) if corner.a == corner.b else corner
            run, turn = following.b - wall.a, following.u / wall.u
            flat = turn.real > _IN_LINE and abs(((wall.b - wall.a) / run).imag * run) <= SAME_VERTEX / 2
            if flat and following in self.sites:
                members = [
                    self.sites[site]
                    for site in dict.fromkeys((wall, corner, following))
                    if site in self.sites
                ]
                pairs += [(members[0], other) for other in members[1:]]
                inner[members[:-1], 1] = inner[members[1:], 0] = True
        run = components(len(sites), *np.array(pairs, np.int64).reshape(-1, 2).T)
        outer = ends.copy()
        for side in (0, 1):
            outer[run[~inner[:, side]], side] = ends[~inner[:, side], side]
        # A gentle curve is flat at every joint, yet no straight wall.
        off = np.abs(feet(outer[run, :1], outer[run, 1:], ends) - ends).max(axis=1) > SAME_VERTEX
        curved = np.isin(run, run[off])
        return np.where(curved, np64.arange(len(run)), run), np.where(curved[:, None], ends, outer)

    def axis(self, boundary: Boundary) -> MedialAxis:
        """The public axis. It depends neither on how the ground was cut into layers, nor on earlier edits."""
        run, outer = self._runs(boundary)
        # Each arc gets the run with the lower number on its left.
        flip = (run[self.site[:, 0]] > run[self.site[:, 1]])[:, None]
        real = np.flatnonzero(run[self.site[:, 0]] != run[self.site[:, 1]])
        site, vertex, ends = (
            np.where(flip, a[:, ::-1], a)[real] for a in (self.site, self.vertex, self.table.ends)
        )
        site, vertex, ends = (a[vertex[:, 0] != vertex[:, 1]] for a in (site, vertex, ends))

        # Arcs between the same two runs that follow each other are one edge.
        key = label_rows(np.column_stack([np.repeat(run[site], 2, axis=0), vertex.ravel()])).reshape(-1, 2)
        chain = components(key.max(initial=0) + 1, *key.T)[key[:, 0]]
        first, last = (np.flatnonzero(~np.isin(key[:, end], key[:, 1 - end])) for end in (0, 1))
        first, last = (arcs[np.unique(chain[arcs], return_index=True)[1]] for arcs in (first, last))
        site, vertex, ends = (
            np.stack([a[first][:, i], a[last][:, j]], axis=1)
            for a, i, j in ((site, slice(None), slice(None)), (vertex, 0, 1), (ends, 0, 1))
        )

        sites = list(self.sites)
        runs, edge_sites = np.unique(run[site[:, 0]], return_inverse=True)
        edge_sites, walls = edge_sites.reshape(-1, 2), outer[runs]
        closest = feet(walls[edge_sites, 0][:, None], walls[edge_sites, 1][:, None], ends[..., None])
        _, example, edges = np.unique(vertex, return_index=True, return_inverse=True)
        points = ends.ravel()[example]
        layers = np.array([numbered.layer for numbered in sites], np.int64)
        return MedialAxis(
            vertices=self.ground.lift([sites[n] for n in site[..., 0].ravel()[example].tolist()], points),
            clearance=np.round(np.abs(closest[..., 0].ravel()[example] - points) * GRID, DIGITS),
            edges=edges.reshape(-1, 2),
            sites=np.round(as_plan(walls) * GRID + self.ground.origin[:2], DIGITS) + 0.0,
            edge_sites=edge_sites,
            closest=self.ground.on_ground(layers[site].ravel(), closest.ravel()).reshape(-1, 2, 2, 3),
        )


def loose_axis(ground: BareGround, arcs: Sequence[Arc]) -> MedialAxis:
    """Some arcs as a `MedialAxis` of separate edges, which share no vertices or sites."""
    table, numbers = ArcTable.of(arcs), np64.arange(2 * len(arcs)).reshape(-1, 2)
    layers = np.array([[(arc.left.layer, arc.right.layer)] * 2 for arc in arcs], np.int64)
    return MedialAxis(
        vertices=ground.lift([arc.right for arc in arcs for _ in range(2)], table.ends.ravel()),
        clearance=table.radii.ravel() * GRID,
        edges=numbers,
        sites=as_plan(np.column_stack([table.a.ravel(), table.b.ravel()])) * GRID + ground.origin[:2],
        edge_sites=numbers,
        closest=ground.on_ground(layers.ravel(), table.feet.ravel()).reshape(-1, 2, 2, 3),
    )
