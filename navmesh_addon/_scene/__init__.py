"""Read a Blender scene as the artist sees it."""

from .read import metres_per_unit, read_scene
from .roles import OUTPUT

__all__ = ["OUTPUT", "metres_per_unit", "read_scene"]
