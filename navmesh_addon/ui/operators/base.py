# pyright: reportInvalidTypeForm=false
"""What the operators share: turning errors into reports, and running long work in the background."""

from typing import Any

import bpy
from bpy.props import BoolProperty
from bpy.types import Operator, Scene

from ....core import NavmeshError
from ...jobs.background import Background
from ...jobs.tasks import Task
from ...preview import live
from ...properties import of

_SECONDS_BETWEEN_POLLS = 0.005  # each of a bake's hundreds of tiles waits up to this long for its render

running: list[Background] = []  # one at most


def stop() -> None:
    while running:
        running.pop().close()


class Action(Operator):
    bl_options = {"REGISTER", "UNDO"}

    def act(self, context: Any) -> set[Any] | None:
        raise NotImplementedError

    def execute(self, context: Any) -> set[Any]:
        try:
            return self.act(context) or {"FINISHED"}
        except NavmeshError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}


class LongAction(Action):
    """From a button it runs in the background, and from a script it returns when it is done."""

    bl_options = {"UNDO"}

    in_background: BoolProperty(options={"HIDDEN", "SKIP_SAVE"})
    _timer = None

    def task(self, context: Any) -> Task:
        raise NotImplementedError

    def finish(self, scene: Scene, result: Any) -> None:
        raise NotImplementedError

    @classmethod
    def poll(cls, context: Any) -> bool:
        if running:
            cls.poll_message_set("Wait for the work in progress, or press Esc to cancel it")
        return not running

    def invoke(self, context: Any, event: Any) -> set[Any]:
        self.in_background = True
        return self.execute(context)

    def act(self, context: Any) -> set[Any] | None:
        task, manager = self.task(context), context.window_manager
        if not self.in_background or bpy.app.background:
            manager.progress_begin(0, 1)
            try:
                self.finish(context.scene, task.run(lambda _, fraction: manager.progress_update(fraction)))
            finally:
                manager.progress_end()
            return None
        self._work = Background(task)
        self._for = context.scene.session_uid, of(context.scene).loaded_profile
        self._timer = manager.event_timer_add(_SECONDS_BETWEEN_POLLS, window=context.window)
        running.append(self._work)
        manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def _step(self, context: Any) -> bool:
        before = self._work.stage, self._work.fraction
        if not self._work.poll():
            if (now := (self._work.stage, self._work.fraction)) != before:
                context.workspace.status_text_set(f"{self.bl_label}: {now[0]}, {now[1]:.0%}. Esc cancels")
                live.redraw_panels()
            return False
        scenes = [
            each for each in bpy.data.scenes if (each.session_uid, of(each).loaded_profile) == self._for
        ]
        if not scenes:
            raise NavmeshError("The scene or the profile went away meanwhile, so the result was dropped.")
        self.finish(scenes[0], self._work.result)
        if self._work.warning:
            self.report({"WARNING"}, self._work.warning)
        return True

    def modal(self, context: Any, event: Any) -> set[Any]:
        outcome: set[Any] = {"CANCELLED"}
        try:
            if (event.type, event.value) == ("ESC", "PRESS") or self._work not in running:
                self.report({"WARNING"}, "Cancelled; the last result stays")
            elif event.type == "TIMER" and self._step(context):
                outcome = {"FINISHED"}
            else:
                outcome = {"PASS_THROUGH"}
        except NavmeshError as error:
            self.report({"ERROR"}, str(error))
        finally:
            if outcome != {"PASS_THROUGH"}:
                self.cancel(context)
        return outcome

    def cancel(self, context: Any) -> None:
        if self._timer is None:  # a question before the work was answered with no
            return
        stop()
        context.window_manager.event_timer_remove(self._timer)
        if context.workspace:
            context.workspace.status_text_set(None)
        live.redraw_panels()
