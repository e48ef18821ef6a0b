"""Dynamic ASFV's algorithms 1 and 2: drop the cells that a change touches, and fill the free area anew."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import shapely

from ..builders import Seeding, build
from ..builders.rings import merge_convex, offset, sides_of
from ..geometry.loops import Loops
from ..geometry.overlay import grow, intersect, merge, subtract
from ..geometry.tolerances import DIGITS, GRID, SKIN, SPECK
from ..queries.baked_ground import BakedGround
from .border import BakedBorder
from .cells import Cells, Ring
from .obstacles import PlacedObstacle
from .relink import check_walls, relink, rim_of
from .tidy import Vertex, tidy

Standing = Callable[[Any], list[PlacedObstacle]]  # the obstacles near a shape, once the change is made

_MOST_LEFTOVERS = 16  # cells of earlier repairs that are regrown with each removal
_PINCHED = 3 * GRID  # a vertex this near a side of its cell could be rounded onto it


@dataclass(frozen=True, eq=False)
class Change:
    """The ground that one edit takes from a layer, and the ground that it gives back."""

    taken: list[Any] = field(default_factory=list)
    given: list[Any] = field(default_factory=list)  # only where there is baked ground and no other obstacle


def _free_area(base: BakedGround, layer: int, old: Any, change: Change, standing: Standing) -> Any:
    """The area to fill on a layer: the `old` cells' shapes, less what is taken, plus what is given back."""
    area = merge(old) if len(old) else shapely.Polygon()
    if change.taken:
        area = subtract(area, merge(change.taken))
    if not change.given:
        return area
    # Ground comes back with a margin, so that it overlaps what was around the obstacle and leaves no crack.
    window = grow(merge(change.given), SKIN)
    pieces = np.sort(base.index.query(window, "intersects"))
    pieces = pieces[base.layer[pieces] == layer]
    if not len(pieces):
        return area
    obstacles = standing(window)
    restored = [obstacle.restored[layer] for obstacle in obstacles if layer in obstacle.restored]
    back = intersect(merge([*base.shapes[pieces], *restored]), window)
    if others := [obstacle.blocked[layer] for obstacle in obstacles if layer in obstacle.blocked]:
        back = subtract(back, merge(others))
    return merge([area, back])


def _leftovers(cells: Cells, dropped: set[int], layers: Collection[int]) -> set[int]:
    """A few cells nearby that earlier repairs made, the smallest first.

    Regrowing them with the rest heals old cuts. Otherwise many moves would shred the floor.
    """
    near = {other for cell in dropped for other in cells.neighbours(cell)} - dropped
    made = sorted(cell for cell in near if cell >= cells.baked and cells.layer[cell] in layers)
    return {made[at] for at in np.argsort(shapely.area(cells.shapes(made)), kind="stable")[:_MOST_LEFTOVERS]}


def _is_pinched(ring: Sequence[Vertex]) -> bool:
    """Whether a vertex could be rounded onto the middle of a side of its own cell."""
    places = ((offset(vertex, a, b), math.dist(a, b)) for a, b in sides_of(ring) for vertex in ring)
    return any(abs(left) < _PINCHED and SPECK < along < length - SPECK for (along, left), length in places)


def _cut(builder: str, polygon: Any, seeding: Seeding) -> list[list[Vertex]]:
    """Cut a polygon into cells. If the builder pinches one, merged Delaunay triangles are used instead."""
    cells = build(builder, polygon, seeding)
    rings, tight = _listed(cells), np.flatnonzero(shapely.minimum_clearance(cells.polygons()) < _PINCHED)
    if any(_is_pinched(rings[cell]) for cell in tight.tolist()):
        return merge_convex(_listed(build("delaunay", polygon, seeding)))
    return rings


def _listed(cells: Loops) -> list[list[Vertex]]:
    return [[(x, y) for x, y in ring] for ring in cells.tuples()]


def regrow(
    cells: Cells,
    base: BakedGround,
    border: BakedBorder,
    builder: str,
    changes: dict[int, Change],
    standing: Standing,
    *,
    widen: int,
    step: float,
) -> tuple[set[int], list[tuple[int, Ring]], dict[int, Ring]]:
    """Work out a repair: the cells to drop, the new cells, and the neighbours whose vertices change.

    These are the arguments for `Cells.replace`, which is left to the caller.

    widen: how many rings of neighbours to drop as well. step: the agent's max step.
    """
    # 1. Drop the cells that the change touches.
    dropped = {
        cell
        for layer, change in changes.items()
        for shape in (*change.taken, *change.given)
        if not shape.is_empty
        for cell in cells.touching(layer, shape, 3 * SKIN)
    }
    if any(change.given for change in changes.values()):
        dropped |= _leftovers(cells, dropped, changes)
    for _ in range(widen):
        dropped |= {other for cell in dropped for other in cells.neighbours(cell)}
    rim = rim_of(cells, dropped)
    on_rim = {vertex[:2] for edge in rim.edges for vertex in edge}

    # 2. Cut what is free of their area into new cells, layer by layer.
    grown: list[tuple[int, Ring]] = []
    for layer in sorted(changes.keys() | {cells.layer[cell] for cell in dropped}):
        on_layer = sorted(cell for cell in dropped if cells.layer[cell] == layer)
        change = changes.get(layer, Change())
        # Algorithm 2 puts the first seeds where the obstacles were.
        seeding = Seeding(shapely.get_coordinates(shapely.centroid(np.array(change.given, object))))
        rings = []
        area = _free_area(base, layer, cells.shapes(on_layer), change, standing)
        for polygon in tidy(area, on_rim, base.outline):
            rings += _cut(builder, polygon, seeding)
        grounds = partial(base.heights, layer)
        if (crossings := border.along(layer, plan := Loops.of(rings))).crossings:
            fitted, grounds = _listed(crossings.cells(plan)), crossings.over(grounds)
            rings = rings if fitted == rings else merge_convex(fitted)
        known = {vertex[:2]: vertex for cell in on_layer for vertex in cells.rings[cell]}
        if fresh := list({point for ring in rings for point in ring} - known.keys()):
            heights = np.round(grounds(np.array(fresh)), DIGITS).tolist()
            known |= {(x, y): (x, y, z) for (x, y), z in zip(fresh, heights, strict=True)}
        grown += [(layer, [known[point] for point in ring]) for ring in rings]

    # 3. Join the new cells to each other and to those that stayed.
    grown, around = relink(grown, rim, base.connects)
    check_walls([ring for _, ring in grown], around, cells, dropped, step)
    relinked = {cell: ring for cell, ring in around.items() if set(ring) != set(cells.rings[cell])}
    return dropped, grown, relinked
