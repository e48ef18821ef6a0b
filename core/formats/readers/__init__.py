"""Levels from text files, with no need of Blender."""

from .geojson import FloorPlan, read_geojson
from .level import InputLevel
from .obj import read_obj
from .patterns import Patterns

__all__ = ["FloorPlan", "InputLevel", "Patterns", "read_geojson", "read_obj"]
