"""Add obstacles to a corridor map, widening them slightly where rounding would make the tracing fail."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import shapely
from shapely import affinity

from ..geometry.overlay import square_off
from ..geometry.shapes import spots
from ..geometry.tolerances import DRIFT, GRID, OFF_ROUND, SAME_VERTEX
from ..model.retries import NUDGES, with_retries
from .boundary import uncut
from .construct import construct
from .dynamic import DynamicMap, Revision
from .footprints import LayerFootprint
from .ground import BareGround, edge_lines

# In steps of the grid: by how much an obstacle may be widened, from nothing to half a millimetre.
_MARGINS = (*(nudge * DRIFT / GRID for nudge in NUDGES), *(10 * nudge * DRIFT / GRID for nudge in NUDGES[1:]))
# The widenings for an obstacle that nearly touches something. They differ by more than `SAME_VERTEX`.
_GRAZE_MARGINS = (0.0, 6.5, 13.0, _MARGINS[1])


def _widened(footprints: Sequence[LayerFootprint], margin: float) -> Sequence[LayerFootprint]:
    if not margin:
        return footprints
    # Widened evenly, a corner slides along a wall at 45 degrees to its sides. So later tries move it too.
    aside = OFF_ROUND * margin if margin > _MARGINS[1] else 0.0
    shapes = (affinity.translate(square_off(footprint.shape, margin), aside) for footprint in footprints)
    return [replace(c, shape=shapely.set_precision(s, 1)) for c, s in zip(footprints, shapes, strict=True)]


def _just_misses(corners: Any, edges: Any) -> bool:
    gaps = shapely.distance(spots(shapely.get_coordinates(corners))[:, None], edges)
    return bool(((gaps > 0) & (gaps < SAME_VERTEX)).any())


def _grazes(live: DynamicMap, footprint: LayerFootprint) -> bool:
    """Whether a footprint misses a wall or another footprint by no more than rounding error.

    Things that were meant to touch then leave a crack whose walls are too nearly in line to trace between.
    """
    left, bottom, right, top = footprint.shape.bounds
    box = left - SAME_VERTEX, bottom - SAME_VERTEX, right + SAME_VERTEX, top + SAME_VERTEX
    near = live.ground.touching(footprint.layer, shapely.box(*box))
    near += [
        edge
        for other in live.footprints.meeting(box)
        if other.layer == footprint.layer
        for edge in other.edges
    ]
    if not near:
        return False
    outline, others = edge_lines(footprint.edges), edge_lines(near)
    others = others[shapely.dwithin(others, footprint.shape, SAME_VERTEX)]
    return _just_misses(outline, others) or _just_misses(others, outline)


def insert(live: DynamicMap, footprints: Sequence[LayerFootprint]) -> Revision:
    """Add one obstacle's footprints, widened a little if they graze something or if tracing fails."""
    clear = (
        margin
        for margin in _GRAZE_MARGINS
        if not any(_grazes(live, footprint) for footprint in _widened(footprints, margin))
    )
    first = next(clear, _GRAZE_MARGINS[-1])
    return with_retries(
        "An update of the corridor map",
        lambda margin: live.change([], _widened(footprints, margin)),
        [first, *(margin for margin in _MARGINS if margin > first)],
        lambda margin: f"the obstacle {1000 * margin * GRID:.3f} mm wider",
    )


def afresh(ground: BareGround, footprints: Iterable[LayerFootprint]) -> DynamicMap:
    """Build the map of the bare ground, and add the obstacles one by one."""
    live, obstacles = DynamicMap(ground, construct(ground), uncut(ground), ()), {}
    for footprint in footprints:
        obstacles.setdefault(footprint.number, []).append(footprint)
    for obstacle in obstacles.values():
        insert(live, obstacle)
    return live
