"""Repair the medial axis after the walls change: drop the arcs that are affected, and trace new ones."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from ..geometry.box_index import Box, box_around
from ..geometry.shapes import lines, spots
from ..geometry.tolerances import SAME_VERTEX
from ..geometry.voronoi import as_plan
from .boundary import Boundary
from .connections import ConnectionIndex
from .footprints import EdgePart
from .ground import BoundaryEdge
from .sites import Arc, ArcTable, Site, check_tiling, foot
from .trace import trace

Zone = tuple[int, Any]  # a layer, and a shape within which its walls changed
PartsByEdge = Mapping[BoundaryEdge, list[EdgePart]]
Lost = dict[Arc, tuple[bool, bool]]  # dropped arcs, and whether the vertex at each end is dropped too

_TOUCHING = SAME_VERTEX / 2
# In steps: a point of an old wall that is this near a new one lies on it, but for rounding.
_ON_WALL = 1e-2


def _walls(parts: PartsByEdge) -> dict[Site, BoundaryEdge]:
    return {site: edge for edge, edge_parts in parts.items() for site, beyond in edge_parts if beyond < 0}


class Repair:
    """One change of the walls, from which it finds the arcs to drop and traces their replacements."""

    def __init__(
        self, boundary: Boundary, connections: ConnectionIndex, old: PartsByEdge, new: PartsByEdge
    ) -> None:
        """The boundary has the new parts already."""
        self._boundary, self._connections, self._parts = boundary, connections, new
        self._old, self._new = _walls(old), _walls(new)

    def _touched(self, zone: Zone, arcs: list[Arc], lost: Lost) -> None:
        """Add to `lost` the arcs whose discs may touch a zone. Dropping one too many costs only time."""
        (layer, shape), table, reaches = zone, ArcTable.of(arcs), self._connections.may_reach
        ends = shapely.distance(shape, spots(as_plan(table.ends))) <= table.radii + _TOUCHING
        # Each disc along an arc lies within those at its ends and the hull of their closest points.
        hulls = shapely.convex_hull(lines(as_plan(table.feet.reshape(-1, 4))))
        middles = shapely.dwithin(shape, hulls, _TOUCHING / 2)
        for number in np.flatnonzero(middles | ends.any(axis=1)).tolist():
            arc, (start, end), middle = arcs[number], ends[number].tolist(), middles[number]
            if layer not in (arc.left.layer, arc.right.layer):
                radii = table.radii[number].tolist()
                start = start and reaches(arc.left.layer, arc.start, radii[0], layer)
                end = end and reaches(arc.left.layer, arc.end, radii[1], layer)
                middle = middle and reaches(
                    arc.left.layer, arc.start, max(radii) + abs(arc.end - arc.start), layer
                )
            if start or middle or end:
                known = lost.get(arc, (False, False))
                lost[arc] = start or known[0], end or known[1]

    def _successor(self, site: Site, point: complex) -> Site | None:
        """The site that now takes an old site's place near a point, or None if it has gone.

        A wall that was cut or rejoined still lies on the same line, so its other arcs stay valid.
        """
        if site not in self._old or site in self._new:
            return site if self._boundary.stands(site) else None
        near, middle = foot(site, point), (site.a + site.b) / 2
        walls = (wall for wall, beyond in self._parts[self._old[site]] if beyond < 0)
        walls = (wall for wall in walls if abs(foot(wall, near) - near) < _ON_WALL)
        return min(walls, key=lambda wall: abs(foot(wall, middle) - middle), default=None)

    def _reassigned(self, near: Callable[[Box], list[Arc]], lost: Lost) -> dict[Arc, Arc]:
        """Map each surviving arc of a wall that was cut or rejoined to the same arc with the new sites."""
        kept = {}
        for wall, edge in self._old.items():
            if wall not in self._new and self._parts[edge]:
                for arc in near(box_around((end.real, end.imag) for end in (wall.a, wall.b))):
                    if wall in arc[:2] and arc not in lost:
                        left, right = (self._successor(site, (arc.start + arc.end) / 2) for site in arc[:2])
                        if left and right:
                            kept[arc] = Arc(left, right, arc.start, arc.end)
        return kept

    def _within(self, nooks: list[tuple[Site, Site]], zones: Sequence[Zone]) -> list[tuple[Site, Site]]:
        """The nooks that lie in any of the zones."""
        joints, chosen = spots(as_plan(np.array([wall.b for wall, _ in nooks], complex))), set()
        for layer, shape in zones:
            for number in np.flatnonzero(shapely.distance(shape, joints) <= _TOUCHING).tolist():
                if self._connections.may_reach(nooks[number][0].layer, nooks[number][0].b, 0, layer):
                    chosen.add(number)
        return [nooks[number] for number in sorted(chosen)]

    def arcs(self, zones: Sequence[Zone], near: Callable[[Box], list[Arc]]) -> tuple[list[Arc], list[Arc]]:
        """The arcs to take out, and those to put in. `near` gives those whose discs may meet a box."""
        lost: Lost = {}
        for zone in zones:
            self._touched(zone, near(zone[1].bounds), lost)
        kept = self._reassigned(near, lost)
        open_ends = [
            (one, other, point)
            for (left, right, start, end), dead in lost.items()
            for a, b, point, gone in ((left, right, start, dead[0]), (right, left, end, dead[1]))
            if not gone and (one := self._successor(a, point)) and (other := self._successor(b, point))
        ]
        # Section 4: only the sites whose cells bordered the gap can have a part in it.
        sites = [
            site for site in dict.fromkeys(s for arc in lost for s in arc[:2]) if self._boundary.stands(site)
        ]
        beside, nooks = self._boundary.around([*self._new, *(site for site in sites if site.a != site.b)])
        traced = trace(
            self._boundary, self._connections, beside.union(sites), open_ends, self._within(nooks, zones)
        )
        check_tiling(ArcTable.of(lost), ArcTable.of(traced), list(self._old), list(self._new))
        return [*lost, *kept], [*traced, *kept.values()]
