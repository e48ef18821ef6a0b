"""The panel with the papers' tools: the render, the builders, the medial axis and discovery."""

from typing import Any

from ...display import playback
from ...properties import of
from ...scene.stored import stored_report
from .base import Folded, has_axis, heading

_MOST_FLOORS = 5  # rows of the list; more are scrolled to


class NAVMESH_PT_methods(Folded):
    """Choose how the ground is found and cut into cells, see the medial axis, and record explorers"""

    bl_label = "Builders and Discovery"
    bl_order = 4

    def draw(self, context: Any) -> None:
        layout = self.form()
        _draw_builder(layout, context)
        _draw_render(layout, context)
        _draw_discovery(layout, context)


def _draw_builder(layout: Any, context: Any) -> None:
    saved = of(context.scene)
    column = layout.column(align=True)
    column.prop(saved, "builder", expand=True)
    spacing = column.row(align=True)
    spacing.active = saved.builder == "ASFV"
    spacing.prop(saved, "shown_seed_spacing")

    axis = heading(layout, "Medial axis, with the Corridor Map")
    axis.active = has_axis(context)
    axis.prop(saved.display, "axis")
    axis.prop(saved.display, "spokes")


def _draw_render(layout: Any, context: Any) -> None:
    column = heading(layout, "The render from above")
    saved, report = of(context.scene), stored_report(context.scene)
    column.prop(saved, "raster")
    column.prop(saved, "render_all")
    row = layout.row(align=True)
    row.operator("navmesh.show_render", icon="IMAGE_DATA")
    clear = row.row(align=True)
    clear.active = bool(floors := saved.renders.floors)
    clear.operator("navmesh.render_clear", text="", icon="X")
    if floors:
        column, rows = layout.column(align=True), min(len(floors), _MOST_FLOORS)
        column.use_property_split = False
        column.row(align=True).prop(saved.renders, "picture", expand=True)
        column.template_list(
            "UI_UL_list", "floors", saved.renders, "floors", saved.renders, "floor", rows=rows
        )
    if report and report.rendered_share is not None:
        layout.label(text=f"The last bake was {report.how_much_rendered()}", translate=False)


def _draw_discovery(layout: Any, context: Any) -> None:
    column, teams = heading(layout, "Discovery"), playback.teams(context.scene)
    column.operator("navmesh.marker_add", text="Add Explorer", icon="ADD").role = "EXPLORER"
    for name in ("seconds", "step", "seed"):
        column.prop(of(context.scene).discovery, name)
    row = layout.row(align=True)
    row.operator("navmesh.discover", text="Record", icon="REC")
    clear = row.row(align=True)
    clear.active = bool(teams)
    clear.operator("navmesh.discovery_clear", text="Clear", icon="X")
    if teams:
        seconds = playback.state(context.scene, next(iter(teams.values())))[0]
        column = heading(layout, f"After {seconds:g} s")
        for team, item in teams.items():
            mapped, is_shown = max(100 - playback.state(context.scene, item)[1], 0), not item.hide_viewport
            button = column.operator(
                "wm.context_set_string",
                text=f"{team} has mapped {mapped:.0f}% of obstacles",
                icon="HIDE_OFF" if is_shown else "HIDE_ON",
                depress=is_shown,
            )
            button.data_path, button.value = "scene.navmesh_baker.discovery.team", team
    if context.object and of(context.object).role == "EXPLORER":
        box = layout.box().column(align=True)
        box.label(text=context.object.name, icon="OBJECT_DATA", translate=False)
        for name in ("team", "walk", "speed", "sight"):
            box.prop(of(context.object).explorer, name)
