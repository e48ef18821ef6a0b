"""The top of the tab: the agent, Bake, and what came of it."""

from typing import Any

from ... import display
from ...actions import staleness
from ...display import links, objects
from ...jobs.job import Report, counted, generated
from ...properties import LINK_FIELDS, holders_of, of
from ...scene.stored import is_too_new, stored_report
from ..operators import running
from ..presets import NAVMESH_PT_presets
from ..text import paragraph
from .base import Sidebar, finding, table


class NAVMESH_PT_main(Sidebar):
    """Set the agent's size, bake, and see the result"""

    bl_label = "Navmesh Baker"

    def draw_header_preset(self, context: Any) -> None:
        layout: Any = self.layout
        layout.enabled = not running
        row = layout.row(align=True)
        NAVMESH_PT_presets.draw_panel_header(row)
        row.operator("navmesh.profile_add", text="", icon="COMMUNITY", emboss=False)

    def draw(self, context: Any) -> None:
        layout, saved = self.form(), of(context.scene)
        if len(saved.profiles) > 1:
            row = layout.row()
            row.enabled = not running
            row.template_list(
                "UI_UL_list", "navmesh_profiles", saved, "profiles", saved, "active_profile", rows=2
            )
            buttons = row.column(align=True)
            buttons.operator("navmesh.profile_add", text="", icon="ADD")
            buttons.operator("navmesh.profile_remove", text="", icon="REMOVE")
        agent = layout.column(align=True)
        for name in ("shown_radius", "shown_height", "shown_max_step", "max_slope", "max_stair_slope"):
            agent.prop(saved.agent, name)
        header, body = layout.panel("navmesh_links", default_closed=True)
        is_on = any(getattr(saved.agent, name) for name in LINK_FIELDS)
        header.label(text="Generated Links" + ": Off" * (not is_on))
        if body:
            column = body.column(align=True)
            for name in LINK_FIELDS:
                column.prop(saved.agent, f"shown_{name}")

        button = layout.row(align=True)
        button.scale_y = 1.6
        button.operator("navmesh.bake", text="Bake", icon="MOD_TRIANGULATE")
        if running:
            row = layout.row(align=True)
            row.progress(factor=running[0].fraction, text=f"{running[0].stage}, {running[0].fraction:.0%}")
            row.operator("navmesh.cancel", text="", icon="X")
        if report := stored_report(context.scene):
            _draw_report(layout, context, report)
        elif is_too_new(context.scene):
            paragraph(layout.box(), context, "A newer Navmesh Baker made this scene's navmesh.", "ERROR")
        if any(holder.exports for holder in holders_of(context.scene)):
            layout.operator("navmesh.export_all", icon="FILE_REFRESH")


def _draw_links(layout: Any, context: Any, report: Report) -> None:
    """How many links there are of each kind, beside its colour."""
    item = objects.own_objects(context.scene).get("links")
    materials = dict(zip(links.LOOKS, item.data.materials if item else (), strict=False))
    grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
    grid.use_property_split = False
    for kind in (each for each in links.LOOKS if each in report.links):
        row = grid.row(align=True)
        if material := materials.get(kind):
            swatch = row.row(align=True)
            swatch.ui_units_x = 0.9
            swatch.prop(material, "diffuse_color", text="")
        row.label(text=" " + counted({"own link" if kind == "custom" else kind: report.links[kind]}))


def _draw_report(layout: Any, context: Any, report: Report) -> None:
    if staleness.last_known(context.scene):
        paragraph(
            layout.box(), context, "The scene or the settings have changed since this bake.", "FILE_REFRESH"
        )
    took = f"{report.seconds:.1f} s" + (
        f" on the {report.raster.split()[0]}" if report.raster and report.rendered else ""
    )
    floors = len(set(display.floors_of(context.scene)))
    rows = [
        ("Area", f"{report.area:,.1f} m²"),
        ("Cells", f"{report.cells:,}"),
        (
            "Layers",
            f"{report.layers:,}" + f", in {floors} floor{'s' * (floors > 1)}" * (0 < floors < report.layers),
        ),
    ]
    table(
        layout,
        [
            *rows,
            ("Islands", f"{report.islands:,}"),
            ("Made", "by hand") if report.adopted else ("Time", took),
        ],
    )
    if generated(report.links):
        _draw_links(layout, context, report)
    saved, findings = of(context.scene), report.findings()
    row = layout.row(align=True)
    row.use_property_split = False
    row.prop(saved.display, "xray", icon="XRAY", toggle=True)
    row.prop(saved.display, "in_scene", icon="SCENE_DATA", toggle=True)
    if report.islands > 1 and not report.from_starts and all(each.kind != "islands" for each in findings):
        button = layout.operator("navmesh.remedy", text="Keep Only the Main Ground", icon="CHECKMARK")
        button.source, button.action = "MAIN", "STARTS"
    # What can be mended with a click comes first.
    for index, each in sorted(enumerate(findings), key=lambda one: not (one[1].destination or one[1].remedy)):
        finding(layout, context, each, "WARNING", index, "ERROR")
    if display.has_edits(context.scene):
        box = layout.box()
        paragraph(box, context, "Edits to the cells count once you adopt them.", "EDITMODE_HLT")
        row = box.row(align=True)
        row.operator("navmesh.check", text="Check")
        row.operator("navmesh.adopt", text="Adopt")
    row = layout.row(align=True)
    row.operator("navmesh.edit_cells", icon="EDITMODE_HLT")
    row.operator("navmesh.export", text="Export...", icon="EXPORT")
    files = layout.column(align=True)
    files.use_property_split = False
    for index, export in enumerate(saved.exports):
        row = files.row(align=True)
        row.prop(export, "filepath", text="")
        row.operator("navmesh.export_forget", text="", icon="X").index = index
