"""The collections that hold the add-on's objects, one for each profile."""

from collections.abc import Iterator
from typing import Any

import bpy
from bpy.types import Collection, Scene

from ..properties import of, results_of
from ..scene import OUTPUT
from .deleting import delete_object


def _scenes_with(collection: Collection) -> list[Scene]:
    return [scene for scene in bpy.data.scenes if collection in scene.collection.children_recursive]


def own_collection(scene: Scene, result: Any = None) -> Collection | None:
    """The collection that holds a scene's result, or None.

    A copied scene points at the original's collection. That counts as none, so that it is left alone.
    """
    collection = (result or of(scene).result).collection
    if collection is None or collection.library:
        return None
    return collection if _scenes_with(collection) == [scene] else None


def own_objects(scene: Scene, result: Any = None) -> dict[str, Any]:
    """The objects that the add-on has made for a scene, by kind, wherever the artist has moved them."""
    return {
        shown.name: shown.object
        for shown in (result or of(scene).result).objects
        if shown.object and not shown.object.library and shown.object.users_scene == (scene,)
    }


def layers_of(scene: Scene, collection: Collection) -> Iterator[Any]:
    """A collection's entries in all of a scene's view layers."""
    waiting: list[Any] = [view_layer.layer_collection for view_layer in scene.view_layers]
    while waiting:
        waiting += (layer := waiting.pop()).children
        if layer.collection == collection:
            yield layer


def sweep(result: Any) -> None:
    """Free the objects and the collection that the artist deleted, which the result's pointers keep alive."""
    for at, shown in reversed(list(enumerate(result.objects))):
        if (item := shown.object) and not item.library and not item.users_scene:
            delete_object(item)
            result.objects.remove(at)
    old = result.collection
    if old and not (old.library or old.all_objects or _scenes_with(old)):
        bpy.data.collections.remove(old)


def output_collection(scene: Scene, result: Any = None, profile: int | None = None) -> Collection:
    """Get or make a result's collection. Objects that outlived the old one move into the new one."""
    saved = of(scene)
    result, profile = result or saved.result, saved.loaded_profile if profile is None else profile
    sweep(result)
    if (existing := own_collection(scene, result)) is not None:
        return existing
    if (shared := result.collection) and shared in scene.collection.children.values():
        scene.collection.children.unlink(shared)
    name = f"Navmesh {saved.profiles[profile].name}" if profile else "Navmesh"
    result.collection = made = bpy.data.collections.new(name)
    made.hide_viewport = profile != saved.loaded_profile
    scene.collection.children.link(made)
    kept = own_objects(scene, result)
    for at in reversed(range(len(result.objects))):
        if result.objects[at].name not in kept:
            result.objects.remove(at)
    _take_in(made, kept)
    for layer in layers_of(scene, made):
        layer.exclude = not saved.display.in_scene
    return made


def _take_in(collection: Collection, items: dict[str, Any]) -> None:
    """Move objects into a collection, and out of all others."""
    for item in items.values():
        for other in [
            holder for holder in item.users_collection if holder != collection and not holder.library
        ]:
            other.objects.unlink(item)
        if collection not in item.users_collection:
            collection.objects.link(item)


def release(scene: Scene, collection: Collection) -> None:
    """Move what the artist has put in one of our collections out to its parent, so that it stays visible."""
    holders = (scene.collection, *scene.collection.children_recursive)
    parent = next(holder for holder in holders if collection in holder.children.values())
    for item in [item for item in collection.objects if OUTPUT not in item or _is_input(scene, item)]:
        if len(item.users_collection) == 1:
            parent.objects.link(item)
        collection.objects.unlink(item)
    for child in list(collection.children):
        if child not in parent.children.values():
            parent.children.link(child)
        collection.children.unlink(child)


def _is_input(scene: Scene, item: Any) -> bool:
    """Whether an object is a copy of our output to which the artist has given a role."""
    is_ours = any(shown.object == item for result in results_of(scene) for shown in result.objects)
    return not is_ours and of(item).role != "AUTO"


def release_hidden(scene: Scene) -> None:
    """Move the artist's objects out of those of our collections that are hidden, before a bake."""
    for result in results_of(scene):
        if (collection := own_collection(scene, result)) and (
            collection.hide_viewport
            or any(layer.exclude or layer.hide_viewport for layer in layers_of(scene, collection))
        ):
            release(scene, collection)


def exclude_results(scene: Scene) -> None:
    """Exclude or include every profile's objects in all view layers, as the `in_scene` setting says."""
    wanted = of(scene).display.in_scene
    for profile, result in enumerate(results_of(scene)):
        if items := own_objects(scene, result):
            collection = output_collection(scene, result, profile)
            if not wanted:
                release(scene, collection)
                _take_in(collection, items)
            for layer in layers_of(scene, collection):
                layer.exclude = not wanted
