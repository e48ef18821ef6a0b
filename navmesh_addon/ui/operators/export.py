# pyright: reportInvalidTypeForm=false
"""The export button, and the entries under File > Export."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Menu, Scene

from ....core import NavmeshError
from ....core.doors.files import FORMATS
from ...scene.stored import stored_navmesh
from .base import Action

# From Blender 4.5, a property has to declare that it takes paths that start with //.
_PATH_OPTIONS: Any = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()
_ITEMS = [(ending[1:].upper(), f"{each.name} ({ending})", each.purpose) for ending, each in FORMATS.items()]


def export_scene(scene: Scene, filepath: str) -> tuple[str, ...]:
    """Returns the notes of `Navmesh.save`."""
    if not filepath:
        raise NavmeshError("No file is named; give a filepath such as level.json.")
    return stored_navmesh(scene).save(bpy.path.abspath(filepath))


def _with_ending(filepath: str, file_format: str) -> str:
    ending = Path(filepath).suffix
    stem = filepath.removesuffix(ending) if ending.lower() in FORMATS else filepath
    return f"{stem}.{file_format.lower()}"


class NAVMESH_OT_export(Action):
    """Write the last bake to a file for an engine"""

    bl_idname = "navmesh.export"
    bl_label = "Export Navmesh"
    bl_options = {"REGISTER"}

    filepath: StringProperty(
        name="File Path",
        description="Its ending chooses the format",
        subtype="FILE_PATH",
        options=_PATH_OPTIONS,
    )
    file_format: EnumProperty(
        name="Format", description="Sets the ending of the name in the file browser", items=_ITEMS
    )
    # The format that the name was last made to agree with, which tells which of the two the user changed.
    agreed: StringProperty(options={"HIDDEN", "SKIP_SAVE"})
    filter_glob: StringProperty(default=";".join(f"*{ending}" for ending in FORMATS), options={"HIDDEN"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        if not properties.is_property_set("file_format"):
            return ""
        return f"Write the last bake. {FORMATS[f'.{properties.file_format.lower()}'].purpose}"

    def invoke(self, context: Any, event: Any) -> set[Any]:
        try:
            stored_navmesh(context.scene)
        except NavmeshError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        properties: Any = self.properties
        if properties.is_property_set("filepath", ghost=False):
            self.agreed = self.file_format
        elif not self.filepath:
            # Not the .blend's bare name, which the level's own .glb or .obj is likely to have.
            level = bpy.data.filepath
            self.filepath = f"{Path(level).with_suffix('')}_navmesh" if level else "navmesh"
        self.check(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: Any) -> bool:
        """A newly chosen format changes the ending, and a newly typed ending changes the format."""
        before, ending = (self.filepath, self.file_format), Path(self.filepath).suffix.lower()
        if self.agreed == self.file_format and ending in FORMATS:
            self.file_format = ending[1:].upper()
        elif bpy.path.basename(self.filepath):
            self.filepath = _with_ending(self.filepath, self.file_format)
        self.agreed = self.file_format
        return before != (self.filepath, self.file_format)

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        layout.use_property_decorate = False
        layout.prop(self, "file_format")

    def act(self, context: Any) -> None:
        notes = export_scene(context.scene, self.filepath)
        self.report({"INFO"}, f"Wrote {self.filepath}")
        for note in notes:
            self.report({"WARNING"}, note)


class NAVMESH_MT_export(Menu):
    bl_label = "Navmesh"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.operator_context = "INVOKE_DEFAULT"
        for file_format, label, _ in _ITEMS:
            layout.operator(NAVMESH_OT_export.bl_idname, text=label).file_format = file_format


def draw_entry(menu: Any, context: Any) -> None:
    menu.layout.menu(NAVMESH_MT_export.__name__)


CLASSES = (NAVMESH_OT_export, NAVMESH_MT_export)
