"""Text in a sidebar."""

import re
import textwrap
from typing import Any

from ...core.addon_api.tools import Finding

_CHARACTER = 6.0  # pixels at an interface scale of 1; labels do not wrap by themselves
_MARGINS = 62
_ICON = 22
_POINT = r"\((?:-?[\d.e+-]+, ){2}-?[\d.e+-]+\)"


def without_coordinates(finding: Finding) -> str:
    """A finding's text for the panel, where a button shows the place. With no such button, it stays whole."""
    if not finding.point:
        return finding
    text = re.sub(rf" One is at {_POINT}\.", "", finding)
    return re.sub(rf"(?: (?:at|near|around))? {_POINT}", "", text)


def paragraph(layout: Any, context: Any, text: str, icon: str = "NONE") -> None:
    """Draw text as labels, wrapped to the sidebar's width."""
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
