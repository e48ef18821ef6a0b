"""Joining triangles into the convex polygons that Detour searches best."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from ..builders.rings import sides_of
from ..geometry import np64
from ..geometry.arrays import Ints, norm
from .facets import Facets
from .tolerances import STRAIGHT_CORNER

# Detour stands for a polygon by the middle of the portal that it first came in by. That serves a compact
# polygon with few portals, so these limit how many it has, how little two that meet may turn, and how
# wide it is for the portal that is dissolved. A polygon with two portals offers no choice, and may be long.
_PORTALS, _PORTAL_TURN, _WIDTH = 4, math.radians(25), 1.3


class Merged(NamedTuple):
    """A strictly convex polygon, and the triangles that it was made of."""

    ring: list[int]  # counter-clockwise
    triangles: list[int]


def merge_triangles(facets: Facets, most_corners: int, loads: Ints, most_load: int) -> list[Merged]:
    """Join triangles that have one label, across the longest edges first.

    loads: a number for each triangle. Those of a polygon add up to no more than `most_load`.
    """
    sides, across = facets.sides()
    places = (facets.points[:, :2] @ (1, 1j)).tolist()
    portals = set(map(tuple, sides[(across >= 0) | facets.are_on_cut(sides)].tolist()))

    def turns_enough(before: int, corner: int, after: int) -> bool:
        turn = cmath.phase((places[after] - places[corner]) * (places[corner] - places[before]).conjugate())
        return turn >= (_PORTAL_TURN if {(before, corner), (corner, after)} <= portals else STRAIGHT_CORNER)

    def joined(left: list[int], right: list[int], a: int, b: int) -> list[int] | None:
        """The ring around the polygons on the two sides of the edge from a to b, if it will do."""
        left, right = _from(left, b), _from(right, a)
        ring = left[:-1] + right[:-1]
        if len(ring) > most_corners or not (
            turns_enough(left[-2], a, right[1]) and turns_enough(right[-2], b, left[1])
        ):
            return None
        if (count := len(portals.intersection(sides_of(ring)))) <= 2:
            return ring
        width = max(abs(places[one] - places[other]) for one in left for other in right)
        return ring if count <= _PORTALS and width <= _WIDTH * abs(places[a] - places[b]) else None

    polygons = {at: Merged(ring, [at]) for at, ring in enumerate(facets.triangles.tolist())}
    home, load = list(polygons), loads.tolist()
    side = np64.arange(len(sides))
    side = side[(across > side) & (facets.labels[side // 3] == facets.labels[across // 3])]
    side = side[
        np.argsort(-norm(facets.points[sides[side, 0]] - facets.points[sides[side, 1]]), kind="stable")
    ]
    for a, b, left, right in np.column_stack([sides[side], side // 3, across[side] // 3]).tolist():
        left, right = home[left], home[right]
        if left == right or load[left] + load[right] > most_load:
            continue
        if ring := joined(polygons[left].ring, polygons[right].ring, a, b):
            for triangle in polygons[right].triangles:
                home[triangle] = left
            polygons[left] = Merged(ring, polygons[left].triangles + polygons.pop(right).triangles)
            load[left] += load[right]
    return list(polygons.values())


def _from(ring: list[int], first: int) -> list[int]:
    at = ring.index(first)
    return ring[at:] + ring[:at]
