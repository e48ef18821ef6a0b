"""What a .blend stores, under `navmesh_baker` on scenes, objects, collections and materials.

Blender saves an enum's number, and only the values that were set. So neither those numbers nor the
defaults may ever change.
"""

import math
from typing import Any

import bpy
from bpy.props import PointerProperty
from bpy.types import PropertyGroup

from ...core import NavmeshError
from . import marks, overrides, scene, tools
from .kinds import OVERRIDABLE, REACTIONS, metres_per_unit

__all__ = [
    "REACTIONS",
    "is_registered",
    "metres_per_unit",
    "of",
    "register",
    "saved_settings",
    "typed",
    "unregister",
]

_CLASSES = (*tools.CLASSES, *scene.CLASSES, *marks.CLASSES)
_OWNERS: dict[Any, type[PropertyGroup]] = {
    bpy.types.Scene: scene.NavmeshScene,
    bpy.types.Object: marks.NavmeshMark,
    bpy.types.Collection: marks.NavmeshCollectionMark,
    bpy.types.Material: marks.NavmeshMaterialMark,
}


def of(block: Any) -> Any:
    """The add-on's properties on a scene, object, collection or material."""
    return block.navmesh_baker


def _agent(saved: Any, profile: str | None) -> Any:
    names = [each.name for each in saved.profiles] or ["Default"]
    if profile is not None and profile not in names:
        raise NavmeshError(f"The scene has no profile {profile!r}; use one of {', '.join(map(repr, names))}.")
    is_active = profile is None or names.index(profile) == saved.loaded_profile
    return (saved if is_active else saved.profiles[profile]).agent


def saved_settings(scene: bpy.types.Scene, profile: str | None = None) -> dict[str, Any]:
    """Keyword arguments for `make_settings`. The default profile is the active one."""
    saved = of(scene)
    agent = _agent(saved, profile)
    return {
        "radius": typed(agent.radius),
        "height": typed(agent.height),
        "max_step": typed(agent.max_step),
        "max_slope": round(math.degrees(agent.max_slope), 4),
        "max_stair_slope": round(math.degrees(agent.max_stair_slope), 4),
        "builder": saved.builder.lower(),
        "seed_spacing": typed(saved.seed_spacing) or None,
        "min_island": typed(saved.min_island),
        "max_gap": typed(saved.max_gap),
        "height_error": typed(saved.height_error),
        "two_sided": saved.two_sided,
    }


def typed(single: float) -> float:
    """Rounding gives back the decimals that were typed."""
    return float(f"{single:.6g}")


def is_registered() -> bool:
    return hasattr(bpy.types.Scene, "navmesh_baker")


def register() -> None:
    for group in _CLASSES:
        bpy.utils.register_class(group)
    for owner, group in _OWNERS.items():
        owner.navmesh_baker = PointerProperty(type=group, override=OVERRIDABLE)
    overrides.register()


def unregister() -> None:
    overrides.unregister()
    for owner in _OWNERS:
        del owner.navmesh_baker
    for group in reversed(_CLASSES):
        bpy.utils.unregister_class(group)
