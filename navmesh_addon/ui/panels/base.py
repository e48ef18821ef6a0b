"""What the panels share."""

from collections.abc import Iterable
from typing import Any

from bpy.types import Panel

from ....core.doors.tools import Finding
from ...actions import remedies
from ...scene.stored import stored_report
from ..text import paragraph


class Sidebar(Panel):
    """A panel in the Navmesh tab."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Navmesh"

    def form(self) -> Any:
        layout: Any = self.layout
        layout.use_property_split = True
        layout.use_property_decorate = False
        return layout


class Folded(Sidebar):
    """A sub-panel of the main one, which starts closed."""

    bl_parent_id = "NAVMESH_PT_main"
    bl_options = {"DEFAULT_CLOSED"}


class AfterBake(Folded):
    """A sub-panel that appears only once the scene has a result."""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return stored_report(context.scene) is not None


def finding(
    layout: Any, context: Any, found: Finding, source: str, index: int = 0, icon: str = "NONE"
) -> None:
    """Draw a warning or an explanation in a box, with a button for each remedy."""
    box = layout.box()
    paragraph(box, context, found, icon)
    column = box.column(align=True)
    for button in remedies.buttons(context.scene, found):
        if (button.action, source) != ("VIEW", "SPOT"):  # the artist has just clicked it
            name = "navmesh.show_cause" if button.action in ("SELECT", "VIEW") else "navmesh.remedy"
            made = column.operator(name, text=button.label, icon=button.icon)
            made.source, made.index, made.action = source, index, button.action


def table(layout: Any, rows: Iterable[tuple[str, str]]) -> None:
    """Draw a box with a name and a value in each row."""
    column = layout.box().column(align=True)
    column.scale_y = 0.85
    for name, value in rows:
        row = column.split(factor=0.4)
        label = row.row()
        label.alignment = "RIGHT"
        label.label(text=name)
        row.label(text=value, translate=False)
