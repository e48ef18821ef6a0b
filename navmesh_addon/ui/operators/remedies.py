# pyright: reportInvalidTypeForm=false
"""The buttons under a warning or an explanation."""

from typing import Any

import bpy
from bpy.props import EnumProperty, IntProperty, StringProperty

from ...actions import remedies
from ...jobs.tasks import Task
from .bake import Baking
from .base import Action, stop

_SOURCE = EnumProperty(
    items=[
        ("WARNING", "Warning", "The bake's warning with this index"),
        ("SPOT", "Spot", "The answer of Why Not Here?"),
        ("PROBE", "Probe", "The reason that the path probe has no route"),
        ("MAIN", "Main Ground", "The islands that the main ground does not lead to"),
        ("FAILURE", "Failure", "The place that the last bake could not build"),
    ],
    options={"HIDDEN", "SKIP_SAVE"},
)
_INDEX = IntProperty(min=0, options={"HIDDEN", "SKIP_SAVE"})
_ACTION = StringProperty(options={"HIDDEN", "SKIP_SAVE"})


def _apply(operator: Any, context: Any) -> None:
    finding = remedies.finding_of(context.scene, operator.source, operator.index)
    remedies.apply(context, finding, operator.action)


def _stop_baking(*_: Any) -> None:
    """Cancel a remedy's bake on undo, since its result would be that of the undone change."""
    stop()


class ChangeAndBake(Baking):
    """An operator that changes the scene in `change` and then bakes, all in one undo step."""

    # The change ends in an undo step before the bake. The bake's step has the same name, so it replaces that.
    bl_options = {"UNDO_GROUPED", "INTERNAL"}

    def change(self, context: Any) -> None:
        raise NotImplementedError

    def _change(self, context: Any) -> None:
        self.change(context)
        if self.in_background:
            self.end_step()

    def act(self, context: Any) -> set[Any] | None:
        if (outcome := super().act(context)) == {"RUNNING_MODAL"}:
            bpy.app.handlers.undo_post.append(_stop_baking)
        return outcome

    def cancel(self, context: Any) -> None:
        if _stop_baking in bpy.app.handlers.undo_post:
            bpy.app.handlers.undo_post.remove(_stop_baking)
        super().cancel(context)

    def task(self, context: Any) -> Task:
        if self.in_background and context.mode != "OBJECT":  # an undo step in Edit Mode holds only the mesh
            bpy.ops.object.mode_set(mode="OBJECT")
        return self.bake_task(context, lambda: self._change(context))


class NAVMESH_OT_remedy(ChangeAndBake):
    """Make this change, and bake again"""

    bl_idname = "navmesh.remedy"
    bl_label = "Apply Remedy"

    source: _SOURCE
    index: _INDEX
    action: _ACTION

    def change(self, context: Any) -> None:
        _apply(self, context)


class NAVMESH_OT_show_cause(Action):
    """Select or look at what this is about"""

    bl_idname = "navmesh.show_cause"
    bl_label = "Show Cause"
    bl_options = {"UNDO", "INTERNAL"}

    source: _SOURCE
    index: _INDEX
    action: _ACTION

    def act(self, context: Any) -> None:
        _apply(self, context)


CLASSES = (NAVMESH_OT_remedy, NAVMESH_OT_show_cause)
