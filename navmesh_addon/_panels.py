"""The Navmesh tab of the 3D viewport's sidebar."""

import textwrap
from typing import Any

from bpy.types import Panel

from ._job import Report
from ._properties import of
from ._stored import stored_report

_CHARACTER = 6.2  # pixels at an interface scale of 1; labels do not wrap by themselves
_MARGINS = 85


class _Sidebar(Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Navmesh"

    def form(self) -> Any:
        layout: Any = self.layout
        layout.use_property_split = True
        layout.use_property_decorate = False
        return layout


class _Folded(_Sidebar):
    bl_parent_id = "NAVMESH_PT_main"
    bl_options = {"DEFAULT_CLOSED"}


class NAVMESH_PT_main(_Sidebar):
    bl_label = "Navmesh Baker"

    def draw(self, context: Any) -> None:
        layout, saved = self.form(), of(context.scene)
        agent = layout.column(align=True)
        for name in ("radius", "height", "max_step", "max_slope"):
            agent.prop(saved.agent, name)
        layout.prop(saved, "builder")
        if saved.builder == "ASFV":
            layout.prop(saved, "seed_spacing", text="Spacing (m)")
        button = layout.row()
        button.scale_y = 1.6
        button.operator("navmesh.bake", text="Bake", icon="MOD_TRIANGULATE")
        if report := stored_report(context.scene):
            _draw_report(layout, context, report)
            layout.operator("navmesh.export", text="Export...", icon="EXPORT")


class NAVMESH_PT_source(_Folded):
    bl_label = "Source"

    def draw(self, context: Any) -> None:
        layout, saved = self.form(), of(context.scene)
        layout.prop(saved, "source", text="Bake")
        if saved.source == "COLLECTION":
            layout.prop(saved, "collection")
        layout.prop(saved, "two_sided", text="Two-Sided")


class NAVMESH_PT_roles(_Folded):
    bl_label = "Roles"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        collection = None if context.collection == context.scene.collection else context.collection
        for block, icon, hint in (
            (context.object, "OBJECT_DATA", "No active object"),
            (collection, "OUTLINER_COLLECTION", "No active collection"),
        ):
            column = layout.column(align=True)
            column.active = block is not None
            column.label(text=block.name if block else hint, icon=icon, translate=block is None)
            if block:
                column.prop(of(block), "role", text="")


class NAVMESH_PT_floors(_Folded):
    bl_label = "Floors"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        floors = of(context.scene).floors
        if not floors:
            layout.label(text="Found automatically")
        for index, floor in enumerate(floors):
            row = layout.row(align=True)
            row.prop(floor, "collection", text="")
            row.operator("navmesh.floor_remove", text="", icon="REMOVE").index = index
        layout.operator("navmesh.floor_add", icon="ADD")


class NAVMESH_PT_advanced(_Folded):
    bl_label = "Advanced"

    def draw(self, context: Any) -> None:
        layout, saved = self.form(), of(context.scene)
        layout.prop(saved, "max_gap")
        layout.prop(saved, "min_island")
        layout.prop(saved, "raster")


def _draw_report(layout: Any, context: Any, report: Report) -> None:
    table = layout.box().column(align=True)
    for name, value in (
        ("Area", f"{report.area:,.1f} m²"),
        ("Cells", f"{report.cells:,}"),
        ("Layers", f"{report.layers:,}"),
        ("Islands", f"{report.islands:,}"),
        (
            "Time",
            f"{report.seconds:.1f} s" + (f" on the {report.raster.split()[0]}" if report.raster else ""),
        ),
    ):
        row = table.split(factor=0.4)
        label = row.row()
        label.alignment = "RIGHT"
        label.label(text=name)
        row.label(text=value)
    pixels = context.region.width / (context.preferences.system.ui_scale or 1)
    for warning in report.warnings:
        box = layout.box().column(align=True)
        box.scale_y = 0.8
        for number, line in enumerate(textwrap.wrap(warning, max(12, int((pixels - _MARGINS) / _CHARACTER)))):
            box.label(text=line, icon="BLANK1" if number else "ERROR", translate=False)


CLASSES = (NAVMESH_PT_main, NAVMESH_PT_source, NAVMESH_PT_roles, NAVMESH_PT_floors, NAVMESH_PT_advanced)
