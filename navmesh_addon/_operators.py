# pyright: reportInvalidTypeForm=false
"""The buttons."""

from typing import Any

from bpy.props import IntProperty
from bpy.types import Operator

from ..core import NavmeshError
from ._actions import bake_scene
from ._properties import of


class NAVMESH_OT_bake(Operator):
    """Find where the agent can walk, and cut that ground into convex cells"""

    bl_idname = "navmesh.bake"
    bl_label = "Bake Navmesh"
    bl_options = {"REGISTER", "UNDO"}

    def execute(self, context: Any) -> set[Any]:
        manager = context.window_manager
        manager.progress_begin(0, 1)
        try:
            report = bake_scene(context, lambda _stage, fraction: manager.progress_update(fraction))
        except NavmeshError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        finally:
            manager.progress_end()
        self.report({"INFO"}, report.summary())
        for warning in report.warnings:
            self.report({"WARNING"}, warning)
        return {"FINISHED"}


class NAVMESH_OT_floor_add(Operator):
    """List a collection as a floor, so that its ground becomes a layer of that name"""

    bl_idname = "navmesh.floor_add"
    bl_label = "Add Floor"
    bl_options = {"UNDO", "INTERNAL"}

    def execute(self, context: Any) -> set[Any]:
        of(context.scene).floors.add()
        return {"FINISHED"}


class NAVMESH_OT_floor_remove(Operator):
    """Take this floor off the list. Its collection stays"""

    bl_idname = "navmesh.floor_remove"
    bl_label = "Remove Floor"
    bl_options = {"UNDO", "INTERNAL"}

    index: IntProperty(min=0, options={"HIDDEN"})

    def execute(self, context: Any) -> set[Any]:
        of(context.scene).floors.remove(self.index)
        return {"FINISHED"}


CLASSES = (NAVMESH_OT_bake, NAVMESH_OT_floor_add, NAVMESH_OT_floor_remove)
