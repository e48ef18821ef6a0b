"""Show Render: the level from above as Blender images, and an Image Editor to see them in."""

from typing import Any

import bpy
from bpy.types import Scene

from ...core.addon_api.tools import PICTURES
from ..gpu.choice import choose_raster
from ..jobs.renders import FloorPictures, floor_pictures
from ..jobs.tasks import Task
from ..properties import of
from ..scene import read_scene
from .baking import settings_of

_EDITOR_SHARE = 0.49  # of the viewport's width. Under a half, so that the new area is the left one.


def render_task(context: Any) -> Task:
    """Read the scene, and return the task that renders it and draws the pictures."""
    settings, level = settings_of(context.scene), read_scene(context)
    return Task(floor_pictures, (level, settings), choose_raster(of(context.scene).raster.lower()))


def _images(scene: Scene) -> set[Any]:
    return {getattr(floor, name) for floor in of(scene).renders.floors for name in PICTURES} - {None}


def _editors(scene: Scene) -> list[Any]:
    """The image editors that are empty or show one of a scene's renders."""
    manager: Any = bpy.context.window_manager
    areas = [
        area for window in manager.windows for area in window.screen.areas if area.ui_type == "IMAGE_EDITOR"
    ]
    return [area for area in areas if area.spaces.active.image in {None, *_images(scene)}]


def clear(scene: Scene) -> None:
    """Remove a scene's images, except those that another scene also uses."""
    images = _images(scene)
    of(scene).renders.floors.clear()
    bpy.data.batch_remove(list(images.difference(*map(_images, bpy.data.scenes))))


def keep(scene: Scene, floors: list[FloorPictures]) -> None:
    """Replace a scene's images. They are packed, so that they are saved with the file."""
    clear(scene)
    renders = of(scene).renders
    for number, floor in enumerate(floors, 1):
        (row := renders.floors.add()).name = f"Floor {number}, {floor.label}"
        for picture, content in floor.files.items():
            image: Any = bpy.data.images.new(f"Navmesh Floor {number} {picture.title()}", 1, 1)
            image.pack(data=content, data_len=len(content))
            image.source = "FILE"
            setattr(row, picture, image)
    renders.floor = min(renders.floor, len(floors) - 1)


def show_chosen(scene: Scene) -> None:
    """Put the chosen picture of the chosen floor in the editors."""
    renders = of(scene).renders
    if renders.floor < len(renders.floors):
        for area in _editors(scene):
            area.spaces.active.image = getattr(renders.floors[renders.floor], renders.picture.lower())
            area.tag_redraw()


def open_editor(context: Any, scene: Scene) -> None:
    """Show the chosen picture whole. With no editor for it, one is split off the largest viewport."""
    if bpy.app.background or not context.window:
        return
    areas = context.window.screen.areas
    if not _editors(scene) and (viewports := [area for area in areas if area.type == "VIEW_3D"]):
        with context.temp_override(area=max(viewports, key=lambda area: area.width * area.height)):
            split: Any = bpy.ops.screen.area_split
            if not split.poll():
                return
            if "FINISHED" in split(direction="VERTICAL", factor=_EDITOR_SHARE):
                areas[-1].ui_type = "IMAGE_EDITOR"
    show_chosen(scene)
    if not bpy.app.timers.is_registered(_fit):
        bpy.app.timers.register(_fit, first_interval=0.1)  # a new area has no size until it is drawn


def _fit() -> None:
    """Zoom each editor to show its whole image."""
    context: Any = bpy.context
    for window in context.window_manager.windows:
        for area in (area for area in _editors(window.scene) if area in list(window.screen.areas)):
            region = next(region for region in area.regions if region.type == "WINDOW")
            with context.temp_override(window=window, area=area, region=region):
                bpy.ops.image.view_all(fit_view=True)
