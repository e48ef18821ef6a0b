"""Add everything to Blender, and take it away again."""

from typing import Any

import bpy

from . import _export_operators, _operators, _panels, _properties
from ._cli import blender_command

_CLASSES = (*_operators.CLASSES, *_panels.CLASSES)
_commands: list[Any] = []


def register() -> None:
    _properties.register()
    for each in _CLASSES:
        bpy.utils.register_class(each)
    _export_operators.register()
    _commands.append(bpy.utils.register_cli_command("navmesh", blender_command))


def unregister() -> None:
    while _commands:
        bpy.utils.unregister_cli_command(_commands.pop())
    _export_operators.unregister()
    for each in reversed(_CLASSES):
        bpy.utils.unregister_class(each)
    _properties.unregister()
