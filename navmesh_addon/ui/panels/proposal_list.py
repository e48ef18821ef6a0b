"""The list of what is probably not level, with a button for each."""

from typing import Any

from ....core.addon_api.levels import Proposal, about
from ...actions import proposals
from ...jobs.job import Report

_TITLES = {
    "water": "Water",
    "trigger": "Trigger",
    "effect": "Effect",
    "foliage": "Foliage",
    "character": "Character",
    "door": "Shut door",
    "collision": "Collision",
    "hidden": "Hidden obstacle",
}
_BUTTONS = {
    "ignore": "Ignore {}",
    "obstacle": "Keep Off {}",
    "door": "Make {} a Door",
    "collision": "Bake {}",
}


def button_text(proposal: Proposal) -> str:
    """What a proposal's button will change, in a few words. Its tooltip has more."""
    first, *more = proposal.subjects
    name = "Material " * first.is_material + repr(first.name) + f" +{len(more):,}" * bool(more)
    replaces_art = len(proposal.changes) > len(proposal.subjects)
    return ("Replace the Art by {}" if replaces_art else _BUTTONS[first.role]).format(name)


def draw(layout: Any, report: Report) -> None:
    """Draw a report's proposals, if it has any."""
    rows = [(index, one) for index, one in enumerate(report.proposed()) if one.kind in _TITLES]
    if not rows:
        return
    box = layout.box()
    box.label(text="Probably not meant as baked", icon="QUESTION")
    box.operator("navmesh.accept_all", icon="CHECKMARK")
    for index, proposal in rows:
        column = box.column(align=True)
        heading = column.row(align=True)
        area = about(proposal.area).replace("m2", "m²")
        heading.label(text=f"{_TITLES[proposal.kind]}: {area}", translate=False)
        heading.operator("navmesh.show_proposal", text="", icon="VIEWZOOM", emboss=False).index = index
        heading.operator("navmesh.dismiss", text="", icon="X", emboss=False).index = index
        if proposals.can_accept(proposal):
            column.operator("navmesh.accept", text=button_text(proposal), translate=False).index = index
        else:
            column.label(text=f"Mark {proposal.changes[0].name!r} in its own file", translate=False)
