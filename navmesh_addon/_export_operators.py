# pyright: reportInvalidTypeForm=false
"""The export button."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Operator, Scene

from ..core import NavmeshError
from ..core._export import FORMATS
from ._stored import stored_navmesh

# From Blender 4.5, a property has to declare that it takes paths that start with //.
_PATH_OPTIONS: Any = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()


def export_scene(scene: Scene, filepath: str) -> None:
    if not filepath:
        raise NavmeshError("No file is named; give a filepath such as level.json.")
    stored_navmesh(scene).save(bpy.path.abspath(filepath))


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


def register() -> None:
    bpy.utils.register_class(NAVMESH_OT_export)


def unregister() -> None:
    bpy.utils.unregister_class(NAVMESH_OT_export)
