"""Colour for outlines, which Blender draws as thin dark lines. It is an overlay, and adds no object."""

from typing import Any

import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader

from ...core.addon_api.arrays import Floats
from ..properties import of
from ..scene.loops import rim_of
from .objects import Colour

_REMOVES, _ADDS, _NO_TYPE = (1.0, 0.08, 0.05), (0.1, 1.0, 0.35), (1.0, 0.6, 0.05)
_WIDTH = 3.0  # pixels at an interface scale of 1


def colour_of(scene: Any, kind: str, area_type: str) -> Colour:
    """Red removes ground, green adds it, and an area has its type's colour."""
    if kind != "AREA":
        return _REMOVES if kind == "REMOVE" else _ADDS
    return tuple(known.colour) if (known := of(scene).area_types.get(area_type)) else _NO_TYPE


def draw_lines(context: Any, segments: Floats, colour: Colour, width: float = _WIDTH) -> None:
    """Draw (n, 2, 3) segments in the viewport, through the level."""
    shader: Any = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    shader.uniform_float("viewportSize", (context.region.width, context.region.height))
    shader.uniform_float("lineWidth", width * context.preferences.system.ui_scale)
    shader.uniform_float("color", (*colour, 1))
    gpu.state.blend_set("ALPHA")
    points: Any = segments.reshape(-1, 3).astype(np.float32)
    batch_for_shader(shader, "LINES", {"pos": points}).draw(shader)
    gpu.state.blend_set("NONE")


def draw(context: Any, item: Any) -> None:
    """Draw an outline, unless it is being edited. A selected one has a white core."""
    if item.mode == "OBJECT" and of(item).role == "OUTLINE":
        points, edges = rim_of(item.evaluated_get(context.view_layer.depsgraph), item.matrix_world)
        if len(edges):
            colour = colour_of(context.scene, of(item).outline, of(item).area_type)
            draw_lines(context, points[edges], colour, _WIDTH + 2 * item.select_get())
            if item.select_get():
                draw_lines(context, points[edges], (1.0, 1.0, 1.0), 1.0)
