"""Keeping the add-on's objects out of the artist's glTF exports. Other exporters have no hook."""

import sys
from typing import Any

import bpy

from ..properties import of, results_of
from ..scene import OUTPUT, outputs

_PACKAGE = __name__.rsplit(".", 3)[0]
_HOOK = "glTF2ExportUserExtension"  # the exporter looks for this in the module of each enabled add-on
_listed: list[bool] = []


class _LeaveOut:
    """The exporter makes one of these for each export."""

    def gather_tree_filter_tag_hook(self, tree: Any, settings: Any) -> None:
        ours = outputs()
        collections = {result.collection for scene in bpy.data.scenes for result in results_of(scene)}
        for node in tree.nodes.values():
            item = node.blender_object
            is_outline = isinstance(item, bpy.types.Object) and of(item).role == "OUTLINE"
            if is_outline or (isinstance(item, bpy.types.Collection) and item in collections):
                node.keep_tag = False
            elif isinstance(item, bpy.types.Object) and OUTPUT in item:
                # Ours cannot be selected by accident, so an export of the selection means them.
                is_meant = settings["gltf_selected"] or (item not in ours and of(item).role != "AUTO")
                node.keep_tag = node.keep_tag and is_meant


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
