"""The buttons that show the render from above, and remove it."""

from typing import Any

import bpy
from bpy.types import Scene

from ...actions import renders
from ...jobs.tasks import Task
from .base import Action, LongAction


class NAVMESH_OT_show_render(LongAction):
    """Render the level from above, and show each floor's heights, walkable ground and outline as images"""

    bl_idname = "navmesh.show_render"
    bl_label = "Show Render"

    def task(self, context: Any) -> Task:
        task = renders.render_task(context)
        for warning in task.choice.warnings if task.choice else ():
            self.report({"WARNING"}, warning)
        return task

    def finish(self, scene: Scene, result: Any) -> None:
        renders.keep(scene, result)
        renders.open_editor(bpy.context, scene)


class NAVMESH_OT_render_clear(Action):
    """Remove the images that Show Render made"""

    bl_idname = "navmesh.render_clear"
    bl_label = "Clear"

    def act(self, context: Any) -> None:
        renders.clear(context.scene)


CLASSES = (NAVMESH_OT_show_render, NAVMESH_OT_render_clear)
