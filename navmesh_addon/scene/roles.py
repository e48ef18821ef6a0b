"""An object's role and floor, from its own mark and those of the collections round it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import bpy
from bpy.types import Collection, Object, Scene

from ..properties import of

OUTPUT = "navmesh_baker_output"  # a custom property on the objects that a bake makes
POINTS = ("START", "LINK", "EXPLORER")  # only their origins count
VOLUMES = ("BLOCKER", "AREA")
_STRICTEST_FIRST = ("IGNORE", "START", "DYNAMIC", *VOLUMES, "OBSTACLE", "SURFACE")


@dataclass(frozen=True)
class Use:
    role: str = "AUTO"
    floor: str | None = None
    area_type: str = ""

    def inside(self, instancer: "Use") -> "Use":
        """An instancer speaks for its instances, except that what is ignored stays so."""
        own = self.role == "IGNORE" or instancer.role == "AUTO"
        return replace(self if own else instancer, floor=instancer.floor or self.floor)


class Roles:
    def __init__(self, scene: Scene) -> None:
        self._floors = [floor.collection for floor in of(scene).floors if floor.collection]
        self._helpers = {*_boolean_cutters(), *_marker_ends(scene)}
        self._uses: dict[Object, Use] = {}
        self._holders: dict[Object | Collection, list[Collection]] = defaultdict(list)
        for collection in bpy.data.collections:
            for member in (*collection.objects, *collection.children):
                self._holders[member].append(collection)

    def use(self, item: Object) -> Use:
        if item not in self._uses:
            role, area_type = self._role(item)
            self._uses[item] = Use(role, self._floor(item), area_type if role == "AREA" else "")
        return self._uses[item]

    def _role(self, item: Object) -> tuple[str, str]:
        """With the area type of whatever gives it the role."""
        if (own := of(item)).role != "AUTO":
            return own.role, own.area_type
        if OUTPUT in item or item in self._helpers:
            return "IGNORE", ""
        rings = (sorted((of(each).role, of(each).area_type) for each in ring) for ring in self._rings(item))
        marks = (mark for ring in rings for role in _STRICTEST_FIRST for mark in ring if mark[0] == role)
        return next(marks, ("AUTO", ""))

    def _floor(self, item: Object) -> str | None:
        return next(
            (floor.name for ring in self._rings(item) for floor in self._floors if floor in ring), None
        )

    def _rings(self, item: Object) -> Iterator[set[Collection]]:
        """The collections that hold the object, then those that hold them, and so on."""
        ring = set(self._holders[item])
        while ring:
            yield ring
            ring = {holder for collection in ring for holder in self._holders[collection]}


def _boolean_cutters() -> Iterator[Object]:
    """A cutter drawn as a wireframe stands for a hole. Baking it would fill the doorway that it cuts."""
    modifiers: list[Any] = [each for item in bpy.data.objects for each in item.modifiers]
    for modifier in modifiers:
        if modifier.type == "BOOLEAN" and modifier.show_viewport:
            if modifier.operand_type == "OBJECT":
                operands = [modifier.object] if modifier.object else []
            else:
                operands = modifier.collection.all_objects if modifier.collection else []
            yield from (operand for operand in operands if operand.display_type in ("WIRE", "BOUNDS"))


def _marker_ends(scene: Scene) -> Iterator[Object]:
    """The probe and the far ends of links may be meshes, and are no part of the level."""
    yield from filter(None, (of(scene).probe.start, of(scene).probe.goal))
    yield from filter(None, (of(item).link.end for item in bpy.data.objects if of(item).role == "LINK"))
