"""Off-mesh links as the searches take them, one direction at a time, and routes of walks and links."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Floats
from ..model.answers import Route, Spot
from ..model.authoring import Link
from ..model.values import Point

LocatedLink = tuple[Link, list[Spot], list[Spot]]  # with the spots of its start and of its end


class DirectedLink(NamedTuple):
    """A link in one direction."""

    number: int
    link: Link
    start: Point
    end: Point
    starts: list[Spot]  # one in each cell that holds the start
    ends: list[Spot]
    to_cells: list[int]
    cost: float
    metres: float  # the length of the walk on the cheapest ground that costs as much

    @property
    def route(self) -> Route:
        ends, length = np.array([self.start, self.end]), math.dist(self.start[:2], self.end[:2])
        return Route(points=ends, corners=ends, length=length, cost=self.cost, links=(self.link,))


class LinkTable:
    """A mesh's directed links, by the cells that they leave and arrive in."""

    def __init__(self, least_rate: float, links: Iterable[LocatedLink] = ()) -> None:
        """`least_rate` is the lowest cost of a metre of ground."""
        self.least_rate = least_rate
        # No route costs less than this share of a straight walk on the cheapest ground. Cheap links lower it.
        self.heuristic_scale = 1.0
        self.all: list[DirectedLink] = []
        self.leaving: dict[int, list[DirectedLink]] = {}
        self.arriving: dict[int, list[DirectedLink]] = {}
        for link, starts, ends in links:
            self.add(link, (link.start, link.end), starts, ends, link.cost)
            if link.two_way:
                self.add(link, (link.end, link.start), ends, starts, link.cost)

    def add(
        self, link: Link, way: tuple[Point, Point], starts: list[Spot], ends: list[Spot], rate: float
    ) -> None:
        """Add one direction of a link, which costs `rate` times its length."""
        (start, end), cost = way, rate * link.length
        directed = DirectedLink(
            number=len(self.all),
            link=link,
            start=start,
            end=end,
            starts=starts,
            ends=ends,
            to_cells=[spot.cell for spot in ends],
            cost=cost,
            metres=cost / self.least_rate,
        )
        self.all.append(directed)
        for spot in starts:
            self.leaving.setdefault(spot.cell, []).append(directed)
        for spot in ends:
            self.arriving.setdefault(spot.cell, []).append(directed)
        if directed.metres < self.heuristic_scale * (straight := math.dist(start[:2], end[:2])):
            self.heuristic_scale = directed.metres / straight


def chained(walks: Sequence[Route], links: Sequence[DirectedLink]) -> Route:
    """Join walks into one route, with a link between each two."""
    if not links:
        return walks[0]
    legs = [
        walks[0],
        *(leg for directed, walk in zip(links, walks[1:], strict=True) for leg in (directed.route, walk)),
    ]

    def joined(parts: list[Floats]) -> Floats:
        rows = np.concatenate(parts)
        kept = np.r_[True, np.diff(rows, axis=0).any(axis=1)]
        return rows[kept] if kept.sum() > 1 else rows[[0, -1]]

    return Route(
        points=joined([leg.points for leg in legs]),
        corners=joined([leg.corners for leg in legs]),
        length=sum(leg.length for leg in legs),
        cost=sum(leg.cost for leg in legs),
        links=tuple(directed.link for directed in links),
    )
