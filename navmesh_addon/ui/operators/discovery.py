"""Recording a discovery, and clearing it."""

from typing import Any

from bpy.types import Scene

from ...actions import discovery
from ...jobs.tasks import Task
from .base import Action, LongAction


class NAVMESH_OT_discover(LongAction):
    """Let the explorers learn the floor that they stand on, and record it on the timeline"""

    bl_idname = "navmesh.discover"
    bl_label = "Record Discovery"

    def task(self, context: Any) -> Task:
        return discovery.discovery_task(context)

    def finish(self, scene: Scene, result: Any) -> None:
        discovery.keep_recording(scene, result)
        self.report({"INFO"}, f"Recorded {len(result.steps)} frames; scrub the timeline to watch")
        for warning in result.warnings:
            self.report({"WARNING"}, warning)


class NAVMESH_OT_discovery_clear(Action):
    """Delete the recording, and show the baked mesh again"""

    bl_idname = "navmesh.discovery_clear"
    bl_label = "Clear Recording"

    def act(self, context: Any) -> None:
        discovery.clear_recording(context.scene)


CLASSES = (NAVMESH_OT_discover, NAVMESH_OT_discovery_clear)
