"""What an obstacle blocks on each layer: its footprint, grown by the agent's radius."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from ..geometry.arrays import Floats, norm
from ..geometry.box_index import Box, box_around
from ..geometry.overlay import dilate, grow, merge, square_off, subtract
from ..geometry.shapes import lines, spots
from ..geometry.tolerances import CRACK, GRID, SKIN, SPECK
from ..model.settings import Agent, stands_on
from ..queries.baked_ground import BakedGround
from .mitres import restored_mitres, tips_near
from .tidy import THIN

# In radii: the ground this near an obstacle decides the shape of the mitres that it touches.
_AROUND = 4
# In radii: `square_off` lets no mitre reach farther from its corner.
_MITRE_REACH = 1.5


@dataclass(frozen=True, eq=False, kw_only=True)
class PlacedObstacle:
    """An obstacle on the ground, around the local origin."""

    footprint: Any
    z: float
    distance: float  # metres that the footprint is grown by
    reach: Any  # the most that it can block: the grown footprint, mitred if that is convex
    other_storeys: dict[int, Any]  # per layer that it stands on: ground under it on another storey, or None
    tips: Floats  # (n, 2) the vertices of its reach whose mitres no wall is near; none unless it is convex
    restored: dict[int, Any]  # per layer: the bake's mitres beside it, which are ground while it stands
    mitred: bool = False
    blocked: dict[int, Any] = field(default_factory=dict)  # per layer: what it blocks; `shaped` fills this in

    @property
    def surroundings(self) -> Box:
        """The box that holds all it does to the ground, and any other obstacle that decides its corners."""
        bounds = shapely.bounds([self.reach, *self.restored.values()])
        return box_around(bounds.reshape(-1, 2).tolist(), CRACK)

    def crowds(self, other: "PlacedObstacle") -> bool:
        """Whether two obstacles share a layer and nearly touch."""
        shares_layer = not self.other_storeys.keys().isdisjoint(other.other_storeys)
        return shares_layer and self.reach.dwithin(other.reach, CRACK)

    def shaped(self, crowded: bool) -> "PlacedObstacle":
        """Work out what the obstacle takes from each layer, with mitred corners unless it is crowded.

        Mitres cost fewer cells, but near anything else they could close a gap that the agent fits.
        """
        mitred = bool(len(self.tips)) and not crowded
        if self.blocked and mitred == self.mitred:
            return self
        shape = self.reach
        if not mitred or len(self.tips) < shapely.get_num_coordinates(self.reach) - 1:
            shape = dilate(self.footprint, self.distance)
            if mitred:
                points = np.concatenate([shapely.get_coordinates(shape), self.tips])
                shape = shapely.simplify(shapely.convex_hull(lines(points[None]))[0], GRID)
        blocked = {
            layer: shape if spared is None else subtract(shape, spared)
            for layer, spared in self.other_storeys.items()
        }
        return replace(self, mitred=mitred, blocked=blocked)


def _floor_under(
    base: BakedGround, ranges: dict[int, tuple[float, float]], z: float, agent: Agent
) -> set[int]:
    """The pieces of the floor at a height: the nearest, and those connected to them within a storey.

    ranges: the lowest and highest ground of each piece that is in question.
    """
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


def layers_under(base: BakedGround, shape: Any, z: float, agent: Agent) -> dict[int, Any]:
    """The layers that a shape stands on, each with its ground under the shape that is on another storey."""
    ranges = base.under(square_off(shape, 4 * SKIN))
    floor = _floor_under(base, ranges, z, agent)
    other_storeys: dict[int, Any] = {}
    for layer in sorted({int(base.layer[piece]) for piece in floor}):
        on_layer = {piece for piece in floor if base.layer[piece] == layer}
        others = [
            piece
            for piece in ranges.keys() - floor
            if base.layer[piece] == layer or not on_layer.isdisjoint(base.beside[piece])
        ]
        other_storeys[layer] = grow(merge(base.shapes[sorted(others)]), 4 * SKIN) if others else None
    return other_storeys


def _free_tips(base: BakedGround, footprint: Any, reach: Any, distance: float, layers: list[int]) -> Floats:
    """The tips of an obstacle's mitres that are clear of all walls.

    A mitre is the triangle between its tip and the two points where it leaves the arc.
    """
    tips = shapely.get_coordinates(reach)[:-1]
    length = np.sqrt(np.maximum(shapely.distance(footprint, spots(tips)) ** 2 - distance**2, 0))
    sides = np.stack([np.roll(tips, by, axis=0) - tips for by in (1, -1)], axis=1)
    ends = tips[:, None] + sides * np.minimum(length[:, None] / norm(sides), 1)[..., None]
    mitres = shapely.convex_hull(lines(np.concatenate([tips[:, None], ends], axis=1)))
    tip, wall = base.wall_index.query(mitres, "dwithin", CRACK)
    return np.delete(tips, tip[np.isin(base.wall_layer[wall], layers)], axis=0)


def _meets_cut(base: BakedGround, shape: Any, distance: float) -> bool:
    """Whether a shape that is grown by a distance, with mitres, may reach a chunk's border."""
    if base.bounds is None:
        return False
    return shapely.box(*base.bounds.ravel()).exterior.dwithin(shape, _MITRE_REACH * distance + 2 * SKIN)


def _clear_of_cut(base: BakedGround, shape: Any) -> float:
    """How much to grow a shape that grazes a chunk's border, so that both chunks see it cross."""
    points = shapely.get_coordinates(shape)
    return SKIN if base.bounds is not None and np.abs(points[:, None] - base.bounds).min() < SPECK else 0.0


def place(base: BakedGround, footprint: Any, z: float, agent: Agent, extra: float) -> PlacedObstacle:
    """Stand a footprint on the ground at a height, grown by the radius and `extra` metres."""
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
    other_storeys = layers_under(base, reach, z, agent)
    tips = (
        _free_tips(base, footprint, reach, distance, list(other_storeys)) if is_convex else np.empty((0, 2))
    )
    restored = {}
    if other_storeys and (corners := tips_near(base, reach, agent.radius)):
        floor = _floor_under(base, base.under(square_off(reach.envelope, _AROUND * agent.radius)), z, agent)
        restored = (
            restored_mitres(base, floor, corners, dilate(footprint, distance), agent.radius) if floor else {}
        )
        restored = {
            layer: shape
            for layer, shape in restored.items()
            if layer in other_storeys and not _meets_cut(base, shape, 0.0)
        }
    return PlacedObstacle(
        footprint=footprint,
        z=z,
        distance=distance,
        reach=reach,
        other_storeys=other_storeys,
        tips=tips,
        restored=restored,
    )
