"""Agent presets, in Blender's own preset menu. Those that come with the add-on are in `presets/`."""

from pathlib import Path
from typing import Any

import bpy
from bl_operators.presets import AddPresetBase
from bl_ui.utils import PresetPanel
from bpy.types import Operator, Panel

from .. import undo
from ..properties import AGENT_FIELDS, of

_HOME = str(Path(__file__).parents[1])
_FOLDER = "navmesh_agent"
_HAS_PATHS = hasattr(bpy.utils, "register_preset_path")  # Blender 4.2 has not


class NAVMESH_PT_presets(PresetPanel, Panel):  # pyright: ignore
    """Give the agent a size that was saved"""

    bl_label = "Agent Presets"
    preset_subdir = _FOLDER
    preset_operator = "script.execute_preset"
    preset_add_operator = "navmesh.preset_add"

    @staticmethod
    def reset_cb(context: Any, filepath: str) -> None:
        """Blender calls this before a preset is run. One from an earlier release has no crouch height."""
        of(context.scene).agent.crouch_height = 0.0

    @staticmethod
    def post_cb(context: Any, filepath: str) -> None:
        """Blender calls this after a preset is chosen, and makes no undo step for that by itself."""
        undo.push("Agent Preset")

    def draw(self, context: Any) -> None:
        if not _HAS_PATHS:
            layout: Any = self.layout
            layout.emboss, layout.operator_context = "PULLDOWN_MENU", "EXEC_DEFAULT"
            for path in sorted(Path(_HOME, "presets", _FOLDER).glob("*.py")):
                button = layout.operator(self.preset_operator, text=bpy.path.display_name(path.name))
                button.filepath, button.menu_idname = str(path), type(self).__name__
        PresetPanel.draw(self, context)


class NAVMESH_OT_preset_add(AddPresetBase, Operator):  # pyright: ignore
    """Add or remove a preset of the agent's size"""

    bl_idname = "navmesh.preset_add"
    bl_label = "Add Agent Preset"
    preset_menu = "NAVMESH_PT_presets"
    preset_subdir = _FOLDER
    # Not a short name in `preset_defines`, which Blender 4.3 loses when it runs on Python 3.13.
    preset_values = [f"bpy.context.scene.navmesh_baker.agent.{name}" for name in AGENT_FIELDS]


CLASSES = (NAVMESH_PT_presets, NAVMESH_OT_preset_add)


def register() -> None:
    """Show Blender where the add-on's own presets are."""
    if _HAS_PATHS:
        bpy.utils.register_preset_path(_HOME)


def unregister() -> None:
    """Take them out of the menu again."""
    if _HAS_PATHS:
        bpy.utils.unregister_preset_path(_HOME)
