"""What a ray from the viewport meets."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from mathutils import Vector

from ..properties import of
from .roles import OUTPUT, POINTS, VOLUMES, Roles

_MOST_SEEN_THROUGH = 200  # surfaces along one ray, which bounds the time of a click
# A ray goes on from this far past a hit, or from this share of its coordinates, which are 32-bit floats.
_PAST, _PAST_SHARE = 1e-4, 1e-6
_MARKS = (*POINTS, *VOLUMES, "OUTLINE")


class Hit(NamedTuple):
    """A place where a ray meets an object."""

    point: Vector
    normal: Vector
    item: Any
    role: str


def hits(context: Any, origin: Vector, direction: Vector) -> Iterator[Hit]:
    """The solid things along a ray, nearest first. Results, markers and wireframes are seen through."""
    roles, depsgraph = Roles(context.scene), context.evaluated_depsgraph_get()
    for _ in range(_MOST_SEEN_THROUGH):
        found, point, normal, _, item, _ = context.scene.ray_cast(depsgraph, origin, direction)
        if not found:
            return
        item = item.original
        role = roles.use(item).role
        is_result = OUTPUT in item and role == "IGNORE"
        if not (is_result or role in _MARKS or item.display_type in ("WIRE", "BOUNDS")):
            yield Hit(point, normal, item, role)
        origin = point + direction * max(_PAST, _PAST_SHARE * point.length)


def point_on_level(context: Any, origin: Vector, direction: Vector, see_through: bool) -> Vector | None:
    """Where a ray meets what is baked.

    see_through: pass walls and ceilings, as the eye does in X-ray, if there is a floor behind them.
    """
    saved, first = of(context.scene), None
    least = math.cos(saved.agent.max_slope) - 1e-3
    for hit in hits(context, origin, direction):
        if hit.role not in ("IGNORE", "DYNAMIC"):
            if not see_through or (abs(hit.normal.z) if saved.two_sided else hit.normal.z) >= least:
                return hit.point
            first = hit.point if first is None else first
    return first
