"""Keeping marks that were set on library overrides, in Blender 5.

Blender stores an override as its difference from the linked original. If the original never had a mark,
Blender 5 records the whole group as replaced, which it cannot apply when the file is opened again.
"""

from typing import Any

import bpy
from bpy.app import handlers

_GROUPS = ("navmesh_baker", "navmesh_baker.link", "navmesh_baker.explorer")


@handlers.persistent
def _compare_by_property(*_: Any) -> None:
    """Make each override record its marks property by property, and not as one replaced group."""
    for blocks, groups in (
        (bpy.data.objects, _GROUPS),
        (bpy.data.collections, _GROUPS[:1]),
        (bpy.data.materials, _GROUPS[:1]),
    ):
        for block in blocks:
            override: Any = block.override_library
            if not override or not override.reference or block.library:
                continue
            if not any(side.is_property_set(_GROUPS[0], ghost=False) for side in (block, override.reference)):
                continue
            for path in groups:  # reading a group makes it
                block.path_resolve(path)
                override.reference.path_resolve(path)
            for whole in [entry for entry in override.properties if entry.rna_path in groups]:
                override.properties.remove(whole)
            override.operations_update()


def register() -> None:
    """Add the handler that keeps the marks when a file is saved."""
    handlers.save_pre.append(_compare_by_property)


def unregister() -> None:
    """Remove the handler that keeps the marks."""
    if _compare_by_property in handlers.save_pre:
        handlers.save_pre.remove(_compare_by_property)
