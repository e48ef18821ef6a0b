"""The sub-panels that decide what is baked, and how."""

from typing import Any

from ...properties import LINK_FIELDS, OUTLINE_KINDS, holders_of, of
from ...scene import OUTPUT, Roles
from ..text import paragraph
from .base import Folded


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
    if role == of(item).role:
        return role, ""
    name = of(item).bl_rna.properties["role"].enum_items[role].name
    if giver:
        return role, f"{name}, from the collection {giver.name!r}"
    return role, f"{name}, as {'output of the bake' if OUTPUT in item else 'a cutter or the end of a marker'}"


class NAVMESH_PT_roles(Folded):
    """Choose how the bake uses the active object and collection"""

    bl_label = "Roles"

    def draw(self, context: Any) -> None:
        layout = self.form()
        collection = None if context.collection == context.scene.collection else context.collection
        for block, icon, hint in (
            (context.object, "OBJECT_DATA", "No active object"),
            (collection, "OUTLINER_COLLECTION", "No active collection"),
        ):
            column = layout.column(align=True)
            column.active = block is not None
            column.label(text=block.name if block else hint, icon=icon, translate=block is None)
            if block:
                column.prop(of(block), "role", text="")
                role, note = (
                    effective_role(context.scene, block) if block == context.object else (of(block).role, "")
                )
                if note:
                    paragraph(column, context, note, "INFO")
                if of(block).role == "AREA":
                    _area_type(column, context, block, "Area Type")
                elif role == "OUTLINE":
                    _outline(column, context, block)
                elif role in ("AUTO", "SURFACE") and of(context.scene).area_types:
                    _area_type(column, context, block, "Area Type", "ground_type")
                if role == "AUTO" and (of(block).no_links or _generates_links(context.scene)):
                    column.prop(of(block), "no_links", text="No Links")
                for name in ("end", "cost", "two_way") if of(block).role == "LINK" else ():
                    column.prop(of(block).link, name)
        layout.operator_menu_enum("navmesh.marker_add", "role", text="Add", icon="ADD")


class NAVMESH_PT_corrections(Folded):
    """Draw outlines on the level that change every later bake"""

    bl_label = "Corrections"

    def draw(self, context: Any) -> None:
        layout = self.form()
        column = layout.column(align=True)
        for (kind, label, *_), icon in zip(OUTLINE_KINDS, ("REMOVE", "TEXTURE", "ADD"), strict=True):
            column.operator("navmesh.outline_add", text=label, icon=icon).kind = kind
        if context.object and of(context.object).role == "OUTLINE":
            column = layout.column(align=True)
            column.label(text=context.object.name, icon="OBJECT_DATA", translate=False)
            _outline(column, context, context.object)


class NAVMESH_PT_chunks(Folded):
    """Bake a part of the level, or export it all as a grid"""

    bl_label = "Chunks"

    def draw(self, context: Any) -> None:
        layout = self.form()
        layout.prop(of(context.scene), "shown_chunk_size", text="Size")
        layout.operator("navmesh.export_chunks", text="Export Chunks...", icon="EXPORT")
        layout.operator("navmesh.marker_add", text="Add Bounds Box", icon="ADD").role = "BOUNDS"


class NAVMESH_PT_areas(Folded):
    """List the kinds of ground and their costs"""

    bl_label = "Area Types"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        kinds = of(context.scene).area_types
        for index, kind in enumerate(kinds):
            row = layout.row(align=True)
            swatch = row.row(align=True)
            swatch.ui_units_x = 1.2
            swatch.prop(kind, "colour", text="")
            row.prop(kind, "name", text="")
            row.prop(kind, "cost", text="Cost")
            row.operator("navmesh.area_type_remove", text="", icon="REMOVE").index = index
        layout.operator("navmesh.area_type_add", icon="ADD")
        slots = (
            context.object.material_slots if kinds and context.object and OUTPUT not in context.object else ()
        )
        if materials := dict.fromkeys(slot.material for slot in slots if slot.material):
            column = layout.column(align=True)
            column.use_property_split, column.use_property_decorate = True, False
            column.label(text=f"Materials of {context.object.name}", icon="MATERIAL", translate=False)
            for material in materials:
                _area_type(column, context, material, material.name)


class NAVMESH_PT_builder(Folded):
    """Choose how the ground is cut into cells"""

    bl_label = "Builder"

    def draw(self, context: Any) -> None:
        layout, saved = self.form(), of(context.scene)
        layout.column().prop(saved, "builder", text="Cells", expand=True)
        if saved.builder == "ASFV":
            layout.prop(saved, "shown_seed_spacing", text="Spacing")


class NAVMESH_PT_source(Folded):
    """Choose which objects are baked"""

    bl_label = "Source"

    def draw(self, context: Any) -> None:
        layout, saved = self.form(), of(context.scene)
        layout.prop(saved, "source", text="Bake")
        if saved.source == "COLLECTION":
            layout.prop(saved, "collection")
        layout.prop(saved, "two_sided", text="Two-Sided")


class NAVMESH_PT_floors(Folded):
    """List the collections that become named layers"""

    bl_label = "Floors"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        floors = of(context.scene).floors
        if not floors:
            layout.label(text="Found automatically")
        for index, floor in enumerate(floors):
            row = layout.row(align=True)
            row.prop(floor, "collection", text="")
            row.operator("navmesh.floor_remove", text="", icon="REMOVE").index = index
        layout.operator("navmesh.floor_add", icon="ADD")


class NAVMESH_PT_advanced(Folded):
    """Set the bake's tolerances and its rasteriser"""

    bl_label = "Advanced"

    def draw(self, context: Any) -> None:
        layout, saved = self.form(), of(context.scene)
        layout.prop(saved, "shown_max_gap")
        layout.prop(saved, "shown_height_error")
        layout.prop(saved, "min_island")
        layout.prop(saved, "raster")
