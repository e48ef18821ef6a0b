# pyright: reportInvalidTypeForm=false
"""What objects, collections and materials store."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, PointerProperty, StringProperty
from bpy.types import PropertyGroup

from .kinds import OVERRIDABLE, STILL, number, reaction

_ROLES = [
    ("AUTO", "Automatic", "As its collection; otherwise floor where the agent fits, wall elsewhere", 0),
    ("OBSTACLE", "Obstacle Only", "Never walked on, and blocks however low it is", 1),
    (
        "DOOR",
        "Door",
        "A leaf, modelled shut, with its children. It does not block, and a game can shut its ground by name",
        14,
    ),
    ("COLLISION", "Collision", "Floor and wall like any mesh, and baked even when it is hidden", 15),
    ("IGNORE", "Ignored", "Left out of the bake", 2),
    ("SURFACE", "Walkable Surface", "Ready-made ground. If there is any, nothing else is baked", 3),
    ("START", "Start Point", "Keep only what can be reached from the origins of start points", 4),
    (
        "DYNAMIC",
        "Dynamic Obstacle",
        "Left out of the bake. In the live preview it cuts the mesh as it moves",
        5,
    ),
    ("BLOCKER", "Blocker Volume", "The agent keeps out of the ground inside it", 6),
    ("AREA", "Area Volume", "The ground inside it gets an area type", 7),
    ("NO_LINKS", "No-Links Volume", "No generated link starts in it, ends in it or passes through it", 11),
]
_MARKERS = [
    ("LINK", "Link", "A jump or a ladder from this object's origin to another's", 8),
    ("EXPLORER", "Explorer", "Where an agent starts that discovers the level", 9),
    ("DESTINATION", "Destination", "The bake warns if the start points do not lead to its origin", 10),
    ("OUTLINE", "Outline", "A closed line that removes ground, adds it, or gives it an area type", 12),
    ("BOUNDS", "Bounds Box", "Only what is in this box, seen from above, is baked", 13),
]
_MATERIAL_ROLES = [
    ("AUTO", "Automatic", "As the object that has it", 0),
    ("OBSTACLE", "Obstacle Only", "Its faces are never walked on, and block however low they are", 1),
    ("DOOR", "Door", "Its faces are a door, under the name of their object", 14),
    ("IGNORE", "Ignored", "Its faces are left out of the bake", 2),
]
OUTLINE_KINDS = [
    ("REMOVE", "Remove Ground", "The agent keeps out of the ground in the outline", 0),
    ("AREA", "Set Area Type", "The ground in the outline gets an area type", 1),
    ("ADD", "Add Ground", "The agent's centre may go anywhere in the outline, whatever stands there", 2),
]


def _role(items: list[Any]) -> Any:
    return EnumProperty(
        name="Role",
        description="How the bake uses this",
        items=items,
        options=STILL,
        override=OVERRIDABLE,
        update=reaction("live"),
    )


def _area_type(description: str) -> Any:
    return StringProperty(name="Area Type", description=description, options=STILL, override=OVERRIDABLE)


_NO_LINKS = BoolProperty(
    name="No Generated Links",
    description="No drop, climb or jump starts or ends on this, and it is not vaulted",
    options=STILL,
    override=OVERRIDABLE,
)
_DISMISSED = BoolProperty(
    name="No Proposals",
    description="This is a part of the level, whatever its name and shape suggest",
    options=STILL,
    override=OVERRIDABLE,
)


class NavmeshLink(PropertyGroup):
    """The settings of an object whose role is Link."""

    end: PointerProperty(
        name="To", description="The object at the other end", type=bpy.types.Object, override=OVERRIDABLE
    )
    two_way: BoolProperty(
        name="Two-Way",
        description="It can also be taken backward, as a ladder can",
        default=True,
        options=STILL,
        override=OVERRIDABLE,
    )
    cost: number(
        "Cost", "Taking it counts as this many times its length", 1, 0.001, 1e6, 20, override=OVERRIDABLE
    )


class NavmeshExplorer(PropertyGroup):
    """The settings of an object whose role is Explorer."""

    team: StringProperty(
        name="Team",
        description="A team shares what it learns",
        default="Team 1",
        options=STILL,
        override=OVERRIDABLE,
    )
    speed: number("Speed (m/s)", "How fast it walks", 1.25, 0.01, 1000, 10, override=OVERRIDABLE)
    sight: number("Sight (m)", "How far it sees, through walls too", 10, 0.01, 1e5, 50, override=OVERRIDABLE)
    walk: EnumProperty(
        name="Walk",
        description="Where it goes",
        items=[
            ("RANDOM", "Random", "From one random goal to the next", 0),
            ("SPIRAL", "Spiral", "Outward from its start, until it has swept the level", 1),
        ],
        options=STILL,
        override=OVERRIDABLE,
    )


class NavmeshMark(PropertyGroup):
    """An object's role, and the settings that go with it."""

    role: _role(_ROLES + _MARKERS)
    area_type: _area_type("What the ground inside this volume or outline becomes")
    ground_type: _area_type("What the ground on this object is, whatever its materials say")
    no_links: _NO_LINKS
    dismissed: _DISMISSED
    outline: EnumProperty(
        name="Outline", description="What it does", items=OUTLINE_KINDS, options=STILL, override=OVERRIDABLE
    )
    link: PointerProperty(type=NavmeshLink, override=OVERRIDABLE)
    explorer: PointerProperty(type=NavmeshExplorer, override=OVERRIDABLE)


class NavmeshCollectionMark(PropertyGroup):
    """The role that a collection gives to the objects in it."""

    role: _role(_ROLES)
    area_type: _area_type("What the ground inside these volumes becomes")
    ground_type: _area_type("What the ground on these objects is, whatever their materials say")
    no_links: _NO_LINKS


class NavmeshMaterialMark(PropertyGroup):
    """The role and the area type that a material gives to its faces."""

    role: _role(_MATERIAL_ROLES)
    dismissed: _DISMISSED
    area_type: _area_type("What ground of this material is")


CLASSES = (NavmeshLink, NavmeshExplorer, NavmeshMark, NavmeshCollectionMark, NavmeshMaterialMark)
