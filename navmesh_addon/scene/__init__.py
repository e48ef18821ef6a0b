"""Read a Blender scene as the artist sees it."""

from .read import position, read_dynamic, read_explorers, read_objects, read_scene
from .roles import OUTPUT, VOLUMES, Roles, outputs

__all__ = [
    "OUTPUT",
    "VOLUMES",
    "Roles",
    "outputs",
    "position",
    "read_dynamic",
    "read_explorers",
    "read_objects",
    "read_scene",
]
