"""Adding an outline, which corrects every later bake."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...core import NavmeshError
from ...core.addon_api.files import Correction
from ..display import viewports
from ..properties import metres_per_unit, of
from ..scene.markers import MARKER
from .markers import choose, last_area_type

_NAMES = {"REMOVE": "Removed Ground", "AREA": "Area Outline", "ADD": "Added Ground"}
_COLLECTION = "Navmesh Outlines"


def _home(context: Any) -> Any:
    """Get or make a visible collection for outlines. In a hidden one, a new outline would not be baked."""
    for layer in context.view_layer.layer_collection.children:
        collection = layer.collection
        is_hidden = layer.exclude or layer.hide_viewport or collection.hide_viewport
        if collection.name.startswith(_COLLECTION) and not (
            is_hidden or collection.library or collection.override_library
        ):
            return collection
    context.scene.collection.children.link(made := bpy.data.collections.new(_COLLECTION))
    return made


def add_outline(context: Any, kind: str, points: Sequence[Sequence[float]], area_type: str = "") -> Any:
    """Add and select an outline through points in world space. A bad one is refused, and adds nothing."""
    scene, name, ring = context.scene, _NAMES[kind], np.array(points, np.float64).reshape(-1, 3)
    if scene.library:
        raise NavmeshError(f"The scene {scene.name!r} is linked, so it takes no outline; open its own file.")
    if area_type and area_type not in of(scene).area_types:
        raise NavmeshError(
            f"The scene has no area type {area_type!r}; add it under Mark the Level > Area Types."
        )
    Correction(name, ring * metres_per_unit(scene)).outline()  # raises if the outline is unusable
    middle, data = ring.mean(axis=0).astype(np.float32), bpy.data.meshes.new(name)
    data.from_pydata((ring - middle).tolist(), [(at, (at + 1) % len(ring)) for at in range(len(ring))], [])
    item: Any = bpy.data.objects.new(name, data)
    item.location, item.hide_render, item.show_in_front = middle.tolist(), True, True
    item[MARKER], mark = True, of(item)
    mark.role, mark.outline = "OUTLINE", kind
    mark.area_type = area_type or (last_area_type(scene) if kind == "AREA" else "")
    _home(context).objects.link(item)
    viewports.add_to_local_views(scene, [item])
    level = context.selected_objects if of(scene).source == "SELECTION" else []
    choose(context, item)
    for selected in level:  # or the next bake would have nothing to read
        selected.select_set(True)
    return item
