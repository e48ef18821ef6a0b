"""Divides regions by door. A door's ground is what its leaf would take if it were baked shut."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...geometry.arrays import Floats
from ...geometry.clipper import less, shapes_from
from ...geometry.convex import slab
from ...geometry.footprints import footprint_rings
from ...geometry.overlay import dilate, grow, intersect, merge, square_off, subtract
from ...geometry.shapes import polygons_of
from ...geometry.tolerances import CRACK, FLUSH, PASSAGE, SKIN, SPECK
from ...model.settings import Agent, headroom_of
from ...support.memo import Memo, digest
from ..check.doors import Door
from ..regions.regions import Region
from ..surface.patches.patch import AnySheet
from .floors import divide, through_corners

# A door's ground reaches at least this far from the leaf, or for an agent of no width it would be a sliver.
_LEAST_REACH = 3 * PASSAGE
# A leaf is taken as the rectangle around it, if the ground that it takes is at least this share of that
# rectangle's. So a handle or a row of bars costs no cells.
_NEARLY_RECTANGULAR = 0.85
_PROBE_SPACING = 0.1  # metres between the points around a leaf at which the ground's height is read
_MOST_PROBES = 1_000
_MITRE = 1.5  # the farthest that `square_off` reaches, in radii

Claim = tuple[int, Any]  # a door's index, and its ground in plan


def _footprint(parts: Floats, reach: float) -> Any:
    """The outline in plan of a leaf's (n, k, 3) polygons. A leaf with no thickness is a thin strip."""
    rings = footprint_rings(parts, SPECK, np.zeros(len(parts), np.int64))
    exact = shapes_from([less(rings.get(0, []), [])])[0]
    rectangle = shapely.oriented_envelope(exact)
    if exact.is_empty or dilate(exact, reach).area >= _NEARLY_RECTANGULAR * dilate(rectangle, reach).area:
        return rectangle
    return shapely.simplify(exact, SPECK)


class Doorways:
    """Finds the ground of a level's doors, for one agent."""

    def __init__(self, doors: Sequence[Door], agent: Agent) -> None:
        self._doors, self._reach = doors, max(agent.radius, _LEAST_REACH)
        # A leaf blocks ground over which it has a part between these heights, as any other object does.
        self._step, self._headroom = agent.max_step + 2 * FLUSH, headroom_of(agent) - FLUSH
        self._index = shapely.STRtree([door.hull for door in doors])
        self._keys = [digest(number, door.corners) for number, door in enumerate(doors)]
        self._grounds: dict[tuple[int, AnySheet], Any] = {}

    def _near(self, shape: Any) -> list[int]:
        """The doors whose ground may meet a shape in plan."""
        return sorted(self._index.query(shape, "dwithin", _MITRE * self._reach + CRACK).tolist())

    def _blocked(self, door: int, sheet: AnySheet) -> Any:
        """Where a door's leaf stands in the way on a sheet."""
        corners, hull, (lowest, highest) = self._doors[door].corners, self._doors[door].hull, sheet.span
        bottom, top = corners[..., 2].min() - self._headroom, corners[..., 2].max() - self._step
        if lowest >= top or highest <= bottom:
            return shapely.Polygon()
        # Only the parts at the agent's height count, and not a rail overhead.
        around = shapely.segmentize(hull, max(_PROBE_SPACING, hull.length / _MOST_PROBES))
        z = sheet.heights(np.clip(shapely.get_coordinates(around), *sheet.tile))
        parts = slab(corners, z.min() + self._step, z.max() + self._headroom)[0]
        if not len(parts) or (footprint := _footprint(parts, self._reach)).is_empty:
            return shapely.Polygon()
        bottom, top = parts[..., 2].min() - self._headroom, parts[..., 2].max() - self._step
        held, is_all = sheet.held(footprint, bottom, top, CRACK)
        if not held:
            return shapely.Polygon()
        return footprint if is_all else intersect(footprint, merge(held))

    def _ground(self, door: int, sheet: AnySheet) -> Any:
        """A door's ground on a sheet, in plan. It may reach beyond the sheet."""
        if (door, sheet) not in self._grounds:
            self._grounds[door, sheet] = square_off(self._blocked(door, sheet), self._reach)
        return self._grounds[door, sheet]

    def _claims(self, region: Region) -> list[Claim]:
        """The ground of each door that has some in a region."""
        by_door: dict[int, list[tuple[Any, Any]]] = {}  # the patches near it, each with the door's ground
        for patch in region.relief.patches:
            for door in self._near(patch.shape):
                by_door.setdefault(door, []).append((patch.shape, self._ground(door, patch.sheet)))
        claims = []
        for door, pairs in sorted(by_door.items()):
            joint = merge(list(dict.fromkeys(ground for _, ground in pairs)))
            # The patches mostly agree. But one may be a floor that passes under the door of another.
            strays = (subtract(intersect(joint, shape), ground) for shape, ground in pairs if ground != joint)
            if not all(grow(stray, -PASSAGE).is_empty for stray in strays):
                held = [intersect(ground, grow(shape, SKIN)) for shape, ground in pairs]
                joint = merge(polygons_of(held)[0])
            claims += [(door, joint)] if joint.intersects(region.shape) else []
        return claims

    def _divided(self, region: Region) -> list[Region]:
        parts = [region]
        for batch in _apart(self._claims(region)):
            parts = [piece for part in parts for piece in _claimed(part, batch)]
        return parts

    def divide(self, regions: Sequence[Region], memo: Memo) -> list[list[Region]]:
        """Each region's parts, each of which has the doors whose ground it is."""
        if not self._doors:
            return [[region] for region in regions]
        keys = [digest(r.key, *(self._keys[door] for door in self._near(r.shape))) for r in regions]
        step = "doorways", self._reach, self._step, self._headroom
        return memo.each(step, keys, lambda new: [self._divided(regions[at]) for at in new])


def _claimed(region: Region, claims: list[Claim]) -> list[Region]:
    """A region's parts, each with one more door if that claims it."""
    # A leaf is often flush with its wall, and its ground then ends all but on the mesh's corners.
    claims = [
        (door, through_corners(ground, region.shape))
        for door, ground in claims
        if ground.intersects(region.shape)
    ]
    return [
        replace(region, shape=shape, doors=region.doors if door < 0 else tuple(sorted((*region.doors, door))))
        for shape, door in divide(region.shape, -1, claims)
    ]


def _apart(claims: list[Claim]) -> list[list[Claim]]:
    """Sort claims into a few batches, in each of which no two meet."""
    shapes, batch_of = [shape for _, shape in claims], []
    tree = shapely.STRtree(shapes)
    for at, shape in enumerate(shapes):
        taken = {batch_of[other] for other in tree.query(shape, "dwithin", PASSAGE).tolist() if other < at}
        batch_of.append(min(set(range(len(taken) + 1)) - taken))
    return [
        [claim for claim, number in zip(claims, batch_of, strict=True) if number == batch]
        for batch in sorted(set(batch_of))
    ]
