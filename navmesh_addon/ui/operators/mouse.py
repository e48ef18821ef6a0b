"""Where the mouse is, for the operators that take clicks in a 3D view."""

from typing import Any

from bpy_extras import view3d_utils
from mathutils import Vector

# Pixels at an interface scale of 1: the margin of the navigation ball, and the column of buttons under it.
_MARGIN, _BUTTONS_WIDTH, _BUTTONS_HEIGHT = 10, 40, 140


def _holds(region: Any, event: Any) -> bool:
    return 0 <= event.mouse_x - region.x < region.width and 0 <= event.mouse_y - region.y < region.height


def area_under(window: Any, event: Any) -> Any:
    """The 3D view under the mouse, or None."""
    return next(
        (area for area in window.screen.areas if area.type == "VIEW_3D" and _holds(area, event)), None
    )


def view_under(window: Any, event: Any) -> Any:
    """The 3D view's main region under the mouse, unless the sidebar covers it there."""
    area = area_under(window, event)
    under = {region.type: region for region in area.regions if _holds(region, event)} if area else {}
    return None if "UI" in under else under.get("WINDOW")


def is_on_controls(context: Any, area: Any, event: Any) -> bool:
    """Whether the mouse is on a 3D view's header, toolbar or navigation gizmo, whose place is estimated."""
    right, top = area.x + area.width, area.y + area.height
    for region in (region for region in area.regions if min(region.width, region.height) > 1):
        if region.type in ("HEADER", "TOOL_HEADER", "TOOLS") and _holds(region, event):
            return True
        if region.alignment == "RIGHT":
            right = min(right, region.x)
        elif region.alignment == "TOP":
            top = min(top, region.y)
    space, preferences = area.spaces.active, context.preferences
    scale = preferences.system.ui_scale
    left, down = (right - event.mouse_x) / scale, (top - event.mouse_y) / scale
    ball = preferences.view.gizmo_size_navigate_v3d + _MARGIN
    is_near = max(left, down) < ball or (left < _BUTTONS_WIDTH and down < ball + _BUTTONS_HEIGHT)
    return space.show_gizmo and space.show_gizmo_navigate and is_near


def _place(region: Any, event: Any) -> tuple[int, int]:
    return event.mouse_x - region.x, event.mouse_y - region.y


def ray_under(region: Any, event: Any) -> tuple[Vector, Vector]:
    """The origin and direction of the ray through the mouse."""
    view = region, region.data, _place(region, event)
    return view3d_utils.region_2d_to_origin_3d(*view), view3d_utils.region_2d_to_vector_3d(*view)


def pixels_to(region: Any, event: Any, point: Vector) -> float:
    """How far from the mouse a point of the world is drawn."""
    drawn = view3d_utils.location_3d_to_region_2d(region, region.data, point)
    return float("inf") if drawn is None else (drawn - Vector(_place(region, event))).length
