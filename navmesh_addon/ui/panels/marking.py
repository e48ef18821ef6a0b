"""The panel that tells the bake about the level: markers, outlines, roles, area types and floors."""

from typing import Any

import bpy
from bpy.types import Object

from ....core.addon_api.levels import rule_against
from ...properties import LINK_FIELDS, OUTLINE_KINDS, holders_of, of
from ...scene import OUTPUT, Roles
from ...scene.stored import stored_report
from ..text import paragraph
from .base import Folded, heading, section


def _area_type(layout: Any, context: Any, block: Any, text: str, key: str = "area_type") -> None:
    layout.prop_search(of(block), key, of(context.scene), "area_types", text=text, icon="TEXTURE")


def _outline(layout: Any, context: Any, item: Any) -> None:
    layout.prop(of(item), "outline")
    if of(item).outline != "REMOVE":
        _area_type(layout, context, item, "Area Type")


def _generates_links(scene: Any) -> bool:
    return any(getattr(holder.agent, name) for holder in holders_of(scene) for name in LINK_FIELDS)


def effective_role(scene: Any, item: Any) -> tuple[str, str]:
    """The role that an object has in the bake, and a sentence to say so if that is not its own."""
    role, giver = Roles(scene).role(item)
    if role == "AUTO" and (report := stored_report(scene)) and rule_against(item.name, report.findings()):
        return role, "Left out by a naming rule. Collision would keep it."
    if role == of(item).role:
        return role, ""
    name = of(item).bl_rna.properties["role"].enum_items[role].name
    if isinstance(giver, Object):
        return role, f"{name}, as a part of {giver.name!r}"
    if giver:
        return role, f"{name}, from the collection {giver.name!r}"
    return role, f"{name}, as {'output of the bake' if OUTPUT in item else 'a cutter or the end of a marker'}"


class NAVMESH_PT_mark(Folded):
    """Tell the bake what your objects are, place markers, and draw corrections"""

    bl_label = "Mark the Level"
    bl_order = 2

    def draw(self, context: Any) -> None:
        layout = self.form()
        layout.operator_menu_enum("navmesh.marker_add", "role", text="Add Marker", icon="ADD")
        column = heading(layout, "Draw an outline that corrects the bake")
        for (kind, label, *_), icon in zip(OUTLINE_KINDS, ("REMOVE", "TEXTURE", "ADD"), strict=True):
            column.operator("navmesh.outline_add", text=label, icon=icon).kind = kind
        collection = None if context.collection == context.scene.collection else context.collection
        _draw_role(layout, context, context.object, "OBJECT_DATA", "Role: no active object")
        _draw_role(layout, context, collection, "OUTLINER_COLLECTION", "Role: no active collection")
        if body := section(layout, "navmesh_materials", "Roles of Materials"):
            _draw_material_roles(body, context)
        if body := section(layout, "navmesh_areas", "Area Types"):
            _draw_area_types(body, context)
        if body := section(layout, "navmesh_floors", "Named Floors"):
            _draw_floors(body, context)


def _draw_role(layout: Any, context: Any, block: Any, icon: str, hint: str) -> None:
    column = layout.column(align=True)
    column.active = block is not None
    column.label(text=f"Role of {block.name}" if block else hint, icon=icon, translate=block is None)
    if block is None:
        return
    mark = of(block)
    column.prop(mark, "role", text="")
    role, note = effective_role(context.scene, block) if block == context.object else (mark.role, "")
    if note:
        paragraph(column, context, note, "INFO")
    if mark.role == "AREA":
        _area_type(column, context, block, "Area Type")
    elif role == "OUTLINE":
        _outline(column, context, block)
    elif role in ("AUTO", "SURFACE", "COLLISION") and of(context.scene).area_types:
        _area_type(column, context, block, "Area Type", "ground_type")
    if role in ("AUTO", "COLLISION") and (mark.no_links or _generates_links(context.scene)):
        column.prop(mark, "no_links", text="No Links")
    if getattr(mark, "dismissed", False):
        column.prop(mark, "dismissed")
    for name in ("end", "cost", "two_way") if mark.role == "LINK" else ():
        column.prop(mark.link, name)


def _materials(item: Any) -> list[Any]:
    slots = item.material_slots if item and OUTPUT not in item else ()
    return list(dict.fromkeys(slot.material for slot in slots if slot.material))


def _draw_material_roles(layout: Any, context: Any) -> None:
    """The active object's materials, and all others that are marked, since some come only from nodes."""
    marked = (one for one in bpy.data.materials if of(one).role != "AUTO" or of(one).dismissed)
    materials, column = dict.fromkeys((*_materials(context.object), *marked)), layout.column(align=True)
    if not materials:
        column.label(text="Select an object that has some.")
    for material in materials:
        column.prop(of(material), "role", text=material.name, translate=False)
        if of(material).dismissed:
            column.prop(of(material), "dismissed")


def _draw_area_types(layout: Any, context: Any) -> None:
    kinds = of(context.scene).area_types
    layout.operator("navmesh.area_type_add", icon="ADD")
    for index, kind in enumerate(kinds):
        row = layout.row(align=True)
        row.use_property_split = False
        swatch = row.row(align=True)
        swatch.ui_units_x = 1.2
        swatch.prop(kind, "colour", text="")
        row.prop(kind, "name", text="")
        row.prop(kind, "cost", text="Cost")
        row.operator("navmesh.area_type_remove", text="", icon="REMOVE").index = index
    if kinds and (materials := _materials(context.object)):
        column = layout.column(align=True)
        column.label(text=f"Materials of {context.object.name}", icon="MATERIAL", translate=False)
        for material in materials:
            _area_type(column, context, material, material.name)


def _draw_floors(layout: Any, context: Any) -> None:
    floors = of(context.scene).floors
    layout.operator("navmesh.floor_add", icon="ADD")
    if not floors:
        layout.label(text="Floors are found automatically.")
    for index, floor in enumerate(floors):
        row = layout.row(align=True)
        row.prop(floor, "collection", text="")
        row.operator("navmesh.floor_remove", text="", icon="REMOVE").index = index
