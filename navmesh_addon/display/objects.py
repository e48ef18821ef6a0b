"""The add-on's own objects in its collection, and their meshes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Material, Mesh, Scene

from ...core.doors.arrays import Floats, Ints, np64
from ..properties import metres_per_unit, of
from ..scene import OUTPUT

Colour = tuple[float, float, float]
Palette = Sequence[tuple[str, Colour]]  # materials by name, less the prefix


@dataclass(frozen=True, eq=False)
class Drawing:
    vertices: Floats  # (n, 3) metres
    loops: Ints  # the faces' vertices, one face after another
    sizes: Ints  # (m,) of the faces
    palette: Palette
    attributes: dict[str, Any] = field(default_factory=dict)  # per face; "material_index" picks the colour

    @staticmethod
    def of(faces: Floats, palette: Palette, **attributes: Any) -> "Drawing":
        """From (m, k, 3) loose faces."""
        count, size = faces.shape[:2]
        return Drawing(
            faces.reshape(-1, 3), np64.arange(count * size), np64.full(count, size), palette, attributes
        )


def own_collection(scene: Scene, result: Any = None) -> Collection | None:
    """A copied scene points at the first one's collection, which is then not ours to change."""
    collection = (result or of(scene).result).collection
    if collection is None or collection.library:
        return None
    scenes = [each for each in bpy.data.scenes if collection in each.collection.children_recursive]
    return collection if scenes == [scene] else None


def own_objects(scene: Scene) -> dict[str, Any]:
    """By kind, wherever the artist has moved them. One that was given a role has become input."""
    if own_collection(scene) is None:
        return {}
    return {
        shown.name: shown.object
        for shown in of(scene).result.objects
        if shown.object
        and shown.object.users_scene == (scene,)
        and of(shown.object).role in ("AUTO", "IGNORE")
    }


def _output_collection(scene: Scene) -> Collection:
    if (own := own_collection(scene)) is not None:
        return own
    saved = of(scene)
    if saved.result.collection in scene.collection.children.values():
        scene.collection.children.unlink(saved.result.collection)
    name = f"Navmesh {saved.profiles[saved.loaded_profile].name}" if saved.loaded_profile else "Navmesh"
    saved.result.collection = bpy.data.collections.new(name)
    saved.result.objects.clear()
    scene.collection.children.link(saved.result.collection)
    return saved.result.collection


def put(scene: Scene, kind: str, drawing: Drawing, lift: float) -> Any:
    """Make or refill the object of a kind, some metres above the ground. What the artist hid stays hidden."""
    name, unit = f"Navmesh {kind.title()}", metres_per_unit(scene)
    item: Any = own_objects(scene).get(kind)
    if item is None:
        item = bpy.data.objects.new(name, bpy.data.meshes.new(name))
        item[OUTPUT] = kind
        item.color = (*drawing.palette[0][1], 1)
        item.hide_render = True
        item.hide_select = kind != "cells"  # or they would take the clicks that are meant for the level
        item.display.show_shadows = False
        _output_collection(scene).objects.link(item)
        slots = of(scene).result.objects
        slot = slots.get(kind) or slots.add()
        slot.name, slot.object = kind, item
    elif item.mode != "OBJECT":
        return item
    elif item.data.users > 1 or item.data.library:
        item.data = bpy.data.meshes.new(name)
    _fill(item.data, drawing, unit)
    # Each assignment makes Blender evaluate the object again, so only what differs is set.
    for key, value in (("location", 0), ("rotation_euler", 0), ("scale", 1)):
        if tuple(getattr(item, key)) != (value,) * 3:
            setattr(item, key, (value,) * 3)
    if item.parent:
        item.parent = None
    if item.delta_location.z != np.float32(lift / unit):
        item.delta_location = (0, 0, lift / unit)
    set_visible(item, True)
    return item


def set_visible(item: Any, visible: bool) -> None:
    if item.hide_viewport == visible:
        item.hide_viewport = not visible


def remove(scene: Scene, *kinds: str) -> None:
    own, slots = own_objects(scene), of(scene).result.objects
    for kind in own.keys() & kinds:
        data = own[kind].data
        bpy.data.objects.remove(own[kind])
        slots.remove(slots.find(kind))
        if not data.users:
            bpy.data.meshes.remove(data)


def _fill(data: Mesh, drawing: Drawing, unit: float) -> None:
    data.clear_geometry()
    data.vertices.add(len(drawing.vertices))
    data.loops.add(len(drawing.loops))
    data.polygons.add(len(drawing.sizes))
    data.vertices.foreach_set("co", (drawing.vertices / unit).astype(np.float32).ravel())
    data.loops.foreach_set("vertex_index", drawing.loops.astype(np.int32))
    data.polygons.foreach_set("loop_start", (np64.cumsum(drawing.sizes) - drawing.sizes).astype(np.int32))
    data.update(calc_edges=True)
    data.shade_flat()
    set_palette(data, drawing.palette)
    for name, values in drawing.attributes.items():
        set_on_faces(data, name, values)


def set_on_faces(data: Any, name: str, values: Any) -> None:
    is_whole = values.dtype.kind != "f"
    attribute = data.attributes.get(name) or data.attributes.new(name, "INT" if is_whole else "FLOAT", "FACE")
    attribute.data.foreach_set("value", values.astype(np.int32 if is_whole else np.float32))


def set_palette(data: Mesh, palette: Palette) -> None:
    wanted = [material(name, colour) for name, colour in palette]
    if list(data.materials) != wanted:
        data.materials.clear()
        for each in wanted:
            data.materials.append(each)


def material(name: str, colour: Colour) -> Material:
    """An existing one is kept as it is, so the artist can choose other colours."""
    name = f"Navmesh {name}".encode()[:63].decode(errors="ignore")
    found: Any = bpy.data.materials.get((name, None))  # pyright: ignore
    if found is None:
        found = bpy.data.materials.new(name)
        found.roughness = 1.0
        paint(found, colour)
    return found


def paint(material: Any, colour: Colour) -> None:
    material.diffuse_color = (*colour, 1)
    for node in material.node_tree.nodes if material.node_tree else ():
        if node.type == "BSDF_PRINCIPLED":
            node.inputs[0].default_value = (*colour, 1)
