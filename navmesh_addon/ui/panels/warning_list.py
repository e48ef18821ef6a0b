"""A bake's warnings as a short list, with the whole text and the remedies of the one that is chosen."""

import textwrap
from typing import Any

from bpy.types import UIList

from ....core.addon_api.tools import Finding
from ...jobs.job import Report
from ...properties import of
from .base import finding

_MOST_ROWS = 3  # more warnings scroll
_TITLE_LENGTH = 34  # characters that fit in a sidebar of the default width
# By kind of finding. Any other is listed by its first words.
_TITLES = {
    "ceiling_too_low": "A ceiling is a little too low",
    "counted_by_name": "Collision was read by name",
    "door_off_mesh": "A door touches no ground",
    "faces_down": "Some floors face down",
    "gap": "Gaps cut ground off",
    "hidden_outline": "An outline is hidden",
    "inside_out": "Objects are inside out",
    "inside_solid": "Ground is inside an object",
    "islands": "Most ground is out of reach",
    "left_out_by_name": "Left out by name",
    "link_through_door": "A link passes a shut door",
    "no_area_type": "An area type is missing",
    "no_link_end": "A link leads nowhere",
    "on_its_side": "The level is on its side",
    "sky": "Left out as a sky",
    "squeeze": "The only way is a squeeze",
    "step_too_high": "A step is a little too high",
    "too_narrow": "A way is a little too narrow",
    "too_steep": "A slope is a little too steep",
    "wrong_scale": "The level's scale looks wrong",
}


class NAVMESH_UL_warnings(UIList):
    """The rows of the list."""

    def draw_item(  # pyright: ignore
        self, context: Any, layout: Any, data: Any, item: Any, icon: int, active_data: Any, active_name: str
    ) -> None:
        layout.label(text=item.name, icon="ERROR", translate=False)


def title(warning: Finding) -> str:
    """A warning in a few words."""
    if warning.destination:
        name = warning.destination_name
        return f"{repr(name) if name else 'A destination'} is out of reach"
    first_words = textwrap.shorten(warning.brief or warning, _TITLE_LENGTH, placeholder="...")
    return _TITLES.get(warning.kind, first_words)


def draw(layout: Any, context: Any, report: Report) -> None:
    """Draw a report's warnings. Those that a click can mend come first."""
    warnings = sorted(enumerate(report.findings()), key=lambda row: not (row[1].destination or row[1].remedy))
    if not warnings:
        return
    listed, titles = of(context.window_manager), [title(warning) for _, warning in warnings]
    if listed.warnings.keys() != titles:
        listed.warnings.clear()
        for text in titles:
            listed.warnings.add().name = text
        listed.chosen_warning = 0
    column = layout.column(align=True)
    if len(warnings) > 1:
        rows = min(len(warnings), _MOST_ROWS)
        column.template_list(
            NAVMESH_UL_warnings.__name__,
            "",
            listed,
            "warnings",
            listed,
            "chosen_warning",
            rows=rows,
            maxrows=rows,
        )
    index, chosen = warnings[min(listed.chosen_warning, len(warnings) - 1)]
    finding(column, context, chosen, "WARNING", index, "NONE" if warnings[1:] else "ERROR")
