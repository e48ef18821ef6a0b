"""Navigation meshes from triangles or floor plans, with no Blender in it.

The names below are the public API. Modules whose names start with an underscore are private.
"""

from .diagnosis.spot import explain
from .discovery.discovery import Discovery
from .discovery.walker import Explorer
from .dynamic.editor import Editor, Obstacle
from .loading import load
from .model.answers import Bottleneck, Clearance, Corridor, Explanation, Hit, MedialAxis, Route, Spot, Update
from .model.authoring import AreaType, Link, Volume
from .model.errors import NavmeshError
from .model.settings import Agent, SceneObject, Settings
from .navmesh import Navmesh
from .recipe import bake, bake_polygon
from .support.memo import BakeCache

__all__ = [
    "Agent",
    "AreaType",
    "BakeCache",
    "Bottleneck",
    "Clearance",
    "Corridor",
    "Discovery",
    "Editor",
    "Explanation",
    "Explorer",
    "Hit",
    "Link",
    "MedialAxis",
    "Navmesh",
    "NavmeshError",
    "Obstacle",
    "Route",
    "SceneObject",
    "Settings",
    "Spot",
    "Update",
    "Volume",
    "bake",
    "bake_polygon",
    "explain",
    "load",
]
