"""What the 3D viewports need in order to show the add-on's objects."""

from collections.abc import Iterable, Iterator
from typing import Any

import bpy
import numpy as np
from bpy.types import Scene

from ...core import Navmesh
from ..properties import metres_per_unit

_DEFAULT_CLIP_START = 0.01  # Blender's, in the scene's units
# At a distance d, the depth buffer tells surfaces apart that are d * d / (clip start * this) from each
# other. It has 24 bits, and rounding takes two.
_DEPTH_STEPS = 2**22
_OVERVIEW = 2.0  # in widths of the level: the distance from which all of it is seen
_MOST_CLIP_START = 0.25  # in heights of the agent, so that the view can still go into a room


def _views(scene: Scene) -> Iterator[tuple[Any, Any]]:
    """Each 3D viewport that shows a scene, with its view layer."""
    for window in (window for manager in bpy.data.window_managers for window in manager.windows):
        if window.scene == scene:
            areas = (area for area in window.screen.areas if area.type == "VIEW_3D")
            yield from ((area.spaces.active, window.view_layer) for area in areas)


def add_to_local_views(scene: Scene, items: Iterable[Any]) -> None:
    """Show objects in the viewports that are in Local View, which leaves out whatever a script adds."""
    items = set(items)
    for space, view_layer in _views(scene):
        if space.local_view:
            for item in items.intersection(view_layer.objects):
                item.local_view_set(space, True)


def sharpen_depth(scene: Scene, mesh: Navmesh, lift: float) -> None:
    """Raise Clip Start where it is Blender's default, so that distant ground does not flicker through."""
    distance = _OVERVIEW * float(np.ptp(mesh.vertices, axis=0).max())
    metres = min(distance**2 / (lift * _DEPTH_STEPS), _MOST_CLIP_START * mesh.agent.height)
    for space, _ in _views(scene):
        if space.clip_start == np.float32(_DEFAULT_CLIP_START):
            space.clip_start = max(round(metres / metres_per_unit(scene), 2), _DEFAULT_CLIP_START)
