"""Which hidden objects count as collision, or may be meant to, and where they stand."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import bpy
from bpy.types import Collection, Object
from mathutils import Matrix

from ...core.addon_api.levels import collision_mention, engines
from .labels import labels_of
from .markers import world_matrix
from .roles import GEOMETRY, Roles, Use
from .scatter import Scatters

_SHAPED = ("MESH", "CURVE", "SURFACE", "FONT")


class HiddenCopy(NamedTuple):
    """An object that is to be read though it is not drawn."""

    item: Object
    owner: Object  # the scene's object that places it, or itself
    use: Use
    moved: Any  # the matrix that takes it from its own place to this copy's


def _enabled(collection: Collection) -> Iterator[Object]:
    """The objects that an instance of a collection draws."""
    yield from (item for item in collection.objects if not item.hide_viewport)
    for child in collection.children:
        if not child.hide_viewport:
            yield from _enabled(child)


def _instanced(item: Object) -> Collection | None:
    return item.instance_collection if item.instance_type == "COLLECTION" else None


class Colliders:
    """Finds the hidden copies in a scene."""

    def __init__(self, context: Any, roles: Roles, scatters: Scatters, naming_rules: bool) -> None:
        self._scene, self._depsgraph = context.scene, context.evaluated_depsgraph_get()
        self._roles, self._scatters, self._naming_rules = roles, scatters, naming_rules
        self._disabled: dict[Collection, list[Object]] = {}

    @cached_property
    def _by_art(self) -> dict[Object, list[Object]]:
        """Unreal's colliders, by the mesh that each names."""
        meshes = [item for item in bpy.data.objects if item.type == "MESH" and item.users]
        colliders = {item for item in meshes if self._naming_rules and engines.is_unreal_collider(item.name)}
        art: dict[Any, dict[str, Object]] = defaultdict(dict)  # by library and key
        # Of LOD copies, the finest sorts first and so is written last.
        for item in sorted(
            set(meshes) - colliders if colliders else (), key=lambda one: one.name, reverse=True
        ):
            art[item.library].update(dict.fromkeys(engines.unreal_keys(item.name), item))
        by_art = defaultdict(list)
        for item in sorted(colliders, key=lambda one: one.name):
            if key := engines.named_by_collider(item.name, art[item.library]):
                by_art[art[item.library][key]].append(item)
        return dict(by_art)

    @cached_property
    def _attached(self) -> set[Object]:
        return {item for colliders in self._by_art.values() for item in colliders}

    @cached_property
    def _kit(self) -> set[Object]:
        """The originals of instances. Hidden in their own place, they are only a library of parts."""
        collections = set(filter(None, map(_instanced, bpy.data.objects)))
        plants = (plant for owner in self._scene.objects for plant in self._scatters.plants(owner))
        return {*plants, *(item for collection in collections for item in collection.all_objects)}

    def _is_wanted(self, item: Object, use: Use) -> bool:
        if use.role not in GEOMETRY or item in self._attached:
            return False
        if use.collides or use.role == "OBSTACLE":
            return True
        if item.type not in _SHAPED:
            return False
        if self._naming_rules and engines.godot_hint(item.name) in engines.GODOT_COLLIDES:
            return True
        return use.role == "AUTO" and bool(collision_mention(labels_of(self._roles, item, item)))

    def _copies(self, item: Object, owner: Object, use: Use, moved: Any) -> Iterator[HiddenCopy]:
        """A hidden object, or for a hidden instance of a collection, all that it would draw."""
        if item.type in _SHAPED and use.role in GEOMETRY:
            yield HiddenCopy(item, owner, use, moved)
        elif collection := _instanced(item):
            moved = (
                moved @ world_matrix(self._depsgraph, item) @ Matrix.Translation(-collection.instance_offset)
            )
            for member in dict.fromkeys(_enabled(collection)):
                yield from self._copies(member, owner, self._roles.use(member).inside(use), moved)

    def in_scene(self, hidden: set[Object]) -> Iterator[HiddenCopy]:
        """The copies for some hidden objects of the scene."""
        for item in sorted(hidden, key=lambda one: one.name):
            if self._is_wanted(item, use := self._roles.use(item)) and item not in self._kit:
                yield from self._copies(item, item, use, Matrix.Identity(4))

    def in_instance(self, instancer: Object, owner: Object, use: Use, matrix: Any) -> Iterator[HiddenCopy]:
        """The copies for the disabled objects of a collection that an empty draws, if it draws one."""
        if not (collection := _instanced(instancer)):
            return
        if collection not in self._disabled:
            disabled = sorted(
                set(collection.all_objects) - set(_enabled(collection)), key=lambda one: one.name
            )
            self._disabled[collection] = [
                one for one in disabled if self._is_wanted(one, self._roles.use(one))
            ]
        for item in self._disabled[collection]:
            moved = matrix @ Matrix.Translation(-collection.instance_offset)
            yield from self._copies(item, owner, self._roles.use(item).inside(use), moved)

    def of_art(self, art: Object, owner: Object, matrix: Any) -> Iterator[HiddenCopy]:
        """The copies of the Unreal colliders that go with one copy of a mesh."""
        for item in self._by_art.get(art, ()):
            if (use := self._roles.use(item)).role not in GEOMETRY:
                continue
            if owner == art:
                yield HiddenCopy(item, item, use, Matrix.Identity(4))
            else:
                yield HiddenCopy(
                    item, owner, use, matrix @ world_matrix(self._depsgraph, art).inverted_safe()
                )
