"""Paths that may take links: A* over the links' ends, with each walk found only when it could matter."""

import math
from collections.abc import Callable, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import Any

import numpy as np

from ..model.answers import Route
from ..model.authoring import Link
from ..model.values import Point

Walk = Callable[[Point, Point], Route | None]


def _jump(link: Link, start: Point, end: Point) -> Route:
    ends = np.array([start, end])
    return Route(
        points=ends,
        corners=ends,
        length=math.dist(start[:2], end[:2]),
        cost=link.cost * link.length,
        links=(link,),
    )


def _chained(legs: list[Route]) -> Route:
    def joined(parts: list[Any]) -> Any:
        rows = np.concatenate(parts)
        kept = np.r_[True, np.diff(rows, axis=0).any(axis=1)]
        return rows[kept] if kept.sum() > 1 else rows[[0, -1]]

    return Route(
        points=joined([leg.points for leg in legs]),
        corners=joined([leg.corners for leg in legs]),
        length=sum(leg.length for leg in legs),
        cost=sum(leg.cost for leg in legs),
        links=tuple(link for leg in legs for link in leg.links),
    )


def journey(start: Point, goal: Point, links: Sequence[Link], least: float, walk: Walk) -> Route | None:
    """`least` is the lowest cost of a metre of ground."""
    jumps = [_jump(link, link.start, link.end) for link in links]
    jumps += [_jump(link, link.end, link.start) for link in links if link.two_way]
    ends: list[Any] = [tuple(map(tuple, jump.points.tolist())) for jump in jumps]
    hope, order = min(least, *(link.cost for link in links)), count()
    # Each entry is a walk from the end of some legs to a jump, or with -1 to the goal, and that jump.
    queue: list[tuple[float, int, int, Point, list[Route], bool]] = []
    taken = set()

    def push(target: int, here: Point, legs: list[Route], is_walked: bool) -> None:
        there = goal if target < 0 else ends[target][0]
        bound = sum(leg.cost for leg in legs) + (0 if is_walked else least * math.dist(here[:2], there[:2]))
        if target >= 0:
            bound += jumps[target].cost + hope * math.dist(ends[target][1][:2], goal[:2])
        heappush(queue, (bound, next(order), target, here, legs, is_walked))

    for target in range(-1, len(jumps)):
        push(target, start, [], False)
    while queue:
        _, _, target, here, legs, is_walked = heappop(queue)
        if target in taken:
            continue
        if not is_walked:
            if leg := walk(here, goal if target < 0 else ends[target][0]):
                push(target, here, [*legs, leg], True)
        elif target < 0:
            return _chained(legs)
        else:
            taken.add(target)
            for onward in set(range(-1, len(jumps))) - taken:
                push(onward, ends[target][1], [*legs, jumps[target]], False)
    return None
