"""Estimate what some things do to the baked mesh, from samples of the ground around each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Mask, spread
from ..model.values import Point
from .kinds import EffectFacts
from .probe import Crossings, Lines, Probe

_SAMPLES, _FEWEST, _MOST = 1_000, 24, 250  # in all, and for each thing
_CELLS_PER_BOX = 4  # at least, on average, so that few samples fall between scattered tufts


class Thing(NamedTuple):
    """Triangles whose effect is measured together, and (n, 2+) corners of boxes that hold them all."""

    triangles: Ints
    low: Floats
    high: Floats


def _samples(thing: Thing, reach: float, count: int) -> tuple[Floats, float]:
    """Points that are spread evenly within reach of a thing's boxes, and the area that each stands for."""
    low, high = thing.low[:, :2] - reach, thing.high[:, :2] + reach
    side = np.sqrt((high - low).prod(axis=1).sum() / (count + _CELLS_PER_BOX * len(low)))
    origin = low.min(axis=0)
    first, last = (((corner - origin) // side).astype(np.int64) for corner in (low, high))
    sizes, rows = last - first + 1, last[:, 1].max() + 1
    box, rank = spread(sizes.prod(axis=1))
    cells = np.unique((first[box, 0] + rank // sizes[box, 1]) * rows + first[box, 1] + rank % sizes[box, 1])
    rng = np.random.default_rng(0)
    chosen = rng.permutation(cells)[:count]
    points = origin + side * (np.column_stack(np.divmod(chosen, rows)) + rng.random((len(chosen), 2)))
    return points, side**2 * len(cells) / len(chosen)


def measure_effects(probe: Probe, things: Sequence[Thing], is_level: Mask) -> list[tuple[EffectFacts, Point]]:
    """Each thing's effect, and a place where it has it. is_level: the triangles that are sure to stay."""
    if not things:
        return []
    agent, count = probe.agent, int(np.clip(_SAMPLES // len(things), _FEWEST, _MOST))
    points, weights = zip(*(_samples(thing, probe.reach, count) for thing in things), strict=True)
    thing_of_line = np.repeat(np64.arange(len(things)), list(map(len, points)))
    thing_of_triangle = np64.full(len(is_level), -1)
    for at, thing in enumerate(things):
        thing_of_triangle[thing.triangles] = at
    lines, step = Lines(probe, np.concatenate(points)), agent.max_step + probe.settings.height_error
    is_its = thing_of_triangle[lines.triangle] == thing_of_line[lines.line]
    is_other = is_level[lines.triangle] & ~is_its
    its, floors, on_mesh = lines.crossings(is_its), lines.crossings(is_other & lines.is_floor), lines.on_mesh

    def in_it(places: Crossings) -> Crossings:
        is_inside = places.have(its, step, np.inf) & places.have(its, -np.inf, agent.height)
        return places.where(is_inside | lines.are_obstructed(places, is_its))

    def off_mesh(places: Crossings) -> Crossings:
        return places.where(~places.have(on_mesh, -step, step) & probe.is_baked(lines.points(places)))

    carried = on_mesh.where(on_mesh.have(its, -step / 2, step / 2) & ~on_mesh.have(floors, -step, step))
    blocked = in_it(off_mesh(floors.topmost(step)))
    blocked = blocked.where(~lines.are_obstructed(blocked, is_other))
    places = {
        "blocked": blocked,
        "carried": carried,
        "would_take": in_it(on_mesh),
        "would_add": off_mesh(lines.crossings(is_its & lines.is_floor)),
        "sole": carried.where(~carried.have(floors, -np.inf, 0)),
    }
    areas: dict[str, np.ndarray] = {
        name: np.bincount(thing_of_line[some.line], minlength=len(things)) * weights
        for name, some in places.items()
    }
    # A blocked strip is a radius wide on each side, and ground behind a wall is farther off than that.
    place, island = probe.islands_near(lines.points(blocked), 2 * probe.reach)
    parting, island = np.unique(np.stack([thing_of_line[blocked.line[place]], island]), axis=1)
    largest = np.zeros(len(things))
    np.maximum.at(largest, parting, probe.island_areas[island])
    areas["cut_off"] = np.bincount(parting, probe.island_areas[island], len(things)) - largest

    spots = np.array([(thing.low[0] + thing.high[0]) / 2 for thing in things])
    for some in reversed(places.values()):
        spots[thing_of_line[some.line]] = lines.points(some)
    return [
        (
            EffectFacts(**{name: float(values[at]) for name, values in areas.items()}),
            tuple(spots[at].tolist()),
        )
        for at in range(len(things))
    ]
