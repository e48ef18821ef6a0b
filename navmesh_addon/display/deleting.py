"""Deleting the add-on's objects together with the datablocks that only they use."""

from collections.abc import Iterable
from typing import Any

import bpy

PAINTED = "navmesh_baker_colour"  # a custom property of a material: the colour that the add-on gave it


def _unused(blocks: Iterable[Any]) -> set[Any]:
    return {block for block in blocks if block and not block.users and block.name.startswith("Navmesh ")}


def delete_object(item: Any) -> None:
    """Delete an object, and its mesh and our materials and node groups if nothing else uses them."""
    data, trees = item.data, [modifier.node_group for modifier in item.modifiers if modifier.type == "NODES"]
    bpy.data.objects.remove(item)
    for tree in _unused(trees):
        bpy.data.node_groups.remove(tree)
    if not data.users:
        materials = list(data.materials)
        bpy.data.meshes.remove(data)
        delete_unused_materials(materials)


def delete_unused_materials(materials: Iterable[Any]) -> None:
    """Delete those of our materials that nothing uses, but keep any that the artist has recoloured."""
    for material in _unused(materials):
        if PAINTED in material and tuple(material[PAINTED]) != material.diffuse_color[:3]:
            material.use_fake_user = True
        else:
            bpy.data.materials.remove(material)
