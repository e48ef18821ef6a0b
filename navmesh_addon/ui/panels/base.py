"""What the panels share."""

from collections.abc import Iterable
from typing import Any

from bpy.types import Panel

from ....core.addon_api.tools import Finding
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
    """A panel that starts closed."""

    bl_options = {"DEFAULT_CLOSED"}


def heading(layout: Any, text: str) -> Any:
    """Draw a line of text, and return a column for the controls that it is about."""
    column = layout.column(align=True)
    column.label(text=text, translate=False)
    return column


def section(layout: Any, name: str, text: str) -> Any:
    """Draw the header of a part that starts folded. Returns its layout, or None while it is folded."""
    header, body = layout.panel(name, default_closed=True)
    header.label(text=text)
    return body


def has_axis(context: Any) -> bool:
    """Whether the scene's result has a corridor map."""
    return bool((report := stored_report(context.scene)) and report.has_axis)


def finding(
    layout: Any, context: Any, fact: Finding, source: str, index: int = 0, icon: str = "NONE"
) -> None:
    """Draw a warning or an explanation in a box, with a button for each remedy."""
    box = layout.box()
    paragraph(box, context, fact.brief or fact, icon)
    column = box.column(align=True)
    mending, looking = column.column(align=True), column.row(align=True)
    for button in remedies.buttons(context.scene, fact):
        if button.action not in ("SELECT", "VIEW"):
            made = mending.operator("navmesh.remedy", text=button.label, icon=button.icon)
        elif (button.action, source) != ("VIEW", "SPOT"):  # the artist has just clicked that
            made = looking.operator("navmesh.show_cause", text=button.label)
        else:
            continue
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
