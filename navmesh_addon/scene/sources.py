"""Which of a scene's objects are visible, and which of those are to be baked."""

from collections.abc import Iterator

from bpy.types import Collection, LayerCollection, Object, Scene, ViewLayer

from ...core import NavmeshError
from ..properties import of


def visible_objects(view_layer: ViewLayer) -> set[Object]:
    """The objects that the outliner has visible. Unlike `visible_get`, no viewport's local view counts."""

    def shown(layer: LayerCollection) -> Iterator[Object]:
        if not (layer.hide_viewport or layer.collection.hide_viewport):
            if not layer.exclude:  # a collection in an excluded one can be included again
                yield from layer.collection.objects
            for child in layer.children:
                yield from shown(child)

    return {
        item
        for item in shown(view_layer.layer_collection)
        if not (item.hide_viewport or item.hide_get(view_layer=view_layer))
    }


def source_objects(
    scene: Scene, view_layer: ViewLayer, visible: set[Object], collection: Collection | None
) -> set[Object]:
    """The visible objects in `collection`, or failing one, in the source that the scene has saved."""
    saved = of(scene)
    if collection is None and saved.source == "SCENE":
        return visible
    if collection is None and saved.source == "SELECTION":
        if selected := {item for item in visible if item.select_get(view_layer=view_layer)}:
            return selected
        raise NavmeshError("Nothing is selected; select the level's objects, or set the source to Scene.")
    collection = collection or saved.collection
    if collection is None:
        raise NavmeshError(
            "No collection is chosen; choose one under Source and Accuracy, or set the source to Scene."
        )
    if inside := visible.intersection(collection.all_objects):
        return inside
    raise NavmeshError(
        f"The collection {collection.name!r} has no visible object in this scene; show it or choose another."
    )
