"""Doors: the objects with the role "door", which are set aside before the level is baked."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
import shapely

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, components, groups
from ...geometry.shapes import boxes, lines
from ...geometry.tolerances import CRACK, MAX_REACH
from ...model.errors import NavmeshError
from ...model.settings import SceneObject


@dataclass(frozen=True, eq=False)
class Door:
    """A door as it stands when it is shut."""

    name: str  # no other door has it
    object_name: str  # the same, without the number that tells apart doors of one name
    corners: Floats  # (n, 3, 3) its triangles, in metres from the level's origin

    @cached_property
    def hull(self) -> Any:
        """Its convex hull in plan."""
        return shapely.convex_hull(lines(self.corners.reshape(1, -1, 3)))[0]

    @property
    def middle(self) -> Floats:
        """(3,) the middle of its box."""
        return (self.corners.min(axis=(0, 1)) + self.corners.max(axis=(0, 1))) / 2


def _assembled(parts: Sequence[Floats]) -> list[Floats]:
    """Join the parts whose boxes touch. The doors come by rising x, then y, then z."""
    extents = np.array([(part.min(axis=(0, 1)), part.max(axis=(0, 1))) for part in parts])
    one, other = shapely.STRtree(boxes(extents, CRACK)).query(boxes(extents))
    touch = (extents[one, 0] <= extents[other, 1] + CRACK) & (extents[other, 0] <= extents[one, 1] + CRACK)
    door = components(len(parts), one[touch[:, 2]], other[touch[:, 2]])
    doors = [np.concatenate([parts[at] for at in members]) for _, members in groups(door)]
    return sorted(doors, key=lambda corners: corners.min(axis=(0, 1)).round(3).tolist())


def read_doors(
    points: Floats, triangles: Ints, objects: Sequence[SceneObject], origin: Floats
) -> tuple[Door, ...]:
    """The doors among a level's objects, sorted by name.

    Objects of one name are one door where they touch, as a leaf and its handle do. Where they stand apart, as
    instances do, each is a door with a number after the name.
    """
    parts: dict[str, list[Floats]] = defaultdict(list)
    for item, stop in zip(objects, np64.cumsum([item.count for item in objects]).tolist(), strict=True):
        if item.role == "door" and item.count:
            corners = points[triangles[stop - item.count : stop]] - origin
            if not (np.abs(corners) <= MAX_REACH).all():
                raise NavmeshError(
                    f"The door {item.name!r} has a coordinate that is NaN, or over {MAX_REACH / 1000:g} km "
                    "from the level's middle; fix or delete that vertex."
                )
            parts[item.name].append(corners)
    doors = []
    for name, its_parts in parts.items():
        copies = _assembled(its_parts)
        numbered = (text for number in count(1) if (text := f"{name} ({number})") not in parts)
        doors += [Door(next(numbered) if copies[1:] else name, name, corners) for corners in copies]
    return tuple(sorted(doors, key=lambda door: door.name))
