"""Follow a straight walk through the connections between layers.

This tells a wall that is near on foot from one that is only near in plan, on another floor.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from ..geometry.tolerances import SAME_VERTEX
from ..geometry.voronoi import feet
from .sites import Site

Connection = tuple[complex, complex, int]  # its ends, and the layer on its right

# Walks keep off the grid's points and lines by fractions of a step, so they never graze a connection.
_ASIDE = 0.0113 + 0.0071j
_NEAR = 0.05


def _approach(site: Site, point: complex) -> list[complex]:
    """The first points of a walk from a site to a point. It starts just off the site, in its layer."""
    if site.a == site.b:
        around = (-1 + 0.01j, 0.137 + 1j, 1 - 0.137j)[: 2 + site.is_wrapped]
        return [site.a + site.u * _NEAR * step for step in around]
    length = abs(site.b - site.a)
    inset = min(_NEAR, length / 2)
    along = min(max(((point - site.a) / site.u).real + _ASIDE.imag, inset), length - inset)
    return [site.a + site.u * complex(along, 0.01 * inset)]


def _side(a: complex, b: complex, point: complex) -> float:
    return ((point - a) * (b - a).conjugate()).imag


class ConnectionIndex:
    """The connections between layers, indexed for following a straight walk through them."""

    def __init__(self, connections: Iterable[tuple[int, complex, complex, int]]) -> None:
        self._rows: dict[int, list[Connection]] = defaultdict(list)
        for layer, a, b, beyond in connections:
            self._rows[layer].append((a, b, beyond))
        self._ends = {layer: np.array([row[:2] for row in rows]).T for layer, rows in self._rows.items()}

    def near(self, layer: int, centre: complex, radius: float) -> list[Connection]:
        """The connections of a layer that meet a disc."""
        if layer not in self._ends:
            return []
        rows, (a, b) = self._rows[layer], self._ends[layer]
        within = np.abs(feet(a, b, centre) - centre) <= radius + SAME_VERTEX
        return [rows[number] for number in within.nonzero()[0].tolist()]

    def may_reach(self, layer: int, centre: complex, radius: float, other: int) -> bool:
        """Whether a chain of connections in a disc leads from one layer to another."""
        reached = [layer]
        for current in reached:
            if current == other:
                return True
            reached += {beyond for _, _, beyond in self.near(current, centre, radius)}.difference(reached)
        return False

    def _walk(self, layer: int, path: Sequence[complex], centre: complex, radius: float) -> int:
        """The layer on which a path ends. The path must lie within the disc."""
        near = {layer: self.near(layer, centre, radius)}
        for start, end in pairwise(path):
            done = 0.0
            while ahead := [
                (share, beyond)
                for a, b, beyond in near[layer]
                if (before := _side(a, b, start)) > 0 >= (after := _side(a, b, end))
                and (_side(start, end, a) > 0) != (_side(start, end, b) > 0)
                and (share := before / (before - after)) > done
            ]:
                done, layer = min(ahead)
                if layer not in near:
                    near[layer] = self.near(layer, centre, radius)
        return layer

    def layer_at(self, site: Site, point: complex) -> int:
        """The layer that a point is on, given the site nearest to it."""
        path = [*_approach(site, point), point + _ASIDE]
        return self._walk(site.layer, path, point, abs(path[0] - point))

    def touches_on_foot(self, site: Site, centre: complex, other: Site) -> bool:
        """Whether a walk from a site through a disc's centre arrives on the other site's layer."""
        if site.layer not in self._ends:
            return site.layer == other.layer
        path = [*_approach(site, centre), centre + _ASIDE, *_approach(other, centre)[::-1]]
        return self._walk(site.layer, path, centre, abs(path[0] - centre)) == other.layer
