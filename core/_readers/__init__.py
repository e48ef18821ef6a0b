"""Levels from text files, with no need of Blender."""

from .geojson import FloorPlan, read_geojson
from .level import Level
from .obj import read_obj

__all__ = ["FloorPlan", "Level", "read_geojson", "read_obj"]
