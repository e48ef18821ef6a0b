"""The panel for looking into a result: why ground is missing, the live preview, and what is drawn."""

from typing import Any

from bpy.types import Menu, UIList

from ... import display
from ...actions import why
from ...display import objects
from ...display.overlays import REJECTED
from ...preview import live
from ...properties import of
from ...scene.stored import stored_report
from ..text import paragraph
from .base import Sidebar, finding, has_axis, section, table

_MOST_DOOR_ROWS = 4  # more doors scroll


class NAVMESH_UL_doors(UIList):
    """The doors, each with a button that shuts and opens it."""

    def draw_item(  # pyright: ignore
        self, context: Any, layout: Any, data: Any, item: Any, icon: int, active_data: Any, active_name: str
    ) -> None:
        row = layout.split(factor=0.62)
        row.use_property_split = False
        row.label(text=item.name, translate=False)
        text, look = ("Shut", "LOCKED") if item.shut else ("Open", "UNLOCKED")
        row.prop(item, "shut", text=text, icon=look, toggle=True)


class NAVMESH_MT_probe_costs(Menu):
    """Give an area type, a door or a link another cost for the path probe, or shut it"""

    bl_label = "Try a Cost"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        preview, columns = live.preview_of(context.scene), layout.row()
        for what, names in preview.offered_names.items() if preview else ():
            if names:
                column = columns.column()
                column.label(text=what.capitalize())
                for name in names:
                    column.operator("navmesh.probe_cost_add", text=name, translate=False).name = name


class NAVMESH_PT_inspect(Sidebar):
    """Try paths and moving obstacles, find out why ground is missing, and choose what is drawn"""

    bl_label = "Inspect"
    bl_order = 1

    def draw(self, context: Any) -> None:
        layout, is_baked = self.form(), stored_report(context.scene) is not None
        header, body = layout.panel("navmesh_live")
        header.use_property_split = False
        header.prop(of(context.scene), "live")
        if body and is_baked:
            _draw_preview(body, context)
        elif body:
            body.label(text="It starts with the first bake.")
        if body := section(layout, "navmesh_why", "Why Not Here?"):
            _draw_why(body, context, is_baked)
        if body := section(layout, "navmesh_display", "Display"):
            _draw_display(body, context)


def _draw_preview(layout: Any, context: Any) -> None:
    saved, preview = of(context.scene), live.preview_of(context.scene)
    probe = saved.probe
    if all(end and end.users_scene for end in (probe.start, probe.goal)):
        column = layout.column(align=True)
        column.active = saved.live
        column.prop(probe, "start")
        column.prop(probe, "goal")
        if has_axis(context):
            column.prop(probe, "use_radius")
            sizes = column.column(align=True)
            sizes.active = probe.use_radius
            sizes.prop(probe, "shown_radius", slider=True)
            sizes.prop(probe, "shown_margin", slider=True)
        if preview:
            _draw_costs(layout, probe, preview.cost_names)
    else:
        layout.operator("navmesh.probe_add", icon="CURVE_PATH")
    if probe.doors:
        rows = min(len(probe.doors), _MOST_DOOR_ROWS)
        row = layout.row()
        row.active = saved.live
        row.template_list(
            "NAVMESH_UL_doors", "", probe, "doors", probe, "active_door", rows=rows, maxrows=rows
        )
    if preview is None:
        return
    if preview.lacks_objects:
        box = layout.box()
        paragraph(box, context, "Objects that the preview draws in were deleted or copied.", "ERROR")
        box.operator("navmesh.redraw", icon="FILE_REFRESH")
    if preview.probe:
        table(layout, preview.probe)
    elif not preview.obstacles:
        paragraph(layout, context, "Objects with the role Dynamic Obstacle cut the mesh as they move.")
    if preview.stop:
        finding(layout, context, preview.stop, "PROBE")
    if preview.problem:
        paragraph(layout.box(), context, preview.problem, "ERROR")


def _draw_costs(layout: Any, probe: Any, known: set[str]) -> None:
    column = layout.column(align=True)
    column.use_property_split = False
    column.menu("NAVMESH_MT_probe_costs", icon="ADD")
    for index, tried in enumerate(probe.costs):
        row = column.row(align=True)
        row.label(text=tried.name, icon="NONE" if tried.name in known else "ERROR", translate=False)
        cost = row.row(align=True)
        cost.active = tried.name in known and not tried.shut
        cost.prop(tried, "cost", text="")
        row.prop(tried, "shut", text="", icon="LOCKED" if tried.shut else "UNLOCKED")
        row.operator("navmesh.probe_cost_remove", text="", icon="REMOVE").index = index


def _draw_why(layout: Any, context: Any, is_baked: bool) -> None:
    shown, buttons = objects.own_objects(context.scene), layout.column(align=True)
    row = buttons.row(align=True)
    row.operator("navmesh.explain", text="Pick a Spot", icon="EYEDROPPER")
    clear = row.row(align=True)
    clear.active = bool(shown.keys() & {"marker", "rejected"})
    clear.operator("navmesh.explain_clear", icon="X")
    row = buttons.row(align=True)
    row.active = is_baked
    row.operator("navmesh.show_rejected", icon="OVERLAY")
    if answer := why.last_answer(context.scene):
        finding(layout, context, answer, "SPOT")
    if "rejected" in shown:
        legend = layout.column(align=True)
        legend.use_property_split = False
        for (name, _), material in zip(REJECTED.values(), shown["rejected"].data.materials, strict=False):
            row = legend.split(factor=0.16)
            row.prop(material, "diffuse_color", text="")
            row.label(text=name)


def _draw_display(layout: Any, context: Any) -> None:
    saved = of(context.scene)
    layout.prop(saved.display, "colour")
    layout.prop(saved.display, "opacity")
    kinds = layout.column(heading="Show", align=True)
    for kind in ("cells", "portals", "connections", "links", "doors", "graph"):
        kinds.prop(saved.display, kind)
    if len(layers := saved.result.layers) > 1:
        floors = layout.column(heading="Floors", align=True)
        for number, (layer, floor) in enumerate(zip(layers, display.floors_of(context.scene), strict=True)):
            if number == floor or not layer.show:
                floors.prop(layer, "show", text=layer.name, translate=False)
