"""The walls as they stand now, and how each leads on to the next, through connections too."""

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
    """The parts of the ground with no footprint on it."""
    return {e: [(Site(e.layer, e.a, e.b, u := heading(e.a, e.b), u), e.beyond)] for e in ground.edges}


class Boundary:
    """The walls of the free ground, linked so that each gives the site before it and the one after it."""

    def __init__(self, parts: Mapping[BoundaryEdge, list[EdgePart]]) -> None:
        self.parts: dict[BoundaryEdge, list[EdgePart]] = {}
        self._leaving: dict[LayerPoint, list[EdgePart]] = defaultdict(list)
        self._arriving: dict[LayerPoint, list[EdgePart]] = defaultdict(list)
        self.replace(parts)

    def replace(self, parts: Mapping[BoundaryEdge, list[EdgePart]]) -> None:
        for edge in parts:
            for piece in self.parts.pop(edge, ()):
                site = piece[0]
                for table, place in (
                    (self._leaving, (site.layer, site.a)),
                    (self._arriving, (site.layer, site.b)),
                ):
                    table[place].remove(piece)
                    if not table[place]:
                        del table[place]
        for edge, own in parts.items():
            for piece in own:
                self.parts.setdefault(edge, []).append(piece)
                self._leaving[piece[0].layer, piece[0].a].append(piece)
                self._arriving[piece[0].layer, piece[0].b].append(piece)

    def walls(self) -> list[Site]:
        return [site for own in self.parts.values() for site, beyond in own if beyond < 0]

    def _turn(self, layer: int, point: complex, u: complex, onward: bool) -> tuple[Site, bool]:
        """Sweep round a point, over the ground, from a wall that ends there to the next one.

        Also says whether the two make a corner. Across layers, ground can reach more than once round it.
        """
        table, sign = (self._leaving, -1) if onward else (self._arriving, 1)
        last, swept = u, 0.0

        def angle(piece: EdgePart) -> float:
            return sign * cmath.phase(-piece[0].u * last.conjugate()) % math.tau or math.tau

        while parts := table.get((layer, point)):
            site, layer = piece = min(parts, key=angle)
            if (swept := swept + angle(piece)) >= 3 * math.pi:
                break
            if layer < 0:
                return site, swept > 1.5 * math.pi or (juts(u, site.u) if onward else juts(site.u, u))
            last = -site.u
        raise Unsound("the outline is not closed")

    def after(self, site: Site) -> Site:
        wall, is_corner = self._turn(site.layer, site.b, site.u, True)
        return Site(site.layer, site.b, site.b, site.u, wall.u) if is_corner and site.a != site.b else wall

    def before(self, site: Site) -> Site:
        if site.a == site.b:
            return next(wall for wall, _ in self._arriving[site.layer, site.a] if wall.u == site.u)
        wall, is_corner = self._turn(site.layer, site.a, site.u, False)
        return Site(wall.layer, site.a, site.a, wall.u, site.u) if is_corner else wall

    def stands(self, site: Site) -> bool:
        walls = (wall for wall, beyond in self._arriving.get((site.layer, site.b), ()) if beyond < 0)
        return any(site == (wall if site.a != site.b else self.after(wall)) for wall in walls)

    def around(self, walls: Iterable[Site]) -> tuple[set[Site], list[tuple[Site, Site]]]:
        """Some walls with the sites next to them, and the pairs among those that meet in a nook."""
        joints = dict.fromkeys(pair for w in walls for pair in ((self.before(w), w), (w, self.after(w))))
        nooks = [(a, b) for a, b in joints if a.a != a.b and b.a != b.b and a.u != b.u]
        return {site for joint in joints for site in joint}, nooks
