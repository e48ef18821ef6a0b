"""The triangles of an object's mesh, with their materials."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...core.addon_api.arrays import Floats, Ints
from ..properties import of


class Slot(NamedTuple):
    """What a material slot says of its faces."""

    material: str = ""  # empty if there is none, or if nothing is to be proposed for it
    area_type: str = ""
    role: str = "AUTO"


@dataclass(frozen=True, eq=False)
class Shape:
    """The triangles of one evaluated mesh, which its instances share."""

    vertices: Floats  # (n, 3) in the object's own space
    triangles: Ints  # (m, 3)
    slots: tuple[Slot, ...] = (Slot(),)
    slot: Ints | None = None  # (m,) in slots; None if there is only one

    def of_slots(self, chosen: list[bool]) -> "Shape":
        """The faces that have some of the slots."""
        if self.slot is None or all(chosen):
            return self
        is_kept = np.array(chosen)[self.slot]
        return replace(self, triangles=self.triangles[is_kept], slot=self.slot[is_kept])


NO_SHAPE = Shape(np.empty((0, 3)), np.empty((0, 3), np.int64))


def slots_of(item: Any) -> tuple[Slot, ...]:
    """An object's material slots. One with none has a blank one."""
    materials = (slot.material and slot.material.original for slot in item.material_slots)
    return tuple(
        Slot("" if of(one).dismissed else one.name, of(one).area_type, of(one).role) if one else Slot()
        for one in materials
    ) or (Slot(),)


def shape_of(item: Any) -> Shape:
    """An object's triangles. Only an evaluated object has its modifiers applied."""
    slots, mesh = slots_of(item), item.to_mesh()  # unlike its data, this holds the changes made in Edit Mode
    try:
        if mesh is None:
            return NO_SHAPE
        vertices = np.empty((len(mesh.vertices), 3), np.float32)
        triangles = np.empty((len(mesh.loop_triangles), 3), np.int32)
        slot = np.zeros(len(triangles), np.int32)
        mesh.vertices.foreach_get("co", vertices.ravel())
        mesh.loop_triangles.foreach_get("vertices", triangles.ravel())
        if slots[1:]:
            mesh.loop_triangles.foreach_get("material_index", slot)
    finally:
        item.to_mesh_clear()
    slot = np.clip(slot, 0, len(slots) - 1).astype(np.int64) if slots[1:] else None
    return Shape(vertices.astype(np.float64), triangles.astype(np.int64), slots, slot)
