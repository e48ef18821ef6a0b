"""The walls as they stand now, and how each leads on to the next, through connections too."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from ..model.errors import Unsound
from .cutouts import Piece
from .ground import Edge, Ground
from .sites import Site, heading, juts

Place = tuple[int, complex]  # a layer and a point


def uncut(ground: Ground) -> dict[Edge, list[Piece]]:
    """The pieces of the ground with no cutout on it."""
    return {e: [(Site(e.layer, e.a, e.b, u := heading(e.a, e.b), u), e.beyond)] for e in ground.edges}


class Boundary:
    def __init__(self, pieces: Mapping[Edge, list[Piece]]) -> None:
        self.pieces: dict[Edge, list[Piece]] = {}
        self._leaving: dict[Place, list[Piece]] = defaultdict(list)
        self._arriving: dict[Place, list[Piece]] = defaultdict(list)
        self.replace(pieces)

    def replace(self, pieces: Mapping[Edge, list[Piece]]) -> None:
        for edge in pieces:
            for piece in self.pieces.pop(edge, ()):
                site = piece[0]
                for table, place in (
                    (self._leaving, (site.layer, site.a)),
                    (self._arriving, (site.layer, site.b)),
                ):
                    table[place].remove(piece)
                    if not table[place]:
                        del table[place]
        for edge, own in pieces.items():
            for piece in own:
                self.pieces.setdefault(edge, []).append(piece)
                self._leaving[piece[0].layer, piece[0].a].append(piece)
                self._arriving[piece[0].layer, piece[0].b].append(piece)

    def walls(self) -> list[Site]:
        return [site for own in self.pieces.values() for site, beyond in own if beyond < 0]

    def _turn(self, layer: int, point: complex, u: complex, onward: bool) -> tuple[Site, bool]:
        """Sweep round a point, over the ground, from a wall that ends there to the next one.

        Also says whether the two make a corner. Across layers, ground can reach more than once round it.
        """
        table, sign = (self._leaving, -1) if onward else (self._arriving, 1)
        last, swept = u, 0.0

        def angle(piece: Piece) -> float:
            return sign * cmath.phase(-piece[0].u * last.conjugate()) % math.tau or math.tau

        while pieces := table.get((layer, point)):
            site, layer = piece = min(pieces, key=angle)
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
