"""What the panels share."""

import re
import textwrap
from collections.abc import Iterable
from typing import Any

from bpy.types import Panel

from ...scene.stored import stored_report

_CHARACTER = 6.0  # pixels at an interface scale of 1; labels do not wrap by themselves
_MARGINS = 62
_ICON = 22


class Sidebar(Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Navmesh"

    def form(self) -> Any:
        layout: Any = self.layout
        layout.use_property_split = True
        layout.use_property_decorate = False
        return layout


class Folded(Sidebar):
    bl_parent_id = "NAVMESH_PT_main"
    bl_options = {"DEFAULT_CLOSED"}


class AfterBake(Folded):
    @classmethod
    def poll(cls, context: Any) -> bool:
        return stored_report(context.scene) is not None


def paragraph(layout: Any, context: Any, text: str, icon: str = "NONE") -> None:
    pixels = (
        context.region.width / (context.preferences.system.ui_scale or 1)
        - _MARGINS
        - _ICON * (icon != "NONE")
    )
    column = layout.column(align=True)
    column.scale_y = 0.8
    text = re.sub(r"(?<=\d) (?=m2?\b)", "\N{NO-BREAK SPACE}", text)
    for number, line in enumerate(textwrap.wrap(text, max(12, int(pixels / _CHARACTER)))):
        column.label(text=line, icon="BLANK1" if number and icon != "NONE" else icon, translate=False)


def table(layout: Any, rows: Iterable[tuple[str, str]]) -> None:
    column = layout.box().column(align=True)
    column.scale_y = 0.85
    for name, value in rows:
        row = column.split(factor=0.4)
        label = row.row()
        label.alignment = "RIGHT"
        label.label(text=name)
        row.label(text=value, translate=False)
