"""Which cells are apart from the main ground, and which floor each layer is part of."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache

import numpy as np

from ...core import Navmesh
from ...core.doors.arrays import Ints, Mask
from ...core.doors.tools import Islands, island_at, reachable


@lru_cache(maxsize=1)
def _islands_apart(baked: Navmesh) -> Mask:
    islands = Islands(baked)
    apart = np.ones(len(islands.area), bool)
    apart[list(reachable(baked, [islands.main]))] = False
    return apart


def cells_apart(mesh: Navmesh, baked: Navmesh) -> Mask:
    """Per cell: whether the main ground does not lead to it in the bake, which a live mesh was cut from."""
    apart = _islands_apart(baked)
    if mesh is baked:
        return apart[mesh.island]
    if not apart.any():
        return np.zeros(len(mesh.cells), bool)
    surface = mesh.surface
    samples = surface.triangles[np.unique(mesh.island[surface.cell], return_index=True)[1]]
    return apart[[island_at(baked, tuple(at)) for at in surface.vertices[samples].mean(axis=1)]][mesh.island]


def island_ranks(mesh: Navmesh) -> Ints:
    """Per cell: 0 on the main ground, and from 1 for the other islands, the largest first."""
    if not mesh.island.any():
        return mesh.island
    islands = Islands(mesh)
    islands.area[islands.main] = np.inf
    return np.argsort(np.argsort(-islands.area, kind="stable"))[mesh.island]


def floors_of(names: Sequence[str], listed: Collection[str]) -> list[int]:
    """Per layer: its floor's first layer. A floor that lies over itself has more, such as "Hall (2)"."""
    firsts = [name if name in listed else re.sub(r" \(\d+\)$", "", name) for name in names]
    return [names.index(first) if first in names else at for at, first in enumerate(firsts)]
