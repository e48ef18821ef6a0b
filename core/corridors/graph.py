"""A map at one moment: its arcs joined at their vertices, and put on the ground."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, components, groups, label_rows
from ..geometry.shapes import lines, spots
from ..geometry.tolerances import DIGITS, GRID, SAME_VERTEX
from ..geometry.voronoi import Points, as_plan, feet
from ..model.answers import MedialAxis
from .boundary import Boundary
from .ground import Ground
from .sites import Arc, Site, Table


class Graph:
    def __init__(self, ground: Ground, arcs: Sequence[Arc]) -> None:
        self.ground, self.arcs, self.table = ground, arcs, Table.of(arcs)
        numbers: dict[Site, int] = {}
        rows = [numbers.setdefault(site, len(numbers)) for arc in arcs for site in arc[:2]]
        self.site, self.sites = np.array(rows, np.int64).reshape(-1, 2), numbers

    @cached_property
    def vertex(self) -> Ints:
        """(n, 2) a number for each end. Ends at one place may be on different floors, or in two nooks."""
        points = self.table.ends.ravel()
        ends = spots(as_plan(points))
        one, other = shapely.STRtree(ends).query(ends, "dwithin", SAME_VERTEX)
        shared = (self.site[one // 2, :, None] == self.site[other // 2, None]).any(axis=(1, 2))
        vertex = components(len(ends), one[shared], other[shared])
        # Where both sites hand over at once, as in a doorway, the two arcs have none in common.
        doubt = (vertex[one] != vertex[other]) & (self.table.radii.ravel()[one] > SAME_VERTEX)
        heads, place = np.unique(vertex[one[doubt]]), components(len(ends), one[doubt], other[doubt])
        layers = self._layers([self.arcs[end // 2].right for end in heads.tolist()], points[place[heads]])
        label = label_rows(np.column_stack([place[heads], layers]))
        merged = np64.arange(len(ends))
        merged[heads] = len(ends) + label
        return np.unique(merged[vertex], return_inverse=True)[1].reshape(-1, 2)

    def on_ground(self, layers: Ints, points: Points) -> Floats:
        """(n, 3) in world space."""
        plan, z = as_plan(points) * GRID, np.empty(len(points))
        for layer, members in groups(layers):
            z[members] = self.ground.base.heights(layer, plan[members])
        return np.round(np.column_stack([plan, z]) + self.ground.origin, DIGITS) + 0.0

    def lift(self, sites: Sequence[Site], points: Points) -> Floats:
        """The same for points to which these sites are nearest."""
        return self.on_ground(self._layers(sites, points), points)

    def _layers(self, sites: Sequence[Site], points: Points) -> Ints:
        layers, base = np.array([site.layer for site in sites], np.int64), self.ground.base
        if len(base.connections) and len(points):
            a, b = np.array([site[1:3] for site in sites]).T
            spokes = lines(as_plan(np.column_stack([points, feet(a, b, points)])) * GRID)
            crossing = base.connection_index.query(shapely.envelope(spokes), "dwithin", SAME_VERTEX * GRID)[0]
            for number in np.unique(crossing).tolist():
                layers[number] = self.ground.crossings.layer_at(sites[number], complex(points[number]))
        return layers

    def _runs(self, boundary: Boundary) -> tuple[Ints, Points]:
        """Each site's run, and each run's ends. A wall that was cut, as by a connection, is one run."""
        sites, pairs = list(self.sites), []
        ends = np.array([site[1:3] for site in sites], complex)
        inner = np.zeros((len(sites), 2), bool)
        for wall in (site for site in sites if site.a != site.b):
            corner = following = boundary.after(wall)
            following = boundary.after(corner) if corner.a == corner.b else corner
            run, turn = following.b - wall.a, following.u / wall.u
            flat = turn.real > 0.9999 and abs(((wall.b - wall.a) / run).imag * run) <= SAME_VERTEX / 2
            if flat and following in self.sites:
                own = [
                    self.sites[site]
                    for site in dict.fromkeys((wall, corner, following))
                    if site in self.sites
                ]
                pairs += [(own[0], other) for other in own[1:]]
                inner[own[:-1], 1] = inner[own[1:], 0] = True
        run = components(len(sites), *np.array(pairs, np.int64).reshape(-1, 2).T)
        outer = ends.copy()
        for side in (0, 1):
            outer[run[~inner[:, side]], side] = ends[~inner[:, side], side]
        # A gentle curve is flat at every joint, yet no straight wall.
        off = np.abs(feet(outer[run, :1], outer[run, 1:], ends) - ends).max(axis=1) > SAME_VERTEX
        curved = np.isin(run, run[off])
        return np.where(curved, np64.arange(len(run)), run), np.where(curved[:, None], ends, outer)

    def axis(self, boundary: Boundary) -> MedialAxis:
        """The same whichever way the ground was cut into layers, and whatever edits led to it."""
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
        first, last = (each[np.unique(chain[each], return_index=True)[1]] for each in (first, last))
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
        layers = np.array([each.layer for each in sites], np.int64)
        return MedialAxis(
            vertices=self.lift([sites[n] for n in site[..., 0].ravel()[example].tolist()], points),
            clearance=np.round(np.abs(closest[..., 0].ravel()[example] - points) * GRID, DIGITS),
            edges=edges.reshape(-1, 2),
            sites=np.round(as_plan(walls) * GRID + self.ground.origin[:2], DIGITS) + 0.0,
            edge_sites=edge_sites,
            closest=self.on_ground(layers[site].ravel(), closest.ravel()).reshape(-1, 2, 2, 3),
        )
