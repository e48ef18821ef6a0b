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
) -> tuple[set[Object], set[Object]]:
    """The visible and the hidden objects in `collection`, or failing one, in the scene's saved source."""
    saved = of(scene)
    if collection is None and saved.source == "SCENE":
        return visible, set(scene.objects) - visible
    if collection is None and saved.source == "SELECTION":
        if selected := {item for item in visible if item.select_get(view_layer=view_layer)}:
            return selected, set()
        raise NavmeshError("Nothing is selected; select the level's objects, or set the source to Scene.")
    collection = collection or saved.collection
    if collection is None:
        raise NavmeshError(
            "No collection is chosen; choose one under Source and Accuracy, or set the source to Scene."
        )
    inside = set(scene.objects).intersection(collection.all_objects)
    return inside & visible, inside - visible


def nothing_to_bake(scene: Scene, collection: Collection | None, shown: set[Object]) -> str:
    """Why a source, of which some objects are shown, gave no mesh."""
    collection = collection or (of(scene).collection if of(scene).source == "COLLECTION" else None)
    if collection and not shown:
        remedy = "show it or choose another"
        return f"The collection {collection.name!r} has no visible object in this scene; {remedy}."
    return "There is no visible mesh to bake; add or show one, and check that it is not ignored."
