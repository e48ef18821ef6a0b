"""Keep changes to datablocks inside undo steps.

Blender's undo does not reload a datablock that is the same in two steps. If such a datablock was pointed at
another after its step was pushed, undo can free the other one, and Blender crashes. So timers and handlers
only write geometry and switches, and all code that creates, links or removes a datablock ends in a step.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy


def structure() -> int:
    """A checksum of which datablocks there are, of the kinds that the add-on makes, and how each is used."""
    data = bpy.data
    blocks = (
        *data.objects,
        *data.meshes,
        *data.materials,
        *data.node_groups,
        *data.collections,
        *data.images,
    )
    holders = (*data.collections, *(scene.collection for scene in data.scenes))
    uses = [(block.session_uid, block.users) for block in blocks]
    return hash((*uses, *((len(holder.objects), len(holder.children)) for holder in holders)))


def push(name: str) -> None:
    """End an undo step here. With no window there is no history, unless a script has begun one."""
    operators: Any = bpy.ops.ed
    if operators.undo_push.poll() and (not bpy.app.background or operators.undo.poll()):
        operators.undo_push(message=name)


@contextmanager
def step_if_needed(name: str) -> Iterator[None]:
    """End an undo step after a block that has created, linked or removed a datablock."""
    before = structure()
    try:
        yield
    finally:
        if structure() != before:
            push(name)
