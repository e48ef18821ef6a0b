"""A cheap path where ground differs in cost: A* over points on the portals, which then slide along them.

For one sequence of cells the cost is convex in those points, so sliding finds its least. Which
sequence is taken is decided from the samples, and that is the approximation.
"""

import math
from collections.abc import Mapping, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from ..geometry import np64
from ..geometry.tolerances import GRID
from .directed_links import DirectedLink, LinkTable
from .views import Views
from .walks import ends_of

# The places along a portal that the search tries, as shares of its length.
_SHARES = (0.0, 0.15, 0.325, 0.5, 0.675, 0.85, 1.0)
# The places around a point that it may slide to in one round.
_WINDOW = np.linspace(-1, 1, 9)

Costs = Sequence[float] | Mapping[int, float]  # of a metre, by cell
# A half-edge that a cell is entered by, and a sample on it. Or else the start or a link's end, and its cell.
Node = tuple[int, int]
_START = -1  # in place of a half-edge. The ends of links count down from it.
# The window shrinks by this factor each round, slowly enough for points to follow their neighbours.
_SHRINK = 0.6


class PathEnd(NamedTuple):
    """A path's start or goal."""

    point: complex  # in plan
    cells: list[int]  # all that hold it


def _sequence(
    views: Views, costs: Costs, start: PathEnd, goal: PathEnd, links: LinkTable
) -> list[Node] | None:
    """The nodes of the cheapest way through samples and links, from the start on."""
    least_rate, best, best_node = links.least_rate * links.heuristic_scale, math.inf, None
    x, y = start.point.real, start.point.imag
    queue = [(0.0, 0.0, (_START, cell), cell, x, y) for cell in sorted(start.cells)]
    spent: dict[Node, float] = {}
    came: dict[Node, Node] = {}
    while queue:
        bound, paid, node, cell, x, y = heappop(queue)
        if bound >= best:
            break
        if paid > spent.get(node, 0.0):
            continue
        here, rate = complex(x, y), costs[cell]
        if cell in goal.cells and (total := paid + rate * abs(goal.point - here)) < best:
            best, best_node = total, node
        for edge in views.edges[cell]:
            # Going back out by the same portal is allowed: a road beside it may be worth the detour.
            if (twin := views.twin[edge]) >= 0:
                a, b = ends_of(views, twin)
                for sample, share in enumerate(_SHARES):
                    there = a + (b - a) * share
                    total = paid + rate * abs(there - here) + GRID
                    if total < spent.get((twin, sample), math.inf):
                        spent[twin, sample], came[twin, sample] = total, node
                        bound = total + least_rate * abs(goal.point - there)
                        heappush(
                            queue, (bound, total, (twin, sample), views.cell[twin], there.real, there.imag)
                        )
        for link in links.leaving.get(cell, ()):
            total = paid + rate * abs(complex(*link.start[:2]) - here) + link.cost + GRID
            bound = total + least_rate * abs(goal.point - complex(*link.end[:2]))
            for landing in ((_START - 1 - link.number, other) for other in link.to_cells):
                if total < spent.get(landing, math.inf):
                    spent[landing], came[landing] = total, node
                    heappush(queue, (bound, total, landing, landing[1], link.end[0], link.end[1]))
    if best_node is None:
        return None
    nodes = [best_node]
    while nodes[-1][0] != _START:
        nodes.append(came[nodes[-1]])
    return nodes[::-1]


def links_taken(
    views: Views, costs: Costs, start: PathEnd, goal: PathEnd, links: LinkTable
) -> list[DirectedLink]:
    """The links that a cheap path takes, in order."""
    nodes = _sequence(views, costs, start, goal, links) or []
    return [links.all[_START - 1 - number] for number, _ in nodes if number < _START]


def cheapest(
    views: Views, costs: Costs, start: PathEnd, goal: PathEnd, least_rate: float
) -> tuple[list[int], list[complex], float] | None:
    """Find a cheap walk: its cells, its points, and its cost."""
    if (nodes := _sequence(views, costs, start, goal, LinkTable(least_rate))) is None:
        return None
    edges = [edge for edge, _ in nodes[1:]]
    cells = [nodes[0][1], *(views.cell[edge] for edge in edges)]
    a, b = np.array([(start.point,) * 2, *(ends_of(views, edge) for edge in edges), (goal.point,) * 2]).T
    rates, rows = np.array([costs[cell] for cell in cells]), np64.arange(len(a))
    shares, reach = np64.full(len(a), 0.5), 0.5
    while True:
        tried = np.clip(shares[:, None] + reach * _WINDOW, 0, 1)
        points = a[:, None] + (b - a)[:, None] * tried
        steps = np.abs(points[:-1, :, None] - points[1:, None]) * rates[:, None, None]
        paid, choices = np.zeros(len(_WINDOW)), []
        for step in steps:
            choices.append((totals := paid[:, None] + step).argmin(axis=0))
            paid = totals.min(axis=0)
        chosen = [int(paid.argmin())]
        for choice in reversed(choices):
            chosen.append(int(choice[chosen[-1]]))
        shares, reach = tried[rows, chosen[::-1]], reach * _SHRINK
        if reach * np.abs(b - a).max() < GRID:
            return cells, points[rows, chosen[::-1]].tolist(), float(paid.min())
