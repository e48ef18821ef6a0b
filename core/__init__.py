"""Navigation meshes from triangles or floor plans, with no Blender in it.

The names below are the public API. The modules and folders inside are private.
"""

from .chunks.grid import Chunk, bake_chunks, bake_polygon_chunks
from .diagnosis.spot import explain
from .discovery.discovery import Discovery
from .discovery.walker import Explorer
from .dynamic.editor import Editor, Obstacle
from .loading import load
from .model.answers import Bottleneck, Clearance, Corridor, Explanation, Hit, MedialAxis, Route, Spot, Update
from .model.authoring import AreaType, Link, Volume
from .model.errors import NavmeshError
from .model.findings import Finding
from .model.outline import Outline
from .model.settings import Agent, SceneObject, Settings
from .model.unbuildable import UnbuildableError
from .navmesh import Navmesh
from .plan_recipe import bake_polygon
from .recipe import bake
from .renders.floors import FloorRender, render_floors
from .support.memo import BakeCache

__all__ = [
    "Agent",
    "AreaType",
    "BakeCache",
    "Bottleneck",
    "Chunk",
    "Clearance",
    "Corridor",
    "Discovery",
    "Editor",
    "Explanation",
    "Explorer",
    "Finding",
    "FloorRender",
    "Hit",
    "Link",
    "MedialAxis",
    "Navmesh",
    "NavmeshError",
    "Obstacle",
    "Outline",
    "Route",
    "SceneObject",
    "Settings",
    "Spot",
    "UnbuildableError",
    "Update",
    "Volume",
    "bake",
    "bake_chunks",
    "bake_polygon",
    "bake_polygon_chunks",
    "explain",
    "load",
    "render_floors",
]
