"""Add everything to Blender, and take it away again."""

import atexit
from typing import Any

import bpy

from . import _last_bake, _live, _markers, _operators, _panels, _profiles, _properties, _staleness
from ._cli import blender_command
from ._display import playback
from ._operators.export import draw_entry

_CLASSES = (*_operators.CLASSES, *_panels.CLASSES)
_commands: list[Any] = []
_REACTIONS = {
    "display": lambda group: _live.redraw(group.id_data),
    "live": lambda group: _live.sync(group.id_data if isinstance(group.id_data, bpy.types.Scene) else None),
    "profile": lambda group: _profiles.switch(group.id_data),
    "team": lambda group: playback.show_team(group.id_data),
    "area name": _markers.rename_area_type,
}


def register() -> None:
    _properties.register()
    for each in _CLASSES:
        bpy.utils.register_class(each)
    bpy.types.TOPBAR_MT_file_export.append(draw_entry)
    _properties.REACTIONS.update(_REACTIONS)
    _live.register()
    _commands.append(bpy.utils.register_cli_command("navmesh", blender_command))
    # The application unregisters its add-ons before it shuts down. The bpy module does not, and crashes.
    if not bpy.app.binary_path:
        atexit.register(unregister)


def unregister() -> None:
    atexit.unregister(unregister)
    while _commands:
        bpy.utils.unregister_cli_command(_commands.pop())
    _operators.stop()
    _last_bake.forget()
    _staleness.unregister()
    _live.unregister()
    _properties.REACTIONS.clear()
    bpy.types.TOPBAR_MT_file_export.remove(draw_entry)
    for each in reversed(_CLASSES):
        bpy.utils.unregister_class(each)
    _properties.unregister()
