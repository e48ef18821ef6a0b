"""Links as searches take them, one direction at a time, and routes that are made of walks and links."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Floats
from ..model.answers import Route, Spot
from ..model.authoring import Link
from ..model.values import Point

Landed = tuple[Link, list[Spot], list[Spot]]  # with the spots of its start and of its end


class Leap(NamedTuple):
    """A link in one direction."""

    number: int
    link: Link
    start: Point
    end: Point
    starts: list[Spot]  # in each cell that holds the point
    ends: list[Spot]
    to_cells: list[int]
    cost: float
    metres: float  # of the cheapest ground, that cost as much

    @property
    def route(self) -> Route:
        ends, length = np.array([self.start, self.end]), math.dist(self.start[:2], self.end[:2])
        return Route(points=ends, corners=ends, length=length, cost=self.cost, links=(self.link,))


class Leaps:
    """The leaps of some links, by the cells that they leave."""

    def __init__(self, least: float, links: Iterable[Landed] = ()) -> None:
        """`least` is the lowest cost of a metre of ground."""
        self.least = least
        self.hope = 1.0  # no way costs less than this share of a straight walk on the cheapest ground
        self.all: list[Leap] = []
        self.leaving: dict[int, list[Leap]] = {}
        for link, starts, ends in links:
            self._add(link, link.start, link.end, starts, ends)
            if link.two_way:
                self._add(link, link.end, link.start, ends, starts)

    def _add(self, link: Link, start: Point, end: Point, starts: list[Spot], ends: list[Spot]) -> None:
        cost, cells = link.cost * link.length, [spot.cell for spot in ends]
        self.all.append(
            leap := Leap(len(self.all), link, start, end, starts, ends, cells, cost, cost / self.least)
        )
        for spot in starts:
            self.leaving.setdefault(spot.cell, []).append(leap)
        if leap.metres < self.hope * (straight := math.dist(start[:2], end[:2])):
            self.hope = leap.metres / straight


def chained(walks: Sequence[Route], leaps: Sequence[Leap]) -> Route:
    """One route from walks, with a leap between each two."""
    if not leaps:
        return walks[0]
    legs = [
        walks[0],
        *(leg for leap, walk in zip(leaps, walks[1:], strict=True) for leg in (leap.route, walk)),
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
        links=tuple(leap.link for leap in leaps),
    )
