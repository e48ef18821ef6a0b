"""Text in a sidebar."""

import re
import textwrap
from typing import Any

# In pixels at an interface scale of 1. Labels do not wrap by themselves.
_CHARACTER, _MARGINS, _ICON = 6.0, 62, 22
_SHORTEST_LINE = 12  # characters


def paragraph(layout: Any, context: Any, text: str, icon: str = "NONE") -> None:
    """Draw text as labels, wrapped to the sidebar's width."""
    pixels = (
        context.region.width / (context.preferences.system.ui_scale or 1)
        - _MARGINS
        - _ICON * (icon != "NONE")
    )
    column = layout.column(align=True)
    column.scale_y = 0.8
    text = re.sub(r"(?<=\d) (?=m2?\b)", "\N{NO-BREAK SPACE}", text)  # keep a number with its unit
    for number, line in enumerate(textwrap.wrap(text, max(_SHORTEST_LINE, int(pixels / _CHARACTER)))):
        column.label(text=line, icon="BLANK1" if number and icon != "NONE" else icon, translate=False)
