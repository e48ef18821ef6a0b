"""Open a level of any kind."""

import importlib
import math
from argparse import Namespace
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...core import NavmeshError, SceneObject
from ...core.addon_api.arrays import np64, triangles_of
from ...core.addon_api.files import FloorPlan, InputLevel, Patterns, read_bytes, read_geojson, read_obj
from ...core.addon_api.levels import as_meant
from ..quiet import quiet
from .importers import IMPORTERS
from .profiles import Profile

_PLANS = (".geojson", ".json")
ENDINGS = (".blend", ".obj", *IMPORTERS, *_PLANS)


@dataclass(frozen=True)
class Opened:
    """A level that has been read, with the settings that its file has saved."""

    level: InputLevel | FloorPlan  # metres, Z up
    settings: dict[str, Any] = field(default_factory=dict)  # those saved in the file
    raster: str = "auto"
    profiles: tuple[Profile, ...] = ()  # those of a .blend


def open_level(options: Namespace) -> Opened:
    """Read the level that the options name, or with no path the file that Blender has open."""
    path: Path | None = options.level
    up, scale, collection = options.up, options.scale, options.collection
    ending = path.suffix.lower() if path else ".blend"
    if not 0 < scale < math.inf:
        raise NavmeshError(f"The scale is {scale:g}; give a number above 0, such as 0.01 for centimetres.")
    if ending not in ENDINGS:
        raise NavmeshError(
            f"{path} is not a known kind of level; give a file ending in {', '.join(ENDINGS)}."
        )
    if collection is not None and ending != ".blend":
        raise NavmeshError(f"Only a .blend has collections; leave out --collection for {path}.")
    if options.profile is not None and ending != ".blend":
        raise NavmeshError(f"Only a .blend has agent profiles; leave out --profile for {path}.")
    if path and not read_bytes(path, 1):
        raise NavmeshError(f"{path} is empty; save or export the level again.")

    given = options.ignore, options.obstacle, options.no_links_on, options.no_links_in, options.door
    patterns = Patterns(*(tuple(names or ()) for names in given))
    if path and ending in _PLANS:
        if up == "y":
            raise NavmeshError(f"{path} is a plan, which always lies in X and Y; leave out --up.")
        if patterns.door:
            raise NavmeshError(f"{path} is a plan, which has no doors; leave out --door, or bake a 3D level.")
        return Opened(read_geojson(path, scale, patterns))
    if path and ending == ".obj":
        level = patterns.applied(read_obj(path)).placed(turns=0 if up == "z" else 1, scale=scale)
        return Opened(as_meant(level, options.naming_rules is not False))

    require_bpy(f"Reading {ending} files", "export the level as .obj")
    from .blender_files import read_with_blender

    saved = read_with_blender(options, patterns.is_door)
    imported_up = "y" if ending in (".glb", ".gltf") else "z"  # the glTF importer has turned it already
    turns = ((up or imported_up) == "y") - (imported_up == "y")
    level = as_meant(patterns.applied(saved.level).placed(turns=turns, scale=scale), saved.naming_rules)
    return Opened(level, saved.settings, saved.raster, saved.profiles * (ending == ".blend"))


def as_level(plan: InputLevel | FloorPlan) -> InputLevel:
    """A floor plan as a walkable surface of triangles. A level stays as it is."""
    if isinstance(plan, InputLevel):
        return plan
    triangles = triangles_of(plan.floor)[0]
    points = triangles.reshape(-1, 2)
    return InputLevel(
        vertices=np.pad(points, [(0, 0), (0, 1)]),
        triangles=np64.arange(len(points)).reshape(-1, 3),
        objects=(SceneObject("the plan", len(triangles), role="surface"),),
        warnings=plan.warnings,
    )


def require_bpy(purpose: str, alternative: str) -> None:
    """Import Blender, or raise a NavmeshError that says what needs it and what to do instead."""
    try:
        with quiet():
            importlib.import_module("bpy")
    except ImportError as error:
        if error.name == "bpy" and isinstance(error, ModuleNotFoundError):
            raise NavmeshError(f"{purpose} needs Blender; run 'pip install bpy', or {alternative}.") from None
        raise NavmeshError(
            f"Blender did not load ({error}); install that library, or {alternative}."
        ) from None
