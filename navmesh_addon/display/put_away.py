"""Taking the add-on's objects out of the view layers, for the exporters that write all that is in one."""

from typing import Any

import bpy
from bpy.types import Scene

from ..properties import of
from ..scene.markers import needs_evaluation, own_markers
from ..scene.sources import visible_objects
from .collection import exclude_results, layers_of, release

_STORE = "Navmesh Markers"


def apply_in_scene(scene: Scene) -> None:
    """Put every profile's objects and the markers away, or bring them back, as `in_scene` says."""
    exclude_results(scene)
    context: Any = bpy.context
    view_layer = context.view_layer if context.scene == scene else scene.view_layers[0]
    if of(scene).display.in_scene:
        _bring_back(scene, view_layer)
    else:
        _put_away(scene, view_layer)


def _is_movable(scene: Scene, item: Any, instanced: set[Any]) -> bool:
    """Whether a marker can leave its collections with no effect on a bake, of this scene or another."""
    is_linked = any(block.library or block.override_library for block in (item, *item.users_collection))
    is_shared = item in instanced or item.users_scene != (scene,)
    return item.mode == "OBJECT" and not (is_linked or is_shared or needs_evaluation(item))


def _put_away(scene: Scene, view_layer: Any) -> None:
    """Move the markers to an excluded collection, and note where each came from."""
    saved = of(scene)
    view_layer.update()
    prototypes = {item.instance_collection for item in bpy.data.objects if item.instance_collection}
    instanced = {item for prototype in prototypes for item in prototype.all_objects}
    present, visible = own_markers().intersection(view_layer.objects), visible_objects(view_layer)
    store = saved.marker_store if saved.marker_store in scene.collection.children_recursive else None
    moving = [
        (item, item.hide_get(view_layer=view_layer))
        for item in sorted(present, key=lambda item: item.name)
        if _is_movable(scene, item, instanced) and store not in item.users_collection
    ]
    if moving and store is None:
        saved.marker_store = store = bpy.data.collections.new(_STORE)
        scene.collection.children.link(store)
    if store is None:
        return
    for item, was_hidden in moving:
        for home in item.users_collection:
            row = saved.marker_homes.add()
            row.object, row.home = item, None if home == scene.collection else home
            row.was_visible, row.was_hidden = item in visible, was_hidden
            home.objects.unlink(item)
        store.objects.link(item)
    for layer in layers_of(scene, store):
        layer.exclude = True


def _bring_back(scene: Scene, view_layer: Any) -> None:
    """Return the markers to the collections that they came from."""
    saved, collections = of(scene), scene.collection.children_recursive
    store, hidden = saved.marker_store, []
    stored = set(store.objects) if store else set()
    for row in (row for row in saved.marker_homes if row.object in stored):
        home = row.home if row.home in collections else scene.collection
        if home not in row.object.users_collection:
            home.objects.link(row.object)
        hidden += [row.object] * row.was_hidden
    saved.marker_homes.clear()
    if store:
        if store in collections:
            release(scene, store)
        bpy.data.collections.remove(store)
    if hidden:
        view_layer.update()
    for item in set(hidden).intersection(view_layer.objects):
        item.hide_set(True, view_layer=view_layer)
