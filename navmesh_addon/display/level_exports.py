"""Keeping the add-on's objects out of the artist's glTF exports. Other exporters have no hook."""

import sys
from typing import Any

import bpy

from ..scene import outputs
from ..scene.markers import own_markers

_PACKAGE = __name__.rsplit(".", 3)[0]
_HOOK = "glTF2ExportUserExtension"  # the exporter looks for this in the module of each enabled add-on
_listed: list[bool] = []


class _LeaveOut:
    """The exporter makes one of these for each export."""

    def gather_tree_filter_tag_hook(self, tree: Any, settings: Any) -> None:
        """Leave out the results and the markers, unless they are selected or are all that is exported."""
        ours = outputs() | own_markers()
        nodes = [node for node in tree.nodes.values() if node.keep_tag]
        items = {node.blender_object for node in nodes if isinstance(node.blender_object, bpy.types.Object)}
        is_one_collection = settings.get("gltf_collection") or settings["gltf_active_collection"]
        if settings["gltf_selected"] or (is_one_collection and items <= ours):
            ours = {item for item in outputs() if item.hide_viewport}  # turned off, and perhaps out of date
        for node in nodes:
            block = node.blender_object
            if isinstance(block, bpy.types.Collection):
                node.keep_tag = not (block.all_objects and ours.issuperset(block.all_objects))
            elif isinstance(block, bpy.types.Object):
                node.keep_tag = block not in ours


def register() -> None:
    """Give the exporter the hook. A script that only calls `register` has no enabled add-on, so list one."""
    setattr(sys.modules[_PACKAGE], _HOOK, _LeaveOut)
    addons: Any = bpy.context.preferences.addons  # pyright: ignore
    if bpy.app.background and _PACKAGE not in addons:
        addons.new().module = _PACKAGE
        _listed.append(True)


def unregister() -> None:
    """Take the hook away again."""
    delattr(sys.modules[_PACKAGE], _HOOK)
    addons: Any = bpy.context.preferences.addons  # pyright: ignore
    if _listed and _listed.pop() and _PACKAGE in addons:
        addons.remove(addons[_PACKAGE])
