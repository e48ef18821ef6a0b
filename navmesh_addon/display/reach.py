"""Which cells are apart from the main ground, and which floor each layer is part of."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from ...core import Navmesh
from ...core.addon_api.arrays import Ints, Mask
from ...core.addon_api.tools import Islands, reachable


def cells_apart(mesh: Navmesh) -> Mask:
    """Per cell: whether it cannot be reached from the main ground."""
    return ~np.isin(mesh.island, list(reachable(mesh, [Islands(mesh).main])))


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
