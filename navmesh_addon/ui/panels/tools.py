"""The sub-panels for looking into a result."""

from typing import Any

from ... import display
from ...actions import why
from ...display import objects, playback
from ...display.overlays import REJECTED
from ...preview import live
from ...properties import of
from ...scene.stored import stored_report
from ..text import paragraph
from .base import AfterBake, Folded, finding, table


def _has_axis(context: Any) -> bool:
    return bool((report := stored_report(context.scene)) and report.has_axis)


class NAVMESH_PT_why(Folded):
    """Find out why the agent cannot walk somewhere"""

    bl_label = "Why Not Here?"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        own = objects.own_objects(context.scene)
        row = layout.row(align=True)
        row.operator("navmesh.explain", text="Pick a Spot", icon="EYEDROPPER")
        if own.keys() & {"marker", "rejected"}:
            row.operator("navmesh.explain_clear", text="", icon="X")
        if answer := why.last_answer(context.scene):
            finding(layout, context, answer, "SPOT")
        if "rejected" in own:
            legend = layout.column(align=True)
            for (name, _), material in zip(REJECTED.values(), own["rejected"].data.materials, strict=False):
                row = legend.split(factor=0.16)
                row.prop(material, "diffuse_color", text="")
                row.label(text=name)
        elif stored_report(context.scene):
            layout.operator("navmesh.show_rejected", icon="OVERLAY")


class NAVMESH_PT_live(AfterBake):
    """Let the mesh and a path follow the dynamic obstacles"""

    bl_label = "Live Preview"

    def draw_header(self, context: Any) -> None:
        layout: Any = self.layout
        layout.prop(of(context.scene), "live", text="")

    def draw(self, context: Any) -> None:
        layout, saved, preview = self.form(), of(context.scene), live.preview_of(context.scene)
        if preview and preview.problem:
            paragraph(layout.box(), context, preview.problem, "ERROR")
        if preview and not preview.obstacles:
            paragraph(layout, context, "Objects with the role Dynamic Obstacle cut the mesh as they move.")
        probe = saved.probe
        if not all(end and end.users_scene for end in (probe.start, probe.goal)):
            layout.operator("navmesh.probe_add", icon="CURVE_PATH")
            return
        layout.active = saved.live
        ends = layout.column(align=True)
        ends.prop(probe, "start")
        ends.prop(probe, "goal")
        if _has_axis(context):
            layout.prop(probe, "use_radius")
            sizes = layout.column(align=True)
            sizes.active = probe.use_radius
            sizes.prop(probe, "shown_radius", slider=True)
            sizes.prop(probe, "shown_margin", slider=True)
        if preview and preview.probe:
            table(layout, preview.probe)
        if preview and preview.stop:
            finding(layout, context, preview.stop, "PROBE")


class NAVMESH_PT_display(AfterBake):
    """Choose which parts of the result are drawn"""

    bl_label = "Display"

    def draw(self, context: Any) -> None:
        layout, saved = self.form(), of(context.scene)
        layout.prop(saved.display, "colour")
        layout.prop(saved.display, "opacity")
        kinds = layout.column(heading="Show", align=True)
        for kind in (
            "cells",
            "portals",
            "connections",
            "links",
            "graph",
            *(("axis", "spokes") * _has_axis(context)),
        ):
            kinds.prop(saved.display, kind)
        if len(saved.result.layers) > 1:
            floors = layout.column(heading="Floors", align=True)
            for number, (layer, floor) in enumerate(
                zip(saved.result.layers, display.floors_of(context.scene), strict=True)
            ):
                if number == floor or not layer.show:
                    floors.prop(layer, "show", text=layer.name, translate=False)


class NAVMESH_PT_discovery(Folded):
    """Record explorers that learn the mesh as they walk"""

    bl_label = "Discovery"

    def draw(self, context: Any) -> None:
        layout, own = self.form(), of(context.scene).discovery
        layout.operator("navmesh.marker_add", text="Add Explorer", icon="ADD").role = "EXPLORER"
        if context.object and of(context.object).role == "EXPLORER":
            box = layout.box().column(align=True)
            box.label(text=context.object.name, icon="OBJECT_DATA", translate=False)
            for name in ("team", "walk", "speed", "sight"):
                box.prop(of(context.object).explorer, name)
        timing = layout.column(align=True)
        for name in ("seconds", "step", "seed"):
            timing.prop(own, name)
        row = layout.row(align=True)
        row.operator("navmesh.discover", text="Record", icon="REC")
        if teams := playback.teams(context.scene):
            row.operator("navmesh.discovery_clear", text="", icon="X")
            layout.label(text=f"After {playback.state(context.scene, next(iter(teams.values())))[0]:g} s:")
            column = layout.column(align=True)
            for team, item in teams.items():
                text = f"{team}: {playback.state(context.scene, item)[1]:.0f}% wrong"
                shown = not item.hide_viewport
                button = column.operator(
                    "wm.context_set_string", text=text, icon="HIDE_OFF" if shown else "HIDE_ON", depress=shown
                )
                button.data_path, button.value = "scene.navmesh_baker.discovery.team", team
