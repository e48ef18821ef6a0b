"""Read hidden objects as they would be drawn.

Blender does not evaluate a disabled object. One with modifiers is therefore shown for a moment, by its
switches alone. That redraws the viewports, so its shape is remembered until it changes or a bake begins.
"""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from .markers import needs_evaluation, world_matrix
from .shapes import Shape, shape_of, slots_of

Placed = list[tuple[Shape, Any]]  # shapes, each with its world matrix

_remembered: dict[int, tuple[str, Placed]] = {}  # by an object's session_uid, with its `_state`


def forget() -> None:
    """Have the next reading evaluate hidden objects anew."""
    _remembered.clear()


def ancestry(item: Any) -> Iterator[Any]:
    """An object, its parent, and so on."""
    while item:
        yield item
        item = item.parent


def _is_plain(item: Any) -> bool:
    is_shaped = item.type not in ("MESH", "EMPTY") or (item.data and getattr(item.data, "shape_keys", None))
    return not (is_shaped or any(map(needs_evaluation, ancestry(item))))


def _state(scene: Any, item: Any) -> str:
    """Text that changes when an object is edited or moved."""
    settings = [
        np.array(value).tolist() if getattr(rna, "is_array", False) else value
        for step in (*item.modifiers, *item.constraints)
        for rna in step.bl_rna.properties
        if not rna.is_readonly
        for value in [getattr(step, rna.identifier)]
    ]
    places = [np.array(one.matrix_basis).tolist() for one in ancestry(item)]
    base = shape_of(item) if item.type == "MESH" else None
    points = base and zlib.crc32(base.vertices.tobytes() + base.triangles.tobytes())
    return repr((scene.frame_current, settings, places, points, slots_of(item)))


def _layers(layer: Any) -> Iterator[Any]:
    for child in layer.children:
        yield child
        yield from _layers(child)


@contextmanager
def _shown(context: Any, items: set[Object]) -> Iterator[None]:
    """Show some objects for a block, and put every switch back."""
    view_layer, layers = context.view_layer, list(_layers(context.view_layer.layer_collection))
    holders = [one for one in bpy.data.collections if not items.isdisjoint(one.all_objects)]
    holding = [layer for layer in layers if layer.collection in holders]
    disabled = [block for block in (*items, *holders, *holding) if block.hide_viewport]
    exclusions, closed_eyes = [(layer, layer.exclude) for layer in layers], []
    try:
        for block in disabled:
            block.hide_viewport = False
        for layer in holding:
            if layer.exclude and not items.isdisjoint(layer.collection.objects):
                layer.exclude = False
        view_layer.update()
        closed_eyes = [item for item in items if item.hide_get(view_layer=view_layer)]
        for item in closed_eyes:
            item.hide_set(False, view_layer=view_layer)
        yield
    finally:
        for item in closed_eyes:
            item.hide_set(True, view_layer=view_layer)
        for layer, was_excluded in exclusions:  # parents first, since they pass the switch on
            if layer.exclude != was_excluded:
                layer.exclude = was_excluded
        for block in disabled:
            block.hide_viewport = True
        view_layer.update()


def _evaluated(depsgraph: Any, items: Iterable[Object]) -> dict[Object, Placed]:
    placed: dict[Object, Placed] = {}
    for item in items:
        drawn: Any = item.evaluated_get(depsgraph)
        placed[item] = [(shape_of(drawn), drawn.matrix_world.copy())] if item.type == "MESH" else []
    shapes: dict[int, Shape] = {}
    for instance in depsgraph.object_instances:
        owner = instance.is_instance and instance.parent.original
        if owner in placed and instance.object.type == "MESH":
            if (key := instance.object.data.as_pointer()) not in shapes:
                shapes[key] = shape_of(instance.object)
            placed[owner].append((shapes[key], instance.matrix_world.copy()))
    return placed


def read_hidden(context: Any, items: Sequence[Object], instancers: Iterable[Object]) -> dict[Object, Placed]:
    """The shapes of some objects, hidden or not. instancers: hidden ones that some of them are placed by."""
    depsgraph = context.evaluated_depsgraph_get()
    placed = {item: [(shape_of(item), world_matrix(depsgraph, item))] for item in items if _is_plain(item)}
    states = {item: _state(context.scene, item) for item in items if item not in placed}
    if changed := {item for item in states if _remembered.get(item.session_uid, ("",))[0] != states[item]}:
        with _shown(context, changed | set(instancers)):
            for item, shapes in _evaluated(context.evaluated_depsgraph_get(), changed).items():
                _remembered[item.session_uid] = states[item], shapes
    return placed | {item: _remembered[item.session_uid][1] for item in states}
