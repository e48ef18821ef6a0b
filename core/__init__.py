"""Navigation meshes from triangles or floor plans, with no Blender in it.

The names below are the public API. Modules whose names start with an underscore are private.
"""

from ._answers import Bottleneck, Clearance, Corridor, Explanation, Hit, MedialAxis, Route, Spot, Update
from ._authoring import AreaType, Link, Volume
from ._bake import bake, bake_polygon
from ._discovery.discovery import Discovery
from ._discovery.walker import Explorer
from ._errors import NavmeshError
from ._explain.spot import explain
from ._export.json_format import load
from ._live.editor import Editor, Obstacle
from ._memo import BakeCache
from ._navmesh import Navmesh
from ._settings import Agent, SceneObject, Settings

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
