"""The add-on's own objects in its collection, and their meshes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np
from bpy.types import Material, Mesh, Scene

from ...core.addon_api.arrays import Floats, Ints, np64
from ..properties import metres_per_unit, of
from ..scene import OUTPUT
from .collection import output_collection, own_objects
from .deleting import PAINTED, delete_object, delete_unused_materials
from .viewports import add_to_local_views

Colour = tuple[float, float, float]
Palette = Sequence[tuple[str, Colour]]  # materials by name, less the prefix
_IN_FRONT = ("breaks", "stop")  # the kinds that mark a place, which may be indoors
_NAME_BYTES = 63  # Blender 4 cuts a longer name, which would then not be found again


@dataclass(frozen=True, eq=False)
class Drawing:
    """Faces and their colours as arrays, ready to become a mesh object."""

    vertices: Floats  # (n, 3) metres
    loops: Ints  # the faces' vertices, one face after another
    sizes: Ints  # (m,) of the faces
    palette: Palette
    attributes: dict[str, Any] = field(default_factory=dict)  # per face; "material_index" picks the colour

    @staticmethod
    def of(faces: Floats, palette: Palette, **attributes: Any) -> "Drawing":
        """Make a drawing of (m, k, 3) loose faces."""
        count, size = faces.shape[:2]
        return Drawing(
            faces.reshape(-1, 3), np64.arange(count * size), np64.full(count, size), palette, attributes
        )


def reserve(scene: Scene, kind: str, palette: Palette) -> Any:
    """Get or make the object of a kind, with its materials. A new one is empty and hidden."""
    name = f"Navmesh {kind.title()}"
    item: Any = own_objects(scene).get(kind)
    if item is None:
        collection = output_collection(scene)
        item = bpy.data.objects.new(name, bpy.data.meshes.new(name))
        item[OUTPUT] = kind
        item.color = (*palette[0][1], 1)
        item.hide_render = item.hide_viewport = True
        item.display.show_shadows = False
        collection.objects.link(item)
        slots = of(scene).result.objects
        slot = slots.get(kind) or slots.add()
        slot.name, slot.object = kind, item
        add_to_local_views(scene, [item])
    elif item.mode != "OBJECT":
        return item
    elif not is_refillable(item):
        item.data = bpy.data.meshes.new(name)
    if item.parent:
        item.parent = None
    if not item.hide_select:  # or it would take the clicks that are meant for the level
        item.hide_select = True
    set_palette(item.data, palette)
    return item


def is_refillable(item: Any) -> bool:
    """Whether an object's mesh may be overwritten: it is not linked, or shared with an artist's copy."""
    return item.data.users == 1 and not item.data.library


def refill(scene: Scene, item: Any, drawing: Drawing, lift: float, *, visible: bool = True) -> None:
    """Replace an object's faces, some metres above the ground. It touches no other datablock."""
    if item.mode != "OBJECT":
        return
    _fill(item.data, drawing, metres_per_unit(scene))
    # Each assignment makes Blender evaluate the object again, so only what differs is set.
    for key, value in (("location", 0), ("rotation_euler", 0), ("scale", 1)):
        if tuple(getattr(item, key)) != (value,) * 3:
            setattr(item, key, (value,) * 3)
    set_lift(scene, item, lift)
    set_visible(item, visible)
    set_in_front(item, item.get(OUTPUT) in _IN_FRONT or of(scene).display.xray)


def put(scene: Scene, kind: str, drawing: Drawing, lift: float) -> Any:
    """Make or refill the object of a kind. What the artist hid stays hidden."""
    item = reserve(scene, kind, drawing.palette)
    refill(scene, item, drawing, lift)
    return item


def set_lift(scene: Scene, item: Any, metres: float) -> None:
    """Let an object float above its faces' true places. Nothing is written if it does so already."""
    if item.delta_location.z != np.float32(height := metres / metres_per_unit(scene)):
        item.delta_location = (0, 0, height)


def set_in_front(item: Any, in_front: bool) -> None:
    """Draw an object through the level, or not. Nothing is written if it is so already."""
    if item.show_in_front != in_front:
        item.show_in_front = in_front


def set_visible(item: Any, visible: bool) -> None:
    """Show or hide an object in viewports. Nothing is written if it is so already."""
    if item.hide_viewport == visible:
        item.hide_viewport = not visible


def remove(scene: Scene, *kinds: str) -> None:
    """Delete the scene's own objects of some kinds, with their meshes."""
    items, slots = own_objects(scene), of(scene).result.objects
    for kind in items.keys() & kinds:
        delete_object(items[kind])
        slots.remove(slots.find(kind))


def _write(data: Any, name: str, values: Any, kind: Any = np.int32, field: str = "value") -> None:
    """Write a mesh attribute in one piece, which is several times quicker than the mesh's own lists."""
    if len(values):
        data.attributes[name].data.foreach_set(field, np.ascontiguousarray(values, kind).ravel())


def _fill(data: Mesh, drawing: Drawing, unit: float) -> None:
    loops, ends = drawing.loops, np64.cumsum(drawing.sizes)
    data.clear_geometry()
    data.vertices.add(len(drawing.vertices))
    data.loops.add(len(loops))
    data.polygons.add(len(ends))
    _write(data, "position", drawing.vertices / unit, np.float32, "vector")
    _write(data, ".corner_vert", loops)
    data.polygons.foreach_set("loop_start", (ends - drawing.sizes).astype(np.int32))
    if is_loose := len(loops) == len(drawing.vertices):  # then each corner has an edge of its own
        edges = np.empty((len(loops), 2), np.int32)
        edges[:, 0], edges[:-1, 1] = loops, loops[1:]
        edges[ends - 1, 1] = loops[ends - drawing.sizes]
        data.edges.add(len(loops))
        _write(data, ".edge_verts", edges)
        _write(data, ".corner_edge", np64.arange(len(loops)))
    data.update(calc_edges=not is_loose)
    if "sharp_face" not in data.attributes:
        data.attributes.new("sharp_face", "BOOLEAN", "FACE")
    _write(data, "sharp_face", np.ones(len(ends), bool), bool)
    for name, values in drawing.attributes.items():
        set_on_faces(data, name, values)


def set_on_faces(data: Any, name: str, values: Any) -> None:
    """Set a face attribute of a mesh to an array of integers or floats."""
    is_whole = values.dtype.kind != "f"
    attribute = data.attributes.get(name) or data.attributes.new(name, "INT" if is_whole else "FLOAT", "FACE")
    attribute.data.foreach_set("value", values.astype(np.int32 if is_whole else np.float32))


def set_palette(data: Mesh, palette: Palette) -> None:
    """Give a mesh a material slot for each colour of a palette."""
    wanted = [material(name, colour) for name, colour in palette]
    if (before := list(data.materials)) != wanted:
        data.materials.clear()
        for slot in wanted:
            data.materials.append(slot)
        delete_unused_materials(before)


def _material_name(name: str) -> str:
    return f"Navmesh {name}".encode()[:_NAME_BYTES].decode(errors="ignore")


def find_material(name: str) -> Any:
    """The add-on's material of a name, or None."""
    return bpy.data.materials.get((_material_name(name), None))  # pyright: ignore


def material(name: str, colour: Colour) -> Material:
    """Get or make the material of a name. An existing one keeps the colour that the artist chose."""
    if (made := find_material(name)) is None:
        made = bpy.data.materials.new(_material_name(name))
        made.roughness = 1.0
        paint(made, colour)
    return made


def paint(material: Any, colour: Colour) -> None:
    """Set a material's colour, both for solid shading and in its nodes."""
    material.diffuse_color = (*colour, material.diffuse_color[3])
    material[PAINTED] = material.diffuse_color[:3]
    for node in material.node_tree.nodes if material.node_tree else ():
        if node.type == "BSDF_PRINCIPLED":
            node.inputs[0].default_value = (*colour, 1)


def fade(material: Any, opacity: float) -> None:
    """Set a material's opacity, both for solid shading and in its nodes."""
    if material.diffuse_color[3] != np.float32(opacity):
        material.diffuse_color[3] = opacity
        for node in material.node_tree.nodes if material.node_tree else ():
            if node.type == "BSDF_PRINCIPLED":
                node.inputs["Alpha"].default_value = opacity
