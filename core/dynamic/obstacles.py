"""What an obstacle takes from each layer: its footprint, grown by the agent's radius."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ..geometry.arrays import Floats, norm
from ..geometry.box_index import Box, box_around
from ..geometry.overlay import dilate, grow, merge, square_off, subtract
from ..geometry.shapes import lines, spots
from ..geometry.tolerances import CRACK, GRID, SKIN, SPECK
from ..model.settings import Agent, stands_on
from ..queries.base import Base
from .mitres import given_up, near_tips
from .tidy import THIN

# In radii: the ground this near an obstacle decides the shape of the mitres that it touches.
_AROUND = 4
# In radii: `square_off` lets no mitre reach farther from its corner.
_MITRE_REACH = 1.5


@dataclass(frozen=True, eq=False)
class Placed:
    """An obstacle on the ground, around the local origin."""

    footprint: Any
    z: float
    distance: float  # that it is grown by
    reach: Any  # the most that it can take: mitred if the footprint is convex
    spared: dict[int, Any]  # per layer that it stands on: ground under it that is on another storey
    tips: Floats  # (n, 2) the vertices of its reach whose mitres no wall is near; none unless it is convex
    restored: dict[int, Any]  # per layer: the bake's mitres beside it, which are ground while it stands
    mitred: bool
    cutouts: dict[int, Any]  # per layer: what it takes

    @property
    def surroundings(self) -> Box:
        """The box that holds all it does to the ground, and any other obstacle that decides its corners."""
        bounds = shapely.bounds([self.reach, *self.restored.values()])
        return box_around(bounds.reshape(-1, 2).tolist(), CRACK)

    def crowds(self, other: "Placed") -> bool:
        return not self.spared.keys().isdisjoint(other.spared) and self.reach.dwithin(other.reach, CRACK)

    def shaped(self, crowded: bool) -> "Placed":
        """Work out what the obstacle takes from each layer, with mitred corners unless it is crowded.

        Mitres cost fewer cells, but near anything else they could close a gap that the agent fits.
        """
        mitred = bool(len(self.tips)) and not crowded
        if self.cutouts and mitred == self.mitred:
            return self
        shape = self.reach
        if not mitred or len(self.tips) < shapely.get_num_coordinates(self.reach) - 1:
            shape = dilate(self.footprint, self.distance)
            if mitred:
                points = np.concatenate([shapely.get_coordinates(shape), self.tips])
                shape = shapely.simplify(shapely.convex_hull(lines(points[None]))[0], GRID)
        cutouts = {
            layer: shape if spared is None else subtract(shape, spared)
            for layer, spared in self.spared.items()
        }
        return replace(self, mitred=mitred, cutouts=cutouts)


def _floor_under(base: Base, ranges: dict[int, tuple[float, float]], z: float, agent: Agent) -> set[int]:
    """The pieces nearest in height, and those that lead on from them short of the next storey."""
    rise = {piece: z - min(max(z, low), high) for piece, (low, high) in ranges.items()}
    gaps = {piece: abs(value) for piece, value in rise.items() if stands_on(agent, value)}
    least = min(gaps.values(), default=0.0)
    waiting = [piece for piece, gap in gaps.items() if gap <= least + agent.max_step]
    floor = set(waiting)
    while waiting:
        for other in base.beside[waiting.pop()]:
            if other not in floor and abs(rise.get(other, agent.height)) < agent.height:
                floor.add(other)
                waiting.append(other)
    return floor


def stand(base: Base, shape: Any, z: float, agent: Agent) -> dict[int, Any]:
    """The layers that a shape stands on, each with its ground under the shape that is on another storey."""
    ranges = base.under(square_off(shape, 4 * SKIN))
    floor = _floor_under(base, ranges, z, agent)
    spared: dict[int, Any] = {}
    for layer in sorted({int(base.layer[piece]) for piece in floor}):
        own = {piece for piece in floor if base.layer[piece] == layer}
        others = [
            piece
            for piece in ranges.keys() - floor
            if base.layer[piece] == layer or not own.isdisjoint(base.beside[piece])
        ]
        spared[layer] = grow(merge(base.shapes[sorted(others)]), 4 * SKIN) if others else None
    return spared


def _free_tips(base: Base, footprint: Any, reach: Any, distance: float, layers: list[int]) -> Floats:
    """A mitre adds the triangle between its tip and the two points where it leaves the arc."""
    tips = shapely.get_coordinates(reach)[:-1]
    length = np.sqrt(np.maximum(shapely.distance(footprint, spots(tips)) ** 2 - distance**2, 0))
    sides = np.stack([np.roll(tips, by, axis=0) - tips for by in (1, -1)], axis=1)
    ends = tips[:, None] + sides * np.minimum(length[:, None] / norm(sides), 1)[..., None]
    mitres = shapely.convex_hull(lines(np.concatenate([tips[:, None], ends], axis=1)))
    tip, wall = base.wall_index.query(mitres, "dwithin", CRACK)
    return np.delete(tips, tip[np.isin(base.wall_layer[wall], layers)], axis=0)


def _meets_cut(base: Base, shape: Any, distance: float) -> bool:
    """Whether a shape that is grown by a distance, with mitres, may reach a chunk's border."""
    if base.bounds is None:
        return False
    return shapely.box(*base.bounds.ravel()).exterior.dwithin(shape, _MITRE_REACH * distance + 2 * SKIN)


def _clear_of_cut(base: Base, shape: Any) -> float:
    """How much to grow a shape that grazes a chunk's border, so that both chunks see it cross."""
    points = shapely.get_coordinates(shape)
    return SKIN if base.bounds is not None and np.abs(points[:, None] - base.bounds).min() < SPECK else 0.0


def place(base: Base, footprint: Any, z: float, agent: Agent, extra: float) -> Placed:
    """Stand a footprint on the ground at a height. `Placed.shaped` adds what it takes from each layer."""
    # Even for an agent of no width, obstacles that touch leave no way between them.
    distance = max(agent.radius, 10 * GRID if footprint.area > THIN * footprint.length else SKIN) + extra
    if on_cut := _meets_cut(base, footprint, distance):
        distance += _clear_of_cut(base, dilate(footprint, distance))
    # Whether a corner may be mitred depends on what is near it, which the next chunk sees otherwise.
    is_convex = not on_cut and (
        footprint.convex_hull.area <= footprint.area * (1 + GRID)
        and shapely.get_num_geometries(footprint) == 1
    )
    reach = (square_off if is_convex else dilate)(footprint, distance)
    spared = stand(base, reach, z, agent)
    tips = _free_tips(base, footprint, reach, distance, list(spared)) if is_convex else np.empty((0, 2))
    restored = {}
    if spared and (corners := near_tips(base, reach, agent.radius)):
        floor = _floor_under(base, base.under(square_off(reach.envelope, _AROUND * agent.radius)), z, agent)
        restored = given_up(base, floor, corners, dilate(footprint, distance), agent.radius) if floor else {}
        restored = {
            layer: shape
            for layer, shape in restored.items()
            if layer in spared and not _meets_cut(base, shape, 0.0)
        }
    return Placed(footprint, z, distance, reach, spared, tips, restored, False, {})
