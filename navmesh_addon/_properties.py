# pyright: reportInvalidTypeForm=false
"""What a .blend stores, under `navmesh_baker` on scenes, objects and collections.

Blender saves an enum's number, and only the values that were set. So neither those numbers nor the
defaults may ever change.
"""

import math
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import PropertyGroup

from ..core import Settings

_DEFAULT = Settings()
_STILL: Any = set()  # options: not animatable


# Lengths have no Blender unit, which would make the agent grow and shrink with the scene's unit scale.
def _metres(name: str, description: str, default: float, low: float, high: float, soft_high: float) -> Any:
    return FloatProperty(
        name=name,
        description=description,
        default=default,
        min=low,
        max=high,
        soft_max=soft_high,
        step=1,
        precision=2,
        options=_STILL,
    )


class NavmeshAgent(PropertyGroup):
    radius: _metres("Radius (m)", "Distance kept from every wall and drop", _DEFAULT.agent.radius, 0, 100, 2)
    height: _metres("Height (m)", "Headroom that the agent needs", _DEFAULT.agent.height, 0.01, 1000, 5)
    max_step: _metres(
        "Max Step (m)", "Highest step that the agent climbs", _DEFAULT.agent.max_step, 0, 1000, 2
    )
    max_slope: FloatProperty(
        name="Max Slope",
        description="Steepest ground that the agent stands on",
        subtype="ANGLE",
        default=math.radians(_DEFAULT.agent.max_slope),
        min=0,
        max=math.radians(85),
        step=100,
        precision=1,
        options=_STILL,
    )


class NavmeshFloor(PropertyGroup):
    collection: PointerProperty(
        name="Floor", description="The ground in this collection becomes a layer", type=bpy.types.Collection
    )


class NavmeshShown(PropertyGroup):
    """An object that a bake made. The item's name is its kind."""

    object: PointerProperty(type=bpy.types.Object, options={"HIDDEN"})


class NavmeshResult(PropertyGroup):
    """Private to `_stored` and `_display`."""

    version: IntProperty(options={"HIDDEN"})  # 0 until there is a result
    data: StringProperty(options={"HIDDEN"})
    report: StringProperty(options={"HIDDEN"})
    collection: PointerProperty(type=bpy.types.Collection, options={"HIDDEN"})
    objects: CollectionProperty(type=NavmeshShown, options={"HIDDEN"})


class NavmeshScene(PropertyGroup):
    agent: PointerProperty(type=NavmeshAgent)
    builder: EnumProperty(
        name="Builder",
        description="How the walkable ground is cut into convex cells",
        items=[
            ("NOTCH", "Notch", "Few cells: each inward corner is joined to whatever is closest", 0),
            ("ASFV", "ASFV", "Large boxes along the axes, grown from seeds", 1),
            ("ECM", "Corridor Map", "Portals at the bottlenecks, and paths for any radius from one bake", 2),
        ],
        options=_STILL,
    )
    seed_spacing: _metres(
        "Seed Spacing (m)",
        "Distance between the seeds that regions grow from; 0 suits it to the level",
        0,
        0,
        1e5,
        50,
    )
    source: EnumProperty(
        name="Source",
        description="Which objects to bake. Hidden ones are always left out",
        items=[
            ("SCENE", "Scene", "Every visible object", 0),
            ("SELECTION", "Selection", "The selected objects", 1),
            ("COLLECTION", "Collection", "One collection and the collections in it", 2),
        ],
        options=_STILL,
    )
    collection: PointerProperty(
        name="Collection", description="The collection to bake", type=bpy.types.Collection
    )
    floors: CollectionProperty(type=NavmeshFloor)
    two_sided: BoolProperty(
        name="Two-Sided Floors", description="Walk on faces whose normals point down, too", options=_STILL
    )
    max_gap: _metres(
        "Max Gap (m)", "Widest gap that counts as floor, as between planks", _DEFAULT.max_gap, 0, 0.5, 0.2
    )
    min_island: _metres(
        "Min Island (m²)",
        "Leave out unconnected patches smaller than this, unless a start point is on them",
        _DEFAULT.min_island,
        0,
        1e9,
        100,
    )
    raster: EnumProperty(
        name="Rasteriser",
        description="What renders the level from above",
        items=[
            ("AUTO", "Automatic", "The GPU in a window, and the CPU in the background", 0),
            ("GPU", "GPU", "Fail if there is no GPU", 1),
            ("CPU", "CPU", "Works on any machine", 2),
        ],
        options=_STILL,
    )
    result: PointerProperty(type=NavmeshResult, options={"HIDDEN"})


class NavmeshMark(PropertyGroup):
    role: EnumProperty(
        name="Role",
        description="How the bake uses this",
        items=[
            (
                "AUTO",
                "Automatic",
                "As its collection; otherwise floor where the agent fits, wall elsewhere",
                0,
            ),
            ("OBSTACLE", "Obstacle Only", "Never walked on, and blocks however low it is", 1),
            ("IGNORE", "Ignored", "Left out of the bake", 2),
            ("SURFACE", "Walkable Surface", "Ready-made ground. If there is any, nothing else is baked", 3),
            ("START", "Start Point", "Keep only what can be reached from the origins of start points", 4),
        ],
        options=_STILL,
    )


_CLASSES = (NavmeshAgent, NavmeshFloor, NavmeshShown, NavmeshResult, NavmeshScene, NavmeshMark)
_OWNERS: dict[Any, type[PropertyGroup]] = {
    bpy.types.Scene: NavmeshScene,
    bpy.types.Object: NavmeshMark,
    bpy.types.Collection: NavmeshMark,
}


def of(block: Any) -> Any:
    """The add-on's properties on a scene, object or collection."""
    return block.navmesh_baker


def saved_settings(scene: bpy.types.Scene) -> dict[str, Any]:
    """Keyword arguments for `make_settings`. Rounding gives back the decimals that were typed."""
    saved = of(scene)
    return {
        "radius": _typed(saved.agent.radius),
        "height": _typed(saved.agent.height),
        "max_step": _typed(saved.agent.max_step),
        "max_slope": round(math.degrees(saved.agent.max_slope), 4),
        "builder": saved.builder.lower(),
        "seed_spacing": _typed(saved.seed_spacing) or None,
        "min_island": _typed(saved.min_island),
        "max_gap": _typed(saved.max_gap),
        "two_sided": saved.two_sided,
    }


def _typed(single: float) -> float:
    return float(f"{single:.6g}")


def is_registered() -> bool:
    return hasattr(bpy.types.Scene, "navmesh_baker")


def register() -> None:
    for group in _CLASSES:
        bpy.utils.register_class(group)
    for owner, group in _OWNERS.items():
        owner.navmesh_baker = PointerProperty(type=group)


def unregister() -> None:
    for owner in _OWNERS:
        del owner.navmesh_baker
    for group in reversed(_CLASSES):
        bpy.utils.unregister_class(group)
