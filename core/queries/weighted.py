"""A cheap path where ground differs in cost: A* over points on the portals, which then slide along them.

For one sequence of cells the cost is convex in those points, so sliding finds its least. Which
sequence is taken is decided from the samples, and that is the approximation.
"""

import math
from collections.abc import Mapping, Sequence
from heapq import heappop, heappush

import numpy as np

from ..geometry import np64
from ..geometry.tolerances import GRID
from .leaps import Leap, Leaps
from .views import Views
from .walks import ends_of

# The places along a portal that the search tries, and those around a point that it may slide to.
_SHARES = (0.0, 0.15, 0.325, 0.5, 0.675, 0.85, 1.0)
_WINDOW = np.linspace(-1, 1, 9)

Costs = Sequence[float] | Mapping[int, float]  # of a metre, by cell
# The half-edge that a cell is entered by, and a sample on it. Or the start or a leap's end, and its cell.
Node = tuple[int, int]
_START = -1  # in place of a half-edge. The ends of leaps count down from it.
# The window shrinks by this factor each round, slowly enough for points to follow their neighbours.
_SHRINK = 0.6


def _sequence(
    views: Views, costs: Costs, start: complex, first: list[int], goal: complex, last: list[int], leaps: Leaps
) -> list[Node] | None:
    """The nodes of the cheapest way through samples and links, from the start on."""
    least, best, found = leaps.least * leaps.hope, math.inf, None
    queue = [(0.0, 0.0, (_START, cell), cell, start.real, start.imag) for cell in sorted(first)]
    spent: dict[Node, float] = {}
    came: dict[Node, Node] = {}
    while queue:
        bound, paid, node, cell, x, y = heappop(queue)
        if bound >= best:
            break
        if paid > spent.get(node, 0.0):
            continue
        here, rate = complex(x, y), costs[cell]
        if cell in last and (total := paid + rate * abs(goal - here)) < best:
            best, found = total, node
        for edge in views.edges[cell]:
            # Going back out by the same portal is allowed: a road beside it may be worth the detour.
            if (twin := views.twin[edge]) >= 0:
                a, b = ends_of(views, twin)
                for sample, share in enumerate(_SHARES):
                    there = a + (b - a) * share
                    total = paid + rate * abs(there - here) + GRID
                    if total < spent.get((twin, sample), math.inf):
                        spent[twin, sample], came[twin, sample] = total, node
                        bound = total + least * abs(goal - there)
                        heappush(
                            queue, (bound, total, (twin, sample), views.cell[twin], there.real, there.imag)
                        )
        for leap in leaps.leaving.get(cell, ()):
            total = paid + rate * abs(complex(*leap.start[:2]) - here) + leap.cost + GRID
            bound = total + least * abs(goal - complex(*leap.end[:2]))
            for landing in ((_START - 1 - leap.number, other) for other in leap.to_cells):
                if total < spent.get(landing, math.inf):
                    spent[landing], came[landing] = total, node
                    heappush(queue, (bound, total, landing, landing[1], leap.end[0], leap.end[1]))
    if found is None:
        return None
    nodes = [found]
    while nodes[-1][0] != _START:
        nodes.append(came[nodes[-1]])
    return nodes[::-1]


def leaps_taken(
    views: Views, costs: Costs, start: complex, first: list[int], goal: complex, last: list[int], leaps: Leaps
) -> list[Leap]:
    """The links that a cheap path takes, in order."""
    nodes = _sequence(views, costs, start, first, goal, last, leaps) or []
    return [leaps.all[_START - 1 - number] for number, _ in nodes if number < _START]


def cheapest(
    views: Views, costs: Costs, start: complex, first: list[int], goal: complex, last: list[int], least: float
) -> tuple[list[int], list[complex], float] | None:
    """Find a cheap walk: its cells, its points, and its cost. Each end comes with the cells that hold it."""
    if (nodes := _sequence(views, costs, start, first, goal, last, Leaps(least))) is None:
        return None
    edges = [edge for edge, _ in nodes[1:]]
    cells = [nodes[0][1], *(views.cell[edge] for edge in edges)]
    a, b = np.array([(start, start), *(ends_of(views, edge) for edge in edges), (goal, goal)]).T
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
