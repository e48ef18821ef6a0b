"""What an obstacle blocks on each layer: its footprint, grown by the agent's radius."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..geometry.arrays import Floats, norm
from ..geometry.box_index import Box, box_around
from ..geometry.overlay import dilate, grow, merge, square_off, subtract
from ..geometry.shapes import lines, spots
from ..geometry.tolerances import CRACK, FLUSH, GRID, SKIN, SPECK
from ..model.settings import Agent
from ..queries.baked_ground import BakedGround
from .mitres import restored_mitres, tips_near
from .tidy import THIN

# In radii: the ground this near an obstacle decides the shape of the mitres that it touches.
_AROUND = 4
# In radii: `square_off` lets no mitre reach farther from its corner.
_MITRE_REACH = 1.5


class Footprint(NamedTuple):
    """An obstacle as an upright prism."""

    shape: Any  # in plan
    z: float  # of its base
    height: float  # metres from its base to its top

    def meets_body(self, agent: Agent, lowest: float, highest: float) -> bool:
        """Whether it is level with some of the agent's body, if the feet are between two heights."""
        return lowest < self.z + self.height - min(FLUSH, self.height / 2) and (
            self.z < highest + agent.height - FLUSH
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class PlacedObstacle:
    """An obstacle on the ground, around the local origin."""

    footprint: Footprint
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
            shape = dilate(self.footprint.shape, self.distance)
            if mitred:
                points = np.concatenate([shapely.get_coordinates(shape), self.tips])
                shape = shapely.simplify(shapely.convex_hull(lines(points[None]))[0], GRID)
        blocked = {
            layer: shape if spared is None else subtract(shape, spared)
            for layer, spared in self.other_storeys.items()
        }
        return replace(self, mitred=mitred, blocked=blocked)


def _connected(base: BakedGround, pieces: set[int]) -> Iterator[set[int]]:
    """Divide some pieces of ground into the groups that the agent can walk across."""
    left = set(pieces)
    while left:
        group = {min(left)}
        waiting = list(group)
        while waiting:
            met = left.intersection(base.beside[waiting.pop()]) - group
            group |= met
            waiting += met
        left -= group
        yield group


def layers_under(base: BakedGround, footprint: Footprint, agent: Agent) -> dict[int, Any]:
    """The layers that an obstacle stands in, each with its ground there that is on another storey."""
    ranges = base.under(square_off(footprint.shape, 4 * SKIN))
    if agent.crouch_height and any(abs(footprint.z - high) <= agent.max_step for _, high in ranges.values()):
        # The floor that it rests on may be the roof of a duct, in which the agent is no taller than that.
        agent = replace(agent, height=agent.crouch_height, crouch_height=0.0)
    floor = {piece for piece, heights in ranges.items() if footprint.meets_body(agent, *heights)}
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


def _mitres_beside(
    base: BakedGround, footprint: Footprint, reach: Any, distance: float, agent: Agent
) -> dict[int, Any]:
    """Per layer: the bake's mitres that an obstacle touches."""
    if not (tips := tips_near(base, reach, agent.radius)):
        return {}
    # On a slope, the ground that shapes a mitre may be higher than a low obstacle.
    tall = footprint._replace(height=max(footprint.height, agent.height))
    ranges = base.under(square_off(reach.envelope, _AROUND * agent.radius))
    pieces = {piece for piece, heights in ranges.items() if tall.meets_body(agent, *heights)}
    grown, restored = dilate(footprint.shape, distance), {}
    for floor in _connected(base, pieces):
        for layer, mitres in restored_mitres(base, floor, tips, grown, agent.radius).items():
            restored[layer] = merge([restored[layer], mitres]) if layer in restored else mitres
    return restored


def place(base: BakedGround, footprint: Footprint, agent: Agent, extra: float) -> PlacedObstacle:
    """Stand an obstacle on the ground, grown by the radius and `extra` metres."""
    shape = footprint.shape
    # Even for an agent of no width, obstacles that touch leave no way between them.
    distance = max(agent.radius, 10 * GRID if shape.area > THIN * shape.length else SKIN) + extra
    if on_cut := _meets_cut(base, shape, distance):
        distance += _clear_of_cut(base, dilate(shape, distance))
    # Whether a corner may be mitred depends on what is near it, which the next chunk sees otherwise.
    is_convex = not on_cut and (
        shape.convex_hull.area <= shape.area * (1 + GRID) and shapely.get_num_geometries(shape) == 1
    )
    reach = (square_off if is_convex else dilate)(shape, distance)
    other_storeys = layers_under(base, footprint._replace(shape=reach), agent)
    tips = _free_tips(base, shape, reach, distance, list(other_storeys)) if is_convex else np.empty((0, 2))
    beside = _mitres_beside(base, footprint, reach, distance, agent) if other_storeys else {}
    restored = {
        layer: mitres
        for layer, mitres in beside.items()
        if layer in other_storeys and not _meets_cut(base, mitres, 0.0)
    }
    return PlacedObstacle(
        footprint=footprint,
        distance=distance,
        reach=reach,
        other_storeys=other_storeys,
        tips=tips,
        restored=restored,
    )
