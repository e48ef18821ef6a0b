"""Which small islands are stepping stones: a crate that leads to a roof, or rocks across a stream.

A chain is a run of links from ground that is kept, over small islands, to ground that is kept. Chains are
tried from the shortest up. One's islands are kept if there is no other way that is nearly as short.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from ..model.authoring import Link
from ..queries.linking import cells_at_ends
from ..queries.mesh import QueryMesh
from .limits import Limits
from .selection import DETOUR, SPACING
from .walking import WalkDistances


class _End(NamedTuple):
    """An end of a link."""

    point: complex  # in plan
    cell: int
    island: int


class _Hop(NamedTuple):
    """A link in one direction."""

    link: Link
    start: _End
    end: _End
    length: float  # its run plus its rise or fall


def _hops(mesh: QueryMesh, links: Sequence[Link]) -> Iterator[_Hop]:
    for link, cells in zip(links, cells_at_ends(mesh, links), strict=True):
        start, end = (
            _End(complex(*point[:2]), cell, int(mesh.island[cell]))
            for point, cell in zip((link.start, link.end), cells, strict=True)
        )
        length = abs(end.point - start.point) + abs(link.end[2] - link.start[2])
        yield _Hop(link, start, end, length)
        if link.two_way:
            yield _Hop(link, end, start, length)


class ChainSearch:
    """Finds the useful chains on a mesh. `kept` has the islands that stay anyway, and gains the chains'."""

    def __init__(self, mesh: QueryMesh, links: Sequence[Link], kept: set[int]) -> None:
        self.kept: set[int] = set()
        self._walks = WalkDistances(mesh, np.zeros(3))
        # Another link may be a spacing along the ledge, and the agent walks there and back.
        self._slack = 2 * SPACING * Limits(mesh.agent).probe_spacing
        self._leaving: dict[int, list[_Hop]] = defaultdict(list)  # by island
        self._arriving: dict[int, list[_Hop]] = defaultdict(list)
        for hop in _hops(mesh, links):
            self._leaving[hop.start.island].append(hop)
            self._arriving[hop.end.island].append(hop)
        self._entrances = [hop for island in sorted(kept) for hop in self._keep(island)]

    def _keep(self, island: int) -> list[_Hop]:
        """Keep an island, and open its links to kept ground. Returns its hops onto other small islands."""
        self.kept.add(island)
        for hop in dict.fromkeys([*self._leaving[island], *self._arriving[island]]):
            if {hop.start.island, hop.end.island} <= self.kept:
                self._walks.add_link(hop.start.point, hop.start.cell, hop.end.point, hop.end.cell, hop.length)
        return [hop for hop in self._leaving[island] if hop.end.island not in self.kept]

    def _has_other_way(self, start: _End, end: _End, limit: float) -> bool:
        return self._walks.is_within(start.point, start.cell, end.point, end.cell, limit)

    def _is_bypassed(self, start: _End, island: int, length: float) -> bool:
        """Whether the agent can get onto a small island straight from kept ground, in about a length."""
        return any(
            self._has_other_way(start, hop.start, DETOUR * length)
            for hop in self._arriving[island]
            if hop.start.island in self.kept
        )

    def chains(self, is_first: Callable[[Link], bool]) -> Iterator[list[Link]]:
        """Yield the links of each useful chain. Those whose first link `is_first` are tried before others."""
        queue: list[tuple[bool, float, int, tuple[_Hop, ...]]] = []
        order, seen = count(), set()

        def push(chain: tuple[_Hop, ...], length: float) -> None:
            heappush(queue, (not is_first(chain[0].link), length, next(order), chain))

        for hop in self._entrances:
            if hop.end.island not in self.kept:
                push((hop,), hop.length)
        while queue:
            _, length, _, chain = heappop(queue)
            start, end = chain[0].start, chain[-1].end
            stones = [hop.end.island for hop in chain[:-1]]
            if end.island in self.kept:
                if stones and not self._has_other_way(start, end, DETOUR * length + self._slack):
                    for hop in [
                        hop for stone in stones if stone not in self.kept for hop in self._keep(stone)
                    ]:
                        push((hop,), hop.length)
                    yield [hop.link for hop in chain]
            elif (chain[0], end.island) not in seen:
                seen.add((chain[0], end.island))
                # Without this test, a search would run from every prop across all the props in jumping range.
                if not (stones and self._is_bypassed(start, end.island, length)):
                    for hop in self._leaving[end.island]:
                        push((*chain, hop), length + abs(hop.start.point - end.point) + hop.length)
