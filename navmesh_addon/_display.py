"""Show a navmesh as ordinary mesh objects in one collection."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Material, Mesh, Object, Scene

from ..core import Navmesh, NavmeshError
from ..core._arrays import Floats, Ints
from ._properties import of
from ._scene import OUTPUT, metres_per_unit
from ._shapes import cell_shades, portal_ribbons

# As shares of the agent's height, so that they suit a level of any scale.
_LIFT = 0.015  # clear of the floor in the depth buffer
_PORTAL_WIDTH = 0.065

_CELL_COLOURS = (
    (0.03, 0.42, 0.95, 1),
    (0.05, 0.72, 0.85, 1),
    (0.10, 0.25, 0.80, 1),
    (0.28, 0.62, 1.00, 1),
    (0.02, 0.52, 0.58, 1),
)
_PORTAL_COLOUR = (1.0, 0.85, 0.12, 1)


def check_replaceable(scene: Scene) -> None:
    for item in _own_objects(scene).values():
        if item.mode != "OBJECT":
            raise NavmeshError(f"{item.name!r} is being edited and a bake replaces it; go to Object Mode.")


def show(scene: Scene, mesh: Navmesh) -> None:
    """Replace the meshes of the last bake. The objects stay, and with them what the artist hid."""
    unit, size = metres_per_unit(scene), mesh.agent.height
    surface = mesh.surface

    cells = _mesh(surface.vertices / unit, surface.triangles)
    for number, colour in enumerate(_CELL_COLOURS, 1):
        cells.materials.append(_material(f"Navmesh Cell {number}", colour))
    _set_on_faces(cells, "material_index", cell_shades(mesh, len(_CELL_COLOURS))[surface.cell])
    _set_on_faces(cells, "cell", surface.cell)
    _set_on_faces(cells, "layer", mesh.layer[surface.cell])
    _place(scene, "cells", cells, _LIFT * size / unit, _CELL_COLOURS[0])

    corners = portal_ribbons(mesh, _PORTAL_WIDTH * size).reshape(-1, 3)
    portals = _mesh(corners / unit, np.arange(len(corners)).reshape(-1, 4))
    portals.materials.append(_material("Navmesh Portal", _PORTAL_COLOUR))
    _place(scene, "portals", portals, 2 * _LIFT * size / unit, _PORTAL_COLOUR)


def _own_collection(scene: Scene) -> Collection | None:
    """A copied scene points at the first one's collection, which is then not ours to change."""
    collection = of(scene).result.collection
    if collection is None or collection.library:
        return None
    scenes = [each for each in bpy.data.scenes if collection in each.collection.children_recursive]
    return collection if scenes == [scene] else None


def _own_objects(scene: Scene) -> dict[str, Object]:
    """By kind, wherever the artist has moved them. One that was given a role has become input."""
    if _own_collection(scene) is None:
        return {}
    return {
        shown.name: shown.object
        for shown in of(scene).result.objects
        if shown.object
        and shown.object.users_scene == (scene,)
        and of(shown.object).role in ("AUTO", "IGNORE")
    }


def _place(scene: Scene, kind: str, data: Mesh, lift: float, colour: tuple[float, ...]) -> None:
    name = f"Navmesh {kind.title()}"
    item: Any = _own_objects(scene).get(kind)
    if item is None:
        item = bpy.data.objects.new(name, data)
        item[OUTPUT] = kind
        item.color = colour
        item.hide_render = True
        item.display.show_shadows = False
        _output_collection(scene).objects.link(item)
        slots = of(scene).result.objects
        slot = slots.get(kind) or slots.add()
        slot.name, slot.object = kind, item
    else:
        old, item.data = item.data, data
        if not old.users:
            bpy.data.meshes.remove(old)
    data.name = name
    item.parent = None
    item.location, item.rotation_euler, item.scale = (0, 0, 0), (0, 0, 0), (1, 1, 1)
    item.delta_location = (0, 0, lift)


def _output_collection(scene: Scene) -> Collection:
    if (own := _own_collection(scene)) is not None:
        return own
    result = of(scene).result
    if result.collection in scene.collection.children.values():
        scene.collection.children.unlink(result.collection)
    result.collection = bpy.data.collections.new("Navmesh")
    result.objects.clear()
    scene.collection.children.link(result.collection)
    return result.collection


def _mesh(vertices: Floats, faces: Ints) -> Mesh:
    data = bpy.data.meshes.new("Navmesh")
    data.vertices.add(len(vertices))
    data.loops.add(faces.size)
    data.polygons.add(len(faces))
    data.vertices.foreach_set("co", vertices.astype(np.float32).ravel())
    data.loops.foreach_set("vertex_index", faces.astype(np.int32).ravel())
    data.polygons.foreach_set("loop_start", np.arange(0, faces.size, faces.shape[1], dtype=np.int32))
    data.update(calc_edges=True)
    data.shade_flat()
    return data


def _set_on_faces(data: Mesh, name: str, values: Ints) -> None:
    attribute: Any = data.attributes.new(name, "INT", "FACE")
    attribute.data.foreach_set("value", values.astype(np.int32))


def _material(name: str, colour: tuple[float, ...]) -> Material:
    """An existing one is kept as it is, so the artist can choose other colours."""
    material: Any = next(
        (each for each in bpy.data.materials if each.name == name and not each.library), None
    )
    if material is None:
        material = bpy.data.materials.new(name)
        material.diffuse_color = colour
        material.roughness = 1.0
        for node in material.node_tree.nodes if material.node_tree else ():
            if node.type == "BSDF_PRINCIPLED":
                node.inputs[0].default_value = colour
    return material
