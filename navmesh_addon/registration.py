"""Add everything to Blender, and take it away again."""

import atexit
from typing import Any

import bpy

from . import properties
from .actions import markers, profiles, staleness
from .cli import blender_command
from .display import playback
from .jobs import last_bake
from .preview import live
from .ui import operators, panels
from .ui.operators.export import draw_entry

_CLASSES = (*operators.CLASSES, *panels.CLASSES)
_commands: list[Any] = []
_REACTIONS = {
    "display": lambda group: live.redraw(group.id_data),
    "live": lambda group: live.sync(group.id_data if isinstance(group.id_data, bpy.types.Scene) else None),
    "profile": lambda group: profiles.switch(group.id_data),
    "team": lambda group: playback.show_team(group.id_data),
    "area name": markers.rename_area_type,
}


def register() -> None:
    properties.register()
    for each in _CLASSES:
        bpy.utils.register_class(each)
    bpy.types.TOPBAR_MT_file_export.append(draw_entry)
    properties.REACTIONS.update(_REACTIONS)
    live.register()
    _commands.append(bpy.utils.register_cli_command("navmesh", blender_command))
    # The application unregisters its add-ons before it shuts down. The bpy module does not, and crashes.
    if not bpy.app.binary_path:
        atexit.register(unregister)


def unregister() -> None:
    atexit.unregister(unregister)
    while _commands:
        bpy.utils.unregister_cli_command(_commands.pop())
    operators.stop()
    last_bake.forget()
    staleness.unregister()
    live.unregister()
    properties.REACTIONS.clear()
    bpy.types.TOPBAR_MT_file_export.remove(draw_entry)
    for each in reversed(_CLASSES):
        bpy.utils.unregister_class(each)
    properties.unregister()
