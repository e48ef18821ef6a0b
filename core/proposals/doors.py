"""Which doors cut ground off: the agent would fit through, and the two sides are not one island."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Ints, Mask, components, matches
from ..model.values import Point
from .probe import Crossings, Lines, Probe
from .shapes import Pieces

_SHARES = np.linspace(0, 1, 9)  # of a leaf's width: where the agent tries to pass
_CLEAR = 1.5  # radii from a leaf, where the ground on each side is looked for
_LEAF = 0.25  # of the height of a door's tallest piece. Lower ones are its handles and hinges.


class ShutDoors(NamedTuple):
    """The doors that cut ground off."""

    parts: list[int]
    area: float  # square metres that they part from the largest ground beside them
    point: Point


def _leaves(pieces: Pieces, doors: Collection[int]) -> Ints:
    heights, tallest = pieces.high[:, 2] - pieces.low[:, 2], np.zeros(pieces.part.max() + 1)
    np.maximum.at(tallest, pieces.part, heights)
    return np.flatnonzero(np.isin(pieces.part, list(doors)) & (heights >= _LEAF * tallest[pieces.part]))


def shut_doors(probe: Probe, pieces: Pieces, doors: Collection[int], is_level: Mask) -> ShutDoors | None:
    """Find those of some parts that cut ground off. is_level: the triangles that are sure to stay."""
    agent, leaf = probe.agent, np.repeat(_leaves(pieces, doors), len(_SHARES))
    facing, across, along = pieces.facing[leaf], pieces.across[leaf], pieces.along[leaf]
    sideways = along[:, 0] + np.resize(_SHARES, len(leaf)) * (along[:, 1] - along[:, 0])
    depths = across.mean(axis=1), across[:, 0] - _CLEAR * probe.reach, across[:, 1] + _CLEAR * probe.reach
    # Each try has three lines: through the leaf, before it and behind it.
    points = [facing * depth[:, None] + facing[:, ::-1] * (-1, 1) * sideways[:, None] for depth in depths]
    lines = Lines(probe, np.concatenate(points))
    is_other = is_level[lines.triangle]
    floors = lines.crossings(is_other & lines.is_floor)
    rise = pieces.low[leaf[floors.line % len(leaf)], 2] - floors.z
    floors = floors.where(np.abs(rise) < agent.height / 2)
    free = floors.where(~lines.are_obstructed(floors, is_other))

    feet = free.where(free.line >= len(leaf))
    # The doorway is tried at the height of the floor before it, since its own floor may be the door's sill.
    before, behind = (feet.where(feet.line // len(leaf) == side) for side in (1, 2))
    through = Crossings(before.line - len(leaf), before.z)
    leads_on = through.have(
        Crossings(behind.line % len(leaf), behind.z), -2 * agent.max_step, 2 * agent.max_step
    )
    through = through.where(leads_on & ~lines.are_obstructed(through, is_other))
    is_passable = np.bincount(through.line, minlength=len(leaf)) > 0

    place, island = probe.islands_near(lines.points(feet), probe.reach / 2)
    side, attempt = np.divmod(feet.line[place], len(leaf))
    near, far = (np.flatnonzero((side == number) & is_passable[attempt]) for number in (1, 2))
    one, other = matches(attempt[near], attempt[far])
    attempt, a, b = attempt[near[one]], island[near[one]], island[far[other]]
    cuts = np.bincount(attempt[a != b], minlength=len(leaf)) > 0
    if probe.settings.starts:  # the ground that they do not lead to has no mesh
        cuts |= is_passable & (np.bincount(attempt, minlength=len(leaf)) == 0) & probe.is_baked(points[0])
    if not cuts.any():
        return None

    joined, largest = components(len(probe.island_areas), a, b), np.zeros(len(probe.island_areas))
    np.maximum.at(largest, joined, probe.island_areas)
    shut = np.unique(leaf[cuts])
    doorways = 2 * probe.reach * np.ptp(pieces.along[shut], axis=1).sum()
    first = int(cuts.argmax())
    x, y = points[0][first].tolist()
    area = float(probe.island_areas.sum() - largest.sum()) or float(doorways)
    return ShutDoors(np.unique(pieces.part[shut]).tolist(), area, (x, y, float(pieces.low[leaf[first], 2])))
