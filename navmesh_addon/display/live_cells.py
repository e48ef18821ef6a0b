"""The cells as the dynamic obstacles cut them.

They are a hidden object of their own, which a modifier shows in place of the cells object's mesh. That mesh
stays as it was baked, so no edit of it can take an obstacle's hole along.
"""

from typing import Any

import bpy
from bpy.types import Scene

from ..properties import of
from . import objects

KIND = "live cells"
_NAME = "Navmesh Live Preview"  # the modifier and its node group
_SOURCE = "Source"


def _nodes() -> Any:
    """The source is the modifier's input, so a copied scene's cells point at that scene's own."""
    tree: Any = bpy.data.node_groups.new(_NAME, "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    tree.interface.new_socket(_SOURCE, in_out="INPUT", socket_type="NodeSocketObject")
    given, info, output = map(tree.nodes.new, ("NodeGroupInput", "GeometryNodeObjectInfo", "NodeGroupOutput"))
    given.location.x, output.location.x = -220, 220
    tree.links.new(given.outputs[_SOURCE], info.inputs["Object"])
    tree.links.new(info.outputs["Geometry"], output.inputs[0])
    return tree


def _detach(item: Any) -> None:
    if modifier := item.modifiers.get(_NAME):
        tree = modifier.node_group
        item.modifiers.remove(modifier)
        if tree and not tree.users:
            bpy.data.node_groups.remove(tree)


def attach(item: Any, source: Any) -> None:
    """Give the cells object a modifier that shows another object's mesh, once `switch` turns it on."""
    modifier = item.modifiers.get(_NAME)
    if not (modifier and modifier.node_group and _SOURCE in modifier.node_group.interface.items_tree):
        _detach(item)
        modifier = item.modifiers.new(_NAME, "NODES")
        modifier.node_group = _nodes()
        modifier.show_in_editmode = modifier.show_viewport = modifier.show_render = False
    socket = modifier.node_group.interface.items_tree[_SOURCE].identifier
    if hasattr(modifier, "properties"):  # from Blender 5.2
        getattr(modifier.properties.inputs, socket).value = source
    else:
        modifier[socket] = source
    item.update_tag()


def switch(item: Any, is_cut: bool) -> None:
    """Show the cut cells in place of the cells object's own mesh, or not."""
    if (modifier := item.modifiers.get(_NAME)) and modifier.show_viewport != is_cut:
        modifier.show_viewport = is_cut


def remove(scene: Scene, item: Any) -> None:
    """Delete the cut cells, and the modifier that shows them."""
    _detach(item)
    if KIND in of(scene).result.objects:
        objects.remove(scene, KIND)
