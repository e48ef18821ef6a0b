"""A cheap path where ground differs in cost: A* over points on the portals, which then slide along them.

For one sequence of cells the cost is convex in those points, so sliding finds its least. Which
sequence is taken is decided from the samples, and that is the approximation.
"""

import math
from collections.abc import Sequence
from heapq import heappop, heappush

import numpy as np

from ..geometry import np64
from ..geometry.tolerances import GRID
from .views import Views

_SHARES = (0.0, 0.15, 0.325, 0.5, 0.675, 0.85, 1.0)
_WINDOW = np.linspace(-1, 1, 9)

Node = tuple[int, int]  # the half-edge that a cell is entered by, and a sample on it; -1 for the start


def _ends(views: Views, edge: int) -> tuple[complex, complex]:
    a, b = (views.points[views.vertex[each]] for each in (edge, views.next[edge]))
    return complex(a[0], a[1]), complex(b[0], b[1])


def _sequence(
    views: Views, costs: Sequence[float], start: complex, first: list[int], goal: complex, last: list[int]
) -> tuple[list[int], list[int]] | None:
    """The cells, and the edge by which each after the first is entered."""
    least, best, found = min(costs), math.inf, None
    queue = [(0.0, 0.0, (-1, cell), cell, start.real, start.imag) for cell in sorted(first)]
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
                a, b = _ends(views, twin)
                for sample, share in enumerate(_SHARES):
                    there = a + (b - a) * share
                    total = paid + rate * abs(there - here) + GRID
                    if total < spent.get((twin, sample), math.inf):
                        spent[twin, sample], came[twin, sample] = total, node
                        bound = total + least * abs(goal - there)
                        heappush(
                            queue, (bound, total, (twin, sample), views.cell[twin], there.real, there.imag)
                        )
    if found is None:
        return None
    edges = []
    while found[0] >= 0:
        edges.append(found[0])
        found = came[found]
    return [found[1], *(views.cell[edge] for edge in edges[::-1])], edges[::-1]


def cheapest(
    views: Views, costs: Sequence[float], start: complex, first: list[int], goal: complex, last: list[int]
) -> tuple[list[int], list[complex], float] | None:
    """The cells of a path, its points from start to goal, and its cost. Each end comes with its cells."""
    if (found := _sequence(views, costs, start, first, goal, last)) is None:
        return None
    cells, edges = found
    a, b = np.array([(start, start), *(_ends(views, edge) for edge in edges), (goal, goal)]).T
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
        shares, reach = tried[rows, chosen[::-1]], reach * 0.6
        if reach * np.abs(b - a).max() < GRID:
            return cells, points[rows, chosen[::-1]].tolist(), float(paid.min())
