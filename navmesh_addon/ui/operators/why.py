# pyright: reportInvalidTypeForm=false
"""The buttons of Why Not Here?: explaining a spot, and showing the rejected ground."""

from typing import Any

from bpy.props import FloatVectorProperty
from bpy.types import Scene

from ....core import NavmeshError
from ...actions import why
from ...jobs.tasks import Task
from ...preview import live
from .base import Action, LongAction
from .mouse import ray_under, view_under


class NAVMESH_OT_explain(Action):
    """Click a spot, and read why the agent cannot walk there"""

    bl_idname = "navmesh.explain"
    bl_label = "Why Not Here?"
    bl_options = {"UNDO"}

    location: FloatVectorProperty(
        name="Location", description="The spot, in world space", subtype="TRANSLATION"
    )

    def act(self, context: Any) -> None:
        self.report({"INFO"}, why.explain_spot(context, self.location).message)

    def invoke(self, context: Any, event: Any) -> set[Any]:
        context.window.cursor_modal_set("EYEDROPPER")
        context.workspace.status_text_set("Click the spot that you wonder about. Esc cancels")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[Any]:
        if event.value != "PRESS" or event.type not in ("LEFTMOUSE", "RIGHTMOUSE", "ESC"):
            return {"PASS_THROUGH"}  # the view can still be turned
        self.cancel(context)
        if event.type != "LEFTMOUSE" or (region := view_under(context.window, event)) is None:
            return {"CANCELLED"}
        if (hit := why.pick(context, *ray_under(region, event))) is None:
            self.report({"WARNING"}, "There is nothing under the mouse; click on the level")
            return {"CANCELLED"}
        try:
            self.report({"INFO"}, why.explain_spot(context, *hit).message)
        except NavmeshError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        self.location = hit[0]
        live.redraw_panels()
        return {"FINISHED"}

    def cancel(self, context: Any) -> None:
        context.window.cursor_modal_restore()
        context.workspace.status_text_set(None)


class NAVMESH_OT_show_rejected(LongAction):
    """Color all the ground that the agent cannot use, by the reason"""

    bl_idname = "navmesh.show_rejected"
    bl_label = "Show Rejected Ground"

    def task(self, context: Any) -> Task:
        return why.rejected_task(context)

    def finish(self, scene: Scene, result: Any) -> None:
        why.show_rejected(scene, result)


class NAVMESH_OT_explain_clear(Action):
    """Remove the marker and the overlay of rejected ground"""

    bl_idname = "navmesh.explain_clear"
    bl_label = "Clear"

    def act(self, context: Any) -> None:
        why.clear(context.scene)


CLASSES = (NAVMESH_OT_explain, NAVMESH_OT_show_rejected, NAVMESH_OT_explain_clear)
