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


def _nodes(source: Any) -> Any:
    tree: Any = bpy.data.node_groups.new(_NAME, "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    info, output = tree.nodes.new("GeometryNodeObjectInfo"), tree.nodes.new("NodeGroupOutput")
    info.name, info.inputs["Object"].default_value, output.location.x = "Source", source, 220
    tree.links.new(info.outputs["Geometry"], output.inputs[0])
    return tree


def _detach(item: Any) -> None:
    if modifier := item.modifiers.get(_NAME):
        tree = modifier.node_group
        item.modifiers.remove(modifier)
        if tree and not tree.users:
            bpy.data.node_groups.remove(tree)


def attach(item: Any, source: Any) -> None:
    """Show another object's mesh in place of the cells object's, outside Edit Mode."""
    modifier = item.modifiers.get(_NAME)
    info = modifier and modifier.node_group and modifier.node_group.nodes.get("Source")
    if not info or info.inputs["Object"].default_value != source:
        _detach(item)
        modifier = item.modifiers.new(_NAME, "NODES")
        modifier.node_group, modifier.show_in_editmode = _nodes(source), False


def remove(scene: Scene, item: Any) -> None:
    """Show the cells object's own mesh again."""
    _detach(item)
    if KIND in of(scene).result.objects:
        objects.remove(scene, KIND)
