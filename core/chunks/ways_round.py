"""Finding which of a chunk's squeezes have a way round through its eight neighbours.

Every chunk ranks squeezes alike, and shuts one only for a way whose squeezes rank higher. So no two chunks
can each count on a way that the other shuts.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from ..geometry.tolerances import DIGITS
from ..navmesh import Navmesh
from ..pipeline.review.squeezes import warnings_of
from ..shaping.slits import narrow_places
from ..shaping.squeezes import SqueezeGraph, find_squeezes


def with_ways_round(mesh: Navmesh, neighbourhood: Sequence[Navmesh]) -> Navmesh:
    """Mark the chunk's squeezes that have a way round, and warn of those that prove to have none.

    neighbourhood: its neighbours and itself, in the grid's order.
    """
    alone = find_squeezes(mesh)
    if not any(squeeze.cut_off == math.inf for squeeze in alone):
        return mesh
    graphs = [SqueezeGraph.of(chunk, narrow_places(chunk)) for chunk in neighbourhood]
    first = sum(len(graph.squeezes) for graph in graphs[: neighbourhood.index(mesh)])
    together = SqueezeGraph.joining(graphs).decided()[first : first + len(alone)]
    bypassed, unreported = [], []
    for before, after in zip(alone, together, strict=True):
        if before.is_only_way and not after.is_only_way:
            bypassed.append(tuple(after.middle.round(DIGITS).tolist()))
        elif before.cut_off == math.inf:
            unreported.append(after)
    warnings = *mesh.warnings, *warnings_of(unreported, mesh.min_passage)
    return replace(mesh, warnings=warnings, _bypassed_squeezes=tuple(bypassed))
