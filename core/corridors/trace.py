"""Trace the medial axis through a gap in it, from its open ends, among the sites around it (section 3).

One routine opens connections, inserts and deletes. Heights play no part: a site that the disc
meets in plan counts only if a walk through the disc gets there.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cache
from operator import itemgetter

import numpy as np

from ..geometry.tolerances import SAME_VERTEX
from ..model.errors import Unsound
from .bisector import SAME_WITHIN, Bisector, SiteTable, slack
from .boundary import Boundary
from .connections import ConnectionIndex
from .sites import Arc, Site

Front = tuple[Site, Site, complex]  # the sites on the left and right, and where their arc starts
# A Voronoi diagram has a few arcs for each site. With this many, the tracing is going round in circles.
_MOST_ARCS_A_SITE, _SPARE_ARCS = 100, 1000


def _smooth(one: Site, other: Site) -> bool:
    """Whether two neighbours along the outline join with no inside corner, and so with no arc between."""
    return one.a == one.b or other.a == other.b or one.u == other.u


class _ArcTracer:
    """Finds where an arc ends: at the first of some sites that its rolling disc meets."""

    def __init__(self, boundary: Boundary, connections: ConnectionIndex, sites: Collection[Site]) -> None:
        self._before, self._after = cache(boundary.before), cache(boundary.after)
        self._connections, self._sites = connections, SiteTable(list(sites))

    def has_arc(self, left: Site, right: Site) -> bool:
        return not (_smooth(left, right) and left in (self._before(right), self._after(right)))

    def _handovers(self, path: Bisector) -> tuple[list[tuple[float, Site | None]], list[tuple[float, Site]]]:
        """Find where a closest point slides off its site onto a neighbour along the outline.

        Returns (parameter, neighbour) pairs: those that are certain, and those that have to be tested.
        Neighbours are nearly tangent, so this uses the line between their Voronoi cells, and not the
        quadratic.
        """
        sure: list[tuple[float, Site | None]] = []
        possible = []
        for site, other, ahead in ((path.right, path.left, 1), (path.left, path.right, -1)):
            for way, joint, neighbour in ((1, site.b, self._after(site)), (-1, site.a, self._before(site))):
                if _smooth(site, neighbour):
                    if way == ahead:
                        u = site.v if way > 0 else site.u
                        t = path.crosses(joint, way * u)
                        # The line runs on behind the wall, where only a wrapped corner has ground.
                        if not site.is_wrapped or ((path.at(t) - joint) / u).imag > 0:
                            sure.append((t, neighbour))
                elif neighbour != other:
                    normal = way * (site.u + neighbour.u) + 1j * (site.u - neighbour.u)
                    if self.has_arc(neighbour, other):
                        possible.append((path.crosses(joint, normal), neighbour))
                elif way == ahead:
                    sure.append((max(path.place_of(joint), 0.0), None))  # it ends in the nook
        return sure, possible

    def next_vertex(self, path: Bisector, limit: float) -> tuple[float, Site | None]:
        """Where an arc ends, and the site that ends it."""
        sure, possible = self._handovers(path)
        first = min([(limit, None), *sure], key=itemgetter(0))
        adjacent = [near for s in (path.left, path.right) for near in (s, self._before(s), self._after(s))]
        possible += [
            meeting for meeting in path.meetings(self._sites, first[0]) if meeting[1] not in adjacent
        ]
        for t, site in sorted(possible, key=itemgetter(0)):
            if t >= first[0]:
                break
            if path.touches(t, site) and self._connections.touches_on_foot(path.right, path.at(t), site):
                return t, site
        if first[0] == math.inf:
            raise Unsound("the medial axis runs off the ground")
        return first


def trace(
    boundary: Boundary,
    connections: ConnectionIndex,
    sites: Collection[Site],
    open_ends: Iterable[Front],
    nooks: Iterable[tuple[Site, Site]],
) -> list[Arc]:
    """Trace the arcs that are missing from a gap in the axis.

    open_ends: where missing arcs leave the vertices that remain.
    nooks: pairs of walls that form an inside corner, at which an arc may start.
    """
    tracer, waiting = _ArcTracer(boundary, connections, sites), list(open_ends)
    stops: dict[tuple[Site, Site], list[complex]] = defaultdict(list)
    for left, right, point in waiting:
        stops[right, left].append(point)
    waiting += [(left, right, left.b) for left, right in nooks]
    done: dict[tuple[Site, Site], list[complex]] = defaultdict(list)
    arcs = []
    with np.errstate(all="ignore"):
        for count, (left, right, start) in enumerate(waiting):
            if count > _MOST_ARCS_A_SITE * len(sites) + _SPARE_ARCS:
                raise Unsound("the medial axis does not close")
            if any(abs(start - known) <= SAME_VERTEX for known in done[left, right]):
                continue
            path = Bisector(left, right, start)
            ahead = [
                (max(path.place_of(stop), 0.0), stop)
                for stop in stops.get((left, right), ())
                if path.place_of(stop) > 0 or abs(stop - start) <= SAME_VERTEX
            ]
            limit, stop = min(ahead, key=itemgetter(0), default=(math.inf, None))
            t, site = tracer.next_vertex(path, limit)
            end = path.at(t)
            if stop is not None and (t == limit or abs(end - stop) <= SAME_WITHIN * slack(path.radius(end))):
                end, site = stop, None
            done[left, right].append(start)
            done[right, left].append(end)
            if abs(end - start) > slack(path.radius(end)):
                arcs.append(Arc(left, right, start, end))
            if site is not None:
                waiting += [(a, b, end) for a, b in ((left, site), (site, right)) if tracer.has_arc(a, b)]
    return arcs
