"""What a ray from the viewport meets."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from mathutils import Vector

from ...core import NavmeshError
from ..properties import metres_per_unit, of
from .roles import OUTPUT, POINTS, VOLUMES, Roles
from .stored import stored_navmesh

_MOST_SEEN_THROUGH = 200  # surfaces along one ray, which bounds the time of a click
# A ray goes on from this far past a hit, or from this share of its coordinates, which are 32-bit floats.
_PAST, _PAST_SHARE = 1e-4, 1e-6
_NEAR_MESH = 0.75  # in heights of the agent, so short of any ceiling over the mesh
_GRAZING = 0.02  # a ray that rises or falls less than this would meet a level plane at the horizon
_MARKS = (*POINTS, *VOLUMES, "OUTLINE")


class RayHit(NamedTuple):
    """A place where a ray meets an object."""

    point: Vector
    normal: Vector
    item: Any
    role: str


def hits(context: Any, origin: Vector, direction: Vector) -> Iterator[RayHit]:
    """The solid things along a ray, nearest first. Results, markers and wireframes are seen through."""
    roles, depsgraph = Roles(context.scene), context.evaluated_depsgraph_get()

    def solid(point: Vector, normal: Vector, item: Any) -> Iterator[RayHit]:
        role = roles.use(item).role
        is_result = OUTPUT in item and role == "IGNORE"
        if not (is_result or role in _MARKS or item.display_type in ("WIRE", "BOUNDS")):
            yield RayHit(point, normal, item, role)

    for _ in range(_MOST_SEEN_THROUGH):
        is_hit, point, normal, _, item, _ = context.scene.ray_cast(depsgraph, origin, direction)
        if not is_hit:
            return
        item, step = item.original, direction * max(_PAST, _PAST_SHARE * point.length)
        yield from solid(point, normal, item)
        if OUTPUT not in item:  # a volume or a decal may be flush with the floor, which the step would skip
            for flush in _met_between(depsgraph, point - step, point + step, item):
                yield from solid(*flush)
        origin = point + step


def _met_between(
    depsgraph: Any, start: Vector, end: Vector, known: Any
) -> Iterator[tuple[Vector, Vector, Any]]:
    """The point, normal and object of each other mesh that a short segment meets. Instances are not tried."""
    for item in depsgraph.objects:
        if item.type == "MESH" and item.original != known and item.original.visible_get():
            inverse = item.matrix_world.inverted_safe()
            way = inverse.to_3x3() @ (end - start)
            is_hit, point, normal, _ = item.ray_cast(inverse @ start, way.normalized(), distance=way.length)
            if is_hit:
                yield item.matrix_world @ point, (normal @ inverse.to_3x3()).normalized(), item.original


def point_beside_level(context: Any, origin: Vector, direction: Vector, last: Vector | None) -> Vector | None:
    """Where a ray that misses the level meets a horizontal plane through the last point, if it does.

    With no last point, the plane goes through the navmesh's vertex nearest to the ray, or the 3D cursor.
    """
    height = (context.scene.cursor.location if last is None else last).z
    if last is None:
        with suppress(NavmeshError):  # there is no result
            points = stored_navmesh(context.scene).vertices / metres_per_unit(context.scene)
            misses = np.linalg.norm(np.cross(points - np.array(origin), np.array(direction)), axis=1)
            height = float(points[misses.argmin(), 2])
    if abs(direction.z) < _GRAZING or (distance := (height - origin.z) / direction.z) < 0:
        return None
    return origin + direction * distance


def point_on_level(context: Any, origin: Vector, direction: Vector, see_through: bool) -> Vector | None:
    """Where a ray meets what is baked.

    see_through: pass walls, roofs and ceilings to the ground of the last bake, as the eye does in X-ray.
    """
    solid = (hit for hit in hits(context, origin, direction) if hit.role not in ("IGNORE", "DYNAMIC", "DOOR"))
    if not see_through:
        return next((hit.point for hit in solid), None)
    scene, agent, all_hits = context.scene, of(context.scene).agent, list(solid)
    # Either side counts, since the bake turns faces that point the wrong way.
    gentle = [hit for hit in all_hits if abs(hit.normal.z) >= math.cos(agent.max_slope) - 1e-3]
    with suppress(NavmeshError):  # there is no result
        mesh, unit = stored_navmesh(scene), metres_per_unit(scene)
        for hit in gentle:
            if mesh.nearest((hit.point * unit)[:], _NEAR_MESH * agent.height):
                return hit.point
    return next((hit.point for hit in gentle + all_hits), None)
