"""Add everything to Blender, and take it away again."""

import atexit
from typing import Any

import bpy

from . import properties
from .actions import markers, profiles, staleness
from .cli import blender_command
from .display import collection, level_exports, playback, volumes
from .jobs import last_bake
from .preview import live
from .ui import operators, panels, presets
from .ui.operators.export import draw_entry

_CLASSES = (*operators.CLASSES, *presets.CLASSES, *panels.CLASSES)
_PARTS = (live, level_exports, volumes, presets)
_commands: list[Any] = []
_REACTIONS = {
    "display": lambda group: live.redraw(group.id_data),
    "live": lambda group: live.sync(group.id_data if isinstance(group.id_data, bpy.types.Scene) else None),
    "in scene": lambda group: collection.apply_in_scene(group.id_data),
    "profile": lambda group: profiles.switch(group.id_data),
    "team": lambda group: playback.show_team(group.id_data),
    "area name": markers.rename_area_type,
}


def register() -> None:
    """Add the properties, operators, panels, handlers and the command to Blender."""
    properties.register()
    for each in _CLASSES:
        bpy.utils.register_class(each)
    bpy.types.TOPBAR_MT_file_export.append(draw_entry)
    properties.REACTIONS.update(_REACTIONS)
    for part in _PARTS:
        part.register()
    _commands.append(bpy.utils.register_cli_command("navmesh", blender_command))
    # The application unregisters its add-ons before it shuts down. The bpy module does not, and crashes.
    if not bpy.app.binary_path:
        atexit.register(unregister)


def unregister() -> None:
    """Stop any work in progress, and take away all that `register` added."""
    atexit.unregister(unregister)
    while _commands:
        bpy.utils.unregister_cli_command(_commands.pop())
    operators.stop()
    operators.stop_drawing()
    last_bake.forget()
    staleness.unregister()
    for part in reversed(_PARTS):
        part.unregister()
    properties.REACTIONS.clear()
    bpy.types.TOPBAR_MT_file_export.remove(draw_entry)
    for each in reversed(_CLASSES):
        bpy.utils.unregister_class(each)
    properties.unregister()
