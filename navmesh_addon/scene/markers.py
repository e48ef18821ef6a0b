"""Which objects are the add-on's markers and outlines, and where they are while they are put away."""

import re
from collections.abc import Iterator
from typing import Any

import bpy
from bpy.types import Object, Scene

from ..properties import of

MARKER = "navmesh_baker_marker"  # a custom property on the empties and outlines that the buttons add
# Markers that were added before there was such a property are known by the names that they were given.
_GIVEN_NAME = re.compile(
    r"(Blocker|Area|No Links|Bounds|Link|Start|Destination|Explorer|Probe Start|Probe Goal)(\.\d+| End)*"
)


def marker_ends(scene: Scene) -> Iterator[Object]:
    """The probe's ends and the far ends of links. They may be meshes, and are no part of the level."""
    yield from filter(None, (of(scene).probe.start, of(scene).probe.goal))
    yield from filter(None, (of(item).link.end for item in bpy.data.objects if of(item).role == "LINK"))


def own_markers() -> set[Object]:
    """The markers and outlines of all scenes that the add-on made.

    An artist's object is never one, whatever its role, and neither is the parent of an artist's object.
    """
    ends = {end for scene in bpy.data.scenes for end in marker_ends(scene)}

    def is_ours(item: Any) -> bool:
        if of(item).role == "OUTLINE" and item.type == "MESH":
            return MARKER in item or not item.data.polygons
        if item.type != "EMPTY" or item.is_instancer:
            return False
        is_used = of(item).role not in ("AUTO", "IGNORE") or item in ends
        return MARKER in item or (is_used and bool(_GIVEN_NAME.fullmatch(item.name)))

    markers = set(filter(is_ours, bpy.data.objects))
    return markers - {item.parent for item in bpy.data.objects if item not in markers}


def needs_evaluation(item: Any) -> bool:
    """Whether an object's place or shape depends on more than its own values and its parent's place."""
    is_animated = item.animation_data and (item.animation_data.action or item.animation_data.drivers)
    return bool(is_animated or item.constraints or item.modifiers or item.parent_type != "OBJECT")


def world_matrix(depsgraph: Any, item: Any) -> Any:
    """An object's world matrix. Blender does not evaluate one that is hidden or out of the view layer."""
    if item.visible_get() or needs_evaluation(item):
        return item.evaluated_get(depsgraph).matrix_world
    if item.parent is None:
        return item.matrix_basis
    return world_matrix(depsgraph, item.parent) @ item.matrix_parent_inverse @ item.matrix_basis


def put_away_markers(scene: Scene) -> set[Object]:
    """The markers that are put away and were visible before, which bakes still read."""
    store = of(scene).marker_store
    stored = set(store.objects) if store else set()
    return {
        row.object
        for row in of(scene).marker_homes
        if row.was_visible and row.object in stored and not row.object.hide_viewport
    }
