# pyright: reportInvalidTypeForm=false
"""The buttons."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, IntProperty, StringProperty
from bpy.types import Operator

from ..core import NavmeshError
from ..core._export import FORMATS
from ._actions import bake_scene, export_scene
from ._properties import of

# From Blender 4.5, a property has to declare that it takes paths that start with //.
_PATH_OPTIONS: Any = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()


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


class NAVMESH_OT_export(Operator):
    """Write the last bake to a file: .json for an engine, or .svg for a map of each layer"""

    bl_idname = "navmesh.export"
    bl_label = "Export Navmesh"

    filepath: StringProperty(
        name="File Path",
        description="Its ending chooses the format",
        subtype="FILE_PATH",
        options=_PATH_OPTIONS,
    )
    filter_glob: StringProperty(default=";".join(f"*{ending}" for ending in FORMATS), options={"HIDDEN"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})

    def invoke(self, context: Any, event: Any) -> set[Any]:
        if not self.filepath:
            self.filepath = str(Path(bpy.data.filepath or "navmesh").with_suffix(".json"))
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.label(text="The ending chooses the format:")
        layout.label(text=", ".join(FORMATS))

    def execute(self, context: Any) -> set[Any]:
        try:
            export_scene(context.scene, self.filepath)
        except NavmeshError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        self.report({"INFO"}, f"Wrote {self.filepath}")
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


CLASSES = (NAVMESH_OT_bake, NAVMESH_OT_export, NAVMESH_OT_floor_add, NAVMESH_OT_floor_remove)
