"""The current walls, obstacles included, linked in order along the outline and across connections."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from ..model.errors import Unsound
from .footprints import EdgePart
from .ground import BareGround, BoundaryEdge
from .sites import Site, heading, juts

LayerPoint = tuple[int, complex]  # a layer and a point


def uncut(ground: BareGround) -> dict[BoundaryEdge, list[EdgePart]]:
    """Each edge of the ground as a single part, as it is with no obstacle."""
    return {e: [(Site(e.layer, e.a, e.b, u := heading(e.a, e.b), u), e.beyond)] for e in ground.edges}


class Boundary:
    """The walls of the free ground, linked so that each gives the site before it and the one after it."""

    def __init__(self, parts: Mapping[BoundaryEdge, list[EdgePart]]) -> None:
        self.parts: dict[BoundaryEdge, list[EdgePart]] = {}
        self._leaving: dict[LayerPoint, list[EdgePart]] = defaultdict(list)
        self._arriving: dict[LayerPoint, list[EdgePart]] = defaultdict(list)
        self.replace(parts)

    def replace(self, parts: Mapping[BoundaryEdge, list[EdgePart]]) -> None:
        """Give some edges new parts in place of those that they have."""
        for edge in parts:
            for part in self.parts.pop(edge, ()):
                site = part[0]
                for table, place in (
                    (self._leaving, (site.layer, site.a)),
                    (self._arriving, (site.layer, site.b)),
                ):
                    table[place].remove(part)
                    if not table[place]:
                        del table[place]
        for edge, edge_parts in parts.items():
            for part in edge_parts:
                self.parts.setdefault(edge, []).append(part)
                self._leaving[part[0].layer, part[0].a].append(part)
                self._arriving[part[0].layer, part[0].b].append(part)

    def walls(self) -> list[Site]:
        return [site for edge_parts in self.parts.values() for site, beyond in edge_parts if beyond < 0]

    def _turn(self, layer: int, point: complex, u: complex, onward: bool) -> tuple[Site, bool]:
        """Find the next wall at a point, by sweeping over the ground from a wall with the direction u.

        Also returns whether the two walls make a corner site. The sweep passes through connections, so it
        can go more than once round the point, as on a spiral stair.
        """
        table, sign = (self._leaving, -1) if onward else (self._arriving, 1)
        last, swept = u, 0.0

        def angle(part: EdgePart) -> float:
            return sign * cmath.phase(-part[0].u * last.conjugate()) % math.tau or math.tau

        while parts := table.get((layer, point)):
            site, layer = part = min(parts, key=angle)
            if (swept := swept + angle(part)) >= 3 * math.pi:
                break
            if layer < 0:
                return site, swept > 1.5 * math.pi or (juts(u, site.u) if onward else juts(site.u, u))
            last = -site.u
        raise Unsound("the outline is not closed")

    def after(self, site: Site) -> Site:
        """The next site along the outline."""
        wall, is_corner = self._turn(site.layer, site.b, site.u, True)
        return Site(site.layer, site.b, site.b, site.u, wall.u) if is_corner and site.a != site.b else wall

    def before(self, site: Site) -> Site:
        """The previous site along the outline."""
        if site.a == site.b:
            return next(wall for wall, _ in self._arriving[site.layer, site.a] if wall.u == site.u)
        wall, is_corner = self._turn(site.layer, site.a, site.u, False)
        return Site(wall.layer, site.a, site.a, wall.u, site.u) if is_corner else wall

    def stands(self, site: Site) -> bool:
        """Whether a site is still part of the boundary."""
        walls = (wall for wall, beyond in self._arriving.get((site.layer, site.b), ()) if beyond < 0)
        return any(site == (wall if site.a != site.b else self.after(wall)) for wall in walls)

    def around(self, walls: Iterable[Site]) -> tuple[set[Site], list[tuple[Site, Site]]]:
        """Some walls with their neighbouring sites, and the nooks: pairs of walls at an inside corner."""
        joints = dict.fromkeys(pair for w in walls for pair in ((self.before(w), w), (w, self.after(w))))
        nooks = [(a, b) for a, b in joints if a.a != a.b and b.a != b.b and a.u != b.u]
        return {site for joint in joints for site in joint}, nooks
