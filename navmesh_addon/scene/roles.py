"""An object's role and floor, from its own mark and those of the collections round it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import bpy
from bpy.types import Collection, Object, Scene

from ..properties import of, results_of
from .markers import marker_ends

OUTPUT = "navmesh_baker_output"  # a custom property on the objects that a bake makes
POINTS = ("START", "LINK", "EXPLORER", "DESTINATION")  # only their origins count
VOLUMES = ("BLOCKER", "AREA", "NO_LINKS", "BOUNDS")
GEOMETRY = ("AUTO", "OBSTACLE", "SURFACE", "DOOR")  # the uses of what is baked as triangles
_GROUND = ("AUTO", "SURFACE")
_MAY_BE_DOOR = ("AUTO", "OBSTACLE", "DOOR")  # an object of another role keeps it, though its parent is a door
_STRICTEST_FIRST = ("IGNORE", "START", "DYNAMIC", *VOLUMES, "DOOR", "OBSTACLE", "SURFACE", "COLLISION")


def outputs() -> set[Object]:
    """The objects that show the results of all scenes and profiles. The artist's copies are not."""
    results = (result for scene in bpy.data.scenes for result in results_of(scene))
    return {shown.object for result in results for shown in result.objects if shown.object}


@dataclass(frozen=True)
class Use:
    """How the bake uses an object: its role, floor and area type, and whether links may end on it."""

    role: str = "AUTO"
    floor: str | None = None
    area_type: str = ""
    links: bool = True
    door: str = ""  # the name of the door that it is a part of
    collides: bool = False  # it is marked Collision, which is Automatic but for counting when hidden

    def inside(self, instancer: "Use") -> "Use":
        """The use of an instance: its instancer's marks win, except that what is ignored stays so."""
        keeps_role = self.role == "IGNORE" or instancer.role == "AUTO"
        use = replace(self if keeps_role else instancer, floor=instancer.floor or self.floor)
        use = replace(use, collides=self.collides or instancer.collides)
        if use.role not in _GROUND:
            return use
        return replace(
            use, area_type=instancer.area_type or self.area_type, links=self.links and instancer.links
        )


class Roles:
    """Looks up the `Use` of a scene's objects, and remembers each."""

    def __init__(self, scene: Scene, is_door: Callable[[str], bool] | None = None) -> None:
        """is_door: tells by its name whether an object is a door, besides those that are marked."""
        self._is_door = is_door
        self._floors = [floor.collection for floor in of(scene).floors if floor.collection]
        self._helpers = {*_boolean_cutters(), *marker_ends(scene)}
        self._outputs = outputs()
        self._marked_roles: dict[Object, tuple[str, Object | Collection | None]] = {}
        self._uses: dict[Object, Use] = {}
        self._holders: dict[Object | Collection, list[Collection]] = defaultdict(list)
        self._unlinked = {collection for collection in bpy.data.collections if of(collection).no_links}
        for collection in bpy.data.collections:
            for member in (*collection.objects, *collection.children):
                self._holders[member].append(collection)

    def use(self, item: Object) -> Use:
        if item not in self._uses:
            role, giver = self.role(item)
            floor = self._floor(item) if self._floors else None
            if role in _GROUND:
                self._uses[item] = Use(role, floor, self._ground(item), self._takes_links(item))
            elif role == "COLLISION":
                self._uses[item] = Use(
                    "AUTO", floor, self._ground(item), self._takes_links(item), collides=True
                )
            elif role == "DOOR":
                self._uses[item] = Use(role, door=(self._door_of(item) or item).name)
            else:
                self._uses[item] = Use(
                    role, floor, of(giver).area_type if role in ("AREA", "OUTLINE") else ""
                )
        return self._uses[item]

    def role(self, item: Object) -> tuple[str, Object | Collection | None]:
        """An object's role, and the object or collection that gives it that role, or None."""
        role, giver = self._marked_role(item)
        if role in _MAY_BE_DOOR and of(item).role != "OBSTACLE" and (door := self._door_of(item)):
            return "DOOR", self._marked_role(door)[1] or door
        return role, giver

    def _door_of(self, item: Object) -> Object | None:
        """The door that an object is, or that it is a part of as a child.

        Of several around it, the outermost counts. But an empty that is not marked itself may be a group of
        many doors, so it counts only if no nearer object is a door.
        """
        doors: list[Object] = []
        ancestor: Object | None = item
        while ancestor:
            is_named = self._is_door and self._is_door(ancestor.name)
            doors += [ancestor] if is_named or self._marked_role(ancestor)[0] == "DOOR" else []
            ancestor = ancestor.parent
        certain = [door for door in doors if door.type != "EMPTY" or of(door).role == "DOOR"]
        return certain[-1] if certain else next(iter(doors), None)

    def _marked_role(self, item: Object) -> tuple[str, Object | Collection | None]:
        """As `role`, from the marks of the object and its collections alone."""
        if item not in self._marked_roles:
            self._marked_roles[item] = self._read_role(item)
        return self._marked_roles[item]

    def _read_role(self, item: Object) -> tuple[str, Object | Collection | None]:
        if item in self._outputs:
            return "IGNORE", None
        if of(item).role != "AUTO":
            return of(item).role, item
        if OUTPUT in item or item in self._helpers:
            return "IGNORE", None
        rings = (
            sorted(ring, key=lambda holder: (of(holder).area_type, holder.name)) for ring in self._rings(item)
        )
        marks = (
            (role, holder)
            for ring in rings
            for role in _STRICTEST_FIRST
            for holder in ring
            if of(holder).role == role
        )
        return next(marks, ("AUTO", None))

    def collection_names(self, item: Object) -> list[str]:
        """The names of the collections that an object is in, the nearest first."""
        return [name for ring in self._rings(item) for name in sorted(holder.name for holder in ring)]

    def _ground(self, item: Object) -> str:
        """The area type of an object's own ground, or else that of the nearest collection that has one."""
        kinds = (
            kind for ring in self._rings(item) for kind in sorted(of(holder).ground_type for holder in ring)
        )
        return of(item).ground_type or next(filter(None, kinds), "")

    def _takes_links(self, item: Object) -> bool:
        is_barred = self._unlinked and any(ring & self._unlinked for ring in self._rings(item))
        return not (is_barred or of(item).no_links)

    def _floor(self, item: Object) -> str | None:
        return next(
            (floor.name for ring in self._rings(item) for floor in self._floors if floor in ring), None
        )

    def _rings(self, item: Object) -> Iterator[set[Collection]]:
        """Yield the collections that hold an object, then those that hold them, and so on outward."""
        ring = set(self._holders[item])
        while ring:
            yield ring
            ring = {holder for collection in ring for holder in self._holders[collection]}


def _boolean_cutters() -> Iterator[Object]:
    """The wireframe operands of Boolean modifiers. Baking one would fill the doorway that it cuts."""
    modifiers: list[Any] = [modifier for item in bpy.data.objects for modifier in item.modifiers]
    for modifier in modifiers:
        if modifier.type == "BOOLEAN" and modifier.show_viewport:
            if modifier.operand_type == "OBJECT":
                operands = [modifier.object] if modifier.object else []
            else:
                operands = modifier.collection.all_objects if modifier.collection else []
            yield from (operand for operand in operands if operand.display_type in ("WIRE", "BOUNDS"))
