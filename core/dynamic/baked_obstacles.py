"""Obstacles that were there when the mesh was baked, and the ground that they give back."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ..geometry import np64
from ..geometry.arrays import Floats
from ..geometry.overlay import erode, grow, intersect, merge
from ..geometry.shapes import edges_of, lines, polygons_of, triangles_of
from ..geometry.tolerances import SKIN, SPECK
from ..model.errors import NavmeshError
from ..model.settings import Agent, stands_on
from ..queries.baked_ground import BakedGround

_NOT_FREE = "No obstacle there has one floor's mesh all round it; leave it out of the bake and add it live."


@dataclass(frozen=True, eq=False)
class BakedObstacle:
    """An obstacle that was part of the bake, and that an edit may take away."""

    shape: Any  # on a floor plan, the obstacle itself; on a level, the hole that it made in the mesh
    layer: int


def _holes_around(area: Any, point: Any) -> list[Any]:
    """The holes that hold a point, the innermost first."""
    holes = [shapely.Polygon(ring) for part in polygons_of(area)[0] for ring in part.interiors]
    return sorted((hole for hole in holes if hole.intersects(point)), key=lambda hole: hole.area)


def find_in_plan(plan: Any, where: Any) -> BakedObstacle:
    """Find the baked obstacle of a floor plan: a polygon as it is given, or the hole around a point."""
    if where.area > 0:
        return BakedObstacle(where, 0)
    if plan.contains(where) or not (holes := _holes_around(plan, where)):
        raise NavmeshError(
            "The plan has no free-standing obstacle there; point at one, or give the polygon to clear."
        )
    return BakedObstacle(holes[0], 0)


def find_in_level(base: BakedGround, where: Any, z: float, agent: Agent) -> BakedObstacle:
    """Find the baked obstacle of a level: the hole in the mesh around a place, near a height."""
    point, holes = where.point_on_surface(), []
    for layer in np.unique(base.layer).tolist():
        for hole in _holes_around(merge(base.shapes[base.layer == layer]), point)[:1]:
            rim = base.heights(layer, shapely.get_coordinates(hole))
            rise = z - np.clip(z, rim.min(), rim.max())
            # Ground inside the hole is the obstacle's own top, unless stairs lead to it.
            connections = lines(base.connections[(base.connected == layer).any(axis=1)])
            if stands_on(agent, rise) and not shapely.intersects(grow(hole, -SPECK), connections).any():
                along = shapely.length(shapely.intersection(grow(hole, SPECK), connections))
                holes += [] if (along > SKIN).any() else [(abs(rise), layer, hole)]
    if not holes:
        raise NavmeshError(_NOT_FREE)
    _, layer, hole = min(holes, key=lambda option: option[:2])
    return BakedObstacle(hole, layer)


def surrounding_layer(base: BakedGround, rim: Floats, agent: Agent) -> int:
    """The layer of the baked ground that holds all of an (n, 3) rim from another mesh of the same level."""
    for layer in np.unique(
        base.layer[base.index.query(shapely.Point(rim[0, :2]), "dwithin", SPECK)]
    ).tolist():
        ground = grow(merge(base.shapes[base.layer == layer]), SKIN)
        if ground.covers(lines(rim[None])[0]) and (
            np.abs(base.heights(layer, rim[:, :2]) - rim[:, 2]).max() <= agent.max_step + SKIN
        ):
            return layer
    raise NavmeshError(_NOT_FREE)


def clear_from_plan(
    base: BakedGround, plan: Any, baked: BakedObstacle, radius: float
) -> tuple[BakedGround, Any, Any]:
    """Take an obstacle out of a floor plan. Returns the new ground, the new plan, and the area changed."""
    plan = merge([plan, baked.shape])
    # The bake's mitres reach past the radius.
    window = grow(baked.shape, 2 * radius + SKIN)
    ground = intersect(erode(intersect(plan, grow(window.envelope, 2 * radius + SKIN)), radius), window)
    return _with_ground(base, baked.layer, ground, np.zeros(len(base.shapes), bool)), plan, window


def clear_from_level(base: BakedGround, baked: BakedObstacle) -> BakedGround:
    """Return the ground with an obstacle's hole spanned from its rim, and without the obstacle's top."""
    inside = shapely.contains(baked.shape, shapely.point_on_surface(base.shapes))
    inside &= base.layer == baked.layer
    return _with_ground(base, baked.layer, baked.shape, inside)


def _with_ground(base: BakedGround, layer: int, ground: Any, gone: Any) -> BakedGround:
    """Add polygons of ground to a layer, drop the pieces that are `gone`, and redo the walls there."""
    parts = polygons_of(ground)[0]
    if not len(parts):
        return base
    points, part = triangles_of(parts)
    corners: Floats = np.dstack([points, base.heights(layer, points.reshape(-1, 2)).reshape(-1, 3)])

    shapes = np.concatenate([base.shapes, parts])
    shapes[np.flatnonzero(gone)] = shapely.Polygon()
    layers = np.append(base.layer, np64.full(len(parts), layer))
    beside = [list(others) for others in base.beside] + [[] for _ in parts]
    for new, old in base.index.query(parts, "dwithin", SPECK).T.tolist():
        if layers[old] == layer:
            beside[old].append(len(base.shapes) + new)
            beside[len(base.shapes) + new].append(old)

    near = np.append(base.index.query(ground, "dwithin", SKIN), np64.arange(len(base.shapes), len(shapes)))
    outline = edges_of(polygons_of(merge(shapes[near[layers[near] == layer]]))[0])[0]
    margin = grow(ground, SPECK)
    fresh = outline[shapely.intersects(margin, lines(outline))]
    walls = (base.wall_layer != layer) | ~shapely.contains(margin, lines(base.walls))
    kept = ~gone[base.piece]
    return replace(
        base,
        shapes=shapes,
        layer=layers,
        beside=tuple(map(tuple, beside)),
        corners=np.concatenate([base.corners[kept], corners]),
        piece=np.append(base.piece[kept], len(base.shapes) + part),
        walls=np.concatenate([base.walls[walls], fresh]),
        wall_layer=np.append(base.wall_layer[walls], np64.full(len(fresh), layer)),
    )
