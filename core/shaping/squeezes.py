"""Squeezes: places where the mesh is only a few centimetres wide. The agent fits, but steered agents jam."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Mask, components, label_rows
from ..model.mesh import MeshData
from .facets import GONE, Facets
from .slits import SLIT, Squeeze, carve, narrow_places, parts_between

# Less ground than this many m2 is a nook behind furniture, which no agent is sent to.
NOOK = 4.0
_CRUMB = 1e-3  # m2; a slit may cut this much off a jagged wall, which is then dropped


@dataclass(frozen=True, eq=False)
class SqueezeGraph:
    """The parts into which its squeezes divide a mesh, or several chunks."""

    squeezes: list[Squeeze]
    areas: Floats  # (parts,) in m2
    meetings: Ints  # (n, 2) a squeeze, and a part beside it
    exits: Floats  # (k, 3) the middles of the edges that lead into other chunks
    exit_parts: Ints  # (k,)

    @staticmethod
    def of(mesh: MeshData, squeezes: list[Squeeze], barred: Mask | None = None) -> "SqueezeGraph":
        """The graph of a mesh. barred: per cell, whether no way leads into it from the other cells."""
        facets = Facets.of_cells(mesh)
        inside = carve(facets, squeezes)
        zone = None if barred is None else barred[facets.labels].astype(np.int64)
        part, areas, meetings = parts_between(facets, inside, zone)
        sides = facets.sides()[0]
        exits = np.flatnonzero(facets.are_on_cut(sides))
        middles = facets.points[sides[exits]].mean(axis=1)
        return SqueezeGraph(
            squeezes, areas, meetings[areas[meetings[:, 1]] > _CRUMB], middles, part[exits // 3]
        )

    @staticmethod
    def joining(chunks: Sequence["SqueezeGraph"]) -> "SqueezeGraph":
        """The graph of some chunks together, with their squeezes in turn."""
        counts = np.array([(len(chunk.squeezes), len(chunk.areas)) for chunk in chunks], np.int64)
        firsts = counts.cumsum(axis=0) - counts
        exits = np.vstack([chunk.exits for chunk in chunks])
        parts = np.concatenate(
            [chunk.exit_parts + first for chunk, first in zip(chunks, firsts[:, 1], strict=True)]
        )
        meetings = np.vstack([chunk.meetings + first for chunk, first in zip(chunks, firsts, strict=True)])
        areas = np.concatenate([chunk.areas for chunk in chunks])

        # Two chunks have the very same edges along their border.
        edge = label_rows(exits)
        joined = components(len(areas) + len(exits), parts, len(areas) + edge)
        is_single = np.bincount(edge)[edge] == 1
        return SqueezeGraph(
            [squeeze for chunk in chunks for squeeze in chunk.squeezes],
            np.bincount(joined[: len(areas)], areas).astype(float),
            np.column_stack([meetings[:, 0], joined[meetings[:, 1]]]),
            exits[is_single],
            joined[parts[is_single]],
        )

    def decided(self, bypassed: Collection[int] = ()) -> list[Squeeze]:
        """The squeezes, with those marked that must stay open. bypassed: those with a way round elsewhere."""
        # Kruskal's spanning tree: open squeezes, widest first, wherever that joins ground still apart.
        group, tree = np64.arange(len(self.areas)), {}
        for at in np.argsort([squeeze.width for squeeze in self.squeezes], kind="stable")[::-1].tolist():
            beside = self.meetings[self.meetings[:, 0] == at, 1]
            if len(joined := np.unique(group[beside])) > 1:
                group[np.isin(group, joined)] = joined[0]
                if at not in bypassed:
                    tree[at] = np.unique(beside)
        # Ground that leads out of a chunk may go on for ever.
        areas, squeezes = self.areas.copy(), self.squeezes.copy()
        areas[self.exit_parts] = np.inf
        for at, cut_off in _cut_off(tree, areas).items():
            squeezes[at] = replace(squeezes[at], is_only_way=True, cut_off=cut_off)
        return squeezes


def _cut_off(tree: dict[int, Ints], area: Floats) -> dict[int, float]:
    """For squeezes that join the ground into a tree, widest first: the area on each one's smaller side.

    Of a row of squeezes with only nooks between them, the narrowest stands for all, and the others get 0.
    """
    if not tree:
        return {}
    squeeze, part = np.array([(at, part) for at, beside in tree.items() for part in beside]).T
    parts, part = np.unique(part, return_inverse=True)
    node, count = len(parts) + squeeze, len(parts) + squeeze.max() + 1  # a graph of parts and squeezes
    is_nook = area[parts[part]] < NOOK
    row, cut_off = components(count, node[is_nook], part[is_nook]), dict.fromkeys(tree, 0.0)
    for at in {row[len(parts) + at]: at for at in tree}.values():
        side = components(count, node[squeeze != at], part[squeeze != at])
        cut_off[at] = float(np.bincount(side[: len(parts)], area[parts])[side[part[squeeze == at]]].min())
    return cut_off


def find_squeezes(mesh: MeshData) -> list[Squeeze]:
    """The places that are narrower than the mesh's min passage, and which of them have to stay open.

    Of several that lead to the same ground, the widest stays open. Links are no way round, since not every
    format holds them. Nor are doors, which may be shut, or crouching ground, which a query may keep off.
    """
    if not (squeezes := narrow_places(mesh)):
        return []
    middles = np.array([squeeze.middle for squeeze in squeezes])
    distances = np.linalg.norm(middles[:, None] - np.reshape(mesh._bypassed_squeezes, (1, -1, 3)), axis=2)
    bypassed = np.flatnonzero((distances < SLIT / 2).any(axis=1)).tolist()
    decided = SqueezeGraph.of(mesh, squeezes).decided(bypassed)
    if not (barred := (mesh.door >= 0) | mesh._is_crouching).any():
        return decided
    without_those = SqueezeGraph.of(mesh, squeezes, barred).decided(bypassed)
    return [
        replace(squeeze, is_only_way=squeeze.is_only_way or other.is_only_way)
        for squeeze, other in zip(decided, without_those, strict=True)
    ]


def shut(facets: Facets, squeezes: Sequence[Squeeze]) -> None:
    """Cut a slit across each squeeze that has a way round, in triangles that are labelled with their cell."""
    if not (squeezes := [squeeze for squeeze in squeezes if not squeeze.is_only_way]):
        return
    inside = carve(facets, squeezes)
    part, area, meetings = parts_between(facets, inside)
    crumbs = meetings[area[meetings[:, 1]] <= _CRUMB, 1]
    facets.triangles[(inside >= 0) | np.isin(part, crumbs)] = GONE
    facets.compact()
