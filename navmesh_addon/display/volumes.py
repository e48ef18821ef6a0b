"""A viewport overlay that colours volumes and outlines, which Blender would draw all alike.

Blockers and no-links volumes have crossed sides, and an area has its type's colour. It adds no object.
"""

import time
from itertools import combinations
from typing import Any

import bpy
import gpu
import numpy as np
from bpy.types import SpaceView3D
from gpu_extras.batch import batch_for_shader

from ..properties import of
from ..scene import VOLUMES, Roles
from ..scene.gather import CUBE
from . import outlines
from .objects import Colour

_COLOURS = {"BLOCKER": (1.0, 0.08, 0.05), "NO_LINKS": (0.6, 0.1, 1.0), "BOUNDS": (0.1, 0.9, 0.9)}
_NO_TYPE = (0.6, 0.6, 0.6)
_FILL = 0.18  # the opacity of a side
# The bits of a corner's index are its X, Y and Z, so an edge's ends differ in one and a diagonal's in two.
_EDGES, _CROSSES = (
    [
        corner
        for pair in combinations(range(8), 2)
        if (pair[0] ^ pair[1]).bit_count() == axes
        for corner in pair
    ]
    for axes in (1, 2)
)
_DUTY = 0.02  # the share of the time that the search for volumes may take, in a scene of many objects

_handlers: list[Any] = []
_cached: dict[str, Any] = {"due": 0.0, "scene": None, "looks": {}, "outlines": []}


def looks(scene: Any) -> dict[str, tuple[Colour, bool]]:
    """For each empty that is a volume, by name: its colour, and whether its sides are crossed."""
    if not any(of(block).role in VOLUMES for block in (*scene.objects, *bpy.data.collections)):
        return {}
    roles, by_name = Roles(scene), {}
    for item in scene.objects:
        if item.type == "EMPTY" and not item.is_instancer and (use := roles.use(item)).role in VOLUMES:
            kind = of(scene).area_types.get(use.area_type)
            colour = _COLOURS.get(use.role) or (tuple(kind.colour) if kind else _NO_TYPE)
            by_name[item.name] = colour, use.role in ("BLOCKER", "NO_LINKS")
    return by_name


def _draw() -> None:
    context: Any = bpy.context
    if not context.space_data.overlay.show_overlays:
        return
    if (began := time.monotonic()) >= _cached["due"] or _cached["scene"] != context.scene.session_uid:
        _cached.update(looks=looks(context.scene), scene=context.scene.session_uid)
        _cached["outlines"] = [item.name for item in context.scene.objects if of(item).role == "OUTLINE"]
        _cached["due"] = began + (time.monotonic() - began) / _DUTY
    shader: Any = gpu.shader.from_builtin("UNIFORM_COLOR")
    gpu.state.blend_set("ALPHA")
    gpu.state.depth_test_set("LESS_EQUAL")
    for name, (colour, crossed) in _cached["looks"].items():
        if (item := context.scene.objects.get(name)) and item.visible_get():
            matrix = np.array(item.matrix_world)
            points = CUBE.vertices * item.empty_display_size @ matrix[:3, :3].T + matrix[:3, 3]
            for kind, corners, opacity in (
                ("TRIS", CUBE.triangles.ravel(), _FILL / 4 if of(item).role == "BOUNDS" else _FILL),
                ("LINES", _EDGES + _CROSSES * crossed, 1),
            ):
                shader.uniform_float("color", (*colour, opacity))
                batch_for_shader(shader, kind, {"pos": points[corners].astype(np.float32)}).draw(shader)
    gpu.state.depth_test_set("NONE")
    gpu.state.blend_set("NONE")
    for name in _cached["outlines"]:
        if (item := context.scene.objects.get(name)) and item.visible_get():
            outlines.draw(context, item)


def register() -> None:
    """Draw the volumes and outlines in every 3D viewport."""
    if not bpy.app.background:
        _handlers.append(SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    """Stop drawing them."""
    while _handlers:
        SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
