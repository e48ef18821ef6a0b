"""The doors' ground, and the scene's list of which doors are shut in the preview."""

import numpy as np
from bpy.types import Scene

from ...core import Navmesh
from ...core.addon_api.arrays import Mask, np64
from ..properties import of
from .objects import Drawing, Palette
from .picture import Picture

_PALETTE: Palette = [("Open Door", (1.0, 0.72, 0.02)), ("Shut Door", (0.75, 0.01, 0.02))]


def list_doors(scene: Scene, mesh: Navmesh) -> None:
    """Make the scene's list that of a mesh's doors. Those that were shut stay so."""
    doors = of(scene).probe.doors
    if tuple(door.name for door in doors) != mesh.doors:
        shut = {door.name for door in doors if door.shut}
        doors.clear()
        for name in mesh.doors:
            door = doors.add()
            door.name, door["shut"] = name, name in shut  # by key, which sets off no update


def shut_doors(scene: Scene, mesh: Navmesh) -> list[str]:
    """The names of a mesh's doors that are shut. With the preview off, all are open."""
    shut = {door.name for door in of(scene).probe.doors if door.shut and of(scene).live}
    return [name for name in mesh.doors if name in shut]


def draw(picture: Picture, shown: Mask, shut: list[str]) -> Drawing:
    """Draw the faces of the doors' cells, in one colour if they are open and another if they are shut."""
    mesh, (corners, sizes, cells) = picture.baked, picture.faces
    attributes = picture.of(cells)
    chosen = (attributes["door"] > 0) & shown[attributes["layer"]]
    is_shut = [any(mesh.doors[door] in shut for door in doors) for doors in mesh._door_sets]
    colours = {"material_index": np.array(is_shut, np.int64)[attributes["door"][chosen]]}
    corners = corners[np.repeat(chosen, sizes)]
    return Drawing(corners, np64.arange(len(corners)), sizes[chosen], _PALETTE, colours)
