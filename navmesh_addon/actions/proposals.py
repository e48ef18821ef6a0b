"""The buttons of the proposals: accept one or all, dismiss one, or select what it is about."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import bpy
from bpy.types import Scene

from ...core import NavmeshError
from ...core.addon_api.levels import Proposal, RoleChange, engines
from ..properties import of
from ..scene.stored import store_report, stored_report
from . import remedies


def listed(scene: Scene) -> list[Proposal]:
    """The proposals of a scene's bake."""
    return report.proposed() if (report := stored_report(scene)) else []


def proposal_at(scene: Scene, index: int) -> Proposal:
    """One of the proposals of a scene's bake."""
    if index >= len(proposals := listed(scene)):
        raise NavmeshError("That proposal is no longer there; bake again.")
    return proposals[index]


def _blocks(changes: Iterable[RoleChange]) -> Iterator[tuple[Any, RoleChange]]:
    """The object or material of each change, unless it is linked or has gone."""
    for change in changes:
        blocks: Any = bpy.data.materials if change.is_material else bpy.data.objects
        if block := blocks.get((change.name, None)):
            yield block, change


def can_accept(proposal: Proposal) -> bool:
    """Whether something that a proposal is about can be marked in this file."""
    return any(_blocks(proposal.subjects))


def _give_roles(changes: Iterable[RoleChange]) -> None:
    def family(name: str) -> tuple[str, str]:
        lod = engines.lod_of(name) or engines.as_finest(name)
        return lod.base, lod.rest

    roles = {}
    for block, change in _blocks(changes):
        of(block).role = change.role.upper()
        if not change.is_material and change.role == "ignore":
            roles[family(change.name)] = of(block).role
    # Or the next LOD copy would be the finest, and take the place of one that is ignored.
    for item in bpy.data.objects:
        if (
            engines.lod_of(item.name)
            and not item.library
            and of(item).role == "AUTO"
            and family(item.name) in roles
        ):
            of(item).role = roles[family(item.name)]


def accept(scene: Scene, index: int | None) -> None:
    """Give the roles of one proposal, or with None, of all."""
    proposals = listed(scene) if index is None else [proposal_at(scene, index)]
    if not (possible := list(filter(can_accept, proposals))):
        raise NavmeshError(
            "What was proposed is linked or has been renamed; mark it in its own file, or bake again."
            if proposals
            else "There is no proposal to accept; bake first."
        )
    _give_roles(change for proposal in possible for change in proposal.changes)


def dismiss(scene: Scene, index: int) -> None:
    """Take a proposal off the list, and mark what it is about so that it does not come again."""
    for block, _ in _blocks(proposal_at(scene, index).subjects):
        of(block).dismissed = True
    if (report := stored_report(scene)) and (rows := report.proposals):
        store_report(scene, replace(report, proposals=rows[:index] + rows[index + 1 :]))


def show(context: Any, index: int) -> None:
    """Look at a place where a proposal matters, and select those of its objects that are visible."""
    proposal = proposal_at(context.scene, index)
    remedies.view(context, proposal.point)
    blocks = {block for block, _ in _blocks(proposal.subjects)}
    items = [
        item
        for item in context.view_layer.objects
        if item in blocks or any(slot.material in blocks for slot in item.material_slots)
    ]
    if visible := [item for item in items if item.visible_get() and not item.hide_select]:
        remedies.select(context, visible)
