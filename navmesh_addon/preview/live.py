"""Keeping previews in step with their scenes. With none on, no handler runs on edits or frames.

The handlers and the timer only refill the objects that `redraw` made. `undo.py` says why.
"""

from contextlib import suppress
from typing import Any

import bpy
from bpy.app import handlers, timers
from bpy.types import Scene

from ...core import Navmesh, NavmeshError
from .. import display
from ..display import objects, overlays
from ..properties import of, typed
from ..scene.stored import stored_navmesh, stored_report
from .preview import Preview

_previews: dict[int, Preview] = {}  # by the scenes' session_uid, which outlasts undo and renaming
_busy: list[bool] = []


def preview_of(scene: Scene) -> Preview | None:
    """A scene's preview, if it is on and was made from the scene's present result."""
    preview = _previews.get(scene.session_uid)
    return preview if preview and of(scene).live and preview.stamp == of(scene).result.report else None


def shown_navmesh(scene: Scene) -> Navmesh:
    """The mesh to draw: the stored one, with the dynamic obstacles on it while the preview is on."""
    return preview.mesh if (preview := preview_of(scene)) else stored_navmesh(scene)


def _viewports() -> list[Any]:
    windows = (window for manager in bpy.data.window_managers for window in manager.windows)
    return [area for window in windows for area in window.screen.areas if area.type == "VIEW_3D"]


def redraw_panels() -> None:
    """Ask every 3D viewport, and so its sidebar, to be drawn again."""
    for area in _viewports():
        area.tag_redraw()


def redraw_sidebars() -> None:
    """Redraw only the sidebars. Drawing a large level would hold up a bake's renders on the GPU."""
    for region in (region for area in _viewports() for region in area.regions if region.type == "UI"):
        region.tag_redraw()


def update(context: Any) -> None:
    """Bring the context's scene up to date, if its preview is on."""
    scene = context.scene
    if _busy or scene is None or scene.library or not of(scene).live or stored_report(scene) is None:
        return
    _busy.append(True)  # writing the objects and evaluating sets the handlers off again
    try:
        with suppress(NavmeshError):  # a damaged result; the buttons say so
            if preview_of(scene) is None:
                _previews[scene.session_uid] = Preview(scene)
            _previews[scene.session_uid].update(context)
    finally:
        _busy.clear()


def _catch_up() -> None:
    update(bpy.context)
    redraw_panels()


def _request() -> None:
    """Ask for an update from a timer, since a handler must not write objects."""
    if bpy.app.background:  # no timer would ever run
        update(bpy.context)
    elif not timers.is_registered(_catch_up):
        timers.register(_catch_up)


@handlers.persistent
def _on_change(*_: Any) -> None:
    if not _busy and not bpy.app.is_job_running("RENDER"):
        _request()


def _listen(lists: tuple[Any, ...], handler: Any, wanted: bool) -> None:
    for listeners in lists:
        if wanted and handler not in listeners:
            listeners.append(handler)
        elif not wanted and handler in listeners:
            listeners.remove(handler)


def sync() -> None:
    """Start and end previews after a change of settings or result. It changes no datablock itself."""
    live = {scene.session_uid for scene in bpy.data.scenes if of(scene).live}
    for uid in _previews.keys() - live:
        del _previews[uid]
    _listen((handlers.depsgraph_update_post, handlers.frame_change_post), _on_change, bool(live))
    if live:
        _request()


def redraw(scene: Scene) -> None:
    """Draw a scene's result again, after a change of settings. This belongs in an undo step."""
    with suppress(NavmeshError):  # there is no result to draw
        if preview := preview_of(scene):
            preview.forget_drawing()
        display.show(scene, preview.view if preview else display.baked_view(scene, stored_navmesh(scene)))
    sync()


def follow_agent(scene: Scene) -> None:
    """Give the probe the baked agent's radius, if that has changed since the probe last followed it."""
    probe = of(scene).probe
    with suppress(NavmeshError):
        radius = stored_navmesh(scene).agent.radius
        if typed(probe.baked_radius) != typed(radius):
            probe.baked_radius = probe.radius = radius


def refill_grid(scene: Scene) -> None:
    """Follow the slider for the chunks' size."""
    with suppress(NavmeshError):
        mesh = stored_navmesh(scene)
        display.refill(scene, "grid", display.chunk_grid(scene, mesh), mesh.agent.height)


def repaint(scene: Scene) -> None:
    """Follow a slider for the cells' opacity or colour. It makes no datablock, as a drag may be cancelled."""
    with suppress(NavmeshError):
        display.repaint(scene, stored_navmesh(scene))


@handlers.persistent
def _on_undo(*_: Any) -> None:
    """Redraw after an undo, which leaves the timer's writes in any object that the step did not change."""
    for scene in bpy.data.scenes:
        if (preview := _previews.get(scene.session_uid)) and of(scene).live:
            preview.forget_drawing()
        elif preview:
            for kind in overlays.PROBE:
                display.refill(scene, kind, None, 0)
            with suppress(NavmeshError):
                display.follow(scene, display.baked_view(scene, stored_navmesh(scene)))
    sync()


@handlers.persistent
def _on_load(*_: Any) -> None:
    """Make the objects that an older file lacks. That is safe, as the first undo step comes after this."""
    _previews.clear()
    for scene in bpy.data.scenes:
        display.lock(scene)
        if of(scene).live and not scene.library and "cells" in objects.own_objects(scene):
            redraw(scene)
    sync()


def register() -> None:
    """Listen for undo and for loaded files, and start the previews that are on."""
    _listen((handlers.undo_post, handlers.redo_post), _on_undo, True)
    _listen((handlers.load_post,), _on_load, True)
    if hasattr(bpy.data, "scenes"):
        sync()
    else:  # Blender hides its data while it enables an add-on
        timers.register(sync)


def unregister() -> None:
    """Remove all handlers and timers, and end every preview."""
    _listen((handlers.undo_post, handlers.redo_post), _on_undo, False)
    _listen((handlers.load_post,), _on_load, False)
    _listen((handlers.depsgraph_update_post, handlers.frame_change_post), _on_change, False)
    for timer in (_catch_up, sync):
        if timers.is_registered(timer):
            timers.unregister(timer)
    _previews.clear()
